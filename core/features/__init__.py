"""What the models see: scaled prices, lag windows, seasons, holidays and drivers."""
