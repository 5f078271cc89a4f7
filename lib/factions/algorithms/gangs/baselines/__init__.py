"""Slow reference solvers: the paper's algorithms as printed, and the paper's own baseline."""
