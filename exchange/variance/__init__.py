"""Rule 5.41: S&P 500 variance trades."""
