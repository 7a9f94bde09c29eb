"""The blocks of Markdown: front matter, fences, directives, indented code and quotes. Each line keeps its number."""

import re
from collections.abc import Iterator
from functools import cache

from markdown_it import MarkdownIt

DEEPEST_DIRECTIVE = 8
_MATH = re.compile(r"math|\{math\}.*")
_PROSE = re.compile(
    r"\{(?:=latex|=tex|prf:\w+|note|tip|hint|warning|important|caution|attention|danger|error|seealso|admonition|margin"
    r"|sidebar|dropdown|topic|epigraph|exercise|solution|proof|theorem|lemma|corollary|proposition|definition|example"
    r"|remark|conjecture|card|grid[\w-]*|tab-\w+|div|container|only|toggle|figure|list-table|table|block2?|asis"
    r"|eval-rst)[\s,}].*"
)
_INCLUDED = re.compile(r"\{include\}\s*(\S+)|\{r\b.*\bchild\s*=\s*[\"']([^\"']+)")
_HIDDEN_DIVISION = re.compile(r"\{(?:math|code[\w-]*|literalinclude|raw|include)\}|\{\s*\.content-hidden\s*\}")
_FRONT_MATTER = re.compile(r"---[ \t]*\n(?=[\w#-].*:)(?:.*\n)*?(?:---|\.\.\.)[ \t]*$", re.MULTILINE)
_DEFINITION = re.compile(r"\\(?:(?:re)?newcommand|def|DeclareMathOperator|usepackage)\b.*")
_MYST_MACRO = re.compile(r"""\s+['"]?\\?(\\[A-Za-z]+)['"]?\s*:\s*(['"]?)(.+)\2\s*""")
_QUOTES = re.compile(r"\A(?: {0,3}> ?)+")
_COLON_FENCE = re.compile(r"[ \t]*(:{3,})[ \t]*(.*)")
_OPTION = re.compile(r"[ \t]*:[\w-]+:")
_COMMENT = re.compile(r"% |\[[^\]\n]*\]: (?:#|<>) ")
# An admonition of MkDocs, a LaTeX environment, a footnote, a definition, or an item of one of Pandoc's lists.
_HAS_INDENTED_PROSE = re.compile(r"!!!|\?\?\?|\\begin\{|\\\[|\[\^[^\]]+\]:|[:~] |\(?(?:[A-Za-z]|[ivx]+|@\w*|#)[.)] ")


def blank(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)


def without_code_blocks(text: str) -> str:
    front = _FRONT_MATTER.match(text)
    text = text if front is None else "\n".join(_front_matter(front[0].split("\n"))) + text[front.end() :]
    return "\n".join(_blocks(text.split("\n"), DEEPEST_DIRECTIVE))


def _front_matter(lines: list[str]) -> Iterator[str]:
    """It may define macros, and its title and abstract are printed."""
    key = ""
    for line in lines:
        key, value = (top[1], top[2]) if (top := re.match(r"([\w.-]+):?(.*)", line)) else (key, line)
        if definition := _DEFINITION.search(line):
            yield definition[0].rstrip("'\"")
        elif key == "math" and (macro := _MYST_MACRO.fullmatch(line)):
            body = macro[3].replace("\\\\", "\\") if macro[2] == '"' else macro[3]
            yield rf"\newcommand{{{macro[1]}}}[{max(re.findall('#([1-9])', body), default=0)}]{{{body}}}"
        else:
            yield value.strip().lstrip("|>-") if key in ("title", "abstract") else ""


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
            result[first:end] = [_QUOTES.sub(lambda found: blank(found[0]), line) for line in result[first:end]]
        elif block.type == "code_block" and not (is_in_display or _goes_on_with_prose(result, first)):
            result[first:end] = map(blank, result[first:end])
        elif block.type == "fence":
            is_closed = end - first > 1 and result[end - 1].strip().startswith(block.markup)
            result[first:end] = _fenced(result[first:end], block.info.strip(), is_closed, depth)
    return ["" if _COMMENT.match(line) else line for line in _colon_fences(result)]


def _goes_on_with_prose(lines: list[str], first: int) -> bool:
    before = next((line for line in reversed(lines[max(0, first - 200) : first]) if line[:4].strip()), "")
    return bool(_HAS_INDENTED_PROSE.match(before))


def _fenced(lines: list[str], info: str, is_closed: bool, depth: int) -> list[str]:
    inner, argument = _without_options(lines[1 : len(lines) - is_closed]), info.partition("}")[2]
    if included := _INCLUDED.match(info):
        return [rf"\input{{{included[1] or included[2]}}}", *map(blank, lines[1:])]
    if _MATH.fullmatch(info):
        start = next((i for i, line in enumerate(inner) if line.strip()), 0)
        rows = [r"\\" if i > start and not line.strip() and info != "math" else line for i, line in enumerate(inner)]
        return ["$$" + argument, *(row if row.strip() else r"\relax" for row in rows), *["$$"] * is_closed]
    if not (_PROSE.fullmatch(info) and depth):
        return list(map(blank, lines))
    indent = len(lines[0]) - len(lines[0].lstrip())
    prose = _blocks([line if line[:indent].strip() else line[indent:] for line in inner], depth - 1)
    name = "exercise" if "exercise" in info else "block"
    opening, closing = ("", "") if info.startswith("{=") else (rf"\begin{{{name}}} {argument}.", rf"\end{{{name}}}")
    return [opening, *prose, *[closing] * is_closed]


def _without_options(lines: list[str]) -> list[str]:
    """They stand at the start of a directive, after colons or between two rules."""
    rules = [i for i, line in enumerate(lines) if line.strip() == "---"]
    count = next((i for i, line in enumerate(lines) if not _OPTION.match(line)), len(lines))
    count = rules[1] + 1 if len(rules) > 1 and rules[0] == 0 else count
    return [*map(blank, lines[:count]), *lines[count:]]


def _colon_fences(lines: list[str]) -> Iterator[str]:
    """MyST's directives and Quarto's divisions stand between colons."""
    index = 0
    while index < len(lines):
        fence, end = _COLON_FENCE.fullmatch(lines[index]), index + 1
        if fence and _HIDDEN_DIVISION.match(fence[2]):
            end = next((i for i in range(end, len(lines)) if lines[i].strip() == fence[1]), len(lines) - 1) + 1
            if "hidden" in fence[2]:
                yield from _front_matter(lines[index:end])
            else:
                yield from _fenced(lines[index:end], fence[2], end > index + 1, 0)
        else:
            yield fence[2].partition("}")[2] if fence else lines[index]
        index = end
