import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import article

from levysym.cache import VARIABLE
from levysym.errors import ParameterError
from levysym.reports.commands import Request
from levysym.reports.interrupts import interruptible
from levysym.reports.watching import check_on_change

RIGHT, WRONG = (article(rf"\input{{part}} \[ (a+b)^2 = a^2 {sign} 2ab + b^2 \]") for sign in "+-")
ENDLESS = """import os, sys, threading, levysym as ls
def side():
    os.write(2, b"%d\\n" % os.getpid())
    threading.Event().wait()
paper = ls.Derivation("A note")
paper.claim("(1)", 1, 1)
paper.claim("(2)", side, 1)
"""


def watched(request, changes, capsys):
    """What is printed at the start, and after each change. Each is made when the watch has been idle a while."""
    printed, waiting, idle = [], list(changes), 0

    def pause(_):
        nonlocal idle
        if (idle := idle + 1) % 5 == 0:
            printed.append("".join(capsys.readouterr()))
            if not waiting:
                raise KeyboardInterrupt
            waiting.pop(0)()

    with pytest.raises(KeyboardInterrupt):
        check_on_change(request, pause)
    return printed


def test_a_watch_checks_again_after_each_change_and_survives_a_broken_file(tmp_path, capsys):
    (paper := tmp_path / "paper.tex").write_text(WRONG)
    changes = [
        lambda: None,
        paper.unlink,
        lambda: paper.write_bytes(b"\\docu\0\0\0"),
        lambda: paper.write_text(RIGHT),
        lambda: (tmp_path / "part.tex").write_text(r"\[ 1+1 = 3 \]"),
        lambda: (tmp_path / "part.tex").write_text(r"\[ 1+"),
        (tmp_path / "part.tex").unlink,
    ]
    start, idle, removed, broken, mended, read_in, *harmed = watched(Request([paper]), changes, capsys)
    assert ("Suggestion" in start, idle) == (True, "")
    assert [len(message.splitlines()) for message in (removed, broken, *harmed)] == [1] * 4
    assert "no such file" in removed
    assert mended.startswith("No findings.")
    assert "part.tex:1:" in read_in


def test_a_watch_of_a_folder_sees_a_new_file_but_not_its_own_report(tmp_path, capsys):
    (tmp_path / "paper.tex").write_text(RIGHT)
    changes = [lambda: None, lambda: (tmp_path / "new.md").write_text("$$1+1 = 3$$")]
    _, idle, added = watched(Request([tmp_path], sarif=tmp_path / "report.md"), changes, capsys)
    assert (idle, "new.md:1:" in added) == ("", True)


def test_standard_input_cannot_be_watched():
    with pytest.raises(ParameterError, match="Standard input"):
        check_on_change(Request([Path("-")]))


@pytest.mark.skipif(sys.platform != "linux", reason="it signals a group of processes")
def test_ctrl_c_leaves_no_worker_and_nothing_half_written(tmp_path):
    (tmp_path / "paper.py").write_text(ENDLESS)
    (report := tmp_path / "report.sarif").write_text("earlier")
    command = [sys.executable, "-m", "levysym", "check", "-j", "1", "paper.py", "--sarif", report]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        worker = int(process.stderr.readline())
        os.killpg(process.pid, signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == ("Interrupted.\n", 130)
    assert not Path(f"/proc/{worker}").exists()
    assert report.read_text() == "earlier"
    assert [file.suffix for file in Path(os.environ[VARIABLE], "verdicts").iterdir()] == [".json"]


def test_a_ctrl_c_that_is_swallowed_comes_again(capsys):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(SystemExit, match="130"), interruptible():
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        while True:
            pass
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
