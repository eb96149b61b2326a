"""The exchange as one console sees it now, in parts. Making it gives way to the exchange as it goes."""

from itertools import islice
from typing import Final

from exchange.model.instruments import Strategy
from exchange.model.prices import SECOND
from gateway import wording
from gateway.history.archive import Pacer
from gateway.web.activity import KEPT
from gateway.web.console import market, tape
from gateway.web.console.market import Part
from gateway.web.console.trading import Trading
from gateway.web.console.watch import Watch
from gateway.web.context import Context

MAX_STRATEGIES: Final = 100

_MAX_FIELDS: Final = 200
_MAX_VALUE: Final = 300
_MAX_REASON: Final = 600


class Frames:
    def __init__(self, context: Context, trading: Trading) -> None:
        self._context = context
        self._trading = trading
        self._view = context.sequencer.engine.view
        self._activity = context.activity
        self._pacer = Pacer()
        self._taken_at: tuple[int, int, Watch] | None = None
        self._tape: dict[int, Part] = {}
        self._shown: list[str] = []

    async def take(self, watch: Watch) -> dict[str, object]:
        """The market's parts are left out if neither a command nor a new second has come since they were last taken."""
        context = self._context
        wording.speak_as_of(context.sequencer.now_ns())
        parts: dict[str, object] = {"clock": self._clock(), "sessions": context.session_views()}
        parts["messages"] = await self._messages(watch.session)
        context.refresh([*self._view.underlyings(), watch.strategy, *self._shown])
        parts["refusals"] = self._refusals(watch.view == "sessions")
        if self._taken_at != (now := (context.sequencer.stats.commands, self._clock()["ms"], watch)):
            self._taken_at = now
            if watch.view == "market":
                parts["strategies"] = await self._strategies(watch.search)
                context.refresh([watch.strategy])
                parts["book"] = market.book(self._view, watch.strategy)
                parts["tape"] = await self._prints()
            else:
                self._shown = []
            parts["auctions"] = await self._auctions()
            parts["underlyings"] = [
                market.underlying(self._view, each, each.symbol in context.market.chains)
                for each in context.sequencer.engine.settings.classes
            ]
            parts |= await self._trading.parts(watch)
            if isinstance(blotter := parts.get("blotter"), dict) and blotter["read"] < 1:
                self._taken_at = None
        if watch.view == "controls":
            parts["outside"] = {"motion": context.market.motion, "seed": str(context.market.seed)}
            parts["feeds"] = {name: feed.describe()["to_lose"] for name, feed in context.feeds.items()}
        return parts

    def _refusals(self, in_full: bool) -> Part:
        kept = self._context.sequencer.stats.refusals
        rows = [
            {
                "ms": tape.epoch_ms(each.wall_ns),
                "session": each.session,
                "type": each.msg_type[:_MAX_VALUE],
                "tag": each.tag,
                "reason": each.reason[:_MAX_REASON],
                "fix": each.fix[:_MAX_REASON],
            }
            for each in islice(reversed(kept), KEPT if in_full else 0)
        ]
        return {"count": len(kept), "rows": rows}

    def _clock(self) -> Part:
        sequencer = self._context.sequencer
        now_ns = sequencer.now_ns()
        return {
            "manual": sequencer.manual,
            "ms": tape.epoch_ms(now_ns if sequencer.manual else now_ns - now_ns % SECOND),
        }

    async def _strategies(self, search: str) -> Part:
        """The newest that match every word; those with orders on the COB come first."""
        everything, wanted = self._view.all_strategies(), search.lower().split()
        matching: list[Strategy] = []
        for strategy in reversed(everything):
            text = f"{strategy.symbol} {market.name_of(strategy)}".lower()
            if all(word in text for word in wanted):
                matching.append(strategy)
                if len(matching) == MAX_STRATEGIES:
                    break
            await self._pacer.pause()
        self._shown = [strategy.symbol for strategy in matching]
        self._context.refresh(self._shown)
        found: list[tuple[Strategy, Part]] = []
        for strategy in matching:
            if row := market.strategy_row(self._view, strategy):
                found.append((strategy, row))
            await self._pacer.pause()
        found.sort(key=lambda each: (not (each[1]["bids"] or each[1]["asks"]), [leg.symbol for leg in each[0].legs]))
        return {"rows": [row for _, row in found], "total": len(everything)}

    async def _auctions(self) -> list[Part]:
        activity, rows = self._activity, []
        responses = {each.auction_id: each.response_ids for each in self._view.auctions()}
        rejected = sum(count for (what, _, _), count in activity.rejects.items() if what == "response")
        for record in [*islice(reversed(activity.running.values()), KEPT), *reversed(activity.finished)]:
            answers = [self._view.order(each) for each in responses.get(record.notice.auction_id, ())]
            rows.append(tape.auction_row(record, hash((rejected, *(each.terms for each in answers if each)))))
            await self._pacer.pause()
        return rows

    async def _prints(self) -> list[Part]:
        """Legging prints its legs and then its strategy, and the tape shows only the last."""
        lines: dict[int, Part] = {}
        for traded, events in self._activity.prints():
            if (trade_id := traded.trade_id) not in lines:
                lines[trade_id] = self._tape.get(trade_id) or tape.print_row(self._view, traded, events)
                lines[trade_id]["busted"] = trade_id in self._context.sequencer.journal.busted_trade_ids
                await self._pacer.pause()
        self._tape = lines
        return list(lines.values())

    async def _messages(self, comp_id: str) -> Part | None:
        if comp_id not in self._context.sessions:
            return None
        rows = []
        for direction, fields in self._context.sessions[comp_id].recent():
            shown = [(tag, name, value[:_MAX_VALUE], meaning) for tag, name, value, meaning in fields[:_MAX_FIELDS]]
            rows.append({"direction": direction, "fields": shown})
            await self._pacer.pause()
        return {"session": comp_id, "rows": rows}
