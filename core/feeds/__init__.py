"""One module a kind of source. Each yields batches of prices, and touches no history."""
