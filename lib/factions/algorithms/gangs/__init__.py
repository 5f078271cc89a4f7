"""Find gangs: small, cohesive sides that oppose each other (FOCG, Chu et al. 2016).

search.py is the entry point. solver/ turns one start into one gang, and peeling/ chooses the starts
and accepts the gangs. F is the paper's objective: the weighted friendship within sides, plus alpha
times the weighted enmity between them. Friends and foes are the neighbours along positive and
negative edges, and an edge's strength is the absolute value of its weight.
"""
