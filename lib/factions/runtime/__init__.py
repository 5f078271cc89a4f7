"""Run a job on a partitioned graph, in this process or on Spark."""
