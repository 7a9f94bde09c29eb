"""Markdown with all blanked out that is no prose and no mathematics. Each formula keeps its line.

The forms of GitHub, MyST, R Markdown and Quarto become plain dollar signs.
"""

import re
from collections.abc import Iterator
from functools import cache

from markdown_it import MarkdownIt

from levysym.tex.expanding.pieces import CODE

DEEPEST_DIRECTIVE = 8
_MATH = re.compile(r"math|\{math\}.*")
_PROSE = re.compile(
    r"\{(?:=latex|=tex|prf:\w+|note|tip|hint|warning|important|caution|attention|danger|error|seealso|admonition|margin"
    r"|sidebar|dropdown|topic|epigraph|exercise|solution|proof|theorem|lemma|corollary|proposition|definition|example"
    r"|remark|conjecture|card|grid\S*|tab-\w+|div|container|only|toggle|figure|list-table|table)[\s,}].*"
)
_FRONT_MATTER = re.compile(r"---[ \t]*\n(?=[\w#-].*:)(?:.*\n)*?(?:---|\.\.\.)[ \t]*$", re.MULTILINE)
_QUOTES = re.compile(r"(?: {0,3}> ?)+")
_COLON_FENCE = re.compile(r"[ \t]*(:{3,})[ \t]*(.*)")
_OPTION = re.compile(r"[ \t]*:[\w-]+:")
_IN_ONE_PARAGRAPH = r"(?:(?!\n[ \t]*\n).)"
_INLINE = re.compile(
    r"(?P<annotation><!--\s*levysym\s*:.*?(?:-->|\Z))"
    r"|(?P<comment><!--.*?(?:-->|\Z))"
    r"|(?P<hidden><(?P<tag>pre|code|script|style|del|s|strike)\b[^<>\n]{0,200}>.*?(?:</(?P=tag)>|\Z))"
    r"|(?P<github>\$`[^`]{1,5000}`\$)"
    r"|(?P<role>\{math\}`[^`]{1,5000}`)"
    rf"|(?P<code>(?<!`)(?P<ticks>`++){_IN_ONE_PARAGRAPH}{{1,2000}}?(?<!`)(?P=ticks)(?!`))"
    rf"|(?P<struck>~~(?![~\s]){_IN_ONE_PARAGRAPH}{{1,2000}}?(?<!\s)~~)"
    r"|(?P<include>\{\{<\s*include\s+(?P<file>[^\s<>]+)\s*>\}\})"
    r"|(?P<link>\]\([^()\s]{0,999}\))"
    r"|(?P<display>\$\$(?:\\.|[^$\\]|\$(?!\$))*+\$\$)(?P<label>[ \t]*(?:\{#[\w:.-]+\}|\([\w:.-]+\)(?=[ \t]*$)))?"
    r"|(?P<environment>\\begin\{(?P<kind>[a-z]+\*?)\}.{0,20000}?\\end\{(?P=kind)\})"
    r"|(?P<price>\$(?=\d)(?!(?:\\.|[^$\\\n]|\n(?![ \t]*\n)){1,2000}+(?<=[^\s(\[-])\$(?!\d))(?![^$\n]{0,200}[=\\^_<>]))"
    r"|(?P<inline>\$(?:\\.|[^$\\\n]|\n(?![ \t]*\n)){1,5000}+\$)"
    r"|\\.",
    re.DOTALL | re.MULTILINE,
)
_IN_MATH = re.compile(r"(?P<code>`[^`\n]*`)|(?P<escape>\\[_*])|\\.|(?P<percent>(?<=\d)%)|(?P<comment>%[^\n$]*)")


def blank(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)


def without_code(text: str) -> str:
    if front := _FRONT_MATTER.match(text):
        definitions = (_definition_in(line) for line in front[0].split("\n"))
        text = "\n".join(definitions) + text[front.end() :]
    return _INLINE.sub(_inline, "\n".join(_blocks(text.split("\n"), DEEPEST_DIRECTIVE)))


def _definition_in(line: str) -> str:
    """The front matter prints nothing, but `header-includes` may define macros."""
    found = re.search(r"\\(?:(?:re)?newcommand|def|DeclareMathOperator|usepackage)\b.*", line)
    return blank(line) if found is None else " " * found.start() + found[0].rstrip("'\"")


@cache
def _parser() -> MarkdownIt:
    return MarkdownIt("commonmark", {"html": False}).disable(["inline", "reference", "lheading"])


def _blocks(lines: list[str], depth: int) -> list[str]:
    result, seen, is_in_display = list(lines), 0, False
    for block in _parser().parse("\n".join(lines)):
        first, end = block.map or (0, 0)
        if block.type not in ("blockquote_open", "code_block", "fence"):
            continue
        is_in_display ^= sum(line.count("$$") for line in result[seen:first]) % 2 == 1
        seen = max(seen, first)
        if block.type == "blockquote_open" and not is_in_display:
            result[first:end] = [
                _QUOTES.sub(lambda found: blank(found[0]), line, 1) if _QUOTES.match(line) else line
                for line in result[first:end]
            ]
        elif block.type == "code_block" and not (is_in_display or _goes_on_with_prose(result, first)):
            result[first:end] = map(blank, result[first:end])
        elif block.type == "fence":
            is_closed = end - first > 1 and result[end - 1].strip().startswith(block.markup)
            result[first:end] = _fenced(result[first:end], block.info.strip(), is_closed, depth)
    return list(_colon_fences(result))


def _goes_on_with_prose(lines: list[str], first: int) -> bool:
    """Whether indented lines belong to an admonition of MkDocs, or are rows of a LaTeX environment."""
    before = next((line for line in reversed(lines[max(0, first - 200) : first]) if line[:4].strip()), "")
    return before.startswith(("!!!", "???", r"\begin{", r"\["))


def _fenced(lines: list[str], info: str, is_closed: bool, depth: int) -> list[str]:
    inner = lines[1 : len(lines) - is_closed]
    options = next((i for i, line in enumerate(inner) if not _OPTION.match(line)), len(inner))
    inner = [*map(blank, inner[:options]), *inner[options:]]
    if _MATH.fullmatch(info):
        rows = [r"\\" if not line.strip() and info != "math" else line for line in inner]  # MyST parts equations so
        return ["$$" + info.partition("}")[2], *rows, *["$$"] * is_closed]
    if _PROSE.fullmatch(info) and depth:
        indent = len(lines[0]) - len(lines[0].lstrip())
        prose = _blocks([line[indent:] if not line[:indent].strip() else line for line in inner], depth - 1)
        return _as_environment(info, prose, is_closed)
    return list(map(blank, lines))


def _as_environment(info: str, inner: list[str], is_closed: bool) -> list[str]:
    name = "exercise" if re.search("exercise|#exr-", info) else "block"
    is_raw = info.startswith("{=")
    return ["" if is_raw else rf"\begin{{{name}}}", *inner, *["" if is_raw else rf"\end{{{name}}}"] * is_closed]


def _colon_fences(lines: list[str]) -> Iterator[str]:
    """MyST's directives may also stand between colons."""
    index = 0
    while index < len(lines):
        fence, end = _COLON_FENCE.fullmatch(lines[index]), index + 1
        if fence and re.match(r"\{(?:math|code[\w-]*|literalinclude|raw)\}", fence[2]):
            end = next((i for i in range(end, len(lines)) if lines[i].strip() == fence[1]), len(lines) - 1) + 1
            yield from _fenced(lines[index:end], fence[2], end > index + 1, 0)
        else:
            yield "" if fence else lines[index]
        index = end


def _inline(found: re.Match[str]) -> str:
    text = found[0]
    match found.lastgroup:
        case "comment" | "hidden" | "struck" | "price":
            return blank(text)
        case "link":
            return "]" + blank(text[1:])
        case "code":
            return CODE + blank(text[1:])
        case "github":
            return f"$ {_mathematics(text[2:-2])} $"
        case "role":
            return f"      ${_mathematics(text[7:-1])}$"
        case "include":
            return rf"\input{{{found['file']}}}" + blank(text)[len(found["file"]) + 8 :]
        case "label":
            return _mathematics(found["display"][:-2]) + rf"\label{{{found['label'].strip(' {}()#')}}}$$"
        case "display" | "inline" | "environment":
            return _mathematics(text)
    return text


def _mathematics(text: str) -> str:
    """Inline code gives a value that is unknown here. A per cent sign starts a comment, unless it follows a digit."""

    def shown(found: re.Match[str]) -> str:
        if found.lastgroup == "code":
            return CODE + blank(found[0][1:])
        return {"escape": " " + found[0][-1], "comment": blank(found[0])}.get(found.lastgroup or "", found[0])

    return _IN_MATH.sub(shown, text)
