"""The search for gangs in a graph that stays in blocks. `search.py` gives its outline."""
