"""What `levysym derive` prints and draws."""

import sys
from pathlib import Path
from typing import Any

import sympy as sp

from levysym import pictures
from levysym.algebra.facts import facts_from
from levysym.algebra.inputs import noting
from levysym.calculus.node import Input, Node, generics
from levysym.checking.timing import within
from levysym.codegen.compiled import lambdify
from levysym.derivation import Derivation
from levysym.errors import LimitError, ParameterError
from levysym.expressions.parser import evaluate
from levysym.processes.forms import conditions_noted, simplify
from levysym.reports.output import check_writable, replacing
from levysym.reports.plain_text import with_clauses
from levysym.short.abbreviation import Abbreviation, shortened_together
from levysym.short.letters import spellings
from levysym.tex.writer import latex

SECONDS = 120
SECONDS_TO_SHORTEN = 10


def derived_text(
    expression: str, as_latex: bool, digits: int | None, code: bool, plot: Path | None, written_out: bool = False
) -> str:
    """The result. Its conditions go to standard error, so that standard output holds the result alone."""
    if plot is not None:
        check_writable(plot)

    def work() -> tuple[str, str]:
        with noting() as premises:
            value = evaluate(expression)
        if callable(value) and not isinstance(value, sp.Basic):
            raise ParameterError("The expression ends in a function. Call it, as in .mean() or .cdf(x).")
        conditions = ", ".join(map(str, conditions_noted(premises)))
        if plot is not None:
            with replacing(plot) as file:
                pictures.save(value, file)
            if not (as_latex or digits or code):
                return f"wrote {plot}", conditions
        if code:
            return _source(value, premises), conditions
        short = None if written_out or digits else _abbreviated(value, premises, as_latex)
        return short or _shown(value, as_latex, digits), conditions

    if (result := within(SECONDS, work, None)) is None:
        raise LimitError(f"The expression took more than {SECONDS} seconds. In Python there is no such limit.")
    text, conditions = result
    if conditions:
        print(f"given {conditions}", file=sys.stderr)
    return text


def _formula(value: Any, option: str) -> sp.Expr:
    if not isinstance(value, sp.Expr):
        raise ParameterError(
            f"{option} needs a formula, not {value!s:.60}. Ask for a quantity, as in .mean() or .cdf(x)."
        )
    return value


def _source(value: Any, premises: list[sp.Basic]) -> str:
    """It tests the conditions that are in closed form, and are on the symbols of the formula."""
    formula = _formula(value, "--code")

    def is_testable(premise: sp.Basic) -> bool:
        parts = premise.conditions if isinstance(premise, Input) else [premise]
        return all(c.free_symbols <= formula.free_symbols and not c.has(Node) for c in parts)

    given = [
        part
        for premise in premises
        for part in ([premise] if is_testable(premise) else filter(is_testable, conditions_noted([premise])))
    ]
    return lambdify(sorted(formula.free_symbols, key=str), formula, given).source.rstrip()


def _abbreviated(value: Any, premises: list[sp.Basic], as_latex: bool) -> str | None:
    """The short form of a formula, or of a list of them. It is None for any other result."""
    formulas = list(value) if isinstance(value, (list, tuple)) else [value]
    if not formulas or not all(isinstance(formula, sp.Expr) and not formula.is_Atom for formula in formulas):
        return None
    conditions = conditions_noted(premises)
    taken = spellings(conditions)
    forms, names = shortened_together(formulas, () if facts_from(conditions).contradictory else conditions, taken)
    if any(form in (sp.nan, sp.zoo) for form in forms):
        return None
    if not as_latex:
        return with_clauses(forms, names)
    return ", ".join([*map(latex, forms[:-1]), latex(Abbreviation((forms[-1], names)))])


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
