"""`spreadpit init`."""

from pathlib import Path
from typing import Final, get_args

import click

from gateway.settings import SHIPPED_DIR, DialectName
from gateway.settings.load import SHIPPED

_INITIATOR: Final = "quickfix-initiator.cfg"
_INITIATOR_CHANGES: Final = {
    "cboe": {
        "the default configuration": "the cboe configuration",
        "TargetCompID=SPREADPIT": "TargetCompID=CBOE",
        "FIX.4.4": "FIX.4.2",
        "FIX44": "FIX42",
    },
    "standard": {
        "the default configuration": "the standard configuration",
        "UseDataDictionary": "# QuickFIX's own FIX42.xml and FIX44.xml serve as well as these.\nUseDataDictionary",
    },
}


@click.command(short_help="Write a configuration and the files for QuickFIX.")
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--dialect", type=click.Choice(get_args(DialectName)), default="spreadpit", show_default=True)
def init(folder: Path, dialect: str) -> None:
    """Write a configuration, the FIX dictionaries and a QuickFIX initiator file into DIR. Overwrites nothing."""
    for name, content in _files(dialect).items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("xb") as file:
                file.write(content)
            click.echo(f"wrote {path}")
        except FileExistsError:
            click.echo(f"kept {path}, which exists")


def _files(dialect: str) -> dict[str, bytes]:
    from gateway.fix.dialects.dictionaries import FILE_NAMES, dictionary_xml

    venue = SHIPPED.get(dialect, SHIPPED["default"])
    initiator = (SHIPPED_DIR / _INITIATOR).read_text(encoding="utf-8")
    for old, new in _INITIATOR_CHANGES.get(dialect, {}).items():
        initiator = initiator.replace(old, new)
    dictionaries = {f"dictionaries/{name}": dictionary_xml(dialect, version) for version, name in FILE_NAMES.items()}
    return {"exchange.toml": venue.read_bytes(), **dictionaries, _INITIATOR: initiator.encode()}
