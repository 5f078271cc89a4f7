"""`cluster` and `compare`: divisions of the whole network."""
