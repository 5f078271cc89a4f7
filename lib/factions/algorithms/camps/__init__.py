"""Find k large camps of the highest polarity, and leave the other vertices neutral.

search.py is the entry point. A label is a vertex's camp, or -1 if it is neutral. Camps are feasible
if they meet two constraints: each has its minimum share of the members, and no two have a positive
total weight between them.
"""
