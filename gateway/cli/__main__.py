"""What the `spreadpit` command runs."""

from gateway.cli import main

main(prog_name="spreadpit")
