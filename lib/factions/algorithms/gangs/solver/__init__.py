"""The local solver, which climbs from one start to one gang. solve.py is its entry point."""
