"""The signed graph in partitions, and the way from rows of input to it, for either engine."""
