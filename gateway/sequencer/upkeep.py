"""Looks after a data folder while the server runs: snapshots, indexes, and removing what the retention lets go.

A forked copy of the process does the reading and writing. Only the server renames a snapshot's draft or removes a
file, so a copy that outlives it changes nothing that a start depends on.
"""

import gc
import os
import signal
from contextlib import ExitStack, suppress
from itertools import pairwise, takewhile
from math import ceil
from time import monotonic
from typing import BinaryIO, Final, NamedTuple

from exchange.model.prices import HOUR
from gateway.errors import UserError
from gateway.logs import log
from gateway.sequencer.journal.folder import DRAFT
from gateway.sequencer.journal.index import update_indexes
from gateway.sequencer.journal.kept import write_kept
from gateway.sequencer.journal.segments import Segment
from gateway.sequencer.journal.writer import ABANDONED
from gateway.sequencer.retention import offset_to_trim_to
from gateway.sequencer.sequencer import Sequencer
from gateway.sequencer.snapshots import SNAPSHOT, write_snapshot

_KEPT: Final = "kept"
_LEAST_GROWTH_BYTES: Final = 2**20
_QUIET_BYTES: Final = 64 * 1024
_QUIET_S: Final = 1
_BUSY_WAIT_S: Final = 30
_RETRY_S: Final = 10
_INDEXING_S: Final = 5
_LAST_INDEXING_S: Final = 1
_MORE_TO_INDEX: Final = 2  # An exit status.


class _Job(NamedTuple):
    pid: int
    drafts: dict[str, BinaryIO]
    last_offset: int
    trim_to: int


class Upkeep:
    def __init__(self, sequencer: Sequencer, covered_bytes: int, is_kept: bool) -> None:
        """A folder that is not kept after the stop needs no snapshots."""
        self._sequencer, self._journal, self._folder = sequencer, sequencer.journal, sequencer.journal.folder
        self._is_kept = is_kept
        self._job: _Job | None = None
        self._synced_to = max(covered_bytes - 1, 0)
        self._done_bytes = covered_bytes
        self._snapshot_bytes = self._folder.size(SNAPSHOT)
        self._done_s = self._quiet_from_s = monotonic()
        self._quiet_bytes = self._journal.size
        self._looked_at = (0, 0)
        self._retry_s = 0.0
        self._has_warned = False
        self._must_index = self._journal.size > _LEAST_GROWTH_BYTES  # The last server may have left some undone.
        self._warn_of_a_large_snapshot()

    def poll(self) -> None:
        """Call now and then, between batches. A failure costs a longer recovery or more disk, until the next try."""
        try:
            if self._job is not None:
                self._collect(self._job)
            elif monotonic() >= self._retry_s and not self._sequencer.occupied:
                trim_to = self._trim_due()
                if (is_due := self._is_due()) or trim_to or self._must_index:
                    self._start(bool(is_due or trim_to), trim_to)
        except (OSError, UserError) as error:
            self.abandon()
            self._retry_s, self._looked_at = monotonic() + _RETRY_S, (0, 0)
            log.warning("no snapshot was written, and no history removed", reason=str(error))

    def take_last(self) -> None:
        """Raises `UserError`: a stop with no snapshot must not pass for a clean one."""
        self.abandon()
        if not self._is_kept:
            return
        try:
            self._journal.check_in_place()
            with self._folder.open(SNAPSHOT + DRAFT, "xb") as draft:
                self._write_snapshot(draft)
            self._publish_snapshot()
        except (OSError, UserError) as error:
            self.abandon()
            cause = error.strerror if isinstance(error, OSError) else error
            raise UserError(f"{self._folder.path}: no snapshot could be written at the stop: {cause}") from error
        with suppress(OSError, UserError):
            update_indexes(self._journal.reader, self._journal.reader.segments, _LAST_INDEXING_S)

    def abandon(self) -> None:
        if self._job is not None:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(self._job.pid, signal.SIGKILL)
                os.waitpid(self._job.pid, 0)
            self._job = None
        with suppress(OSError):
            for name in filter(ABANDONED.fullmatch, self._folder.names()):
                self._folder.remove(name)

    def _is_due(self) -> bool:
        """At the latest after `snapshot_every_mb`. Sooner if that is cheap: in a lull, or now and then under load."""
        size, now_s = self._journal.size, monotonic()
        if size - self._quiet_bytes > _QUIET_BYTES:
            self._quiet_bytes, self._quiet_from_s = size, now_s
        grown = size - self._done_bytes
        is_convenient = now_s - self._quiet_from_s > _QUIET_S or now_s - self._done_s > _BUSY_WAIT_S
        is_worth_it = grown >= max(_LEAST_GROWTH_BYTES, self._snapshot_bytes)
        return grown >= self._journal.settings.snapshot_every_mb * 2**20 or (is_convenient and is_worth_it)

    def _trim_due(self) -> int:
        """Looked into at each new segment, and each quarter of one, and each hour of exchange time."""
        journal, now_ns = self._journal, self._sequencer.clock.now_ns
        moment = (journal.segment_start + journal.size * 4 // journal.segment_bytes, now_ns // HOUR)
        if moment == self._looked_at:
            return 0
        self._looked_at = moment
        return offset_to_trim_to(journal, now_ns)

    def _start(self, with_snapshot: bool, trim_to: int) -> None:
        journal = self._journal
        names = [*[SNAPSHOT] * (with_snapshot and self._is_kept), *[_KEPT] * bool(trim_to)]
        with ExitStack() as stack:
            drafts = {name: stack.enter_context(self._folder.open(name + DRAFT, "xb")) for name in names}
            self._job = _Job(os.fork() or self._work(drafts, trim_to), drafts, journal.last_offset, trim_to)
        if with_snapshot:
            self._done_bytes, self._done_s = journal.size, monotonic()

    def _work(self, drafts: dict[str, BinaryIO], trim_to: int) -> int:
        """Run in the copy, which must hold neither the sockets nor the lock if the server dies before it."""
        status = 1
        try:
            gc.disable()
            signal.set_wakeup_fd(-1)
            needed = sorted([self._folder.descriptor, *(file.fileno() for file in drafts.values())])
            for below, above in pairwise([-1, *needed, os.sysconf("SC_OPEN_MAX")]):
                if above > below + 1:
                    os.closerange(below + 1, above)
            os.nice(0 if trim_to else 10)  # Removing history must keep up with a flood.
            reader = self._journal.reader
            if SNAPSHOT in drafts:
                self._write_snapshot(drafts[SNAPSHOT])
            if trim_to:
                going = takewhile(lambda segment: segment.start < trim_to, reader.segments)
                write_kept((record for segment in going for record in reader.records_in(segment)), drafts[_KEPT])
                drafts[_KEPT].flush()
                os.fsync(drafts[_KEPT].fileno())
                status = _MORE_TO_INDEX
            else:
                status = _MORE_TO_INDEX  # An index that cannot be written must not cost the snapshot.
                with suppress(OSError, UserError):
                    if not update_indexes(reader, reader.segments, _INDEXING_S):
                        return status
                status = 0
        finally:
            os._exit(status)

    def _collect(self, job: _Job) -> None:
        pid, status = os.waitpid(job.pid, os.WNOHANG)
        if not pid:
            return
        self._job, status = None, os.waitstatus_to_exitcode(status)
        if status not in (0, _MORE_TO_INDEX):
            raise UserError("its writer failed; is the disk or the memory full?")
        self._must_index = status == _MORE_TO_INDEX
        if SNAPSHOT in job.drafts:
            self._publish_snapshot()
            self._synced_to = job.last_offset
        if job.trim_to:
            self._folder.sync()  # The snapshot must be there before anything that it replaces is not.
            self._folder.rename(_KEPT + DRAFT, Segment(0, job.trim_to).name)
            self._folder.sync()
            self._journal.trim(job.trim_to)
            self._looked_at = (0, 0)

    def _write_snapshot(self, draft: BinaryIO) -> None:
        sequencer = self._sequencer
        write_snapshot(draft, self._journal, sequencer.engine.snapshot(), sequencer.save(), self._synced_to)

    def _publish_snapshot(self) -> None:
        self._journal.check_in_place()
        self._folder.rename(SNAPSHOT + DRAFT, SNAPSHOT)
        self._snapshot_bytes = self._folder.size(SNAPSHOT)
        self._warn_of_a_large_snapshot()

    def _warn_of_a_large_snapshot(self) -> None:
        """Once in a run."""
        keep_mb, snapshot_mb = self._journal.settings.keep_mb, self._snapshot_bytes / 2**20
        if keep_mb and snapshot_mb > keep_mb and not self._has_warned:
            self._has_warned = True
            log.warning(
                "the data folder cannot stay within journal.keep_mb, as the snapshot of the market alone is larger",
                keep_mb=keep_mb,
                snapshot_mb=round(snapshot_mb, 1),
                raise_keep_mb_to=ceil(3 * snapshot_mb),
            )
