"""Manuscripts whose lines say what they must get. The marks are model-labelled.

`right` must be shown true, `wrong` must be refuted or suspect, `quiet` must raise no alarm, and `open` must get no
verdict.
"""

import re
from pathlib import Path

import pytest
from helpers import claims_of

MARK = re.compile(r" %!(right|wrong|quiet|open)$", re.MULTILINE)
ALLOWED = {"right": {"true"}, "wrong": {"alarm"}, "quiet": {"true", "none"}, "open": {"none"}}


def outcomes(name, folder):
    """For each marked line its text, its mark and what it got."""
    text = (Path(__file__).with_name("marked") / name).read_text(encoding="utf-8")
    (folder / name).write_text(MARK.sub("", text), encoding="utf-8")
    claims = claims_of(folder / name)
    for number, line in enumerate(text.splitlines(), 1):
        statuses = {"suspect" if claim["suspect"] else claim["status"] for claim in claims if claim["line"] == number}
        got = "alarm" if statuses & {"refuted", "suspect"} else "true" if statuses & {"proved", "supported"} else "none"
        if mark := MARK.search(line):
            yield line, mark[1], got


@pytest.mark.parametrize("name", sorted(own.name for own in Path(__file__).with_name("marked").iterdir()))
def test_each_line_gets_its_due(tmp_path, name):
    found = list(outcomes(name, tmp_path))
    assert len(found) > 30
    assert [(line, got) for line, mark, got in found if got not in ALLOWED[mark]] == []
