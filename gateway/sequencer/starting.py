"""A start: restores the participants, and brings the core up to the clock and to the configuration."""

from exchange.model.commands import Configure
from exchange.model.events import Refused
from exchange.model.settings import VenueSettings
from exchange.venue.work import PIECE
from gateway.errors import UserError
from gateway.sequencer.participant import overriding
from gateway.sequencer.recovery import Saved
from gateway.sequencer.sequencer import Sequencer


def start_up(sequencer: Sequencer, venue: VenueSettings, saved: Saved | None) -> None:
    """What fell due meanwhile comes first, then any change of configuration."""
    engine = sequencer.engine
    _restore(sequencer, saved)
    with_settings = sequencer.journal.records and engine.settings == venue
    _catch_up(sequencer, may_write=bool(with_settings) and _is_accepted(sequencer))
    engine.piece = 0
    for event in [] if with_settings else sequencer.execute(Configure(venue)):
        if isinstance(event, Refused):
            raise UserError(f"the configuration is refused: {event.reason.text}")
    sequencer.make_way()
    _check(sequencer)
    sequencer.backlog.begin()
    for each in sequencer.participants:
        each.resume()
    sequencer.make_way()
    sequencer.commit()
    engine.piece = PIECE
    sequencer.backlog.finish()
    sequencer.check_running()


def _restore(sequencer: Sequencer, saved: Saved | None) -> None:
    journal = sequencer.journal
    if saved is not None:
        journal.load(saved.journal, saved.last)
        for each in sequencer.participants:
            if each.name in saved.parts:
                each.load(saved.parts[each.name])
    restoring = overriding(sequencer.participants, "restore")
    for outline in journal.scan(sequencer.engine.now_ns):
        sequencer.wall_ns = outline.wall_ns
        for each in restoring:
            if (part := outline.part(each.name)) is not None:
                each.restore(part, journal.last_offset)


def _check(sequencer: Sequencer) -> None:
    for each in sequencer.participants:
        each.check()


def _is_accepted(sequencer: Sequencer) -> bool:
    try:
        _check(sequencer)
    except UserError:
        return False
    return True


def _catch_up(sequencer: Sequencer, may_write: bool) -> None:
    """It leaves a batch open. While the start may yet be refused, that batch has it all."""
    sequencer.engine.piece = PIECE
    if sequencer.occupied:
        sequencer.backlog.begin()
    sequencer.begin()
    while sequencer.occupied:
        sequencer.go_on()
        if may_write:
            sequencer.commit()
        sequencer.check_running()
        sequencer.begin()
