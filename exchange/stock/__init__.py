"""Stock-option orders: the price of the stock leg, and its trip to the broker."""
