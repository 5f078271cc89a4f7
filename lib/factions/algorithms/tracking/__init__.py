"""Follow groups from one result to the next. A track is a number that a group keeps over time."""
