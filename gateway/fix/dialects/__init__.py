"""How commands and events are spelt in tags, with no I/O: a package for each dialect, over what they all share."""
