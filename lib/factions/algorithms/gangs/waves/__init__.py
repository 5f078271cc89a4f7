"""The search for gangs in a graph that no one machine holds. `search.py` gives its outline."""
