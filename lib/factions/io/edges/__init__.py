"""Read any input as rows of edges."""
