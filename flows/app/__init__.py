"""`staplecast app`: server-rendered pages over what the commands call. Its routes are internal."""
