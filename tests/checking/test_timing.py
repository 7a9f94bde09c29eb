import contextlib
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import pytest
import sympy as sp
from helpers import x

import levysym as ls
from levysym.checking import timing
from levysym.checking.timing import within

# Runs in a process of its own: a limit that outlived its work would raise in the tests that follow.
RACES = """
import sys, time
from levysym.checking.timing import REPEAT_SECONDS, within

def endless():
    while True:
        pass

def many_inner_limits():
    while True:
        for seconds in (1e-5, 1e-4, 0.2):
            within(seconds, lambda: sum(range(1000)), None)

sys.setswitchinterval(1e-6)
for _ in range({rounds}):
    assert within({seconds}, {work}, "late") == "late"
time.sleep(2 * REPEAT_SECONDS)
print("nothing escaped")
"""


def endless():
    while True:
        pass


def test_work_that_is_on_time_gives_its_result_or_its_error():
    assert within(1e300, lambda: 1, "late") == 1
    with pytest.raises(ZeroDivisionError):
        within(600, lambda: 1 / 0, "late")


def test_the_time_limit_works_off_the_main_thread():
    found = []
    thread = threading.Thread(target=lambda: found.append(within(0.1, endless, "late")))
    thread.start()
    thread.join()
    assert found == ["late"]


def test_an_inner_limit_lets_an_outer_one_pass():
    assert within(0.05, lambda: [within(600, endless, "inner"), endless()], "outer") == "outer"


@pytest.mark.parametrize("afterwards", [lambda: "cut short", lambda: 1 / 0, endless], ids=["value", "error", "more"])
def test_work_that_swallows_the_interruption_is_still_late(afterwards):
    def work():
        with contextlib.suppress(BaseException):
            endless()
        return afterwards()

    assert within(0.05, work, "late") == "late"


def test_a_limit_holds_when_its_watcher_is_born_with_the_exception_of_another(monkeypatch):
    def interrupted(watcher, _):
        with contextlib.suppress(StopIteration):
            watcher.throw(timing._Interruption())

    def start_interrupted(_, arguments):
        threading.Thread(target=interrupted, args=arguments).start()

    def work_for_long():
        end = time.monotonic() + 20
        while time.monotonic() < end:
            pass

    monkeypatch.setattr(timing, "_thread", SimpleNamespace(start_new_thread=start_interrupted))
    assert within(0.01, work_for_long, "late") == "late"


@pytest.mark.parametrize(("work", "seconds", "rounds"), [("endless", 1e-6, 5000), ("many_inner_limits", 0.002, 200)])
def test_a_limit_never_outlives_its_work(work, seconds, rounds):
    program = RACES.format(work=work, seconds=seconds, rounds=rounds)
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=600)
    assert (done.stdout, done.stderr) == ("nothing escaped\n", "")


def test_a_claim_that_runs_out_of_time_is_undecided():
    X, y = ls.LevyProcess(), sp.Symbol("y")
    verdict = ls.verify(X.Z(x, 1) ** 2 - 1, 2 * sp.Integral(X.W(y, 1) * X.Z(y, 1), (y, 0, x)), seconds=0.001)
    assert (verdict.status, "time limit" in verdict.evidence) == ("undecided", True)
