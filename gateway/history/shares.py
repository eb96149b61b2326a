"""Who was at each price and what each got; and an auction's responses and prices at a glance."""

from collections.abc import Sequence
from itertools import takewhile

from exchange.model.events import Allocated, Cancelled, Filled, OrderEvent, Rejected, Share
from exchange.model.prices import dollars, dollars_or_none
from gateway import wording
from gateway.history.auctions import AuctionRecord
from gateway.history.explanation import Allocation, AuctionResponse, AuctionStory, Outcome, Participant, Role
from gateway.history.order_history import OrderHistory
from gateway.times import format_time


def allocation_of(history: OrderHistory, allocated: Allocated) -> Allocation:
    pool = sum(share.quantity for share in allocated.shares if share.weight)
    participants = [
        Participant(
            share.order_id,
            share.efid,
            role_of(history, share.order_id),
            share.size,
            share.counted,
            share.quantity,
            share.rule,
            _working(allocated, share, pool),
        )
        for share in allocated.shares
    ]
    price = dollars(history.turn(allocated.order_id) * allocated.price)
    return Allocation(price, allocated.quantity, allocated.method, participants)


def paragraph_of(shares: Sequence[Share]) -> str:
    """The smallest paragraph that holds all of theirs."""
    parts = [share.rule.replace("(", " (").split() for share in shares]
    common = takewhile(lambda alike: len(set(alike)) == 1, zip(*parts, strict=False))
    return "".join(alike[0] for alike in common)


def role_of(history: OrderHistory, order_id: int) -> Role:
    terms = history.terms[order_id]
    if order_id in history.contras:
        return "initiator"
    return "response" if terms.auction_id else "customer" if terms.capacity == "C" else "book"


def _working(allocated: Allocated, share: Share, pool: int) -> str:
    """The exact pro-rata share, and which way the quantity that the core gave lies from it."""
    if not (share.weight and share.counted and pool) or allocated.weights in (share.weight, pool):
        return ""
    got, whose = share.quantity, ""
    if share.weight != share.counted:
        together = [e for e in allocated.shares if e.efid == share.efid and e.weight == share.weight != e.counted]
        got, whose = sum(each.quantity for each in together), f" for {share.efid}'s orders together, earliest first"
    hundredths, rest = divmod(100 * pool * share.weight, allocated.weights)
    exact = f"{hundredths / 100:.2f}" + "…" if rest else f"{hundredths / 100:.2f}".rstrip("0").rstrip(".")
    surplus = got * allocated.weights - pool * share.weight
    rounding = f", rounded {'up' if surplus > 0 else 'down'} to {got}" if surplus else ""
    return f"{pool} x {share.weight}/{allocated.weights} = {exact}{rounding}{whose}"


def auction_story(history: OrderHistory, record: AuctionRecord) -> AuctionStory:
    notice, end, turn = record.notice, record.end, history.turn(record.order_id)
    sbbo = wording.turned(record.sbbo, turn)
    return AuctionStory(
        auction_id=notice.auction_id,
        kind=notice.kind,
        symbol=notice.strategy.symbol,
        order_id=record.order_id,
        side=wording.side_name(turn * record.terms.side),
        quantity=notice.quantity,
        price=_price(record.terms.price, turn),
        bid=dollars_or_none(sbbo.bid),
        ask=dollars_or_none(sbbo.offer),
        started=format_time(notice.time_ns),
        period_ms=wording.milliseconds(notice.ends_ns - notice.time_ns),
        lasted_ms=record.lasted_ms,
        ended_by=end.text if end else "",
        rule=(end or notice).rule,
        traded=record.traded,
        average_price=_price(record.average_price, turn),
        improvement=dollars_or_none(record.improvement),
        responses=_responses(history, record),
        allocations=_allocations(history, record),
    )


def _price(price: int | None, turn: int) -> str | None:
    return None if price is None else dollars(turn * price)


def _responses(history: OrderHistory, record: AuctionRecord) -> list[AuctionResponse]:
    responses: dict[int, AuctionResponse] = {}
    over = False
    for event in history.events:
        over = over or event is record.end
        if isinstance(event, OrderEvent) and event.terms.auction_id == record.notice.auction_id:
            earlier = responses.get(event.order_id)
            responses[event.order_id] = AuctionResponse(
                order_id=event.order_id,
                efid=event.terms.efid,
                after_ms=earlier.after_ms if earlier else wording.milliseconds(event.time_ns - record.notice.time_ns),
                quantity=event.terms.quantity,
                price=_price(event.terms.price, history.turn(event.order_id)),
                filled=event.filled,
                outcome=outcome(event, over),
            )
    return list(responses.values())


def outcome(report: OrderEvent, auction_is_over: bool) -> Outcome:
    if isinstance(report, Rejected):
        return "late" if auction_is_over else "rejected"
    if report.filled:
        return "filled" if report.filled == report.terms.quantity else "partial"
    if isinstance(report, Cancelled) and report.reason.code == "U":
        return "withdrawn"
    return "live" if report.leaves else "unfilled"


def _allocations(history: OrderHistory, record: AuctionRecord) -> list[Allocation]:
    allocations: list[Allocation] = []
    running = False
    for event in history.events:
        running = event is record.notice or (running and event is not record.end)
        if isinstance(event, Allocated) and event.auction_id == record.notice.auction_id:
            allocations.append(allocation_of(history, event))
        elif running and isinstance(event, Filled) and event.order_id == record.order_id and history.is_legging(event):
            size, price = event.quantity, dollars(history.turn(event.order_id) * event.price)
            legs = Participant(event.order_id, "Simple Book", "legs", size, size, size, event.rule, "")
            allocations.append(Allocation(price, size, "Legging into the Simple Book", [legs]))
    return allocations
