"""`spreadpit chain`."""

import json

from click.testing import CliRunner

from gateway.cli import main

GOOD = "XYZ,1201.25,2024-01-16,2024-02-02,call,1200,12.10,12.20"
PLAIN = f"underlying,spot,date,expiry,type,strike,bid,ask\n{GOOD}\n{GOOD.replace('call', 'put')}\n"


def test_it_reports_what_was_read(tmp_path):
    file = tmp_path / "chain.csv"
    file.write_text(f"{PLAIN}{GOOD}\n")
    arguments = ["chain", str(file), "--as-of", "2024-01-16T10:00"]
    summary = json.loads(CliRunner().invoke(main, [*arguments, "--json"]).output)
    expected = {"underlying": "XYZ", "price": "1201.25", "as_of": "2024-01-16T10:00:00-05:00"}
    expected |= {"series": 2, "expiries": 1, "snapshots": 1}
    expected |= {"skipped": [{"file": str(file), "line": 4, "reason": "it repeats the series of line 2"}]}
    assert {key: summary[key] for key in expected} == expected
    assert "line 4: it repeats the series of line 2" in CliRunner().invoke(main, arguments).output
    absent = CliRunner().invoke(main, ["chain", str(tmp_path / "absent.csv")])
    assert absent.exit_code == 1
    assert "absent.csv: cannot be read: No such file" in absent.output
