"""How much of the journal `keep_mb` and `keep_days` let go."""

from exchange.model.prices import DAY
from gateway.sequencer.journal.writer import Journal


def offset_to_trim_to(journal: Journal, now_ns: int) -> int:
    """The start of the oldest segment that is to stay; 0 if none need go. The one being written always stays."""
    settings, reader = journal.settings, journal.reader
    segments = reader.segments_from(reader.whole_from)
    going = 0
    if settings.keep_mb and len(segments) > 1:
        limit = settings.keep_mb * 2**20
        others = sum(map(journal.folder.size, journal.folder.names())) - (journal.size - reader.whole_from)
        room = max(limit - others - journal.segment_bytes, limit // 2)  # A large market does not squeeze history out.
        while going < len(segments) - 1 and journal.size - segments[going].start > room:
            going += 1
    if settings.keep_days:
        oldest_ns = now_ns - settings.keep_days * DAY
        while going < len(segments) - 1 and reader.head(segments[going + 1]).time_ns < oldest_ns:
            going += 1
    return segments[going].start if going else 0
