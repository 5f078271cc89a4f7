"""FEC, and the methods of the survey by Tomasso et al. 2022."""
