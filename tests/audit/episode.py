"""The commands of one seed, run with or without the auditor."""

import traceback
from collections import Counter
from hashlib import sha256
from itertools import islice

import msgspec

from exchange import Engine
from exchange.model import events, rules
from tests.audit.audited import Audited
from tests.audit.auditor import Violation
from tests.audit.flow import Flow

COMMANDS = 1000
"""For each seed."""


def steps(seed, engine, apply=None, count=COMMANDS):
    """Each command, its time and its events."""
    flow = Flow(seed, engine)
    for command, now_ns in islice(flow, count):
        batch = (apply or engine.apply)(command, now_ns)
        flow.see(batch)
        yield command, now_ns, batch


def audit(seed):
    """A digest of the events, and how often each paragraph was named in them."""
    audited = Audited()
    batches = [batch for _, _, batch in steps(seed, audited.engine, audited.apply)]
    return _digest(batches), Counter(
        rule for batch in batches for event in batch for rule in _paragraphs(event) if rule
    )


def attempt(seed):
    """The signature of the seed's failure, or else the result of its audit."""
    try:
        return None, audit(seed)
    except Exception as error:
        return signature(error), None


def signature(error):
    """Failures with the same signature are taken to be one fault."""
    if isinstance(error, Violation):
        return f"{error.check} at {error.where}"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {frame.filename.rpartition('/')[2]}:{frame.lineno}"


def paragraphs():
    """All that an event can name. 5.38 and 5.40 share their suffixes, and nothing is refused under 5.38 alone."""
    named = [value for name, value in vars(rules).items() if name.isupper() and value != rules.CAIM]
    return {rule + value if value[0] == "(" else value for value in named for rule in (rules.CAIM, rules.CSAM)}


def digest(seed):
    return _digest([batch for _, _, batch in steps(seed, Engine())])


def _digest(batches):
    return sha256(msgspec.msgpack.encode(batches)).hexdigest()


def _paragraphs(event):
    match event:
        case events.QuotesAcknowledged():
            return [reason.rule for _, _, reason in event.refused]
        case events.Allocated():
            return {share.rule for share in event.shares}
    return [getattr(getattr(event, "reason", event), "rule", "")]
