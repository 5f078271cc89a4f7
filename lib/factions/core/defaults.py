"""Sizes that several layers share. It imports nothing, so that `--help` stays quick."""

# Searching a region this large keeps a Python worker well within 1 GB.
REGION_EDGES = 4_000_000
# A map shows up to this many vertices; past that, this many groups, each with its share of them.
MAPPED_VERTICES, MAPPED_GROUPS = 1_200, 30
