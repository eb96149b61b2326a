"""What differs between a report on FIX 4.2 and one on 4.4."""

import re
from typing import Final

from gateway.fix.protocol import FIX42

_STATE: Final = re.compile(r"\x01150=(.)\x0139=(.)\x01(?:20=(.)\x01)?")
_AMENDMENT: Final = re.compile(r"\x01(?:150=[GH]\x01)?20=([12])\x01")
_LEG_OPENINGS: Final = re.compile(r"\x01(6(?:00|54)=[^\x01]+)\x01(6(?:00|54)=[^\x01]+)(?=\x01608=)")


def state_fields(exec_type: str, status: str, version: str) -> str:
    """ExecType, given as 4.4 has it, with OrdStatus and on 4.2 ExecTransType."""
    if version != FIX42:
        return f"150={exec_type}\x0139={'0' if status == '5' else status}\x01"
    if exec_type == "F":
        return f"150={'2' if status == '2' else '1'}\x0139={status}\x0120=0\x01"
    if exec_type == "I":
        return f"150={status}\x0139={status}\x0120=3\x01"
    return f"150={exec_type}\x0139={'5' if exec_type == '5' and status == '0' else status}\x0120=0\x01"


def amendment_fields(bust: bool, version: str) -> str:
    exec_type = "" if version == FIX42 else f"150={'H' if bust else 'G'}\x01"
    return f"{exec_type}20={1 if bust else 2}\x01"


def convert(msg_type: str, body: str, written_for: str, version: str) -> str:
    """A body for a session of the other version: a drop copy, or a resend after a Logon that changed version."""
    if version == written_for:
        return body
    if msg_type == "UCC":
        return _AMENDMENT.sub(lambda match: "\x01" + amendment_fields(match[1] == "1", version), body)
    if msg_type == "8":
        body = _STATE.sub(lambda match: "\x01" + state_fields(_exec_type(match), match[2], version), body)
    return _LEG_OPENINGS.sub("\x01\\2\x01\\1", body) if "\x01555=" in body else body


def _exec_type(state: re.Match[str]) -> str:
    return "I" if state[3] == "3" else "F" if state[1] in "12" else state[1]
