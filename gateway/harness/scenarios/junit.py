"""Results as JUnit XML, which CI systems show: a suite for each file and a case for each scenario."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Final
from xml.etree import ElementTree

from gateway.harness.scenarios.playback import Result

_NOT_XML: Final = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def junit_xml(results: Sequence[Result], error: str = "") -> bytes:
    """`error` is what cut the run short, if anything did."""
    root = ElementTree.Element("testsuites", _counts(results), name="spreadpit")
    for path, group in groupby(results, lambda result: result.scenario.path):
        in_file = list(group)
        suite = _child(root, "testsuite", name=str(path), **_counts(in_file))
        for result in in_file:
            scenario = result.scenario
            where = {"classname": path.stem, "file": str(path), "line": str(scenario.line)}
            case = _child(suite, "testcase", name=scenario.title or path.stem, time=f"{result.seconds:.3f}", **where)
            if result.failure:
                _child(case, "failure", result.failure, message=" ".join(result.failure.split()))
            elif result.skipped:
                _child(case, "skipped", message=result.skipped)
            if result.remarks:
                _child(case, "system-out", "\n".join(result.remarks))
    if error:
        root.attrib.update(tests=str(len(results) + 1), errors="1")
        suite = _child(root, "testsuite", name="spreadpit", tests="1", errors="1")
        _child(_child(suite, "testcase", name="run", classname="spreadpit"), "error", error, message=error)
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return document + b"\n"


def _counts(results: Sequence[Result]) -> dict[str, str]:
    outcomes = [result.outcome for result in results]
    counts = {"tests": len(outcomes), "failures": outcomes.count("failed"), "skipped": outcomes.count("skipped")}
    return {"errors": "0"} | {name: str(count) for name, count in counts.items()}


def _child(parent: ElementTree.Element, tag: str, text: str = "", /, **attributes: str) -> ElementTree.Element:
    child = ElementTree.SubElement(parent, tag, {name: _NOT_XML.sub("?", value) for name, value in attributes.items()})
    child.text = _NOT_XML.sub("?", text)
    return child
