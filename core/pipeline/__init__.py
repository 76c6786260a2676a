"""The stages as steps of a run in a workspace: each reads the Parquet file that the one before it wrote."""
