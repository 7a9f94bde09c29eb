"""Hold an exact value against a printed decimal, or against a simulation."""

import re
from decimal import Decimal
from typing import Any

import sympy as sp

from levysym.algebra.inputs import exact
from levysym.checking.timing import within
from levysym.checking.verdict import Verdict
from levysym.checking.verify import Effort
from levysym.errors import ParameterError, PrecisionError
from levysym.numerics.precision import as_number, certain

DECIMAL = re.compile(r"[-+]?\d*\.?\d+")


def _value(expr: Any) -> Any:
    number = exact(expr, "The derived value")
    if number.free_symbols:
        raise ParameterError(f"A printed number can be held only against a number, not against {number}.")
    try:
        return within(Effort.seconds, lambda: as_number(certain(number, 100), 100), None)
    except PrecisionError:
        return None


def to_its_digits(derived: Any, printed: str, truncated: bool = False) -> Verdict:
    """A printed decimal is right if it is the value, rounded. With `truncated` it may also be the value, cut off."""
    if not DECIMAL.fullmatch(printed):
        raise ParameterError(f"A text in a claim must be a decimal such as '0.9647', not {printed!r:.40}.")
    claimed, places = exact(Decimal(printed)), len(printed.partition(".")[2])
    significant = max(1, len(printed.lstrip("-+0.").replace(".", "")))
    value, sides = _value(derived), {"lhs": exact(derived), "rhs": sp.Float(printed, significant)}
    if value is None or not value.is_real:
        return Verdict("undecided", "the derived value could not be computed", **sides)
    gap = (value - claimed) * 10**places * (1 if value >= 0 else -1)
    if -0.5 - 1e-15 <= gap <= (1 if truncated else 0.5) + 1e-15:
        return Verdict("supported", f"the value {value.n(places + 4)} has the printed digits", **sides)
    right = f"{float(value):.{places}f}"
    evidence = f"the value is {value.n(places + 4)}, not {printed}"
    return Verdict(
        "refuted",
        evidence,
        counterexample={},
        values=(value, claimed),
        repair=f"holds if {printed} is {right}",
        **sides,
    )


def against_simulation(formula: Any, estimate: Any) -> Verdict:
    """A simulation can support a value. It refutes one only from far outside its interval."""
    value, (low, high) = _value(formula), estimate.interval
    sides = {"lhs": exact(formula), "rhs": sp.Float(estimate.value, 6)}
    interval = f"the simulation's 99% interval ({low:.6g}, {high:.6g})"
    if value is not None and low <= value <= high:
        return Verdict("supported", f"the value {value.n(6)} lies in {interval}", **sides)
    if value is not None and abs(value - estimate.value) > 1.5 * (high - low) + 1e-12:
        evidence = (
            f"the value {value.n(6)} is more than three half-widths from the centre of {interval}; "
            "this evidence is statistical"
        )
        return Verdict("refuted", evidence, counterexample={}, values=(value, sides["rhs"]), **sides)
    return Verdict(
        "undecided",
        f"the value {value and value.n(6)} lies just outside {interval}; try another seed or more effort",
        **sides,
    )
