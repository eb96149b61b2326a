"""A desk at which the auditor is shown something other than what the engine did, as if the engine were at fault."""

from msgspec.structs import replace

from exchange.model import events
from exchange.model.terms import NewOrder
from tests.audit.desk import Desk


class Liar(Desk):
    """When it is `honest`, it leaves every lie out."""

    def __init__(self, honest):
        self._honest, self._edits, self._claims = honest, [], {}
        self.hides_feed, self._reorder = False, list
        super().__init__()

    def check(self, command, now_ns, batch, feed):
        if not self._honest:
            command, feed = self._claims.get(command, command), {} if self.hides_feed else feed
            batch = self._reorder(batch)
            for edit in (self._with_claimed_terms, *self._edits):
                batch = [edited for event in batch if (edited := edit(event))]
        super().check(command, now_ns, batch, feed)

    def misreport(self, command, **fields):
        """The engine gets the command as it is, and the auditor with these fields."""
        self._claims[command] = replace(command, **fields)
        self.send(command)

    def doctor(self, kind, **fields):
        self._edits.append(lambda event: replace(event, **fields) if isinstance(event, kind) else event)

    def doctor_legs(self, change):
        """`change` gives the new fields of each leg that is reported or printed."""

        def edit(event):
            if not isinstance(event, events.Filled | events.Traded):
                return event
            return replace(event, legs=tuple(replace(leg, **change(leg)) for leg in event.legs))

        self._edits.append(edit)

    def reorder(self, change):
        """The execution ids still rise."""

        def reordered(batch):
            ids = iter([event.exec_id for event in batch if isinstance(event, events.OrderEvent)])
            return [replace(e, exec_id=next(ids)) if isinstance(e, events.OrderEvent) else e for e in change(batch)]

        self._reorder = reordered

    def merge(self, first, second):
        """The engine gets two mass quotes, and the auditor their events as those of one."""
        if self._honest:
            return self.send(first, second)
        batch = self.engine.apply(first, self.now_ns) + self.engine.apply(second, self.now_ns)[1:]
        return self.auditor.check(replace(first, entries=first.entries + second.entries), self.now_ns, batch, {})

    def drop(self, kind):
        self._edits.append(lambda event: None if isinstance(event, kind) else event)

    def tell_only_the_engine(self, command):
        if not self._honest:
            self.engine.apply(command, self.now_ns)
            self.engine.take_changed()

    def tell_only_the_auditor(self, command, *batch):
        if not self._honest:
            self.auditor.check(command, self.now_ns, batch, {})

    def _with_claimed_terms(self, event):
        terms = getattr(event, "terms", None)
        return replace(event, terms=self._claims.get(terms, terms)) if isinstance(terms, NewOrder) else event
