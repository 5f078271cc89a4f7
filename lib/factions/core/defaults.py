"""Sizes that several layers share. It imports nothing, so that `--help` stays quick."""

# Searching a region this large keeps a Python worker well within 1 GB.
REGION_EDGES = 4_000_000
# The report's map draws up to this many vertices. For a larger result it draws this many groups,
# each with its share of those vertices.
MAPPED_VERTICES, MAPPED_GROUPS = 1_200, 30
