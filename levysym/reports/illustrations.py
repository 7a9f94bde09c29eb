"""The formulas and the plot of a claim in a derivation file, as plain data for the reports that typeset it."""

import io
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp
from sympy import Expr

from levysym import pictures
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import Node
from levysym.checking import panel
from levysym.checking.result import Captioned, Illustration, Result
from levysym.checking.timing import isolated, within
from levysym.checking.verdict import SIGNS, Verdict
from levysym.errors import LevySymError
from levysym.reports.findings import CORRECTED, PRINTED, SUGGESTED
from levysym.tex.writer import latex

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NARROW, WIDE = 60, 80  # in printed characters
LONGEST_SHOWN = 2500  # in characters of LaTeX
BLOCK = r"\begin{aligned}"
SOURCE_PER_PRINTED = 2  # characters of LaTeX for one on the page, roughly
SECONDS_A_PLOT = 2
PLOTTED = ("x", "y", "t", "alpha", "s", "theta", "a")  # the symbols that a plot runs over, by preference


def illustration(result: Result) -> Illustration:
    """Of a result that still has its formulas."""
    if (verdict := result.verdict) is None:
        return Illustration()
    if result.is_finding:
        return Illustration((), formulas(result, NARROW), formulas(result, WIDE), _plot(result, verdict))
    left, right = (_code(side, result, WIDE) for side in (verdict.lhs, verdict.rhs))
    return Illustration((left, f"{SIGNS[verdict.sign][0]} {right}") if left and right else ())


def formulas(result: Result, width: int) -> Captioned:
    """Those of a finding."""
    if (verdict := result.verdict) is None:
        return ()
    shown = [(PRINTED, verdict.rhs if result.printed is None else result.printed), _mended(result, verdict)]
    subject = _code(result.subject, result, None)
    if result.corrected is None and subject is None:
        shown.insert(0, ("Left side", verdict.lhs))
    codes = ((caption, _code(expr, result, width)) for caption, expr in shown)
    return tuple((caption, _equation(subject, code, width)) for caption, code in codes if code is not None)


def _code(expr: Expr | None, result: Result, width: int | None) -> str | None:
    """None for what is too long to be of use on a page."""
    try:
        code = None if expr is None else latex(expr, result.notation, width)
        return code if code is not None and len(code) <= LONGEST_SHOWN else None
    except LevySymError:
        return None


def _mended(result: Result, verdict: Verdict) -> tuple[str, Expr | None]:
    """The form that the claim states or, unless it is an erratum with a note, the repair that was found."""
    if result.corrected is not None:
        return CORRECTED, result.corrected
    return SUGGESTED, None if result.erratum and result.note else verdict.repaired


def _equation(subject: str | None, code: str, width: int) -> str:
    """On two lines if it is long."""
    if subject is None:
        return code
    if code.startswith(BLOCK):
        code = f"{BLOCK}[t]{code.removeprefix(BLOCK)}"  # the sign stands before its first row
    if len(subject) + len(code) <= SOURCE_PER_PRINTED * width:
        return f"{subject} = {code}"
    return rf"\begin{{aligned}} &{subject} \\ &\quad = {code} \end{{aligned}}"


def _plot(result: Result, verdict: Verdict) -> str:
    """Both forms along one symbol, through the counterexample. Empty where that shows nothing or takes long."""
    (caption, mended), point = _mended(result, verdict), verdict.counterexample
    if not point or mended is None or result.notation is not None:
        return ""
    symbols = [s for s in point if isinstance(s, sp.Symbol) and verdict.rhs.has(s)]
    x = next((s for name in PLOTTED for s in symbols if s.name == name), None)
    if x is None or not point[x] > 0:
        return ""
    fixed = {key: value for key, value in point.items() if key != x}

    def draw(ax: "Axes") -> bool:
        curves = {
            name.lower(): closed_form(panel.with_choice(side, fixed))
            for name, side in ((caption, mended), (PRINTED, verdict.rhs))
        }
        grid = [sp.Rational(k, 60) * point[x] for k in range(1, 181)]
        allowed = [all(panel.with_choice(c, fixed).subs(x, at) != sp.false for c in result.given) for at in grid]
        if any(node.free_symbols for curve in curves.values() for node in curve.atoms(Node)) or sum(allowed) < 10:
            return False
        pictures.plot_formulas(curves, x, np.where(allowed, np.array(grid, float), np.nan), ax)
        ax.axvline(float(point[x]), color="0.6", linestyle=":")
        return True

    def picture() -> str:
        ax = pictures.figure((5, 2.4))
        if not within(SECONDS_A_PLOT, lambda: draw(ax), False):
            return ""
        svg = io.StringIO()
        ax.figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
        return svg.getvalue()

    try:
        return isolated(picture)
    except (LevySymError, TypeError):  # no Matplotlib, or no value along this line
        return ""
