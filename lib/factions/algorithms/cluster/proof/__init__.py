"""Lower bounds on frustration, and exact solutions of small networks."""
