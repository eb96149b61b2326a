"""What a dialect may consult besides the message or the event at hand."""

from exchange import Engine
from exchange.model.events import Event
from gateway.fix.protocol.timestamps import Clock


class Context:
    def __init__(self, engine: Engine, clock: Clock) -> None:
        self.engine = engine
        self.view = engine.view
        self.clock = clock
        """The wall clock."""
        self.events: list[Event] = []
        """Of the command that is being reported."""
