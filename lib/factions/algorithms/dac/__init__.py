"""List all direct antagonistic communities, or DACs (Lo et al. 2011).

search.py is the entry point. Trust is a positive arc, and two vertices are foes if each has a
negative arc to the other.
"""
