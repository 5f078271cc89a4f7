"""The mining algorithms. They take and return arrays, and know neither Spark nor files."""
