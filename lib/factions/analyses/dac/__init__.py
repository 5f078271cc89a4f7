"""`dac`: direct antagonistic communities."""
