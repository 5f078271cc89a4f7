"""Delimited text: sniffing how it is written, and splitting it."""
