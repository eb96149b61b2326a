"""1.1 and 5.33(a): which legs make a strategy, its canonical form, and whether its ratio conforms."""

from collections.abc import Sequence
from datetime import date
from math import gcd
from typing import Final

from exchange.complex import watch
from exchange.complex.worth import worth
from exchange.model import rules
from exchange.model.commands import DefineStrategy
from exchange.model.events import Status, StatusChanged, StrategyCreated, StrategyDefined
from exchange.model.instruments import Leg, Strategy
from exchange.model.prices import BUY, MAX_QUANTITY, SIDES
from exchange.model.reasons import Refusal
from exchange.venue.books import OptionLeg, SeriesBook, StrategyBook, Underlying
from exchange.venue.state import State

MAX_OPTION_RATIO: Final = 999
MAX_LEGS: Final = 16


def resolve(state: State, legs: Sequence[Leg]) -> tuple[StrategyBook, int]:
    """The book for these legs, perhaps not yet registered, and -1 if it holds their mirror image."""
    if (book := state.strategies.get(tuple(legs))) is not None:  # They are in canonical form already.
        return book, BUY
    if not 2 <= len(legs) <= MAX_LEGS:
        raise Refusal("Z", f"a strategy has 2 to {MAX_LEGS} legs, not {len(legs)}", rules.COMPLEX_ORDER)
    ordered = sorted(legs, key=lambda leg: _position(state, leg))
    orientation = ordered[0].side
    canonical = tuple([Leg(leg.symbol, leg.side * orientation, leg.ratio) for leg in ordered])
    book = state.strategies.get(canonical)
    if book is None:
        book = build(state, Strategy("", _underlying_of(state, ordered[0]).symbol, canonical))
        _check_new(state, book)
    return book, orientation


def build(state: State, strategy: Strategy) -> StrategyBook:
    books = [(state.books.get(leg.symbol), leg) for leg in strategy.legs]
    options = tuple([OptionLeg(book, leg.side, leg.ratio) for book, leg in books if isinstance(book, SeriesBook)])
    book = StrategyBook(strategy, state.underlyings[strategy.underlying], options)
    classify(book)
    book.status = status_of_legs(book)
    return book


def classify(book: StrategyBook) -> None:
    """Work out what follows from the legs and the settings alone."""
    book.conforming = _conforms(book)
    book.worth = {side: worth(book, side) for side in SIDES}
    book.reasonable = {}


def register(state: State, book: StrategyBook) -> None:
    """Give a new strategy its symbol, and announce it."""
    if book.symbol:
        return
    state.last_strategy_id += 1
    book.symbol = f"S{state.last_strategy_id}"
    book.strategy = Strategy(book.symbol, book.underlying.symbol, book.strategy.legs)
    link(state, book)
    state.events.append(StrategyCreated(state.now_ns, book.strategy))
    if book.status != "open":
        book.was_halted = book.status == "halted"
        rule = rules.HALTED if book.was_halted else rules.QUEUING
        state.events.append(StatusChanged(state.now_ns, (book.symbol,), book.status, book.underlying.session, rule))


def link(state: State, book: StrategyBook) -> None:
    state.add_book(book)
    state.strategies[book.strategy.legs] = book
    if book.stock:
        book.underlying.stock_strategies[book.symbol] = book
    for leg in book.options:
        leg.book.strategies[book.symbol] = book
        watch.begin(leg.book)


def unlink(state: State, book: StrategyBook) -> None:
    watch.disarm(book)
    state.timers.stop(book.opening)
    state.timers.stop(book.indication)
    del state.strategies[book.strategy.legs]
    book.underlying.stock_strategies.pop(book.symbol, None)
    for leg in book.options:
        del leg.book.strategies[book.symbol]
        leg.book.stirs = bool(leg.book.strategies)  # As it would be after a snapshot.


def define(state: State, command: DefineStrategy) -> None:
    """5.33(a): a request to create a strategy. Unlike an order's, its ratios are brought to lowest terms."""
    divisor = gcd(*(leg.ratio for leg in command.legs)) or 1
    strategy, orientation, reason = None, BUY, None
    try:
        book, orientation = resolve(state, [Leg(leg.symbol, leg.side, leg.ratio // divisor) for leg in command.legs])
        check_class(book)
        register(state, book)
        strategy = book.strategy
        key = command.session, book.options[0].book.series.root
        others = [each for each in state.defined.get(key, ()) if each != book.symbol and each in state.books]
        state.defined[key] = (*others, book.symbol)
    except Refusal as refusal:
        reason = refusal.reason
    reduced, mirrored = divisor > 1, orientation != BUY
    state.events.append(
        StrategyDefined(
            state.now_ns, command.session, command.client_id, strategy, reduced, mirrored, reason, command.echo
        )
    )


def status_of_legs(book: StrategyBook) -> Status:
    statuses = {leg.book.status for leg in book.options}
    return "halted" if "halted" in statuses else "queuing" if "queuing" in statuses else "open"


def check_class(book: StrategyBook) -> None:
    settings = book.underlying.settings
    if not settings.complex.enabled:
        raise Refusal("Z", f"{settings.symbol} takes no complex orders", rules.COMPLEX_ORDER)
    if len(book.strategy.legs) > settings.complex.max_legs:
        raise Refusal("Z", f"{settings.symbol} takes at most {settings.complex.max_legs} legs", rules.COMPLEX_ORDER)
    if book.stock and (settings.kind != "stock" or not settings.stock_option.enabled):
        raise Refusal("Z", f"{settings.symbol} takes no stock-option orders", rules.COMPLEX_INSTRUCTIONS)


def check_electronic(book: StrategyBook) -> None:
    """5.33(a): in some classes a ratio that does not conform is for the floor alone."""
    settings = book.underlying.settings
    if not book.conforming and not settings.complex.any_ratio:
        raise Refusal("Z", f"in {settings.symbol} this ratio does not trade electronically", rules.DEFINITIONS)


def smallest_leg(book: StrategyBook, quantity: int) -> int:
    """In hundredths of a standard contract, so that a mini counts as a tenth and a micro as a hundredth."""
    return quantity * min(_sizes(book))


def _conforms(book: StrategyBook) -> bool:
    """At most three to one, or an Index Combo. Beside stock they also offset it, at most eight to one (5.33(b)(5))."""
    sizes = _sizes(book)
    if book.stock:
        exposures = [leg.side if leg.book.series.right == "C" else -leg.side for leg in book.options]
        if -book.stock.side not in exposures or sum(sizes) > 8 * book.stock.ratio:
            return False
    return max(sizes) <= 3 * min(sizes) or (book.underlying.settings.complex.index_combos and _is_index_combo(book))


def _is_index_combo(book: StrategyBook) -> bool:
    """Options with one or more combos, each a call against a put of the same strike and expiry, up to eight to one."""
    halves: dict[str, set[tuple[str, date, int, int, int]]] = {"C": set(), "P": set()}
    for leg, size in zip(book.options, _sizes(book), strict=True):
        series = leg.book.series
        exposure = leg.side if series.right == "C" else -leg.side
        halves[series.right].add((series.root, series.expiry, series.strike, exposure, size))
    combos = sum(size for *_, size in halves["C"] & halves["P"])
    options = sum(_sizes(book)) - 2 * combos
    return 0 < options <= 8 * combos


def _sizes(book: StrategyBook) -> list[int]:
    return [leg.ratio * leg.book.multiplier for leg in book.options]


def _position(state: State, leg: Leg) -> tuple[int, int, str, str]:
    book = state.books.get(leg.symbol)
    limit = MAX_OPTION_RATIO if isinstance(book, SeriesBook) else MAX_QUANTITY
    if leg.side not in SIDES or not 1 <= leg.ratio <= limit:
        raise Refusal("Z", f"the leg {leg.symbol} needs a side and a ratio of 1 to {limit}", rules.COMPLEX_ORDER)
    if isinstance(book, SeriesBook):
        return book.position
    if leg.symbol in state.underlyings:
        return 10**9, 0, "", leg.symbol
    raise Refusal("Y", f"the leg {leg.symbol} is not listed")


def _underlying_of(state: State, leg: Leg) -> Underlying:
    return state.underlyings.get(leg.symbol) or state.books[leg.symbol].underlying


def _check_new(state: State, book: StrategyBook) -> None:
    legs = book.strategy.legs
    if len({leg.symbol for leg in legs}) < len(legs):
        raise Refusal("Z", "each leg must be a different series", rules.COMPLEX_ORDER)
    if any(_underlying_of(state, leg) is not book.underlying for leg in legs):
        raise Refusal("Z", "all legs must have the same underlying", rules.COMPLEX_ORDER)
    if gcd(*(leg.ratio for leg in legs)) > 1:
        raise Refusal("Z", "the ratios must be in lowest terms", rules.DEFINITIONS)
    if len(state.strategies) >= state.settings.max_strategies:
        raise Refusal("A", f"the limit of {state.settings.max_strategies} strategies is reached", rules.DEFINITIONS)
