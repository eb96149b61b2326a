"""The routes that only look."""

from functools import partial

from msgspec.structs import asdict

from exchange.model.views import OrderView
from gateway.web import shapes
from gateway.web.context import Context, SessionView
from gateway.web.paging import page
from gateway.web.routes import Missing, route
from gateway.web.values import DONE, MAX_PAGE, Done, Offset, Page, read_id, read_symbol


@route("GET", "/healthz")
def health(context: Context) -> Done:
    """Whether the exchange is running. It needs no token."""
    context.sequencer.check_running()
    return DONE


@route("GET", "/api/exchange")
def identity(context: Context) -> shapes.Identity:
    """What a FIX program needs to know before it logs on."""
    return shapes.Identity(context.config.comp_id, context.config.dialect)


@route("GET", "/api/series")
async def series(
    context: Context, *, underlying: str = "", root: str = "", offset: Offset = 0, limit: Page = MAX_PAGE
) -> list[shapes.SeriesState]:
    """The listed series."""
    engine = context.sequencer.engine
    found = (
        [each for each in part if underlying in ("", each.underlying) and root in ("", each.root)]
        for part in engine.view.some_series()
    )
    return await page(found, offset, limit, partial(shapes.series_state, engine))


@route("GET", "/api/strategies")
async def strategies(
    context: Context, *, underlying: str = "", offset: Offset = 0, limit: Page = MAX_PAGE
) -> list[shapes.StrategyState]:
    """The strategies, in canonical form."""
    parts = context.sequencer.engine.view.some_strategies()
    found = ([each for each in part if underlying in ("", each.underlying)] for part in parts)
    return await page(found, offset, limit, shapes.strategy_state)


@route("GET", "/api/portfolios")
def portfolios(context: Context) -> list[shapes.PortfolioState]:
    """The day's variance portfolios."""
    return [shapes.portfolio_state(each) for each in context.sequencer.engine.view.portfolios()]


@route("GET", "/api/books/{id}")
def book(context: Context, symbol: str, *, depth: Offset = 0) -> shapes.BookState:
    """The book of a series, a strategy or a variance portfolio, or the NBBO of a stock."""
    view, symbol = context.sequencer.engine.view, read_symbol(context, symbol)
    context.refresh([symbol])
    found, synthetic = view.book(symbol, depth), view.synthetic(symbol)
    if found is None and symbol not in view.underlyings():
        raise Missing(f"there is no series, strategy or underlying {symbol[:40]!r}")
    return shapes.BookState(
        symbol=symbol,
        status=found.status if found else None,
        bids=shapes.levels(found.bids) if found else [],
        offers=shapes.levels(found.offers) if found else [],
        away=shapes.market(view.away(symbol)),
        national=shapes.national(symbol, context.sequencer.engine),
        sbbo=shapes.market(synthetic.sbbo) if synthetic else None,
        snbbo=shapes.market(synthetic.snbbo) if synthetic else None,
    )


@route("GET", "/api/auctions")
def auctions(context: Context) -> list[shapes.AuctionState]:
    """The running auctions, with the parts that the feeds keep back."""
    return [shapes.auction_state(each) for each in context.sequencer.engine.view.auctions()]


@route("GET", "/api/orders")
async def orders(
    context: Context, *, session: str = "", symbol: str = "", offset: Offset = 0, limit: Page = MAX_PAGE
) -> list[shapes.OrderState]:
    """The live orders, quotes and responses."""
    engine = context.sequencer.engine

    def if_live(order_id: int) -> shapes.OrderState | None:
        found = engine.view.order(order_id)
        return shapes.order_state(engine, found) if found and found.place != "done" else None

    found = engine.view.some_order_ids(read_symbol(context, symbol), session, offset + limit)
    return await page(found, offset, limit, if_live)


@route("GET", "/api/orders/{OrderID}")
def order(context: Context, order_id: str) -> shapes.OrderDetail:
    """A live or lately finished order, and why it is not trading now."""
    engine, found = context.sequencer.engine, find_order(context, order_id)
    note = engine.view.why_waiting(found.order_id)
    waiting = shapes.Waiting(note.text, note.rule) if note else None
    return shapes.OrderDetail(**asdict(shapes.order_state(engine, found)), waiting=waiting)


@route("GET", "/api/sessions")
def sessions(context: Context) -> list[SessionView]:
    """The FIX sessions and their sequence numbers."""
    return context.session_views()


@route("GET", "/api/early-ends")
def early_ends(context: Context) -> dict[str, int]:
    """For each EFID, how many auctions its orders ended early."""
    return dict(context.sequencer.engine.view.early_ends())


def find_order(context: Context, order_id: str) -> OrderView:
    found = context.sequencer.engine.view.order(read_id(order_id, "order"))
    if found is None:
        raise Missing(f"there is no live or lately finished order {order_id}")
    return found
