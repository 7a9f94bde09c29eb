"""Markdown with all blanked out that is no prose and no mathematics. Each formula keeps its line.

The forms of GitHub, MyST, R Markdown and Quarto become plain dollar signs.
"""

import re

from levysym.manuscripts.sources.markdown_blocks import blank, without_code_blocks
from levysym.tex.expanding.pieces import CODE

_IN_ONE_PARAGRAPH = r"(?:(?!\n[ \t]*\n).)"
_IN_A_FORMULA = r"(?:\\.|[^$\\\n]|\n(?![ \t]*\n))"
# A blank line may stand in a display, unless words or another display follow it.
_IN_A_DISPLAY = r"(?:\\.|[^$\\\n]|\$(?!\$)|\n(?![ \t]*\n\s*(?:\$\$[ \t]*\S|#+ |[*_]*[^\W\d_]{2,}[,:]? [^\W\d_]{2,})))"
# As in Pandoc, a formula has no space before its closing dollar sign, and no digit after it.
_IS_CLOSED = rf"{_IN_A_FORMULA}{{1,2000}}+(?<=[^\s(\[-])\$(?!\d)"
_LOOKS_LIKE_WORDS = r"(?=[^$]{0,400}?\s(?:[A-Za-z]{2,}[\s,.]|\|\s))|(?![^$\n]{0,400}[=\\])"
_INLINE = re.compile(
    r"(?P<annotation><!--\s*levysym\s*:.*?(?:-->|\Z))"
    r"|(?P<comment><!--.*?(?:-->|\Z))"
    r"|(?P<hidden><(?P<tag>pre|code|script|style|del|s|strike)\b[^<>\n]{0,200}>.*?(?:</(?P=tag)>|\Z))"
    r"|(?P<github>\$`[^`]{1,5000}`\$)"
    r"|(?P<role>[{:]math[}:]`[^`]{1,5000}`)"
    rf"|(?P<code>(?<!`)(?P<ticks>`++){_IN_ONE_PARAGRAPH}{{1,2000}}?(?<!`)(?P=ticks)(?!`))"
    rf"|(?P<struck>~~(?![~\s]){_IN_ONE_PARAGRAPH}{{1,2000}}?(?<!\s)~~)"
    r"|(?P<include>\{\{<[ \t]*include[ \t]+(?P<file>[^\s<>]+)[ \t]*>\}\})"
    r"|(?P<link>\]\([^()\s]{0,999}\))"
    rf"|(?P<display>\$\${_IN_A_DISPLAY}*+\$\$)(?P<label>[ \t]*(?:\{{#[\w:.-]+\}}|\([\w:.-]+\)(?=[ \t]*$)))?"
    r"|(?P<stray>\$\$)"
    r"|(?P<mention>\\(?:begin|end)\{document\}|\\endinput\b)"
    r"|(?P<environment>\\begin\{(?P<kind>[a-z]+\*?)\}.{0,20000}?\\end\{(?P=kind)\})"
    rf"|(?P<price>\$(?=\d)(?!{_IS_CLOSED})(?:{_LOOKS_LIKE_WORDS}))"
    rf"|(?P<inline>\${_IN_A_FORMULA}{{1,5000}}+\$)"
    r"|\\.",
    re.DOTALL | re.MULTILINE,
)
_IN_MATH = re.compile(
    r"(?P<code>`[^`\n]*`)|\(\\#(?P<label>[\w:.-]+)\)|(?P<escape>\\[_*])|\\.|(?<=\d)%|(?P<comment>%[^\n$]*)"
)


def without_code(text: str) -> str:
    return _INLINE.sub(_inline, without_code_blocks(text))


def _inline(found: re.Match[str]) -> str:
    text = found[0]
    match found.lastgroup:
        case "comment" | "hidden" | "struck" | "price" | "mention":
            return blank(text)
        case "link":
            return "]" + blank(text[1:])
        case "code":
            return CODE + blank(text[1:])
        case "stray":
            return r"\["  # which its paragraph ends
        case "github":
            return f"$ {_mathematics(text[2:-2])} $"
        case "role":
            return f"      ${_mathematics(text[7:-1])}$"
        case "include":
            return rf"\input{{{found['file']}}}"
        case "label":
            return _mathematics(found["display"][:-2]) + rf"\label{{{found['label'].strip(' {}()#')}}}$$"
        case "display" | "inline" | "environment":
            return _mathematics(text)
    return text


def _mathematics(text: str) -> str:
    """Inline code gives a value that is unknown here. A per cent sign starts a comment, unless it follows a digit."""

    def shown(found: re.Match[str]) -> str:
        match found.lastgroup:
            case "code":
                return CODE + blank(found[0][1:])
            case "label":  # of bookdown
                return rf"\label{{{found['label']}}}"
            case "escape":
                return " " + found[0][-1]
            case "comment":
                return blank(found[0])
        return found[0]

    return _IN_MATH.sub(shown, text)
