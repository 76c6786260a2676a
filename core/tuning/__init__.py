"""Which series to search, the searches themselves, and the fits that they leave."""
