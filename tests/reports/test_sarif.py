"""The rules of SARIF 2.1.0 that the log rests on, in our own words."""

import json
import os
from dataclasses import replace
from pathlib import Path

import pytest

from levysym.checking.result import Excerpt, Result
from levysym.reports.sarif import sarif_log
from levysym.runner import Problem


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "work/my paper").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "work")
    for name in ("paper.tex", "my paper/é#1.tex", "book.ipynb", "all.zip", "../outside.tex", "a:b.tex"):
        Path(name).touch()


@pytest.fixture
def log(run_of):
    return lambda *results, **fields: json.loads(sarif_log(run_of(*results, **fields)))["runs"][0]


def location(entry):
    return entry["locations"][0]["physicalLocation"]


def test_a_clean_run_has_an_empty_list_of_results(run_of, proved):
    whole = json.loads(sarif_log(run_of(proved)))
    (own,) = whole["runs"]
    assert (whole["version"], own["tool"]["driver"]["name"], own["results"]) == ("2.1.0", "levysym", [])
    assert own["invocations"][0]["executionSuccessful"] is True
    for rule in own["tool"]["driver"]["rules"]:
        assert all(0 < len(rule[part]["text"]) <= 1024 for part in ("shortDescription", "fullDescription", "help"))


def test_each_kind_of_finding_has_its_rule_and_its_level(log, refuted, suspect, proved):
    known, mended = replace(refuted, erratum="result", failed=False), replace(proved, erratum="result", failed=True)
    own = log(refuted, suspect, replace(suspect, failed=True), known, mended)
    assert [(entry["ruleId"], entry["level"]) for entry in own["results"]] == [
        ("refuted", "error"),
        ("suspect", "warning"),
        ("suspect", "error"),
        ("erratum", "note"),
        ("erratum-not-confirmed", "error"),
    ]
    assert all(own["tool"]["driver"]["rules"][entry["ruleIndex"]]["id"] == entry["ruleId"] for entry in own["results"])


def test_a_fix_mends_the_line_in_the_columns_that_the_log_names(log, refuted):
    own = log(replace(refuted, excerpt=Excerpt(25, "a\n𝔼é+b", 4, 5, "-")))
    (entry,) = own["results"]
    (change,) = entry["fixes"][0]["artifactChanges"][0]["replacements"]
    assert own["columnKind"] == "utf16CodeUnits"
    region = {"startLine": 26, "startColumn": 4, "endLine": 26, "endColumn": 5}
    assert (change["deletedRegion"], location(entry)["region"]) == (region, region)
    assert change["insertedContent"] == {"text": "-"}
    assert entry["fixes"][0]["description"]["text"] == "Suggestion: it holds if the term ρ changes sign."


@pytest.mark.parametrize(
    ("file", "uri"),
    [("./paper.tex", "paper.tex"), ("my paper/é#1.tex", "my%20paper/%C3%A9%231.tex"), ("a:b.tex", "a%3Ab.tex")],
)
def test_a_file_in_the_working_folder_has_a_relative_uri(log, refuted, file, uri):
    for path in (file, os.path.abspath(file)):
        (entry,) = log(replace(refuted, file=path))["results"]
        assert location(entry)["artifactLocation"] == {"uri": uri, "uriBaseId": "%SRCROOT%"}


def test_a_file_outside_it_has_an_absolute_one(log, refuted, tmp_path):
    (entry,) = log(replace(refuted, file="../outside.tex"))["results"]
    assert location(entry)["artifactLocation"] == {"uri": (tmp_path / "outside.tex").as_uri()}


@pytest.mark.parametrize(
    ("file", "cell", "uri", "place"),
    [("book.ipynb", 3, "book.ipynb", "cell 3, line 26"), ("all.zip/a/b.tex", None, "all.zip", "b.tex, line 26")],
)
def test_a_line_that_is_none_of_the_file_is_named_in_words_and_has_no_fix(log, refuted, file, cell, uri, place):
    (entry,) = log(replace(refuted, file=file, cell=cell))["results"]
    assert (location(entry)["artifactLocation"]["uri"], location(entry)["region"]) == (uri, {"startLine": 1})
    assert place in entry["message"]["text"] and "fixes" not in entry


def test_standard_input_keeps_its_lines(log, refuted):
    (entry,) = log(replace(refuted, file="<stdin>"))["results"]
    assert (location(entry)["artifactLocation"]["uri"], location(entry)["region"]["startLine"]) == ("stdin", 26)


def test_a_fingerprint_survives_a_move_and_tells_twins_apart(log, refuted, suspect):
    def prints(*results):
        return [entry["partialFingerprints"]["levysymClaim/v1"] for entry in log(*results)["results"]]

    moved = replace(refuted, line=90, evidence="other", row=replace(refuted.row, chain=7, tag="(9)"), excerpt=None)
    assert prints(refuted) == prints(suspect, moved)[1:]
    assert len(set(prints(refuted, moved, suspect))) == 3


def test_a_message_is_plain_text_with_no_placeholder_and_no_link(log, refuted):
    odd = Result("paper.tex", 0, "{0} [a](1)\x1b", "refuted", "it fails", True, "A note")
    first, second = log(refuted, odd)["results"]
    assert not set(first["message"]["text"]) & set("\\$") and "It rests on ρ from line 10." in first["message"]["text"]
    assert second["message"]["text"].startswith("Refuted: {{0}} [a] (1) .")
    assert location(second)["region"] == {"startLine": 1}


def test_problems_are_notifications(log):
    (invocation,) = log(problems=[Problem("absent.tex", 0, "no such file")], remarks=["skipped"])["invocations"]
    assert invocation["executionSuccessful"] is False
    assert [(own["level"], own["message"]["text"]) for own in invocation["toolExecutionNotifications"]] == [
        ("error", "absent.tex: no such file"),
        ("note", "skipped"),
    ]
