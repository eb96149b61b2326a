"""`spreadpit explain`."""

import asyncio
import ssl
from functools import partial
from pathlib import Path
from urllib.parse import quote, urlencode

import click
import msgspec

from gateway import cboe_ids
from gateway.errors import UserError
from gateway.harness.process import trusting
from gateway.history.explanation import Explanation
from gateway.history.printout import printout

_MAX_ID_DIGITS = 18

_option = partial(click.option, show_default=True, show_envvar=True)


@click.command(short_help="Tell why an order got what it got.")
@click.argument("name", metavar="ID")
@click.option("--clordid", "is_client_id", is_flag=True, help="ID is a ClOrdID, although it is all digits.")
@click.option("--session", default="", help="ID is a ClOrdID of this SenderCompID.")
@click.option("--auction", "is_auction", is_flag=True, help="ID is an auction's.")
@click.option("--data-dir", type=Path, help="Read this data folder, and ask no server.")
@_option("--host", envvar="SPREADPIT_HOST", default="127.0.0.1")
@_option("--http-port", envvar="SPREADPIT_HTTP_PORT", type=click.IntRange(1, 65535), default=8078)
@_option("--http-tls", envvar="SPREADPIT_HTTP_TLS", is_flag=True, help="Use TLS for the HTTP API.")
@_option(
    "--tls-ca",
    envvar="SPREADPIT_TLS_CA",
    type=click.Path(exists=True, dir_okay=False),
    help="The certificate to trust.",
)
@click.option("--json", "as_json", is_flag=True, help="Print it as the HTTP API gives it.")
def explain(
    name: str,
    is_client_id: bool,
    session: str,
    is_auction: bool,
    data_dir: Path | None,
    host: str,
    http_port: int,
    http_tls: bool,
    tls_ca: str | None,
    as_json: bool,
) -> None:
    """Tell the story of an order, a response or an auction, each step with its paragraph.

    ID is an OrderID if it is all digits, an order's or auction's id if in Cboe's form, and otherwise a ClOrdID.
    A server's token comes from SPREADPIT_TOKEN.
    """
    if not (is_client_id or session) and (number := cboe_ids.read_order(name) or cboe_ids.read_auction(name)):
        is_auction, name = is_auction or cboe_ids.read_auction(name) is not None, str(number)
    is_number = name.isascii() and name.isdigit() and len(name) <= _MAX_ID_DIGITS and not (is_client_id or session)
    if is_auction and not is_number:
        raise click.UsageError("--auction takes an auction's number, and neither --clordid nor --session")
    kind = "auctions" if is_auction else "orders" if is_number else ""
    try:
        source = partial(_read, data_dir) if data_dir else partial(_ask, host, http_port, http_tls and trusting(tls_ca))
        found = source(kind, name, session)
    except UserError as error:
        is_unknown_number = kind == "orders" and "no order" in str(error)
        raise UserError(f"{error}; if that is a ClOrdID, add --clordid" if is_unknown_number else error) from error
    click.echo(msgspec.json.format(msgspec.json.encode(found)) if as_json else printout(found))


def _read(folder: Path, kind: str, name: str, session: str) -> Explanation:
    from gateway.history.archive import Archive
    from gateway.history.explain import explain_auction, explain_client_id, explain_order
    from gateway.sequencer.journal.reader import Reader

    archive = Archive(Reader.of(folder))
    if not kind:
        return asyncio.run(explain_client_id(archive, name, session))
    return asyncio.run((explain_order if kind == "orders" else explain_auction)(archive, int(name)))


def _ask(host: str, port: int, tls: ssl.SSLContext | bool, kind: str, name: str, session: str) -> Explanation:
    from spreadpit import Controls, SpreadpitError

    query = urlencode({"client_id": name, "session": session}, errors="replace")
    path = f"/api/{kind}/{quote(name)}/explain" if kind else f"/api/explain?{query}"
    try:
        return msgspec.convert(Controls(host, port, tls=tls).request("GET", path), Explanation)
    except SpreadpitError as error:
        raise UserError(str(error)) from error
    except msgspec.ValidationError as error:
        raise UserError(f"{host}:{port} does not answer as Spreadpit's HTTP API does") from error
