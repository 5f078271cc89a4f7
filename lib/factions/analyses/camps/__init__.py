"""`camps`: the large camps that polarise a network."""
