"""The user's programs, kept in step with the manual clock."""
