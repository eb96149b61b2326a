"""What each party did and made, from the events of a day."""
