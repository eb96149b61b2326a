"""5.33(i): after every change, the strategies that it concerns are evaluated until the market is at rest."""

from exchange.auctions import ending
from exchange.complex import watch
from exchange.flow import repricing, status
from exchange.venue.state import State
from exchange.venue.work import Work


def settle(state: State) -> Work:
    """Bring the market to rest. What one strategy trades may give another something to do."""
    while state.to_pull or state.stirred:
        if state.to_pull:
            yield from ending.pulling_tripped(state)
        for book in watch.restless_strategies(state):
            if book.waiting:
                yield from status.try_opening(state, book)
            elif book.status == "open":
                repricing.evaluate(state, book)
            yield 3
