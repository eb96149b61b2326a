"""What the clients have been told, and the checks that it agrees with itself and with the exchange."""

from collections import Counter, defaultdict
from decimal import Decimal
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from tests.server.crash.party import Fields, Listener

_COPIED = ("17", "37", "11", "151", "14", "31", "32", "48")
_QUOTER = "QUOTE1"  # A quote is not acknowledged as an order is; only its fills are reported.


class Live(NamedTuple):
    session: str
    client_id: str
    price: str
    leaves: int
    filled: int


class Ledger:
    def __init__(self) -> None:
        self.unanswered: set[str] = set()
        self.live: dict[str, Live] = {}
        self.counts: Counter[str] = Counter()
        self.fills: dict[str, tuple[str, int]] = {}
        """By ExecID: the OrderID and quantity."""
        self.trades: dict[str, set[tuple[str, Decimal]]] = defaultdict(set)
        """By trade id: each instrument and price in it."""
        self.prints: dict[str, set[tuple[str, Decimal]]] = defaultdict(set)
        self.book: dict[tuple[str, str, Decimal], int] = {}
        self._reports: dict[str, list] = defaultdict(list)
        self._copies: dict[str, list] = defaultdict(list)
        self._exec_ids: set[str] = set()
        self._imbalance: Counter[tuple[str, str]] = Counter()

    def listener(self, session: str) -> Listener:
        return partial(self._note_report, session)

    def note_copy(self, message: dict[str, str], _: Fields) -> None:
        if message["35"] == "8":
            self._copies[message["9688"]].append([message.get(tag) for tag in _COPIED])
        elif message["35"] == "UAE":
            self.counts["auctions seen to end"] += 1

    def note_market_data(self, message: dict[str, str], fields: Fields) -> None:
        assert message["35"] != "Y", message
        opener = {"W": "269", "X": "279"}.get(message["35"])
        entries: list[dict[str, str]] = []
        for tag, value in fields:
            if tag == opener:
                entries.append({"55": message["55"]})
            if entries:
                entries[-1][tag] = value
        for entry in entries:
            self._note_entry(entry)

    def reconcile(self, orders: list[dict]) -> None:
        """When nothing is on its way. `orders` are the exchange's own."""
        assert not self.unanswered, f"orders were lost: {self.unanswered}"
        for session in self._reports.keys() | self._copies.keys():
            for report, copy in zip_longest(self._reports[session], self._copies[session]):
                assert report == copy, f"{session} was sent {report}, and drop copy {copy}"
        self._reports.clear()
        self._copies.clear()
        assert not any(self._imbalance.values()), f"trades lack a side: {+self._imbalance} {-self._imbalance}"
        self._imbalance.clear()
        held = {
            str(each["order_id"]): (each["leaves"], each["filled"]) for each in orders if each["session"] != _QUOTER
        }
        told = {order_id: (each.leaves, each.filled) for order_id, each in self.live.items()}
        assert held == told, f"live orders differ from their reports: {held.items() ^ told.items()}"
        book: Counter[tuple[str, str, Decimal]] = Counter()
        waiting = {each["symbol"] for each in orders if each["legs"] and each["legs"][-1]["symbol"] == "XYZ"}
        for each in orders:
            if each["place"] == "book":
                book[each["symbol"], "01"[each["side"] == "sell"], Decimal(each["resting_price"])] += each["leaves"]
        for level in book.keys() | self.book.keys():
            # What is with the broker has left the book, though its owner does not know yet.
            shown, resting = self.book.get(level, 0), book[level]
            assert 0 < shown <= resting if level[0] in waiting else shown == resting, f"market data is wrong at {level}"
        for trade_id, printed in self.prints.items():
            assert printed <= self.trades[trade_id], f"trade {trade_id} was printed but not reported"

    def _note_entry(self, entry: dict[str, str]) -> None:
        level = (entry["55"], entry["269"], Decimal(entry["270"]))
        if entry["269"] == "2":
            self.prints[entry["880"]].add((entry["55"], level[2]))
        elif entry.get("279") == "2":
            del self.book[level]
        else:
            self.book[level] = int(entry["271"])

    def _note_report(self, session: str, report: dict[str, str], _: Fields) -> None:
        assert report["35"] != "j", report
        if report["35"] != "8":
            return
        assert report["17"] not in self._exec_ids, f"an ExecID came twice: {report}"
        self._exec_ids.add(report["17"])
        self._reports[session].append([report.get(tag) for tag in _COPIED])
        if report["150"] in "08":
            assert report["11"] in self.unanswered, f"an order was entered twice: {report}"
            self.unanswered.remove(report["11"])
            self.counts["orders acknowledged" if report["150"] == "0" else "orders rejected"] += 1
        if "442" in report:
            self._note_fill(report)
        if session != _QUOTER and report.get("442") != "2":
            self._note_standing(session, report)

    def _note_fill(self, report: dict[str, str]) -> None:
        quantity = int(report["32"])
        self.trades[report["880"]].add((report["48"], Decimal(report["31"])))
        if report["442"] != "3":
            self._imbalance[report["880"], report["48"]] += quantity if report["54"] == "1" else -quantity
        if report["442"] != "2":
            self.fills[report["17"]] = (report["37"], quantity)
        self.counts["stock legs filled"] += report["48"] == "XYZ"

    def _note_standing(self, session: str, report: dict[str, str]) -> None:
        order_id = report["37"]
        before = self.live.get(order_id)
        assert (before is None) == (report["150"] in "08"), f"a report is out of order: {report}"
        filled = (before.filled if before else 0) + int(report.get("32", 0))
        assert filled == int(report["14"]), f"a fill was lost or doubled: {report}"
        if report["151"] == "0":
            self.live.pop(order_id, None)
        else:
            client_id = report["11"] if report["150"] in "05" else before.client_id
            self.live[order_id] = Live(session, client_id, report["44"], int(report["151"]), filled)
