"""Generators of synthetic networks, and the samples."""
