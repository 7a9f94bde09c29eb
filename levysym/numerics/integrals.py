"""The integral of a formula: the range is cut at its landmarks, so that each stretch is smooth and broad."""

import itertools
from collections.abc import Iterator, Sequence

import sympy as sp
from flint import acb, fmpq
from sympy import Expr

from levysym.numerics.climbing import power_of_two
from levysym.numerics.enclosure import enclosed_integral, is_analytic
from levysym.numerics.functions import Value
from levysym.numerics.gauss import suits_gauss, total_by_gauss
from levysym.numerics.quadrature import Function, Stretch, rough_size, total_of
from levysym.numerics.scope import Scope, rational, unknown
from levysym.numerics.survey import Landmark, Survey

SCALES = 2**20  # one stretch resolves a feature at its end that is smaller than itself by this factor
DISTANT = 2**10  # on an infinite range
FLANK = 32  # in widths: most peaks end here
RIM = 32  # this part of a stretch, at each end, is left to the estimate, since the end may be singular


def integral_of(
    f: Function, body: Expr, y: sp.Symbol, start: Value, end: Value | None, kinks: Sequence[Value], scope: Scope
) -> acb:
    """The integral of f, whose formula is the body, up to `end` or to infinity. It is not finite if it diverges."""
    if not acb(start if end is None else end - start).is_finite():
        return unknown()
    survey = Survey(body, y, start, None if end is None else rational(end - start), scope)
    marks = survey.landmarks()
    if survey.diverges():
        return unknown()
    breaks = _ordered([*kinks, *survey.singularities], start, end)
    cuts = _cuts(survey, marks, [rational(point - start) for point in breaks])
    points = [start, *_ordered([*breaks, *(start + cut for cut in cuts)], start, end), end]
    scale = power_of_two(max(cuts)) if cuts else fmpq(1)
    stretches = [Stretch(f, low, high, scale) for low, high in itertools.pairwise(points)]
    if not (scope.is_careful and is_analytic(body, y)):
        return total_by_gauss(stretches) if suits_gauss(body, y) else total_of(stretches)
    return _carefully(stretches, body, y, scope)


def _ordered(points: Sequence[Value], start: Value, end: Value | None) -> list[Value]:
    """Those that are certainly inside the range and apart."""
    kept = [start]
    for point in sorted(points, key=rational):
        if acb(point - kept[-1]).real > 0 and (end is None or acb(end - point).real > 0):
            kept.append(point)
    return kept[1:]


def _cuts(survey: Survey, marks: list[Landmark], breaks: list[fmpq]) -> list[fmpq]:
    """None if all is of the scale of the range. Else the narrow landmarks, and rungs that bridge the scales."""
    length = survey.length
    unit = fmpq(1) if length is None else length
    narrow = [mark for mark in marks if survey.is_narrow(mark)]
    is_tiny = any(mark.width * SCALES < unit for mark in marks)
    is_distant = length is None and any(offset > DISTANT for offset in [*breaks, *(mark.offset for mark in marks)])
    if not (narrow or is_tiny or is_distant):
        return []
    if length is None:
        marks = [*marks, Landmark(fmpq(0), unit)]
        length = 4 * power_of_two(max([*breaks, *(mark.offset + mark.width for mark in marks)]))
    cuts, narrowest = [length], sorted(marks, key=lambda mark: mark.width)
    for mark in narrowest:
        flanks = [(mark.offset + side * FLANK * mark.width, FLANK * mark.width / 2) for side in (-1, 1)]
        wanted = [(mark.offset, mark.width), *flanks] if mark in narrow else []
        for cut, slack in [*wanted, *_rungs(mark, length)]:
            if 0 < cut < length and all(abs(cut - other) > slack for other in [*breaks, *cuts]):
                cuts.append(cut)
    return cuts if survey.length is None else cuts[1:]


def _rungs(mark: Landmark, length: fmpq) -> Iterator[tuple[fmpq, fmpq]]:
    """Cuts on both sides, each with the distance within which another cut will do in its place."""
    distance = mark.width * SCALES / 2
    while 2 * distance < length:
        yield from ((mark.offset + side * distance, distance / 2) for side in (-1, 1))
        distance *= SCALES // 2


def _carefully(stretches: list[Stretch], body: Expr, y: sp.Symbol, scope: Scope) -> acb:
    """Arb's rigorous integration takes each stretch that it can, or else the inside of it."""
    size = rough_size(stretches)
    if not size.is_finite():
        return unknown()
    total, left = acb(0), []
    for stretch in stretches:
        f, low, high, width = stretch.f, stretch.low, stretch.high, stretch.width
        first, last = low + width / RIM, low + width * RIM if high is None else high - width / RIM
        if high is not None and (whole := enclosed_integral(body, y, low, high, size, scope)) is not None:
            total += whole
        elif (inside := enclosed_integral(body, y, first, last, size, scope)) is not None:
            total += inside
            left += [Stretch(f, low, first), Stretch(f, last, high, rational(width) * RIM)]
        else:
            left.append(stretch)
    return total + total_of(left, total.abs_lower())
