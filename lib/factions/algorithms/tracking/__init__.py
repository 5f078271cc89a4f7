"""Follow groups from one result to the next."""
