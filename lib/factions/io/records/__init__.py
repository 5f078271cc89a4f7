"""Read tables that are not edge lists: votes, measurements, ratings, attributes and labels."""
