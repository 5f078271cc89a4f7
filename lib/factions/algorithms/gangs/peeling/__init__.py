"""Which starts to solve, and which of their gangs to accept."""
