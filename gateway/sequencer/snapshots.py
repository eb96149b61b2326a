"""Snapshots: the core's state as plain data, with the place in the journal that it stands for."""

import gc
import os
import signal
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Final

from msgspec import Struct
from msgspec.msgpack import Decoder, encode

from exchange import Engine
from exchange.snapshot import Snapshot
from gateway.logs import log
from gateway.sequencer.journal.framing import Damage, frame, read_records, sync, title
from gateway.sequencer.journal.reader import journal_records
from gateway.sequencer.journal.writer import Journal

SNAPSHOT: Final = "snapshot"


class Checkpoint(Struct, array_like=True):
    record: int
    record_offset: int
    record_crc: int
    """The last record that it covers. The checksum ties it to one journal."""
    state: Snapshot


def read_checkpoint(folder: Path) -> Checkpoint | None:
    path = folder / SNAPSHOT
    if not path.exists():
        return None
    for record in read_records(path, SNAPSHOT):
        return record.decode(Decoder(Checkpoint))
    raise Damage(f"{path}: record 1 is damaged; restore the file, or move it away to replay the whole journal")


class Snapshots:
    """Takes one each time the journal has grown by `every_bytes`. A forked copy of the process writes it."""

    def __init__(self, journal: Journal, engine: Engine, every_bytes: int, covered_bytes: int) -> None:
        self._journal = journal
        self._engine = engine
        self._every_bytes = every_bytes
        self._due_bytes = covered_bytes + every_bytes
        self._draft = journal.folder / f"{SNAPSHOT}.draft"
        self._writer_pid = 0
        self._draft.unlink(missing_ok=True)

    def poll(self) -> None:
        """Call now and then, between batches. A snapshot that fails costs only a longer recovery."""
        try:
            if self._writer_pid:
                self._collect()
            elif self._journal.size >= self._due_bytes:
                self._due_bytes = self._journal.size + self._every_bytes
                with self._draft.open("xb") as draft:
                    self._writer_pid = os.fork() or self._be_writer(draft)
        except OSError as error:
            self._give_up(str(error))

    def take_last(self) -> None:
        self.abandon()
        try:
            with self._draft.open("xb") as draft:
                self._write(draft)
            self._publish()
        except OSError as error:
            self._give_up(str(error))

    def abandon(self) -> None:
        if self._writer_pid:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(self._writer_pid, signal.SIGKILL)
                os.waitpid(self._writer_pid, 0)
            self._writer_pid = 0
            self._draft.unlink(missing_ok=True)

    def _be_writer(self, draft: BinaryIO) -> int:
        """Run in the copy, which must hold neither the sockets nor the lock if the server dies before it."""
        status = 1
        try:
            gc.disable()
            signal.set_wakeup_fd(-1)
            os.closerange(0, draft.fileno())
            os.closerange(draft.fileno() + 1, os.sysconf("SC_OPEN_MAX"))
            os.nice(10)
            self._write(draft)
            status = 0
        finally:
            os._exit(status)

    def _collect(self) -> None:
        """Only the server creates and renames the draft, so a writer that outlives it changes no name in the folder."""
        pid, status = os.waitpid(self._writer_pid, os.WNOHANG)
        if pid:
            self._writer_pid = 0
            if status:
                self._give_up("its writer failed; is the disk or the memory full?")
            else:
                self._publish()

    def _write(self, draft: BinaryIO) -> None:
        journal = self._journal
        record = next(journal_records(journal.folder, journal.last_offset))
        checkpoint = Checkpoint(journal.records, record.offset, record.crc, self._engine.snapshot())
        draft.write(title(SNAPSHOT) + frame(encode(checkpoint)))
        draft.flush()
        sync(journal.path)  # A snapshot must never be ahead of the journal on the disk.
        os.fsync(draft.fileno())

    def _publish(self) -> None:
        self._draft.replace(self._journal.folder / SNAPSHOT)

    def _give_up(self, reason: str) -> None:
        self._writer_pid = 0
        log.warning("no snapshot was written", reason=reason)
        with suppress(OSError):
            self._draft.unlink()
