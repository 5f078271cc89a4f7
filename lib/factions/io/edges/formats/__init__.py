"""Formats that are read whole, by the driver on Spark."""
