"""Read input and write results."""
