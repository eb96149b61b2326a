"""The server, which answers SIGUSR1 with a line of JSON: its blocks of memory, and the length of every table.

python -m tests.server.soak.counting serve ...

It remembers a hundredth as many finished orders and feed messages, so that those tables are full in the first week.
"""

import gc
import json
import signal
import sys
from collections import Counter, deque
from types import ModuleType

from sortedcontainers import SortedList

from exchange.venue import state
from gateway.cli import main
from gateway.pitch.retention import Retention

_OURS = ("exchange", "gateway")
_TABLES = (dict, list, set, deque, SortedList)


def census(*_):
    """What only a full garbage collection would free is counted first. Tables go by their owner's class and name."""
    blocks, tables = sys.getallocatedblocks(), Counter()
    gc.unfreeze()
    for each in gc.get_objects():
        owner = each.__name__ if isinstance(each, ModuleType) else f"{type(each).__module__}.{type(each).__name__}"
        if owner.startswith(_OURS):
            for name in [*getattr(each, "__dict__", ()), *getattr(type(each), "__slots__", ())]:
                if isinstance(table := getattr(each, name, None), _TABLES):
                    tables[f"{owner}.{name}"] += len(table)
    print(json.dumps({"blocks": blocks, "tables": tables}), flush=True)


state.REMEMBERED, Retention.__init__.__defaults__ = 100, (10_000,)
signal.signal(signal.SIGUSR1, census)
main()
