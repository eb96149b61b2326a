"""How orders, instruments and their terms are spelt in tags, with no I/O."""
