"""Where the published forecast is made: weights, intervals and chances, learnt from the backtest."""
