"""How good the forecasts were: metrics, significance and the leaderboard."""
