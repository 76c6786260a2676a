"""What each column is for: prices, a part of a name, or neither."""
