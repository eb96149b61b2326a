"""Rule 5.33: strategies, their synthetic markets, leg prices, legging and the complex order book."""
