"""Manuscripts whose lines say what they must get. The marks are model-labelled.

`right` must be shown true, `wrong` must be refuted, `quiet` must raise no alarm, and `open` must get no verdict.
"""

import re
from pathlib import Path

import pytest
from helpers import claims_of

MARK = re.compile(r" %!(right|wrong|quiet|open)$", re.MULTILINE)
ALLOWED = {"right": {"true"}, "wrong": {"refuted"}, "quiet": {"true", "none"}, "open": {"none"}}


def outcomes(name, folder):
    """For each marked line its section, its text, its mark and what it got."""
    text = (Path(__file__).with_name("marked") / name).read_text(encoding="utf-8")
    (folder / name).write_text(MARK.sub("", text), encoding="utf-8")
    claims, section = claims_of(folder / name), ""
    for number, line in enumerate(text.splitlines(), 1):
        section = line if line.startswith(r"\section") else section
        statuses = {claim["status"] for claim in claims if claim["line"] == number}
        got = "refuted" if "refuted" in statuses else "true" if statuses & {"proved", "supported"} else "none"
        if mark := MARK.search(line):
            yield section, line, mark[1], got


@pytest.mark.parametrize(
    ("name", "needs_reasoning"),
    [("kinds.tex", "$^"), ("reading.tex", "A sequence given|A constant factor lost"), ("reasoning.tex", "")],
)
def test_each_line_gets_its_due(tmp_path, name, needs_reasoning):
    """Where a line needs reasoning that the judge lacks, it may stay open, but is never misjudged."""
    found = list(outcomes(name, tmp_path))
    assert len(found) > 30
    assert [
        (line, got)
        for section, line, mark, got in found
        if got not in ALLOWED[mark] and not (got == "none" and re.search(needs_reasoning, section))
    ] == []
