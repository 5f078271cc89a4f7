"""The default method: a multilevel search, in memory or in regions."""
