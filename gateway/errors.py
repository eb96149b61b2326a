"""The failure that a user can mend."""


class UserError(Exception):
    """Something expected went wrong. The message is one line that names the cause, and a command prints only that."""
