"""What tests of a running exchange share."""
