"""What needs no subscription: auction notices, new strategies and portfolios, and trading status. Never resent."""

from exchange.model.events import AuctionEnded, AuctionStarted, Listed, StatusChanged, StrategyCreated
from gateway.fix.dialects.spreadpit.notices import NoticeWriter
from gateway.fix.protocol import Session
from gateway.fix.roles.handlers import Party

Readers = dict[NoticeWriter, list[Session]]
"""Sessions by their dialect's writer, so that a notice is written once for each."""


def by_writer(parties: list[Party]) -> Readers:
    readers: Readers = {}
    for party in parties:
        readers.setdefault(party.dialect.notices, []).append(party.session)
    return readers


class Notices:
    def __init__(self) -> None:
        self.auction_readers: Readers = {}
        self.market_readers: Readers = {}

    def auction_started(self, event: AuctionStarted) -> None:
        for writer, sessions in self.auction_readers.items():
            _send(sessions, "R", writer.auction_started(event))

    def auction_ended(self, event: AuctionEnded) -> None:
        for writer, sessions in self.auction_readers.items():
            if message := writer.auction_ended(event):
                _send(sessions, *message)

    def strategy_created(self, event: StrategyCreated) -> None:
        for writer, sessions in self.market_readers.items():
            _send(sessions, "d", writer.definition(event.strategy))

    def listed(self, event: Listed) -> None:
        if event.portfolio is not None:
            for writer, sessions in self.market_readers.items():
                _send(sessions, *writer.portfolio(event.portfolio))

    def status_changed(self, event: StatusChanged) -> None:
        for writer, sessions in self.market_readers.items():
            for body in writer.statuses(event):
                _send(sessions, "f", body)


def _send(sessions: list[Session], msg_type: str, body: str) -> None:
    for session in sessions:
        session.send(msg_type, body, False)
