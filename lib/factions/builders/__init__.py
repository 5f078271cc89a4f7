"""Signed networks from votes, measurements and ratings."""
