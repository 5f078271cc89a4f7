"""The greedy search: which starts to solve, and which gangs to accept. peel.py is its driver."""
