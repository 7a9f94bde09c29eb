"""The parts of a finding that a page, a note and the list of errata all show."""

from dataclasses import dataclass
from typing import Any

from levysym.checking.result import Result
from levysym.errors import LevySymError
from levysym.tex.writer import latex

LONGEST_SHOWN = 2500  # in characters of LaTeX
BLOCK = r"\begin{aligned}"
SOURCE_PER_PRINTED = 2  # characters of LaTeX for one on the page, roughly


@dataclass(frozen=True)
class Finding:
    result: Result
    formulas: list[tuple[str, str]]  # a caption and its LaTeX


def formula(expr: Any, notation: Any, width: int | None) -> str | None:
    """None for what is too long to be of use on a page."""
    try:
        code = None if expr is None else latex(expr, notation, width)
        return code if code is not None and len(code) <= LONGEST_SHOWN else None
    except LevySymError:
        return None


def evidence_parts(text: str, result: Result) -> list[str]:
    """Words and LaTeX in turn. Between the dollar signs of a manuscript's evidence stands LaTeX that we wrote."""
    has_formulas = result.notation is not None and result.verdict is not None
    return text.split("$") if has_formulas and text.count("$") % 2 == 0 and r"\$" not in text else [text]


def corrected_form(result: Result) -> Any:
    """The one that the claim states or, unless it is a known erratum, the repair that was found."""
    has_repair = result.corrected is None and result.verdict is not None and not (result.erratum and result.note)
    return getattr(result.verdict, "repaired", None) if has_repair else result.corrected


def _equation(subject: str | None, code: str, width: int | None) -> str:
    """On two lines if it is long."""
    if subject is None:
        return code
    if code.startswith(BLOCK):
        code = f"{BLOCK}[t]{code.removeprefix(BLOCK)}"  # the sign stands before its first row
    if width is None or len(subject) + len(code) <= SOURCE_PER_PRINTED * width:
        return f"{subject} = {code}"
    return rf"\begin{{aligned}} &{subject} \\ &\quad = {code} \end{{aligned}}"


def finding(result: Result, width: int | None) -> Finding:
    if result.verdict is None:
        return Finding(result, [])
    corrected = corrected_form(result)
    shown = [("As printed", result.verdict.rhs if result.printed is None else result.printed), ("Corrected", corrected)]
    subject = formula(result.subject, result.notation, None)
    if result.corrected is None and subject is None:
        shown.insert(0, ("Left side", result.verdict.lhs))
    codes = ((caption, formula(expr, result.notation, width)) for caption, expr in shown)
    return Finding(result, [(caption, _equation(subject, code, width)) for caption, code in codes if code is not None])
