"""The `spreadpit` command. Each subcommand has a module of its own, imported only when it is needed."""

from importlib import import_module
from typing import Any, Final

import click

from gateway.errors import UserError

COMMANDS: Final = (
    "serve",
    "demo",
    "chain",
    "init",
    "check-config",
    "hash-password",
    "run",
    "trial",
    "bot",
    "pitch",
    "explain",
    "export",
    "replay",
    "trial-day",
)
"""`check-config` is the function `check_config` of the module `gateway.cli.check_config`, and so on."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(import_module(f"gateway.cli.{name}"), name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        """Run a subcommand. An expected failure becomes one line on standard error, and exit status 1."""
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # The reader of our output has left, which click handles.
        except (UserError, OSError) as error:
            raise click.ClickException(" ".join(str(error).splitlines())) from error


def _show_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        from gateway.fix.protocol.native import WIRE

        click.echo(f"spreadpit, version {version('spreadpit')}\nFIX wire: {WIRE}")
        ctx.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, and whether the FIX wire is native or plain.",
)
def main() -> None:
    """An options exchange for testing order routers and auction bots against Cboe's complex-order rules."""
