"""`spreadpit hash-password`."""

import sys

import click

from gateway.errors import UserError


@click.command("hash-password", short_help="Make a password's hash for a configuration.")
def hash_password() -> None:
    """Read a password from the terminal or standard input, and print a session's `password_hash`."""
    from gateway import passwords

    if sys.stdin.isatty():
        password = click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True).encode()
    else:
        password = sys.stdin.buffer.readline().rstrip(b"\r\n")
    if not password:
        raise UserError("the password is empty")
    click.echo(passwords.hash_password(password))
