"""What LaTeX prints in text mode, in Unicode."""

import re
from functools import lru_cache

from pylatexenc.latex2text import LatexNodes2Text

_COMMAND = re.compile(
    r"(?P<letter>\\(?:['`^\"~=.]|[cvuHrk](?![A-Za-z]) ?)(?:[A-Za-z]|\{[A-Za-z]\})|\\(?:ss|[oOlL]|ae|AE|aa|AA|S)\b ?)"
    r"|\\(?:eq|auto|[cC])?ref ?\{(?P<label>[^{}]*)\}"
    r"|\\(?P<itself>[%&#$_{}]|(?:La)?TeX\b)"
    r"|(?P<space>~|\\[\s,;:\\]|\\q?quad\b)"
    r"|(?P<unprinted>[{}]|\\[/!@-]|\\(?:text(?:rm|it|bf|sf|tt|sc|sl|up|normal)?|emph|mbox|rm|it|bf|em|sf|tt|sc)\b ?)"
    r"|(?P<other>\\[A-Za-z]+)"
)
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”"}
_NAMED = {r"\textbackslash": "\\", r"\textasciicircum": "^", r"\textasciitilde": "~", r"\textbar": "|"}
_NAMED |= {r"\textless": "<", r"\textgreater": ">", r"\dots": "…", r"\ldots": "…"}


@lru_cache(maxsize=256)
def _letter(code: str) -> str:
    return str(LatexNodes2Text().latex_to_text(code)).strip()


def printed_words(code: str, keeps_unknown: bool) -> str:
    r"""
    >>> printed_words(r"L\'evy--It\^{o} \emph{and} \foo{}~\eqref{a}", keeps_unknown=True)
    'Lévy–Itô and \\foo (a)'
    """

    def printed(found: re.Match[str]) -> str:
        match found.lastgroup:
            case "letter":
                return _letter(found[0])
            case "label":
                return f"({found['label']})"
            case "itself":
                return found["itself"]
            case "other":
                return _NAMED.get(found[0], found[0] * keeps_unknown)
        return " " * (found.lastgroup == "space")

    return re.sub("|".join(_LIGATURES), lambda found: _LIGATURES[found[0]], _COMMAND.sub(printed, code))
