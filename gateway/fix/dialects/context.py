"""What a dialect may consult besides the message or the event at hand."""

from exchange import Engine
from exchange.model.events import Event


class Context:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.view = engine.view
        self.events: list[Event] = []
        """Of the command that is being reported."""
