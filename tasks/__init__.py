"""One thin Prefect task a stage: Parquet paths in, a Parquet path out."""
