"""The story of an order, a response or an auction."""

from exchange.model.events import Cancelled, Event, Nullified, Rejected, TradeAmended
from exchange.model.prices import dollars_or_none
from gateway.history import shares, words
from gateway.history.archive import Archive, NotFound
from gateway.history.auctions import record_of
from gateway.history.dossier import Dossier, gather
from gateway.history.narrator import Narrator
from gateway.history.story import Explanation, OrderStory


async def explain_order(archive: Archive, order_id: int) -> Explanation:
    """Raises `NotFound`."""
    dossier = await gather(archive, order_id)
    narrator, order = Narrator(dossier), _order_story(dossier)
    for event in dossier.events:
        narrator.hear(event)
        await archive.pacer.pause()
    if order.leaves:
        why = archive.view.why_waiting(order_id)
        text = f"{order.leaves} still open" + (f". {words.sentence(words.named(why.text))}" if why else "")
        time_ns = max(dossier.events[-1].time_ns, why.time_ns if why else 0)
        narrator.add(time_ns, "waiting", text, why.rule if why else "", quantity=order.leaves)
    auctions = [shares.auction_story(dossier, record) for record in dossier.auctions.values()]
    return Explanation(_title(dossier, order.name), _summary(dossier, order), order, auctions, narrator.steps)


async def explain_client_id(archive: Archive, client_id: str, session: str = "") -> Explanation:
    return await explain_order(archive, await archive.order_named(client_id, session))


async def explain_auction(archive: Archive, auction_id: int) -> Explanation:
    """An auction's story is that of its order, which takes in every response. Raises `NotFound`."""
    found = await archive.notice(auction_id)
    if found is None:
        raise NotFound(f"there is no auction {auction_id}")
    passage, notice = found
    explanation = await explain_order(archive, record_of(notice, passage.entry.events).order_id)
    explanation.title = f"{words.AUCTION_NAMES[notice.kind]} {auction_id}: {explanation.title}"
    explanation.auctions = [each for each in explanation.auctions if each.auction_id == auction_id]
    return explanation


def _order_story(dossier: Dossier) -> OrderStory:
    last, terms = dossier.last, dossier.last.terms
    return OrderStory(
        order_id=last.order_id,
        session=terms.session,
        client_id=terms.client_id,
        efid=terms.efid,
        symbol=last.symbol,
        name=words.instrument_name(terms, dossier.strategy),
        legs=words.legs_text(words.legs_of(terms, dossier.strategy), terms.side),
        side=words.side_name(terms.side),
        quantity=terms.quantity,
        price=dollars_or_none(terms.price),
        filled=last.filled,
        cancelled=sum(event.quantity for event in _own(dossier) if isinstance(event, Cancelled)),
        nullified=sum(event.quantity for event in _own(dossier) if isinstance(event, Nullified)),
        leaves=last.leaves,
        average_price=dollars_or_none(words.average(last.notional, last.filled)),
    )


def _own(dossier: Dossier) -> list[Event]:
    return [event for event in dossier.events if getattr(event, "order_id", None) == dossier.order_id]


def _title(dossier: Dossier, name: str) -> str:
    terms = dossier.last.terms
    side, price = terms.side, terms.price
    if dossier.strategy:
        side, price = words.as_traded(side, price)
    sent = f", sent as a {words.side_name(terms.side)} {words.at(terms.price)}" if side != terms.side else ""
    return f"{words.side_name(side).title()} {terms.quantity} {name} {words.at(price)}{sent}"


def _summary(dossier: Dossier, order: OrderStory) -> str:
    last = dossier.last
    if isinstance(last, Rejected):
        return f"Rejected: {last.reason.text}"
    amended = (e for e in dossier.events if isinstance(e, TradeAmended) and e.fill.order_id == dossier.order_id)
    busted = sum(each.fill.quantity for each in amended if each.price is None)
    parts = [
        order.filled and f"filled {order.filled} of {order.quantity} at {order.average_price}",
        busted and f"{busted} busted since",
        order.nullified and f"{order.nullified} nullified",
        isinstance(last, Cancelled) and f"{order.cancelled} cancelled: {last.reason.text}",
        order.leaves and f"{order.leaves} still open",
    ]
    return words.sentence("; ".join(part for part in parts if isinstance(part, str)))
