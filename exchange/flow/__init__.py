"""What each command does: the path from an order's arrival to the market at rest."""
