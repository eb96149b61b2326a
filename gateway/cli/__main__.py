"""Makes `python -m gateway.cli` the same as `spreadpit`."""

from gateway.cli import main

main(prog_name="spreadpit")
