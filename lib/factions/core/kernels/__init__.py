"""How a kernel comes to run: from the cache, compiled now, or as plain Python."""
