"""Prometheus metrics, gathered when they are asked for from figures that are kept anyway."""

from collections.abc import Iterable, Iterator
from typing import Final

from prometheus_client import generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
    SummaryMetricFamily,
)
from prometheus_client.process_collector import ProcessCollector
from prometheus_client.registry import Collector

from exchange.model.prices import DOLLAR, SECOND
from gateway.sequencer.stats import Lag, Stats
from gateway.web.activity import IMPROVEMENT_BOUNDS, Activity
from gateway.web.context import Context, SessionView

CONTENT_TYPE: Final = "text/plain; version=0.0.4; charset=utf-8"

Samples = Iterable[tuple[tuple[str, ...], float]]


def exposition(context: Context) -> bytes:
    return generate_latest(_Exchange(context))


class _Exchange(Collector):
    def __init__(self, context: Context) -> None:
        self._context = context

    def collect(self) -> Iterator[Metric]:
        context = self._context
        activity, stats, view = context.activity, context.sequencer.stats, context.sequencer.engine.view
        yield from _sessions(context.session_views())
        yield _counter("rejects", "What the exchange rejected.", "what reason rule", activity.rejects.items())
        yield from _auctions(activity)
        journal = context.sequencer.journal
        yield from _sequencer(stats, journal.size - journal.reader.whole_from)
        yield _gauge("open_orders", "Live orders, quote sides and responses.", "", [((), view.open_order_count())])
        yield _gauge("pending_stock_orders", "Stock legs with a broker.", "", [((), len(view.pending_stock()))])
        yield from ProcessCollector(registry=None).collect()


def _sessions(sessions: list[SessionView]) -> Iterator[Metric]:
    messages = [((each.comp_id, "in"), each.messages_in) for each in sessions]
    messages += [((each.comp_id, "out"), each.messages_out) for each in sessions]
    yield _counter("fix_messages", "FIX messages.", "session direction", messages)
    for name, text, field in (
        ("fix_connected", "1 if the session is logged on.", "connected"),
        ("fix_queued_bytes", "Output that the client has yet to read.", "queued_bytes"),
        ("fix_held_reports", "Reports that a fault on demand keeps back.", "held_reports"),
    ):
        yield _gauge(name, text, "session", [((each.comp_id,), getattr(each, field)) for each in sessions])


def _auctions(activity: Activity) -> Iterator[Metric]:
    yield _counter("auctions", "Auctions that have ended.", "kind ending rule", activity.endings.items())
    yield _gauge("running_auctions", "Auctions that are running.", "", [((), len(activity.running))])
    text = "How far each auction's average price bettered the SBBO at its start."
    per_unit = HistogramMetricFamily("spreadpit_price_improvement_dollars", text, labels=["kind"])
    for kind, each in activity.improvements.items():
        buckets = [(str(bound / DOLLAR), each.within(bound)) for bound in IMPROVEMENT_BOUNDS]
        per_unit.add_metric([kind], [*buckets, ("+Inf", each.count)], each.total / DOLLAR)
    yield per_unit
    values = [((kind,), each.value / DOLLAR) for kind, each in activity.improvements.items()]
    yield _gauge("price_improvement_value_dollars", "That improvement in money, over all units traded.", "kind", values)


def _sequencer(stats: Stats, journal_bytes: int) -> Iterator[Metric]:
    problems = [((kind,), count) for kind, count in stats.problems.items()]
    yield _counter("client_problems", "Faults in clients' messages and connections.", "kind", problems)
    yield _counter("commands", "Commands that the sequencer applied.", "", [((), stats.commands)])
    yield _gauge("journal_bytes", "The size of the journal.", "", [((), journal_bytes)])
    yield from _lag("sequencer", "From a batch's timestamp until its output is with the sockets.", stats.batch_ns)
    yield from _lag("timer", "How long after their time timers fired, on the real clock.", stats.timer_lag_ns)


def _lag(name: str, text: str, lag: Lag) -> Iterator[Metric]:
    yield SummaryMetricFamily(f"spreadpit_{name}_lag_seconds", text, lag.count, lag.total_ns / SECOND)
    yield _gauge(f"{name}_lag_max_seconds", f"The longest {name} lag so far.", "", [((), lag.max_ns / SECOND)])


def _counter(name: str, text: str, labels: str, samples: Samples) -> Metric:
    return _filled(CounterMetricFamily(f"spreadpit_{name}", text, labels=labels.split()), samples)


def _gauge(name: str, text: str, labels: str, samples: Samples) -> Metric:
    return _filled(GaugeMetricFamily(f"spreadpit_{name}", text, labels=labels.split()), samples)


def _filled(family: CounterMetricFamily | GaugeMetricFamily, samples: Samples) -> Metric:
    for labels, value in samples:
        family.add_metric(labels, value)
    return family
