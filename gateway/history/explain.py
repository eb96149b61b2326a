"""The story of an order, a response or an auction."""

from exchange.model.events import Cancelled, Event, Nullified, Rejected, TradeAmended
from exchange.model.prices import dollars_or_none
from exchange.venue.order import HOUSE_IDS
from gateway import wording
from gateway.history import shares
from gateway.history.archive import Archive, NotFound
from gateway.history.auctions import record_of
from gateway.history.explanation import Explanation, OrderStory
from gateway.history.narrator import Narrator
from gateway.history.order_history import OrderHistory, gather


async def explain_order(archive: Archive, order_id: int) -> Explanation:
    """Raises `NotFound`."""
    if HOUSE_IDS < order_id < 2 * HOUSE_IDS:
        raise NotFound(
            f"order {order_id} could only be a quote of HOUSE, and those have no history; explain the other side"
        )
    history = await gather(archive, order_id)
    wording.speak_as_of(history.events[0].time_ns)
    narrator, order = Narrator(history), _order_story(history)
    if history.gone_before:
        text = f"Its history up to {history.gone_before} is gone under the journal's retention, but for its own reports"
        narrator.add(history.events[0].time_ns, "note", text)
    for event in history.events:
        narrator.hear(event)
        await archive.pacer.pause()
    if order.leaves:
        why = archive.view.why_waiting(order_id)
        text = f"{order.leaves} still open" + (f". {wording.sentence(wording.named(why.text))}" if why else "")
        time_ns = max(history.events[-1].time_ns, why.time_ns if why else 0)
        narrator.add(time_ns, "waiting", text, why.rule if why else "", quantity=order.leaves)
    auctions = [shares.auction_story(history, record) for record in history.auctions.values()]
    return Explanation(_title(history, order.name), _summary(history, order), order, auctions, narrator.steps)


async def explain_client_id(archive: Archive, client_id: str, session: str = "") -> Explanation:
    return await explain_order(archive, await archive.order_named(client_id, session))


async def explain_auction(archive: Archive, auction_id: int) -> Explanation:
    """An auction's story is that of its order, which takes in every response. Raises `NotFound`."""
    found = await archive.notice(auction_id)
    if found is None:
        raise archive.not_found(f"auction {auction_id}")
    passage, notice = found
    explanation = await explain_order(archive, record_of(notice, passage.entry.events).order_id)
    explanation.title = f"{wording.AUCTION_NAMES[notice.kind]} {auction_id}: {explanation.title}"
    explanation.auctions = [each for each in explanation.auctions if each.auction_id == auction_id]
    return explanation


def _order_story(history: OrderHistory) -> OrderStory:
    last, terms = history.last, history.last.terms
    return OrderStory(
        order_id=last.order_id,
        session=terms.session,
        client_id=terms.client_id,
        efid=terms.efid,
        symbol=last.symbol,
        name=wording.instrument_name(terms, history.strategy),
        legs=wording.legs_text(wording.legs_of(terms, history.strategy), terms.side),
        side=wording.side_name(terms.side),
        quantity=terms.quantity,
        price=dollars_or_none(terms.price),
        filled=last.filled,
        cancelled=sum(event.quantity for event in _own(history) if isinstance(event, Cancelled)),
        nullified=sum(event.quantity for event in _own(history) if isinstance(event, Nullified)),
        leaves=last.leaves,
        average_price=dollars_or_none(wording.average(last.notional, last.filled)),
    )


def _own(history: OrderHistory) -> list[Event]:
    return [event for event in history.events if getattr(event, "order_id", None) == history.order_id]


def _title(history: OrderHistory, name: str) -> str:
    terms = history.last.terms
    side, price = terms.side, terms.price
    if history.strategy:
        side, price = wording.as_traded(side, price)
    sent = f", sent as a {wording.side_name(terms.side)} {wording.at(terms.price)}" if side != terms.side else ""
    return f"{wording.side_name(side).title()} {terms.quantity} {name} {wording.at(price)}{sent}"


def _summary(history: OrderHistory, order: OrderStory) -> str:
    last = history.last
    if isinstance(last, Rejected):
        return f"Rejected: {last.reason.text}"
    amended = (e for e in history.events if isinstance(e, TradeAmended) and e.fill.order_id == history.order_id)
    busted = sum(each.fill.quantity for each in amended if each.price is None)
    parts = [
        order.filled and f"filled {order.filled} of {order.quantity} at {order.average_price}",
        busted and f"{busted} busted since",
        order.nullified and f"{order.nullified} nullified",
        isinstance(last, Cancelled) and f"{order.cancelled} cancelled: {last.reason.text}",
        order.leaves and f"{order.leaves} still open",
    ]
    return wording.sentence("; ".join(part for part in parts if isinstance(part, str)))
