"""Rules 5.83 and 5.85(b): orders handled by hand at a PAR workstation."""
