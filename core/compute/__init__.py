"""Where work runs: joblib, dask and Numba."""
