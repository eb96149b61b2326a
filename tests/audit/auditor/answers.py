"""Each request gets one answer, and it is the right one: turned away if there is a ground for that, and only then."""

from collections.abc import Sequence

from exchange.model import commands, events
from exchange.model.instruments import Series
from exchange.model.terms import NewOrder
from tests.audit.auditor import admission, starts
from tests.audit.auditor.admission import Grounds
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.violations import require

_ANSWERS = {
    commands.MassQuote: events.QuotesAcknowledged,
    commands.MassCancel: events.MassCancelled | events.Refused,
    commands.DefineStrategy: events.StrategyDefined,
    commands.RejectOrder: events.Rejected,
}


def check(mirror: Mirror, batch: Sequence[events.Event]) -> None:
    """Before the mirror has followed any of the events."""
    match command := mirror.command:
        case NewOrder() | commands.NewCross():
            sent = [command] if isinstance(command, NewOrder) else [command.agency, *command.contras]
            answers = [event for event in batch if type(event) in (events.Accepted, events.Rejected)]
            holds = [event.terms for event in answers] == sent and len(set(map(type, answers))) == 1
            require(holds, "answer", "not exactly one", command, *batch)
            judge(_against_new(mirror, command), getattr(answers[0], "reason", None), command)
        case commands.Cancel() | commands.Replace():
            answers = [event for event in batch if _answered(event) == command.client_id]
            # A cancel that waits for the broker is answered twice if the broker answers at once.
            holds = len(answers) == 1 or (answers and isinstance(answers[0], events.CancelPending))
            require(holds, "answer", "not exactly one", command, *batch)
            refusal = answers[0].reason if isinstance(answers[0], events.CancelRejected) else None
            ended = any(isinstance(event, events.EndedEarly) for event in batch)
            if not (ended and refusal and _is_gone(answers[0].order_id, batch)):
                judge(_against_request(mirror, command), refusal, command)
        case commands.FloorToBook():
            refusal = batch[0].reason if isinstance(batch[0], events.Refused) else None
            judge(_against_booking(mirror, command), refusal, command)
        case _ if kind := _ANSWERS.get(type(command)):
            answers = [event for event in batch if isinstance(event, kind)]
            require(len(answers) == 1, "answer", "not exactly one", command, *batch)
            if isinstance(command, commands.MassQuote):
                refused = {position: reason for position, _, reason in answers[0].refused}
                for position, entry in enumerate(command.entries):
                    judge(_against_quote(mirror, command, entry), refused.get(position), entry)


def judge(grounds: Grounds, refusal: object, request: object) -> None:
    ground = next((each for each in grounds if refusal or each is not admission.PERHAPS), "")
    require(ground or not refusal, "rejection", "nothing is wrong with it", request, refusal)
    require(refusal or not ground, "admission", f"it is taken despite {ground}", request)


def _is_gone(order_id: int, batch: Sequence[events.Event]) -> bool:
    """A replace arrives after the auctions that it ends, and they may finish the order first."""
    return any(
        isinstance(e, events.Cancelled | events.Filled) and (e.order_id, e.leaves) == (order_id, 0) for e in batch
    )


def _answered(event: events.Event) -> str | None:
    """The cancel or replace request that an event answers."""
    match event:
        case events.CancelRejected():
            return event.client_id
        case events.Cancelled() | events.CancelPending():
            return event.request_id
        case events.Replaced():
            return event.terms.client_id
    return None


def _against_new(mirror: Mirror, command: NewOrder | commands.NewCross) -> Grounds:
    if isinstance(command, commands.NewCross):
        yield from starts.against_cross(mirror, command)
    elif command.auction_id is None:
        order = admission.draft(mirror, command)
        yield from admission.against_order(mirror, order) if order else ["an unknown instrument"]
    elif auction := mirror.auctions.get(command.auction_id):
        response = admission.draft(mirror, command, auction.order.symbol)
        yield from admission.against_any(mirror, response) if response else ["an unknown instrument"]
        yield from starts.against_response(mirror, auction, response)
    else:
        yield "no such auction is running"


def _against_request(mirror: Mirror, command: commands.Cancel | commands.Replace) -> Grounds:
    name = command.original_client_id
    order = mirror.named[command.session].get(name) if name else mirror.orders.get(command.order_id)
    if order is None or order.terms.session != command.session or order.terms.quote or not order.leaves:
        yield "its sender has no such order"
    if mirror.is_paired(order):
        yield "5.38(c)(4): the orders of a cross are firm"
    if isinstance(command, commands.Cancel):
        return
    old = order.terms
    if order.held or (order.place == "auction" and old.auction_id is None):
        yield "it is with the broker, or in its COA"
    changed = order.as_new(client_id=command.client_id, quantity=command.quantity, price=command.price)
    yield from admission.against_change(mirror, changed)
    if changed.leaves <= 0 or (command.price == old.price and command.quantity <= old.quantity):
        return
    if order.place == "auction":
        yield from starts.against_response(mirror, mirror.auctions[order.auction_id], changed)
    else:
        yield from (admission.against_increment if order.place == "floor" else admission.against_price)(mirror, changed)


def _against_booking(mirror: Mirror, command: commands.FloorToBook) -> Grounds:
    order = mirror.orders.get(command.order_id)
    if order is None or order.place != "floor":
        yield "no such order is on the floor"
    if command.workstation != (order.terms.workstation or mirror.settings.workstations[0]):
        yield "it is at another workstation"
    yield from admission.against_electronic(mirror, order.as_new(not_held=False))
    yield from admission.against_price(mirror, order.as_new())


def _against_quote(mirror: Mirror, command: commands.MassQuote, entry: commands.QuoteEntry) -> Grounds:
    symbol = entry.symbol
    if not isinstance(mirror.instruments.get(symbol), Series) or command.handling == "complex-only":
        yield "only a series is quoted"
    if entry.bid_size and entry.offer_size and entry.bid >= entry.offer:
        yield "it crosses itself"
    for side in mirror.quoted_sides(command, entry):
        yield from admission.against_change(mirror, side)
        yield from admission.against_increment(mirror, side)
        yield from admission.against_simple_price(mirror, side)
