"""What every analysis goes through: open the engine, read, repeat on copies, compare, write."""
