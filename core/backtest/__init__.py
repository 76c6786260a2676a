"""Each model's forecast from every past origin, as it would have been made then."""
