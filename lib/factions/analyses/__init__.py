"""The public functions, each with what is particular to its question."""
