"""Every example of the manual is run, and must print what the manual shows."""

import doctest
import re
import shlex

import nbformat
import pytest
from helpers import ROOT, run
from nbclient import NotebookClient

import levysym as ls

PAGES = {
    path.name: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)])


@pages_with("python")
def test_programs(page, capsys):
    for program, output in zip(blocks(page, "python"), blocks(page, "text"), strict=True):
        exec(program, {})
        assert capsys.readouterr().out == output


@pages_with("pycon")
def test_sessions(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {"__name__": "docs"}, page, page, 0)
    assert doctest.DocTestRunner().run(test).failed == 0


@pages_with("console")
def test_commands(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    for command, output in re.findall(r"^\$ levysym (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console")), re.M):
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert output.strip(".\n")
        assert doctest.OutputChecker().check_output(output, run(*shlex.split(command)).stdout, flags)


def test_every_exported_name_is_documented():
    assert [name for name in ls.__all__ if f"`{name}`" not in PAGES["reference.md"]] == []
    assert [name for name in ls.__all__ if not getattr(ls, name).__doc__] == []


QUICK_NOTEBOOKS = ("tour", "bekker2009")
NOTEBOOKS = [
    pytest.param(path, marks=[pytest.mark.slow] * (path.stem not in QUICK_NOTEBOOKS), id=path.stem)
    for path in sorted((ROOT / "notebooks").glob("*.ipynb"))
]


@pytest.mark.parametrize("path", NOTEBOOKS)
def test_notebooks(path):
    notebook = nbformat.read(path, as_version=4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}}).execute()
