"""No test here depends on the clock, except that endless work ends."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy as sp

import levysym as ls
from levysym.checking.timing import isolated, within
from levysym.numerics.precision import working
from levysym.workers import forked

SHORT, AMPLE = 0.02, 600
x = sp.Symbol("x")
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(params=[pytest.param("forked", marks=needs_fork), "fresh"])
def either_worker(request, monkeypatch):
    if request.param == "fresh":
        monkeypatch.setattr(multiprocessing, "get_all_start_methods", lambda: ["spawn"])


@pytest.fixture(autouse=True)
def _copied_to_workers(monkeypatch):
    """A new interpreter cannot import this module. With no entry for it, its functions are copied."""
    monkeypatch.delitem(sys.modules, __name__, raising=False)


def endless():
    """One call into C, which keeps the interpreter's lock."""
    return sum(iter(int, 1))


@pytest.mark.usefixtures("either_worker")
class TestEitherWorker:
    def test_limits_share_one_other_process(self):
        first, second = isolated(lambda: [within(1e300, os.getpid, None), within(AMPLE, os.getpid, None)])
        assert first == second != os.getpid()

    def test_an_error_comes_back_whole(self):
        def work():
            raise ls.ParseError("a stray sign", 4)

        with pytest.raises(ls.ParseError, match=r"^a stray sign \(at character 5\)$") as caught:
            within(AMPLE, work, None)
        assert caught.value.position == 4
        assert "in work" in str(caught.value.__cause__)

    def test_warnings_and_prints_come_back(self, capsys):
        with pytest.warns(RuntimeWarning, match="mind"):
            isolated(lambda: [print("said"), warnings.warn("mind", RuntimeWarning, stacklevel=1)])
        assert capsys.readouterr().out == "said\n"

    def test_formulas_come_back_as_they_are(self):
        class Own(sp.Function):
            pass

        with sp.evaluate(False):
            formulas = [x + x, x * x, x**1, sp.Eq(x, x), sp.exp(0), sp.Max(1, 2), sp.Piecewise((x, True))]
        formulas += [Own(x), sp.Function("f", real=True)(x), ls.LevyProcess().W(x), sp.Integral(x, (x, 0, 1))]
        process, returned = isolated(lambda: (os.getpid(), formulas))
        assert process != os.getpid()
        assert returned == formulas

    def test_a_dummy_of_the_worker_is_not_made_again(self):
        assert isolated(lambda: sp.Dummy("y")) != sp.Dummy("y")

    def test_what_does_not_pickle_is_done_all_the_same(self):
        lock = threading.Lock()
        assert within(AMPLE, lambda: lock, None) is lock
        assert not within(AMPLE, lambda: threading.Lock(), None).locked()

    def test_only_the_worker_writes_huge_integers(self):
        limit = sys.get_int_max_str_digits()
        assert len(isolated(lambda: str(10**5000))) == 5001
        assert sys.get_int_max_str_digits() == limit

    def test_an_inner_limit_gives_up_and_the_work_goes_on(self):
        def work():
            late = object()
            return [within(AMPLE, lambda: 1, None), within(SHORT, endless, late) is late, within(AMPLE, lambda: 3, 0)]

        assert within(AMPLE, work, None) == [1, True, 3]


def test_the_limit_works_off_the_main_thread():
    late = object()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(within, SHORT, endless, late).result() is late


def test_an_inner_limit_lets_an_outer_one_pass():
    assert within(SHORT, lambda: within(AMPLE, endless, "inner"), "outer") == "outer"


@pytest.mark.parametrize(("seconds", "step"), [(SHORT, endless), (AMPLE, int)], ids=["late", "on time"])
def test_an_outer_limit_ends_endless_inner_ones(seconds, step):
    def work():
        while True:
            within(seconds, step, None)

    assert isolated(lambda: within(5 * SHORT, work, "outer")) == "outer"


def test_a_crash_costs_only_its_step():
    with pytest.warns(UserWarning, match="ended abruptly"):
        assert isolated(lambda: [within(AMPLE, lambda: os._exit(1), "lost"), 2]) == ["lost", 2]
    with pytest.raises(ls.LimitError, match="ended abruptly"):
        isolated(lambda: os._exit(1))


@needs_fork
def test_a_lock_that_another_thread_holds_is_open_in_the_worker():
    def evaluate():
        with working(100):
            return "done"

    with ThreadPoolExecutor(1) as pool, working(100):
        assert pool.submit(within, AMPLE, evaluate, None).result() == "done"


@needs_fork
def test_no_fork_while_another_thread_is_in_our_code():
    def another_thread_can_fork():
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(forked.can_fork).result()

    assert not isolated(another_thread_can_fork)


@needs_fork
def test_a_kept_interpreter_does_not_prevent_forks(monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr(os, "fork")
        isolated(os.getpid)
    assert forked.can_fork()


@needs_fork
def test_the_limit_works_in_a_daemon():
    context = multiprocessing.get_context("fork")
    results = context.SimpleQueue()
    daemon = context.Process(target=lambda: results.put(within(SHORT, endless, "late")), daemon=True)
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        daemon.start()
    daemon.join()
    assert (daemon.exitcode, results.empty() or results.get()) == (0, "late")


UNGUARDED = """
import atexit, os, signal, sys
from levysym.checking.timing import within
if sys.argv[1] == "fresh":
    del os.fork
signal.signal(signal.SIGINT, signal.default_int_handler)
atexit.register(print, "at exit")
print("buffered")

def work():
    os.write(2, b"%d\\n" % os.getpid())
    while True:
        pass

try:
    within(600, work, None)
except KeyboardInterrupt:
    print("interrupted")
"""


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@needs_fork
@pytest.mark.parametrize(("kind", "ending"), [("forked", "SIGINT"), ("forked", "SIGKILL"), ("fresh", "SIGKILL")])
def test_a_worker_ends_in_silence_with_its_parent(kind, ending):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", UNGUARDED, kind], start_new_session=True, **pipes) as parent:
        worker = int(parent.stderr.readline())
        (os.killpg if ending == "SIGINT" else os.kill)(parent.pid, getattr(signal, ending))
        output, errors = parent.communicate(timeout=AMPLE)
    while is_running(worker):
        time.sleep(SHORT)
    assert errors == ""
    assert ending == "SIGKILL" or output == "buffered\ninterrupted\nat exit\n"


def test_a_claim_that_runs_out_of_time_is_undecided():
    y = sp.Symbol("y", positive=True)
    verdict = ls.verify(sp.uppergamma(10**6 * y, 10**6 * y), y, seconds=1e-9)
    assert (verdict.status, "time limit" in verdict.evidence) == ("undecided", True)
