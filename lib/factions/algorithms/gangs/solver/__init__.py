"""From one start to one gang."""
