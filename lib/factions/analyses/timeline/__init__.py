"""`timeline`: any analysis on each period of a dated network."""
