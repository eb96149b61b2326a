"""The fields of everything that a data folder stores."""

from msgspec import inspect

from gateway.fix.transport.managed_session import Saved
from gateway.fix.transport.resend_store import Traffic
from gateway.market.store import StoredChain
from gateway.sequencer.journal import Batch
from gateway.sequencer.snapshots import Checkpoint


def stored_structs() -> dict[str, inspect.StructType]:
    found, waiting = {}, list(inspect.multi_type_info([Batch, Traffic, Checkpoint, Saved, StoredChain]))
    while waiting:
        kind = waiting.pop()
        if not isinstance(kind, inspect.StructType):
            waiting += [*getattr(kind, "types", ()), *getattr(kind, "item_types", ())]
            waiting += [getattr(kind, name) for name in ("type", "item_type", "value_type") if hasattr(kind, name)]
        elif (name := kind.tag or kind.cls.__name__.removeprefix("Stored")) not in found:
            found[name] = kind
            waiting += [field.type for field in kind.fields]
    return found
