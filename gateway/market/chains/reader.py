"""From files to chains."""

from collections.abc import Mapping, Sequence
from io import StringIO
from pathlib import Path
from typing import Final

from gateway.market.chains.assembly import assemble
from gateway.market.chains.delimited import read_delimited
from gateway.market.chains.documents import is_json, read_json
from gateway.market.chains.drafts import Draft
from gateway.market.chains.model import Chain, ChainError, Hints
from gateway.market.chains.pages import is_page, tables_as_text
from gateway.market.chains.sheet import Sheet
from gateway.market.chains.source import MAX_DOCUMENT, MEGABYTE, open_text
from gateway.market.chains.values import gather

_NO_HINTS: Final = Hints()


def read_chains(
    files: Sequence[str | Path], hints: Hints = _NO_HINTS, own_hints: Mapping[str, Hints] | None = None
) -> list[Chain]:
    """One chain for each underlying in the files, in the order first met. Raises ChainError.

    A file that is in `own_hints` has those in place of `hints`.
    """
    own_hints = own_hints or {}
    drafts: dict[str, Draft] = {}
    for file in dict.fromkeys(map(str, files)):
        try:
            gather(file, _sheet(file), own_hints.get(file, hints), drafts)
        except ChainError as error:
            raise ChainError(f"{file}: {error}") from None
    chains = []
    for draft in drafts.values():
        try:
            chains.append(assemble(draft, own_hints.get(draft.sources[0].file, hints)))
        except ChainError as error:
            which = f" ({draft.underlying})" if len(drafts) > 1 else ""
            raise ChainError(f"{', '.join(source.file for source in draft.sources)}{which}: {error}") from None
    return chains


def _sheet(file: str) -> Sheet:
    with open_text(file) as text:
        start = text.read(4096)
        text.seek(0)
        if not is_json(start) and not is_page(start):
            return read_delimited(text)
        whole = text.read(MAX_DOCUMENT + 1)
    if len(whole) > MAX_DOCUMENT:
        raise ChainError(f"it is larger than the limit of {MAX_DOCUMENT // MEGABYTE} MB for JSON and web pages")
    return read_json(whole) if is_json(start) else read_delimited(StringIO(tables_as_text(whole)), "web page")
