"""Partition the whole network: give every vertex a label, which is the number of its cluster."""
