"""Decide whether linear inequalities can hold together, by Fourier–Motzkin elimination."""

from collections.abc import Hashable, Iterable
from fractions import Fraction

CONSTANT = "constant"
MOST_ROWS = 600

Form = dict[Hashable, Fraction]
Row = tuple[Form, bool]  # form > 0 if the flag is set, else form >= 0


def infeasible(rows: Iterable[Row]) -> bool:
    """True only if no real values satisfy all rows. False also when the work limit is met."""
    remaining = list(rows)
    while len(remaining) <= MOST_ROWS:
        open_rows = []
        for form, strict in remaining:
            if any(key != CONSTANT for key in form):
                open_rows.append((form, strict))
            elif (constant := form.get(CONSTANT, 0)) < 0 or (strict and constant == 0):
                return True
        if not open_rows:
            return False
        remaining = _eliminate(open_rows, _cheapest(open_rows))
    return False


def _cheapest(rows: list[Row]) -> Hashable:
    counts: dict[Hashable, list[int]] = {}
    for form, _ in rows:
        for key, weight in form.items():
            if key != CONSTANT:
                counts.setdefault(key, [0, 0])[weight > 0] += 1
    return min(counts, key=lambda key: counts[key][0] * counts[key][1])


def _eliminate(rows: list[Row], key: Hashable) -> list[Row]:
    result = [row for row in rows if key not in row[0]]
    for lower, lower_strict in (row for row in rows if row[0].get(key, 0) > 0):
        for upper, upper_strict in (row for row in rows if row[0].get(key, 0) < 0):
            combined = {k: lower.get(k, 0) / lower[key] - upper.get(k, 0) / upper[key] for k in {**lower, **upper}}
            row = ({k: weight for k, weight in combined.items() if weight}, lower_strict or upper_strict)
            if row not in result:
                result.append(row)
    return result
