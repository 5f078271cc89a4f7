"""Places and URIs, and what is written there: files and the result folder."""
