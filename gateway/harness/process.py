"""What the commands that are clients of an exchange share: whom to trust, and when to stop."""

import asyncio
import signal
import ssl
from contextlib import suppress
from pathlib import Path

from gateway.errors import UserError


def trusting(certificate: Path | str | None) -> ssl.SSLContext:
    """For `--tls-ca`. Without a certificate, it trusts what the system does."""
    try:
        return ssl.create_default_context(cafile=certificate)
    except ssl.SSLError as error:
        raise UserError(f"--tls-ca: {certificate} is not a PEM certificate") from error


def cancel_on(*signals: signal.Signals) -> None:
    """Each of these signals cancels the running task, so that it tidies up on its way out."""
    task = asyncio.current_task()
    assert task is not None
    for number in signals:
        with suppress(NotImplementedError, RuntimeError):  # On Windows, or off the main thread.
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
