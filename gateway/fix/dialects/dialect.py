"""A dialect: all that reads a session's messages and writes to it."""

from typing import Final

from gateway.fix.dialects import cboe, spreadpit, standard
from gateway.fix.dialects.context import Context

PARTS: Final = {"spreadpit": spreadpit.PARTS, "cboe": cboe.PARTS, "standard": standard.PARTS}


class Dialect:
    """One dialect on one FIX version. Sessions that agree on both share it."""

    def __init__(self, name: str, version: str, context: Context) -> None:
        parts = PARTS[name]
        self.name, self.version = name, version
        self._types, self._market_data_types = parts.message_types[version], parts.market_data_types
        self.names = names = parts.names(context, version)
        echoes = parts.echoes(names, version)
        self.orders = parts.orders(context, names, parts.instructions(context, names), echoes)
        self.crosses = parts.crosses(self.orders)
        self.changes = parts.changes(context, self.orders)
        self.quotes = parts.quotes(self.orders)
        self.reports = parts.reports(context, version, names, echoes)
        self.answers = parts.answers(context, version, names, echoes)
        self.notices = parts.notices(context, version, names)
        self.market_data = parts.market_data(version, names)
        self.routed = parts.routed(version, names, echoes)

    def takes(self, role: str, msg_type: str) -> bool:
        """Whether the dialect has this message for a role that could use it."""
        return msg_type in self._types and (role != "market-data" or msg_type in self._market_data_types)
