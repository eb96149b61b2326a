"""From the `[market]` settings and a data folder to the venue that is to run, its chains and its first time."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from exchange import Engine
from exchange.model.commands import Course
from exchange.model.settings import HouseSettings
from exchange.venue.calendar import eastern_date
from gateway.errors import UserError
from gateway.market import store
from gateway.market.chains import Chain, Hints, parse_hints, read_chains
from gateway.market.listing import with_chain
from gateway.settings import SHIPPED_DIR, Config
from gateway.settings.checks import check
from gateway.settings.convert import BadSetting
from gateway.settings.market import HINTS, SAMPLE, ChainFile, MarketSettings, user_path
from gateway.times import YEARS


class Loaded(NamedTuple):
    name: str
    chain: Chain
    origin_ns: int
    """When it began to trade."""

    @property
    def first_snapshot(self) -> int:
        return self.chain.snapshot_at(self.origin_ns)


class Setup(NamedTuple):
    config: Config
    chains: dict[str, Loaded]
    start_ns: int | None


def set_up(config: Config, start_ns: int | None, engine: Engine | None = None, folder: Path | None = None) -> Setup:
    """`engine` is as recovered from `folder`, whose chains stay listed unless a file replaces them."""
    classes = engine.settings.classes if engine else ()
    found = {each.symbol: engine.away_view.course(each.symbol) for each in classes if engine}
    courses = {symbol: course for symbol, course in found.items() if course and course.chain}
    read = _chains(config.market, courses, folder)
    if read and start_ns is None:
        start_ns = min([chain.as_of_ns for _, chain in read.values()])
    now_ns = max(start_ns or 0, engine.now_ns if engine else 0)
    if read and eastern_date(now_ns).year not in YEARS:
        sources = ", ".join(min([chain for _, chain in read.values()], key=lambda chain: chain.as_of_ns).sources)
        raise UserError(
            f"{sources}: is quoted on {eastern_date(now_ns)}, and the clock runs from {YEARS[0]} to {YEARS[-1]}"
        )
    chains = {}
    for symbol, (name, chain) in read.items():
        course = courses.get(symbol)
        chains[symbol] = Loaded(name, chain, course.origin_ns if course and course.chain == name else now_ns)
    has_maker = bool(chains.keys() - courses.keys()) or (engine is not None and engine.settings.house is not None)
    return Setup(with_market(config, chains, has_maker), chains, start_ns)


def with_market(config: Config, chains: Mapping[str, Loaded], has_maker: bool) -> Config:
    """The configuration with the chains as classes, and with the house if it says so or else if `has_maker`."""
    venue, market = config.venue, config.market
    for loaded in chains.values():
        venue = with_chain(venue, loaded.chain, loaded.origin_ns, config.protections)
    house = HouseSettings(size=market.maker_size, return_ms=market.maker_return_ms)
    is_on = has_maker if market.maker is None else market.maker == "on"
    config = replace(config, venue=replace(venue, house=house if is_on else None))
    if chains:
        try:
            check(replace(config, market=replace(market, chains=())))
        except BadSetting as error:
            raise UserError(f"settings: {error}") from error
    return config


def describe(chain: Chain) -> list[str]:
    """What the user should know of a chain that has just been read."""
    skipped = f"{len(chain.skipped):,} rows were skipped; `spreadpit chain` lists them."
    return [*chain.notes, skipped] if chain.skipped else list(chain.notes)


def read_files(market: MarketSettings) -> list[Chain]:
    """The chains that the settings name."""
    own_hints = {str(chain_path(each.file)): _hints(each, market) for each in market.chains}
    return read_chains(list(own_hints), own_hints=own_hints)


def _chains(market: MarketSettings, courses: dict[str, Course], folder: Path | None) -> dict[str, tuple[str, Chain]]:
    """By underlying. A file that has gone is no fault if the folder has its chain."""
    stored: dict[str, Chain] = {}
    gone = {str(path) for each in market.chains if not (path := chain_path(each.file)).exists()}
    if gone and folder is not None:
        stored = {symbol: store.load(folder, course.chain) for symbol, course in courses.items()}
        covered = {source for each in stored.values() if gone.intersection(each.sources) for source in each.sources}
        to_read = [each for each in market.chains if str(chain_path(each.file)) not in covered]
        market = replace(market, chains=tuple(to_read))
    chains = {}
    for chain in read_files(market):
        chains[chain.underlying] = store.name_of(chain) if folder is None else store.save(folder, chain), chain
    for symbol, course in courses.items():
        if symbol not in chains and folder is not None:
            chains[symbol] = course.chain, stored.get(symbol) or store.load(folder, course.chain)
    return dict(sorted(chains.items()))


def chain_path(file: str) -> Path:
    """That of the shipped chain for `sample`, unless a file has that name."""
    return SHIPPED_DIR / "sample-chain.csv" if file == SAMPLE and not Path(file).is_file() else user_path(file)


def _hints(file: ChainFile, market: MarketSettings) -> Hints:
    return parse_hints(*[getattr(file, name) or getattr(market, name) or None for name in HINTS])
