"""What every layer shares: the adjacency matrix, ids, hashing, kernels, errors and progress."""
