"""Direct antagonistic communities, exactly (Lo et al. 2011)."""
