"""The kinds of file that hold a manuscript, and the text that each gives."""

import json
import re
from collections.abc import Callable

from levysym.errors import ParameterError
from levysym.manuscripts.sources.markdown import without_code
from levysym.manuscripts.sources.markdown_blocks import blank
from levysym.tex.expanding.pieces import CODE, Source

Format = Callable[[str, str], tuple[Source, ...]]  # from a file's name and text
_CHUNK = re.compile(
    r"^[ \t]*<<.*>>=.*(?:\n(?![ \t]*@[ \t]*(?:%.*)?$)(?![ \t]*<<.*>>=).*)*(?:\n[ \t]*@.*)?", re.MULTILINE
)
_SHORT_VERBATIM = re.compile(r"\\(?:lstMakeShortInline|MakeShortVerb|DefineShortVerb)(?:\[.*\])?\{?\\?([|!@+\"])")
_SIGNS_OF_LATEX = re.compile(
    r"^[ \t]*(?:\\documentclass|\\begin\{document\}|\\(?:sub)*section\b|%+ *levysym *:)", re.MULTILINE
)
_SIGNS_OF_MARKDOWN = re.compile(r"^(?:#{1,6} |```|~~~|:::|> )|<!--|\A---\n|\$`|\{math\}`|\*\*\w|\d% \w", re.MULTILINE)


def latex(name: str, text: str) -> tuple[Source, ...]:
    for mark in dict.fromkeys(_SHORT_VERBATIM.findall(text)):
        text = re.sub(rf"(?<![\\\w{{]){re.escape(mark)}[^\n{re.escape(mark)}]*{re.escape(mark)}", CODE, text)
    return (Source(name, text),)


def package(name: str, text: str) -> tuple[Source, ...]:
    return (Source(name, text, "package"),)


def noweb(name: str, text: str) -> tuple[Source, ...]:
    """Of Sweave and knitr."""
    return latex(name, _CHUNK.sub(_chunk, text))


def _chunk(found: re.Match[str]) -> str:
    child = re.match(r".*\bchild\s*=\s*[\"']([^\"'\n]+)", found[0])
    return (rf"\input{{{child[1]}}}" if child else "") + blank(found[0])


def markdown(name: str, text: str) -> tuple[Source, ...]:
    return (Source(name, without_code(text), "markdown"),)


def notebook(name: str, text: str) -> tuple[Source, ...]:
    """Its Markdown cells. All cells are counted, from 1."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ParameterError(f"The notebook is broken, since it is no JSON: {error!s:.100}") from None
    cells = content.get("cells") if isinstance(content, dict) else None
    if not isinstance(cells, list):
        raise ParameterError("The notebook is broken, or older than format 4: it has no list of cells.")
    sources = []
    for number, cell in enumerate(cells, 1):
        if not isinstance(cell, dict) or "cell_type" not in cell:
            raise ParameterError(f"The notebook is broken: cell {number} has no type.")
        if cell["cell_type"] != "markdown":
            continue
        lines = source if isinstance(source := cell.get("source"), list) else [source]
        if not all(isinstance(line, str) for line in lines):
            raise ParameterError(f"The notebook is broken: the source of cell {number} is no text.")
        typed = "".join(map(str, lines)).replace("\r\n", "\n").replace("\xa0", " ")
        sources.append(Source(name, without_code(typed) + "\n\n", "markdown", number, typed))
    return tuple(sources)


def by_its_content(name: str, text: str) -> tuple[Source, ...]:
    """For standard input."""
    if re.match(r'\s*\{\s*"', text):
        return notebook(name, text)
    outside_fences = re.sub(r"(?ms)^```.*?^```", "```", text)
    is_markdown = _SIGNS_OF_MARKDOWN.search(text) and not _SIGNS_OF_LATEX.search(outside_fences)
    return (markdown if is_markdown else noweb)(name, text)


MANUSCRIPTS: dict[str, Format] = {
    **dict.fromkeys((".tex", ".ltx"), latex),
    **dict.fromkeys((".md", ".rmd", ".qmd"), markdown),
    ".rnw": noweb,
    ".ipynb": notebook,
}
PACKAGES: dict[str, Format] = dict.fromkeys((".sty", ".cls"), package)
