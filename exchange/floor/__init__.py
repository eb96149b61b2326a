"""Rules 5.83 and 5.85(b): orders handled manually at a PAR workstation."""
