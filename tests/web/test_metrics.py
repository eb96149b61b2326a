"""GET /metrics, as Prometheus reads it."""

import re
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.support.orders import BUY, CALL_100, CALL_105, SELL, caim, cancel, quote, response, simple, spread


async def scrape(venue):
    """Each sample's value, by its name and then its labels' values in the order of their names."""
    families = text_string_to_metric_families(await venue.controls.get("/metrics"))
    return {
        (sample.name.removeprefix("spreadpit_"), *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in families
        for sample in family.samples
    }


async def test_what_happened_is_counted(venue):
    """The SBBO is 1.40 x 1.60, so 20 at 1.57 improve on it by 0.03 a unit, and $60 in all."""
    maker, firm = await venue.log_on("MM1"), await venue.log_on("FIRM1")
    await maker.ask("i", quote("a", CALL_100, "2.00", "2.10"))
    await maker.ask("i", quote("b", CALL_105, "0.50", "0.60"))
    await firm.ask("As", caim("agency", BUY, 20, "1.59"))
    await maker.ask("AB", response("r", 1, SELL, 20, "1.57"))
    assert (await scrape(venue))["running_auctions",] == 1
    await venue.advance(100)
    await maker.ask("AB", response("late", 1, SELL, 20, "1.57"))
    await firm.ask("AB", spread("coa", BUY, 1, "1.50", "47=F"))
    await firm.ask("AB", spread("better", BUY, 1, "1.51"))
    await firm.ask("D", simple("unlisted", BUY, 1, "2.00", symbol="ABC270115C00101000"))
    await firm.ask("F", cancel("nothing"))
    expected = {
        ("fix_messages_total", "in", "FIRM1"): firm.next_out - 1,
        ("fix_messages_total", "out", "FIRM1"): len(firm.received),
        ("fix_connected", "FIRM1"): 1,
        ("fix_connected", "FIRM2"): 0,
        ("rejects_total", "X", "5.38(c)(5)", "response"): 1,
        ("rejects_total", "Y", "", "order"): 1,
        ("rejects_total", "O", "", "cancel"): 1,
        ("auctions_total", "time", "caim", "5.38(d)(1)(a)"): 1,
        ("auctions_total", "early", "coa", "5.33(d)(3)(A)"): 1,
        ("running_auctions",): 0,
        ("price_improvement_dollars_bucket", "caim", "0.02"): 0,
        ("price_improvement_dollars_bucket", "caim", "0.05"): 1,
        ("price_improvement_dollars_sum", "caim"): 0.03,
        ("price_improvement_value_dollars", "caim"): 60,
        ("open_orders",): 6,
    }
    samples = await scrape(venue)
    assert {key: samples.get(key) for key in expected} == expected
    assert samples["sequencer_lag_seconds_sum",] >= samples["sequencer_lag_max_seconds",] > 0


async def test_timer_lag_is_measured_on_the_real_clock(start):
    venue = await start(clock="real")
    firm = await venue.log_on("FIRM1")
    firm.send("As", caim("agency", BUY, 20, "1.59"))
    while (await firm.receive()).get(442) != "3":
        pass
    assert (await scrape(venue))["timer_lag_seconds_count",] == 1


async def test_the_manual_lists_every_metric(venue):
    manual = (Path(__file__).parents[2] / "docs" / "metrics.md").read_text()
    listed = {name for cell in re.findall(r"^\| (`.*?) \|", manual, re.MULTILINE) for name in re.findall(r"\w+", cell)}
    assert listed == set(re.findall(r"# TYPE spreadpit_(\w+)", await venue.controls.get("/metrics")))
