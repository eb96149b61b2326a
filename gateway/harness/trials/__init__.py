"""Trials: a program of the user's through whole simulated days, and its scorecard."""
