"""The bounds on what a peer can make the FIX layer hold or do."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """Bounds for each connection. Passing one gets a Reject or a Logout that names it."""

    message_bytes: int = 65_536  # BodyLength
    group_entries: int = 1_000
    number_digits: int = 18  # on each side of the decimal point
    out_of_order_messages: int = 1_000  # held while a gap is being filled
    out_of_order_bytes: int = 1 << 20
    pending_resends: int = 16  # ResendRequests not yet answered in full
    resend_piece: int = 200  # messages read from the store at a time
    recent_messages: int = 50  # kept for display
    logon_timeout_s: float = 10
    logout_timeout_s: float = 2
    clock_skew_s: int = 120  # between SendingTime and our clock
