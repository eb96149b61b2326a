"""COA, C-AIM, C-SAM and the crosses that trade without an auction."""
