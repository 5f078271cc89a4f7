"""Write and read the result folder, and write single tables."""
