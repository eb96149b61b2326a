"""Cutting a failing flow down to the few commands that matter, and showing them."""

from collections import defaultdict
from contextlib import suppress

from msgspec import NODEFAULT, Struct, structs

from exchange.model import events
from exchange.model.commands import MassQuote, NewCross
from exchange.model.terms import NewOrder
from tests.audit import episode
from tests.audit.audited import Audited

_NUMBERED = {"order_id": "order", "contra_order_id": "order", "auction_id": "auction", "trade_id": "trade"}
_INSTRUCTIONS = NewOrder.__struct_fields__[NewOrder.__struct_fields__.index("legs") + 1 :]


class Replay:
    """Runs steps, each a command, its time and the names that it gave out when it first ran, up to the first error."""

    def __init__(self, steps=()):
        self.audited, self.steps, self.batches, self.error = Audited(), [], [], None
        self.audited.check = self._check
        names = {}
        with suppress(Exception):
            for command, now_ns, gave in steps:
                self.apply(_renamed(command, names), now_ns)
                for kind, given in self.steps[-1][2].items():
                    names.update(zip([(kind, name) for name in gave.get(kind, ())], given, strict=False))

    def apply(self, command, now_ns):
        self.steps.append((command, now_ns, defaultdict(list)))
        self.batches.append([])
        try:
            return self.audited.apply(command, now_ns)
        except Exception as error:
            self.error = error
            raise

    def _check(self, command, now_ns, batch, feed):
        self.batches[-1] += batch
        for event in batch:
            if name := _name_given(event):
                self.steps[-1][2][name[0]].append(name[1])
        self.audited.auditor.check(command, now_ns, batch, feed)


def shrink(seed):
    """The shortest replay found that fails as the seed does; or the whole of it, if it passes."""
    best = Replay()
    with suppress(Exception):
        list(episode.steps(seed, best.audited.engine, best.apply))
    if best.error is None:
        return best

    def improves(steps):
        nonlocal best
        attempt = Replay(steps)
        if found := attempt.error is not None and episode.signature(attempt.error) == episode.signature(best.error):
            best = attempt
        return found

    for size in (256, 64, 16, 8, 4, 2, 1, 1):
        for end in range(len(best.steps) - 1, 1, -size):
            improves(best.steps[: max(1, end - size)] + best.steps[end:])
    for index in range(len(best.steps)):
        while index < len(best.steps):
            before, (command, *rest), after = best.steps[:index], best.steps[index], best.steps[index + 1 :]
            if not any(improves([*before, (simpler, *rest), *after]) for simpler in _simpler(command)):
                break
    return best


def show(value):
    """As Python, without the fields that have their defaults."""
    if isinstance(value, Struct):
        defaults = {
            f.name: f.default if f.default_factory is NODEFAULT else f.default_factory() for f in structs.fields(value)
        }
        shown = [f"{name}={show(each)}" for name, each in structs.asdict(value).items() if each != defaults[name]]
        return f"{type(value).__name__}({', '.join(shown)})"
    return f"({', '.join(map(show, value))},)" if isinstance(value, tuple) and value else repr(value)


def _name_given(event):
    match event:
        case events.Accepted() | events.Rejected():
            return "order", event.order_id
        case events.AuctionStarted():
            return "auction", event.auction_id
        case events.StockOrdered():
            return "trade", event.trade_id
        case events.StrategyCreated():
            return "symbol", event.strategy.symbol
    return None


def _renamed(command, names):
    """Without the commands before it, an order, auction, trade or strategy has another name."""
    if isinstance(command, NewCross):
        contras = tuple(_renamed(contra, names) for contra in command.contras)
        return structs.replace(command, agency=_renamed(command.agency, names), contras=contras)
    known = {field: (_NUMBERED.get(field, field), value) for field, value in structs.asdict(command).items()}
    fields = known.keys() & {*_NUMBERED, "symbol"}
    return structs.replace(command, **{field: names[known[field]] for field in fields if known[field] in names})


def _simpler(command):
    if isinstance(command, NewOrder):
        plain = NewOrder("", "", "", "F", 1, 1, None)
        for field in ("capacity", "time_in_force", *_INSTRUCTIONS):
            if getattr(command, field) != getattr(plain, field):
                yield structs.replace(command, **{field: getattr(plain, field)})
    elif isinstance(command, NewCross):
        yield from (structs.replace(command, agency=agency) for agency in _simpler(command.agency))
        yield from (structs.replace(command, contras=(c, *command.contras[1:])) for c in _simpler(command.contras[0]))
    elif isinstance(command, MassQuote):
        for entry in command.entries:
            yield structs.replace(command, entries=tuple(other for other in command.entries if other is not entry))
