"""The paper's algorithms as printed, and its baseline."""
