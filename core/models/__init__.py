"""The forecasting models. `registry` lists them."""
