"""Gangs in war: small, tight groups that oppose each other (FOCG, Chu et al. 2016)."""
