"""The same output with any number of processors, with and without fork, and on any stream."""

import json
import multiprocessing
import os
import sys

import loky
import pytest
from click.testing import CliRunner
from helpers import claims_of

import levysym as ls
from levysym import runner
from levysym.checking.result import Result, Task
from levysym.cli import main

PAPER = """import levysym as ls, sympy as sp
x, paper = sp.Symbol("α"), ls.Derivation("Lévy's φ", note="ψ ≥ 0")
paper.claim("φ", lambda n: n * x + x, lambda n: (n + 1) * x, cases={"n": [1, 2]})
paper.claim("huge", 10**5000 * x, x)
paper.unchecked("ψ", "in words")
"""


@pytest.fixture
def paper(tmp_path):
    (tmp_path / "paper.py").write_text(PAPER, encoding="utf-8")
    return tmp_path / "paper.py"


def test_the_verdicts_are_the_same_without_fork(paper, monkeypatch):
    claims = claims_of(paper)
    assert [claim["status"] for claim in claims] == ["proved", "refuted", "unchecked"]
    monkeypatch.setattr(multiprocessing, "get_all_start_methods", lambda: ["spawn"])
    assert claims_of(paper, "-j", 2) == claims


def task(check):
    return Task("paper.py", 1, "(1)", check)


def names_its_process():
    return Result("", 1, "(1)", "proved", str(os.getpid()))


@pytest.mark.skipif(sys.platform != "linux", reason="a new interpreter cannot import this module")
class TestWorkers:
    @pytest.mark.parametrize(("jobs", "processors", "workers"), [(1, 4, 1), (2, 4, 2), (8, 3, 3)])
    def test_they_are_as_many_as_the_jobs_and_the_processors_allow(self, jobs, processors, workers, monkeypatch):
        monkeypatch.setattr(loky, "cpu_count", lambda: processors)
        run = runner.check(runner.Run([task(names_its_process)] * 6), jobs)
        assert len({result.evidence for result in run.results} - {str(os.getpid())}) == workers

    def test_a_crash_costs_only_its_claim(self):
        run = runner.check(runner.Run([task(lambda: os._exit(1)), task(names_its_process)]))
        assert [result.status for result in run.results] == ["unchecked", "proved"]
        assert "ended abruptly" in run.problems[0].message


def test_every_command_survives_a_narrow_stream(paper):
    def run(*arguments):
        return CliRunner(charset="cp1252").invoke(main, [*map(str, arguments)], catch_exceptions=False)

    page = paper.with_name("φ.html")
    assert run("check", paper, "--html", page).exit_code == 1
    assert "Lévy&#39;s φ" in page.read_text(encoding="utf-8")
    assert json.loads(run("check", "--json", paper).stdout)["claims"][0]["label"] == "φ"
    assert [run(*line).exit_code for line in (["--help"], ["φ"], ["derive", "ж + 1"], ["check", "φ.tex"])] == [
        0,
        2,
        0,
        2,
    ]


def test_huge_integers_leave_the_users_limit_as_it_was():
    limit = sys.get_int_max_str_digits()
    assert ls.verify(10**5000, 10**5000 + 1, repairs=False).status == "refuted"
    assert ls.latex(10**5000) == "1" + "0" * 5000
    assert sys.get_int_max_str_digits() == limit
