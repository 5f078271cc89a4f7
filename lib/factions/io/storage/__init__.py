"""Paths, URIs and the file systems behind them."""
