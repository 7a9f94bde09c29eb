"""What `levysym derive` prints and draws."""

from pathlib import Path
from typing import Any

import sympy as sp

from levysym import pictures
from levysym.calculus.node import Input, generics
from levysym.checking.timing import within
from levysym.codegen.compiled import lambdify
from levysym.derivation import Derivation
from levysym.errors import LimitError, ParameterError
from levysym.expressions.parser import evaluate
from levysym.processes.forms import simplify
from levysym.reports.output import check_writable, replacing
from levysym.tex.writer import latex

SECONDS = 120
SECONDS_TO_SHORTEN = 10


def derived_text(expression: str, as_latex: bool, digits: int | None, code: bool, plot: Path | None) -> str:
    if plot is not None:
        check_writable(plot)

    def work() -> str:
        value = evaluate(expression)
        if callable(value) and not isinstance(value, sp.Basic):
            raise ParameterError("The expression ends in a function. Call it, as in .mean() or .cdf(x).")
        if plot is not None:
            with replacing(plot) as file:
                pictures.save(value, file)
            if not (as_latex or digits or code):
                return f"wrote {plot}"
        return _source(value) if code else _shown(value, as_latex, digits)

    text = within(SECONDS, work, None)
    if text is None:
        raise LimitError(f"The expression took more than {SECONDS} seconds. In Python there is no such limit.")
    return text


def _formula(value: Any, option: str) -> sp.Expr:
    if not isinstance(value, sp.Expr):
        raise ParameterError(
            f"{option} needs a formula, not {value!s:.60}. Ask for a quantity, as in .mean() or .cdf(x)."
        )
    return value


def _source(value: Any) -> str:
    formula = _formula(value, "--code")
    return lambdify(sorted(formula.free_symbols, key=str), formula).source.rstrip()


def _shown(value: Any, as_latex: bool, digits: int | None) -> str:
    if isinstance(value, (list, tuple)):
        return ", ".join(_shown(entry, as_latex, digits) for entry in value)
    if digits is not None:
        if missing := sorted(map(str, _formula(value, "--digits").free_symbols | generics(value))):
            raise ParameterError(f"--digits needs a number, but the result depends on {', '.join(missing)}.")
        value = sp.N(value, digits)
    elif isinstance(value, sp.Expr):
        value = within(SECONDS_TO_SHORTEN, lambda: simplify(value), value)
    if isinstance(value, sp.Expr) and value.has(sp.nan, sp.zoo) and not value.has(Input) and value.is_Atom:
        raise ParameterError("The expression has no value.")
    if not as_latex:
        return str(value)
    if isinstance(value, Derivation):
        return value.latex()
    return value.tikz() if hasattr(value, "tikz") else latex(value)
