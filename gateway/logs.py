"""The server's log. It is the standard logger `spreadpit`, and silent until `log_to_stderr` is entered."""

import logging
import queue
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Final

import structlog
from structlog.typing import EventDict

_QUEUE_LINES: Final = 10_000

_logger: Final = logging.getLogger("spreadpit")
_logger.addHandler(logging.NullHandler())


def _render(_: object, level: str, fields: EventDict) -> str:
    """Users' text is escaped, so that it can neither forge a line nor drive a terminal."""
    time, event, trace = fields.pop("timestamp"), fields.pop("event"), fields.pop("exception", None)
    details = (f"{key}={value!r}" for key, value in fields.items() if value is not None)
    line = " ".join([time, f"[{'error' if trace else level}]", event if event.isprintable() else repr(event), *details])
    return line if trace is None else f"{line}\n{trace}"


log: Final[structlog.stdlib.BoundLogger] = structlog.wrap_logger(
    _logger,
    wrapper_class=structlog.stdlib.BoundLogger,
    processors=[
        structlog.stdlib.filter_by_level,
        structlog.processors.TimeStamper("iso"),
        structlog.processors.format_exc_info,
        _render,
    ],
)


class _Background(logging.Handler):
    """Writes from a thread, and drops lines when full: a terminal or pipe that nobody reads holds up no order."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: queue.Queue[str | None] = queue.Queue(_QUEUE_LINES)
        self._thread = threading.Thread(target=self._write, name="log", daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait(self.format(record))

    def finish(self) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait(None)
        self._thread.join(timeout=1)

    def _write(self) -> None:
        with suppress(OSError), open(sys.stderr.fileno(), "wb", buffering=0, closefd=False) as stream:
            while (line := self._lines.get()) is not None:
                stream.write(line.encode(errors="backslashreplace") + b"\n")


@contextmanager
def log_to_stderr(level: str) -> Iterator[None]:
    handler = _Background()
    _logger.setLevel(level.upper())
    logging.root.addHandler(handler)
    try:
        yield
    finally:
        logging.root.removeHandler(handler)
        handler.finish()
