"""The workspace and its Parquet files."""
