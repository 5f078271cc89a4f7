"""Divide the whole network: arrays in, a cluster for every vertex out."""
