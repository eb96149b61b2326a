"""The lines that make something happen."""

from collections.abc import Callable
from typing import Any, Final, Literal

from exchange.model import commands
from gateway.harness.scenarios import script
from gateway.harness.scenarios.script import Instrument, Order, Span, Statement
from gateway.harness.scenarios.syntax.instructions import INSTRUCTION_WORDS, read_instruction
from gateway.harness.scenarios.syntax.names import Names, leg_prices, legs
from gateway.harness.scenarios.syntax.tokens import SIDES, BadLine, Words

_QUOTE_FIELDS: Final = frozenset({"efid", "capacity", "handling", "mtp", "sessions", "price_adjust"})
_OWN_FIELDS: Final = ("capacity", "efid", "marking")
"""What a contra does not take over from the Agency Order."""
_FAULTS: Final = ("drop", "logout", "skip-sequence", "hold", "release", "delay", "reject-next")


class UserAction:
    """Reads what follows a session's name."""

    def __init__(self, words: Words, names: Names, line: int, awaited: bool = False) -> None:
        self.words, self.names, self.line, self.awaited = words, names, line, awaited
        self.session = words.symbol("a session")
        self.spans: dict[str, Span] = {}
        self.cross_terms: dict[str, Any] | None = None

    def read(self) -> Statement:
        if self.words.peek() in SIDES:
            return self.order()
        return self.words.choice(f"what {self.session} does", VERBS)(self)

    def order(self, responds_to: str = "") -> Order:
        words = self.words
        side = words.side()
        quantity = self._amount("quantity", words.count)
        if responds_to and words.peek() in ("@", "market"):
            instrument = self.names.instruments[responds_to]
        else:
            instrument = self.names.instrument(words)
        peg = self._peg(instrument)
        price = None if peg else self._price()
        name, instructions = self._tail(f"the order of line {self.line}", instrument)
        limit = price if isinstance(price, int) else None
        return Order(self.session, name, side, quantity, limit, instrument, instructions, responds_to, peg)

    def respond(self) -> Order:
        self.words.require("to")
        return self.order(self._an_order())

    def cross(self, kind: Literal["caim", "csam", "qcc"]) -> script.Cross:
        terms = self.cross_terms = {"auto_match": False, "auto_match_limit": None, "last_priority": False}
        agency = self.order()
        contras: list[Order] = []
        while self.words.accept("against"):
            quantity = self.words.maybe_count()
            name, instructions = self._tail(f"contra {len(contras) + 1} of line {self.line}", agency.instrument)
            shared = {field: value for field, value in agency.instructions.items() if field not in _OWN_FIELDS}
            instructions = shared | instructions
            size = agency.quantity if quantity is None else quantity
            contras.append(Order(self.session, name, -agency.side, size, agency.price, agency.instrument, instructions))
        if not contras:
            self.words.finish((*INSTRUCTION_WORDS, "against"))
            raise self.words.missing("'against' and a contra order")
        return script.Cross(kind, agency, tuple(contras), **terms)

    def cancel(self) -> Statement:
        words = self.words
        if not words.accept("all"):
            return script.CancelOrder(self.session, self._an_order())
        instrument = self.names.instrument(words) if words and words.peek() != "efid" else None
        return script.CancelAll(self.session, instrument, words.symbol("an EFID") if words.accept("efid") else "")

    def replace(self) -> Statement:
        name, quantity = self._an_order(), self.words.maybe_count()
        price = self._price() if self.words.peek() in ("@", "market") or quantity is None else None
        return script.ReplaceOrder(self.session, name, quantity, price)

    def quote(self) -> Statement:
        words, entries = self.words, list[tuple[str, int, int, int, int]]()
        while not entries or words.accept("and"):
            series = words.symbol("a series")
            bid = words.price_or_dash()
            words.require("x")
            offer = words.price_or_dash()
            bid_size = offer_size = 0
            if bid is not None or offer is not None or words.peek() == "size":
                words.require("size")
                bid_size = words.count()
                offer_size = words.count() if words.accept("x") else bid_size
            entries.append(
                (series, bid or 0, bid_size * (bid is not None), offer or 0, offer_size * (offer is not None))
            )
            for part in ("", ".bid", ".offer"):
                self.names.add_order(f"{self.session}.{series}{part}")
        instructions: dict[str, Any] = {}
        while word := words.peek():
            if not read_instruction(words, instructions) or not instructions.keys() <= _QUOTE_FIELDS:
                raise BadLine(f"{word[:40]!r} is not an instruction that a quote can carry")
        return script.Quote(self.session, tuple(entries), instructions)

    def define(self) -> Statement:
        found = legs(self.words)
        name = self.names.new_order(self.words) if self.words.accept("as") else f"the definition of line {self.line}"
        self.names.strategies[name.upper()] = Instrument(name, found)
        return script.Define(self.session, name, found)

    def reset(self) -> Statement:
        self.words.require("risk")
        return script.ResetRiskMonitor(self.session, self.words.symbol("an underlying") if self.words else "")

    def answer_stock(self, filled: bool) -> Statement:
        self.words.require("stock")
        return script.AnswerStock(self.session, filled, "" if filled else self.words.maybe_quoted())

    def execute(self) -> Statement:
        words = self.words
        name, quantity = self._an_order(), words.count()
        words.require("@")
        price = words.price()
        against = self._an_order() if words.accept("against") else ""
        return script.Execute(
            self.session, name, quantity, price, against, leg_prices(words) if words.accept("legs") else ()
        )

    def send_to_book(self) -> Statement:
        return script.SendToBook(self.session, self._an_order())

    def _an_order(self) -> str:
        name = self.names.order(self.words)
        if name not in self.names.instruments:
            raise BadLine(f"{name} is not an order")
        return name

    def _amount(self, field: str, read: Callable[[], int]) -> int:
        span = self.words.maybe_span(of_prices=field == "price") if self.awaited else None
        if span is None:
            return read()
        self.spans[field] = span
        return span[0]

    def _peg(self, instrument: Instrument) -> Literal["sbb", "sbo"] | None:
        if self.words.peek() != "@" or self.words.peek(1) not in ("sbb", "sbo"):
            return None
        if self.awaited or not instrument.legs:
            raise BadLine("only a complex order that the scenario itself sends can be priced at the SBB or the SBO")
        self.words.require("@")
        return "sbb" if self.words.keyword("a side of the SBBO", "sbb", "sbo") == "sbb" else "sbo"

    def _price(self) -> int | Literal["market"]:
        if self.words.peek() != "market":
            self.words.require("@")
        return "market" if self.words.accept("market") else self._amount("price", self.words.price)

    def _tail(self, name: str, instrument: Instrument) -> tuple[str, dict[str, Any]]:
        """The instructions and the name, in any order."""
        words, terms, instructions = self.words, self.cross_terms, dict[str, Any]()
        while True:
            if words.accept("as"):
                name = self.names.new_order(words)
            elif terms and words.accept("last-priority"):
                terms["last_priority"] = True
            elif terms and words.accept("auto-match"):
                terms.update(auto_match=True, auto_match_limit=words.price() if words.accept("to") else None)
            elif not read_instruction(words, instructions):
                self.names.instruments[name] = instrument
                return name, instructions


VERBS: Final[dict[str, Callable[[UserAction], Statement]]] = {
    "buy": UserAction.order,
    "sell": UserAction.order,
    "respond": UserAction.respond,
    "caim": lambda action: action.cross("caim"),
    "csam": lambda action: action.cross("csam"),
    "qcc": lambda action: action.cross("qcc"),
    "cancel": UserAction.cancel,
    "replace": UserAction.replace,
    "quote": UserAction.quote,
    "define": UserAction.define,
    "disconnect": lambda action: script.Fault("disconnect", action.session),
    "reset": UserAction.reset,
    "fill": lambda action: action.answer_stock(True),
    "refuse": lambda action: action.answer_stock(False),
    "execute": UserAction.execute,
    "book": UserAction.send_to_book,
}


def awaited(words: Words, names: Names, line: int) -> script.Await | script.AwaitReport:
    reader = UserAction(words, names, line, awaited=True)
    if words.accept("report"):
        return script.AwaitReport(reader.session, words.duration_ns() if words.accept("within") else None)
    action = None if words.accept("nothing") else reader.read()
    if not isinstance(action, Order | script.Cross | script.CancelOrder | script.ReplaceOrder | None):
        raise BadLine("only an order, a response, a cross, a cancel or a replace can be awaited")
    within_ns = words.duration_ns() if words.accept("within", "for") else None
    return script.Await(reader.session, action, reader.spans, within_ns)


def _advance(words: Words, names: Names) -> Statement:
    return script.Advance(to=words.moment()) if words.accept("to") else script.Advance(words.duration_ns())


def _luld(words: Words, names: Names) -> Statement:
    stock, state = words.symbol("a stock"), words.keyword("a state", "normal", "limit", "straddle")
    return script.MarketChange(commands.LimitUpLimitDown, stock, (state, *(words.market() if words else ())))


def _regsho(words: Words, names: Names) -> Statement:
    stock = words.symbol("a stock")
    return script.MarketChange(commands.RegSho, stock, (words.choice("on or off", {"on": True, "off": False}),))


def _fault(words: Words, names: Names) -> Statement:
    kind: Any = words.keyword("a fault", *_FAULTS)
    session = words.symbol("a session")
    if kind == "drop" and words.accept("and"):
        words.require("release")
        return script.Fault(kind, session, releases=True)
    delay_ns = words.duration_ns() if kind == "delay" else 0
    return script.Fault(kind, session, delay_ns, words.maybe_quoted() if kind == "reject-next" else "")


def _correct(words: Words, names: Names) -> Statement:
    name = names.order(words)
    leg = words.symbol("a leg") if words.accept("leg") else ""
    words.require("@")
    return script.Amend(name, words.price(), leg)


OPERATIONS: Final[dict[str, Callable[[Words, Names], Statement]]] = {
    "advance": _advance,
    "away": lambda words, _: script.MarketChange(commands.AwayQuote, words.symbol("a symbol"), words.market()),
    "halt": lambda words, _: script.MarketChange(commands.Halt, words.symbol("a symbol")),
    "resume": lambda words, _: script.MarketChange(commands.Resume, words.symbol("a symbol")),
    "luld": _luld,
    "regsho": _regsho,
    "fault": _fault,
    "bust": lambda words, names: script.Amend(names.order(words), None, ""),
    "correct": _correct,
    "say": lambda words, _: script.Say(words.quoted()),
}
"""The actions that belong to no session."""
