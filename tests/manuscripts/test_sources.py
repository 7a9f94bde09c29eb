import gzip
import io
import json
import subprocess
import sys
import tarfile
import zipfile

import pytest
from helpers import claims_of, run
from hypothesis import given, settings
from hypothesis import strategies as st

import levysym as ls
from levysym.manuscripts.sources import archives
from levysym.manuscripts.sources.markdown import without_code
from levysym.manuscripts.sources.projects import projects_from

MAIN = "\\documentclass{book}\\newcommand{\\two}{2}\n\\begin{document}\n\\[ 2+2=5 \\]\n%s\n\\end{document}"
CHAPTER = "\n\\[ 1+1 = \\two \\]\n"


def verdicts(path):
    found = (claim for claim in claims_of(path) if claim["status"] in ("proved", "refuted"))
    return [(claim["file"].rpartition("/")[2], claim["line"], claim["status"]) for claim in found]


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def packed(kind, files):
    data = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
        return data.getvalue()
    with tarfile.open(fileobj=data, mode="w") as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))
    return gzip.compress(data.getvalue(), mtime=0)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.ltx", "% $1=2$\n\n$1+1=3$"),
        ("a.Rnw", "<<>>=\nx$a=2$b\n@\n$1+1=3$ and $1+\\Sexpr{x$a}=5$"),
        ("a.Rmd", "---\nauthor: $1=2$\n---\n```{r}\n$1=2$\n```\n`r x$a=2$b` $2`r x`=5$ $1+1=3$"),
        ("a.qmd", "```{python}\n$1=2$\n```\n::: {#thm-a}\n$$\n1+1=3\n$$ {#eq-a}\n:::"),
        ("a.md", "````\n```math\n1=2\n```\n````\n```math\n1+1=3\n```"),
        ("a.md", "``a `$1=2$` b`` <code>$1=2$</code> ~~$1=2$~~\n\n    $1=2$\n\nSo $`1+1=3`$"),
        ("a.md", "```{code-cell}\n$1=2$\n```\n````{note}\n```{math}\n:label: a\n1+1=3\n```\n````"),
        ("a.md", ":::{code-block}\n$1=2$\n:::\nSo {math}`1+1=3`"),
        ("a.md", "- item\n\n  ```\n  $1=2$\n  ```\n> $$\n> 1+1=3\n> $$"),
        ("a.Rmd", "---\nheader-includes:\n  - \\def\\a{}\nabstract: |\n  $1+1=3\\a$\n---"),
        ("a.Rmd", "\\begin{equation}\n1+1=3 (\\#eq:a)\n\\end{equation}"),
        ("a.md", "$$ x\n\nEnd with \\end{document} there.\n\n% $1=2$\n\n$$1+1=3$$"),
        ("a.md", "[^1]: A note.\n\n    It goes on: | $5 | $10 each day | $1+1=3$"),
        ("a.md", "It costs $5 a day, or \\$9, and so $1+1=3$"),
    ],
)
def test_code_is_no_mathematics(tmp_path, name, text):
    write(tmp_path, {name: text})
    assert verdicts(tmp_path / name) == [(name, text[: text.index("1+1=3")].count("\n") + 1, "refuted")]


@settings(max_examples=500)
@given(
    st.lists(
        st.sampled_from(
            [*"` ``` ~~~ $ $$ > - ::: {math} {note} math <!-- --> x \\ % {{<".split(), "\n", "\n\n", "    "]
        )
    )
)
def test_markdown_keeps_its_lines(parts):
    assert without_code("".join(parts)).count("\n") == "".join(parts).count("\n")


def test_a_finding_in_a_notebook_names_its_cell(tmp_path):
    cells = [("markdown", [r"$\newcommand{\two}{2}$"]), ("code", ["# $1=2$"]), ("markdown", ["Now\n", r"$1+2=\two$"])]
    notebook = {"cells": [{"cell_type": kind, "source": source} for kind, source in cells]}
    write(tmp_path, {"a.ipynb": json.dumps(notebook)})
    assert [(claim["cell"], claim["line"], claim["status"]) for claim in claims_of(tmp_path)] == [(3, 2, "refuted")]
    assert "a.ipynb:cell 3:2:6: " in run("check", tmp_path / "a.ipynb").stdout


@pytest.mark.parametrize(
    "data",
    [b"% $1=2$\n$1+1=3$", b"# A `$1=2$`\n$1+1=3$", gzip.compress(b"\n$1+1=3$"), packed("zip", {"a.tex": "\n$1+1=3$"})],
    ids=["LaTeX", "Markdown", "gzip", "zip"],
)
def test_standard_input(data):
    done = subprocess.run([sys.executable, "-m", "levysym", "check", "--json", "-"], input=data, capture_output=True)
    (claim,) = json.loads(done.stdout)["claims"]
    assert (claim["file"][:7], claim["line"], claim["status"], done.returncode) == ("<stdin>", 2, "refuted", 1)


@pytest.mark.parametrize("name", ["paper.zip", "paper.tar.gz", "2401.01234"])
def test_an_archive_is_read_as_its_main_file_prints_it(tmp_path, name):
    write(tmp_path, {"outside.tex": "$3+3=7$"})
    inputs = f"\\input{{parts/one}}\\input{{../outside}}\\input{{{tmp_path}/outside}}"
    files = {"main.tex": MAIN % inputs, "parts/one.tex": CHAPTER, "draft.tex": "$1=2$", "../escaped.tex": "$1=2$"}
    files |= {"paper.py": "import levysym; levysym.Derivation('x'); raise SystemExit('ran')"}
    (tmp_path / name).write_bytes(packed("zip" if "zip" in name else "tar", files))
    assert verdicts(tmp_path / name) == [("main.tex", 3, "refuted"), ("one.tex", 2, "proved")]
    result = run("check", "--verbose", tmp_path / name)
    assert " ".join(result.stdout.split()).count("is left out") == 2
    assert "draft.tex: skipped" in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted([name, "outside.tex"])


@pytest.mark.parametrize("kind", ["zip", "tar"])
@pytest.mark.parametrize(("limit", "cause"), [("LARGEST_ARCHIVE", "unpacks to more than"), ("MOST_MEMBERS", "files")])
def test_an_archive_past_a_limit_is_refused(tmp_path, monkeypatch, kind, limit, cause):
    monkeypatch.setattr(archives, limit, 2)
    (tmp_path / "a.zip").write_bytes(packed(kind, {f"{i}.tex": "$1=1$" for i in range(3)}))
    result = run("check", tmp_path / "a.zip")
    assert (result.exit_code, cause in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.pdf", b"%PDF-1.5\n", "This is a PDF"),
        ("a.tex", b"%PDF-1.5\n", "This is a PDF"),
        ("a.ipynb", b'{"cells": [', "no JSON"),
        ("a.ipynb", b"[" * 100_000, "no JSON"),
        ("a.ipynb", b'{"worksheets": []}', "no list of cells"),
        ("a.ipynb", b'{"cells": [{"cell_type": "markdown", "source": 1}]}', "cell 1"),
        ("a.zip", b"words", "no .zip"),
        ("a.zip", packed("zip", {"a.tex": "$1=1$" * 99})[:40], "damaged"),
        ("a.tar.gz", packed("tar", {"a.tex": "$1=1$" * 99})[:60], "damaged"),
        ("a.zip", packed("zip", {"a.png": ""}), "holds no manuscript"),
        ("a.docx", b"words", "files are checked"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_its_cause(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    result = run("check", tmp_path / name)
    assert (result.exit_code, cause in result.stderr) == (2, True)


@settings(max_examples=300)
@given(
    st.sampled_from(["zip", "tar", "notebook"]),
    st.lists(st.tuples(st.integers(0, 400), st.binary(max_size=3)), max_size=3),
)
def test_damaged_files_raise_only_our_errors(kind, damage):
    notebook = json.dumps({"cells": [{"cell_type": "markdown", "source": ["$1=1$"]}]}).encode()
    data = bytearray(notebook if kind == "notebook" else packed(kind, {"a.tex": MAIN % ""}))
    for place, replacement in damage:
        data[place % len(data) : place % len(data) + 1] = replacement
    try:
        texts = [source.text for p in projects_from(io.BytesIO(data)) for source in p.files.sources(p.root)]
    except ls.LevySymError:
        assert damage
    else:
        assert damage or "=" in texts[0]


@pytest.mark.parametrize(
    ("command", "chapter"),
    [
        (r"\subfile", "\\documentclass[../main]{subfiles}\\begin{document}%s\\end{document}"),
        (r"\subfileinclude", "\\documentclass[../main.tex]{subfiles}\\begin{document}%s\\end{document}"),
        (r"\include", "%% !TEX root = ../main.tex%s"),
    ],
)
def test_a_chapter_alone_takes_its_macros_and_reports_only_itself(tmp_path, command, chapter):
    files = {
        "main.tex": MAIN % r"\input{body}",
        "body.tex": command + "{parts/one}",
        "parts/one.tex": chapter % CHAPTER,
    }
    write(tmp_path, files)
    assert verdicts(tmp_path / "parts/one.tex") == [("one.tex", 2, "proved")]
    assert (
        verdicts(tmp_path) == verdicts(tmp_path / "main.tex") == [("main.tex", 3, "refuted"), ("one.tex", 2, "proved")]
    )


def test_the_main_file_may_begin_its_document_in_another(tmp_path):
    chapter = r"\documentclass[main]{subfiles}\begin{document}" + CHAPTER + r"\end{document}"
    main, body = r"\documentclass{book}\def\two{2}\input{body}", r"\begin{document}\subfile{one}\end{document}"
    write(tmp_path, {"main.tex": main, "body.tex": body, "one.tex": chapter})
    assert verdicts(tmp_path / "one.tex") == [("one.tex", 2, "proved")]


def test_files_that_may_exist(tmp_path):
    text = r"\InputIfFileExists{one}{\def\two{2}}{$1=2$}\InputIfFileExists{none}{$1=2$}{$3+3=6$}"
    write(tmp_path, {"main.tex": text, "one.tex": CHAPTER})
    assert verdicts(tmp_path / "main.tex") == [("one.tex", 2, "proved"), ("main.tex", 1, "proved")]


@pytest.mark.parametrize(
    "style",
    [
        r"\def\K{2}\@namedef{K}{3}",
        r"\AtEndOfPackage{\def\K{3}}\def\K{2}",
        r"\def\K{1}\g@addto@macro\K{+2}\let\footnote\@gobble",
    ],
)
def test_the_last_definition_of_a_package_counts(tmp_path, style):
    write(tmp_path, {"mine.sty": style, "main.tex": r"\usepackage{mine}\footnote{$\K+1=4$}"})
    assert verdicts(tmp_path / "main.tex") == [("main.tex", 1, "proved")]


@pytest.mark.parametrize("text", ["It costs $5 and $1+1=3$", r"\begin{tabular}{>{$}c<{$}} 1+1=3 \end{tabular}"])
def test_an_equation_outside_known_mathematics_is_listed(tmp_path, text):
    write(tmp_path, {"a.tex": text})
    assert "outside the mathematics" in claims_of(tmp_path / "a.tex")[0]["evidence"]


def test_a_local_class_gives_its_macros_and_prints_nothing(tmp_path):
    style = r"""\newif\if@long\DeclareOption{long}{\@longtrue}\DeclareOption{other}{\def\two{3}}\def\two{2}
    \ProcessOptions\if@long\def\three{3}\fi $1=2$ \def\section{\@startsection{section}}\def\[{\@unknown}
    \renewenvironment{equation}{$$\hbox}{$$}\def\pi{\mathchar"0119}"""
    text = "\\documentclass[long]{mine}\\begin{document}\\section{A}\\[1+\\two=\\three\\]\n"
    write(tmp_path, {"mine.cls": style, "main.tex": text + r"\begin{equation}\cos\pi=1\end{equation}\end{document}"})
    assert verdicts(tmp_path / "main.tex") == [("main.tex", 1, "proved"), ("main.tex", 2, "refuted")]
