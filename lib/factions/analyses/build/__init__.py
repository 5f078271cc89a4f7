"""`build`: signed networks from other data."""
