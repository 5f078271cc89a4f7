"""Tables with typed columns: DataFrames and Parquet."""
