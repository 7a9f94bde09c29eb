import os
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp
from helpers import article, claims_of, run
from sympy.utilities.lambdify import implemented_function

from levysym import cache
from levysym.cache import VARIABLE, Cache
from levysym.checking import claims
from levysym.checking.fingerprints import Fingerprint, UnknownCodeError
from levysym.checking.verify import Effort
from levysym.manuscripts import recall

PAPER = article(
    r"""\section{One}
Put $\rho=\lambda/\mu$. Then
\[ \frac{\rho}{1-\rho} = \frac{\lambda}{\mu-\lambda}. \]
\section{Two}
\[ (a+b)^2 = a^2+2ab+b^2 = a(a+2b)+b^2. \]"""
)
PROGRAM = """import levysym as ls, sympy as sp
x, paper = sp.Symbol("x"), ls.Derivation("A note")
paper.claim("(1)", x + x, 2 * x)
paper.erratum("(2)", sp.exp(2 * x), 2 * sp.exp(x))
"""
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="only a forked worker has the test's patches")


@pytest.fixture
def paper(tmp_path):
    (tmp_path / "paper.tex").write_text(PAPER)
    return tmp_path / "paper.tex"


@pytest.fixture
def judged(tmp_path, monkeypatch):
    """A function that gives the number of questions that the workers have decided since its last call."""
    log = tmp_path / "judged"

    def counted(decide):
        def counting(*question):
            with log.open("a") as stream:
                stream.write(".")
            return decide(*question)

        return counting

    def count():
        found = len(log.read_text())
        log.write_text("")
        return found

    log.write_text("")
    monkeypatch.setattr(recall, "verdict_on", counted(recall.verdict_on))
    monkeypatch.setattr(claims, "compared", counted(claims.compared))
    return count


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def entries():
    return sorted(Path(os.environ[VARIABLE]).rglob("*.json"))


@needs_fork
@pytest.mark.parametrize(
    ("old", "new", "again"),
    [
        ("", "", 0),
        (r"\section{One}", "% a remark\n\n\\section{One}", 0),
        ("a(a+2b)", "a(a-2b)", 1),
        (r"=\lambda/\mu", r"=\mu/\lambda", 2),
    ],
    ids=["nothing", "the lines move", "one link", "a definition"],
)
def test_a_second_run_checks_only_what_changed_or_rests_on_it(paper, judged, old, new, again):
    claims_of(paper)
    assert judged() > 2
    edit(paper, old, new)
    recalled = claims_of(paper)
    assert judged() <= again
    assert recalled == claims_of(paper, "--no-cache")


def test_a_file_that_is_read_in_is_watched_even_if_it_was_missing(tmp_path):
    (main := tmp_path / "main.tex").write_text(article(r"\input{macros} \[ \twice{} = 1+1 \]"))
    seen = [claims_of(main)[-1]["status"]]
    for factor in (2, 3):
        (tmp_path / "macros.tex").write_text(rf"\newcommand{{\twice}}{{{factor}}}")
        seen.append(claims_of(main)[-1]["status"])
    assert seen == ["unchecked", "proved", "refuted"]


def test_an_unchanged_manuscript_needs_no_sympy(paper):
    first = run("check", paper).stdout
    program = "import sys; from levysym.cli import main\ntry: main()\nfinally: assert 'sympy' not in sys.modules"
    assert subprocess.check_output([sys.executable, "-c", program, "check", paper], text=True) == first


@needs_fork
def test_the_claims_of_a_derivation_file_are_kept_with_their_pictures(tmp_path, judged):
    (program := tmp_path / "paper.py").write_text(PROGRAM)
    first, pages = claims_of(program), []
    assert judged() == 2
    assert (claims_of(program), judged()) == (first, 0)
    for expected in (2, 0):
        run("check", program, "--html", tmp_path / "report.html")
        pages.append((tmp_path / "report.html").read_text(encoding="utf-8"))
        assert judged() == expected
    assert pages[0] == pages[1]
    edit(program, "2 * x)\npaper.err", "3 * x)\npaper.err")
    assert (claims_of(program)[0]["status"], judged()) == ("refuted", 1)


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-9], lambda data: data.replace(b"proved", b"refuted"), lambda _: b"\x80\x04", lambda _: b""],
    ids=["cut off", "altered", "no text", "empty"],
)
def test_a_broken_cache_costs_only_time(paper, damage):
    first = claims_of(paper)
    assert entries()
    for entry in entries():
        entry.write_bytes(damage(entry.read_bytes()))
    assert claims_of(paper) == first


def test_a_cache_that_cannot_be_made_costs_only_time(paper, monkeypatch):
    monkeypatch.setenv(VARIABLE, str(paper / "cache"))
    result = run("check", paper)
    assert (result.exit_code, result.stderr) == (0, "")


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="there are no owners")
def test_a_folder_that_others_can_write_is_not_trusted():
    Cache.of_the_user().folder.chmod(0o777)
    assert Cache.of_the_user().folder is None


def test_no_cache_writes_nothing(paper):
    claims_of(paper, "--no-cache")
    assert not Path(os.environ[VARIABLE]).exists()


@needs_fork
def test_what_the_clock_decided_is_not_kept(paper, monkeypatch):
    monkeypatch.setattr(Effort, "seconds", 0)
    assert any("time limit" in claim["evidence"] for claim in claims_of(paper))
    monkeypatch.setattr(Effort, "seconds", 300)
    assert not any("time limit" in claim["evidence"] for claim in claims_of(paper))


def test_another_version_finds_nothing(tmp_path):
    Cache(tmp_path, "one").put("key", [1])
    assert [Cache(tmp_path, version).get("key") for version in ("one", "two")] == [[1], None]


def test_the_entries_that_were_used_last_stay(tmp_path):
    store = Cache(tmp_path, "one")
    for key in "abc":
        store.put(key, key)
    for entry in tmp_path.iterdir():
        os.utime(entry, (0, 0))
    store.get("b")
    store.trim(cache.BLOCK)
    assert [store.get(key) for key in "abc"] == [None, "b", None]


def test_questions_that_differ_have_different_fingerprints():
    x, y, a, b = *sp.symbols("x y"), sp.Dummy("a"), sp.Dummy("a")
    f, g = sp.Function("f"), sp.Function("f", positive=True)
    questions = [x, "x", y, sp.Symbol("x", positive=True), sp.S(1), sp.Float(1), 1, True, f(x), g(x), f(x, y), f(y, x)]
    questions += [(a, a), (a, b), sp.Tuple(a, a), sp.Tuple(a, b), sp.Lambda(x, y), sp.Lambda(y, y), x < y, x <= y]
    assert len({Fingerprint()(question) for question in questions}) == len(questions)
    assert Fingerprint()((a, f(a))) == Fingerprint()((b, f(b)))


def test_a_users_own_code_has_no_fingerprint():
    class Double(sp.Function):
        pass

    for question in (Double(1), lambda: 1, implemented_function("f", abs)(1)):
        with pytest.raises(UnknownCodeError):
            Fingerprint()(question)


def test_the_keys_do_not_depend_on_the_order_of_sets(paper):
    edit(paper, "Put", r"Let $0<a<1$, $0<b<a<2$ and $1<\lambda<\mu<9$. Put")
    counts = []
    for seed in "12":
        edit(paper, r"\section{One}", "%\n\\section{One}")
        command = [sys.executable, "-m", "levysym", "check", paper]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True)
        counts.append(len(entries()))
    assert counts[0] == counts[1]


def test_a_premise_in_another_file_is_named_with_it(tmp_path):
    (main := tmp_path / "main.tex").write_text(article(r"Put $\rho=a/b$. \input{part}"))
    (tmp_path / "part.tex").write_text(r"Then \[ 2\rho b = a+a. \]")
    for line in (2, 3):
        assert f"from line {line} of main.tex:" in claims_of(main)[-1]["evidence"]
        edit(main, "Put", "%\nPut")
