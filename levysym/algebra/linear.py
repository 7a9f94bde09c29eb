"""Decide whether linear inequalities can hold together, by Fourier–Motzkin elimination in whole numbers."""

import math
from collections.abc import Hashable, Iterable
from fractions import Fraction

from levysym.algebra.work import spend

CONSTANT = "constant"
MOST_ROWS = 200

Form = dict[Hashable, Fraction]
Row = tuple[Form, bool]  # form > 0 if the flag is set, else form >= 0
_Whole = tuple[tuple[int, ...], bool]  # the same as a vector, with the constant last


def infeasible(rows: Iterable[Row]) -> bool:
    """True only if no real values satisfy all rows. False also when the work limit is met."""
    listed = list(rows)
    keys = [*dict.fromkeys(key for form, _ in listed for key in form if key is not CONSTANT), CONSTANT]
    places = {key: i for i, key in enumerate(keys)}
    remaining = {_in_whole_numbers(form, places, strict) for form, strict in listed}
    while len(remaining) <= MOST_ROWS:
        spend(len(remaining) * len(keys) / 2000)
        settled = {row for row in remaining if not any(row[0][:-1])}
        if any(vector[-1] < 0 or (strict and vector[-1] == 0) for vector, strict in settled):
            return True
        if not (remaining := remaining - settled):
            return False
        remaining = _eliminate(remaining, _cheapest(remaining))
    return False


def _in_whole_numbers(form: Form, places: dict[Hashable, int], strict: bool) -> _Whole:
    scale, vector = math.lcm(*(weight.denominator for weight in form.values())), [0] * len(places)
    for key, weight in form.items():
        vector[places[key]] = weight.numerator * scale // weight.denominator
    return tuple(vector), strict


def _cheapest(rows: set[_Whole]) -> int:
    columns = list(zip(*(vector for vector, _ in rows), strict=True))[:-1]
    costs = {
        i: sum(w > 0 for w in column) * sum(w < 0 for w in column) for i, column in enumerate(columns) if any(column)
    }
    return min(costs, key=costs.__getitem__)


def _eliminate(rows: set[_Whole], place: int) -> set[_Whole]:
    result = {row for row in rows if not row[0][place]}
    uppers = [row for row in rows if row[0][place] < 0]
    for lower, lower_strict in (row for row in rows if row[0][place] > 0):
        for upper, upper_strict in uppers:
            combined = [b * lower[place] - a * upper[place] for a, b in zip(lower, upper, strict=True)]
            common = math.gcd(*combined) or 1
            result.add((tuple(weight // common for weight in combined), lower_strict or upper_strict))
    return result
