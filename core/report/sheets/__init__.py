"""forecasts.xlsx and forecasts.csv."""
