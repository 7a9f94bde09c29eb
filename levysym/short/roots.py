"""The quantities u ± v·√D that a person would name: rates in exponents, poles, and the roots that D suggests."""

import itertools
import math
from collections.abc import Iterable, Iterator

from flint import fmpq, fmpq_mpoly

from levysym.algebra.facts import POSITIVE
from levysym.algebra.field import Ratio
from levysym.short import partitions
from levysym.short.charts import MAY_VANISH, Chart, Root
from levysym.short.draft import Name, Role
from levysym.short.ring import ONE, Factored, letters_in
from levysym.short.survey import Survey
from levysym.short.trees import replaced

MOST_PAIRS = 3
RATES = frozenset({"lambda", "mu", "q"})  # a root of φ = q is seldom divided by one of these
BARE_ROOT, GUESSED, SCALED = 2.5, 0.3, 2.2  # oddities


def choices(survey: Survey, surd: int, plain: Chart) -> list[tuple[Root, ...]]:
    """Each is one root, or a root and its conjugate. None divides by a letter that may vanish."""
    ring = survey.ring

    def usable(halves: Iterable[tuple[Ratio, Ratio, float]]) -> list[tuple[Ratio, Ratio, float]]:
        return _distinct([h for h in halves if plain.risk(ring.factors_of(h[0].bottom * h[1].bottom)) < MAY_VANISH])

    rates = list(_in_exponents(survey, surd))
    seen = usable([*rates, *_poles(survey, surd)])[:MOST_PAIRS]
    has_symbols = bool(letters_in(survey.radicands[surd].top))
    found: list[tuple[Root, ...]] = []
    for u, v, oddity in seen or usable(_suggested(survey, surd)):
        first, second = _pair(survey, surd, u, v, oddity)
        if seen and not rates:  # a transform has no pole on the right, so that one tends to cancel
            first, second = (
                r._replace(oddity=r.oddity + GUESSED * (r.name.role is Role.GROWTH)) for r in (first, second)
            )
        found += [(first, second)] * bool(seen) + [(first,), (second,)] * (not _are_both_rates(u, v, rates))
    if has_symbols and len(survey.radicands[surd].top) > 1:
        root = ring.generator(surd)
        name, index = Name.of(Role.RADICAL, str(surd)), survey.skeleton.spare(surd)[0]
        found.append((Root(name, index, surd, root, _is_positive(survey, root), BARE_ROOT),))
    return found


def _are_both_rates(u: Ratio, v: Ratio, rates: list[tuple[Ratio, Ratio, float]]) -> bool:
    """Whether the exponents have u + v·√D, and its conjugate or the difference of the two."""
    has_first, has_second = (any(not (a * v - b * w) for a, b, _ in rates) for w in (u, -u))
    has_difference = any(not a for a, _, _ in rates)
    return has_first + has_second + has_difference > 1


def _distinct(found: list[tuple[Ratio, Ratio, float]]) -> list[tuple[Ratio, Ratio, float]]:
    """Up to signs."""
    kept: dict[tuple[str, ...], tuple[Ratio, Ratio, float]] = {}
    for u, v, oddity in found:
        if u and v:
            squares = u * u, v * v
            kept.setdefault(tuple(str(p) for s in squares for p in (s.top, s.bottom)), (u, v, oddity))
    return list(kept.values())


def _others(survey: Survey, surd: int) -> frozenset[int]:
    """The letters of which a root does not depend."""
    radicand = survey.radicands[surd]
    return frozenset(range(survey.ring.count)) - letters_in(radicand.top, radicand.bottom) - {surd}


def _is_constant(survey: Survey, *values: Ratio) -> bool:
    skeleton = survey.skeleton
    letters = letters_in(*(p for value in values for p in (value.top, value.bottom)))
    return not letters & skeleton.special.union(skeleton.surds) and not any(map(skeleton.is_bound, letters))


def _in_exponents(survey: Survey, surd: int) -> Iterator[tuple[Ratio, Ratio, float]]:
    """u and v of each rate, where exp((u + v·√D)·x) stands in the formula."""
    skeleton, found = survey.skeleton, []
    for exponent in survey.exponents:
        if surd in letters_in(exponent.top, exponent.bottom):
            u, v = survey.split(exponent, surd)
            linear = u + v * survey.ring.generator(surd)
            others = _others(survey, surd).difference(skeleton.surds)
            variables = letters_in(linear.top) & others
            for rate in list(survey.rates(linear, variables & skeleton.levels or variables)) or [linear]:
                if _is_constant(survey, *(halves := survey.split(rate, surd))):
                    found.append(halves)
    return ((u, v, 0) for u, v in found)


def _poles(survey: Survey, surd: int) -> Iterator[tuple[Ratio, Ratio, float]]:
    """The zeros, in a transform variable, of quadratic divisors whose discriminant is a square times D."""
    ring = survey.ring
    for factor in survey.poles:
        polynomial = ring.polynomials[factor]
        for index in sorted(ring.letters[factor] & _others(survey, surd)):
            if polynomial.degrees()[index] == 2:
                c, b, a = map(ring.lift, ring.coefficients(polynomial, index))
                share = (b * b - ring.number(4) * a * c) / survey.radicands[surd]
                if share and (root := _square_root(ring.factored(share))) is not None:
                    u, v = -b / (a + a), ring.ratio(root) / (a + a)
                    shifts = _others(survey, surd) - letters_in(u.bottom, v.top, v.bottom)  # as s in α + s
                    u = Ratio.of(u.top.subs(dict.fromkeys(shifts, 0)), u.bottom)
                    if _is_constant(survey, u, v):
                        yield u, v, 0


def _square_root(value: Factored) -> Factored | None:
    top, bottom = (math.isqrt(abs(int(n))) for n in (value.number.p, value.number.q))
    if fmpq(top, bottom) ** 2 != value.number or any(n % 2 for _, n in value.powers):
        return None
    return Factored(fmpq(top, bottom), tuple((factor, n // 2) for factor, n in value.powers))


def _suggested(survey: Survey, surd: int) -> Iterator[tuple[Ratio, Ratio, float]]:
    """(B ± √D)/(2A), for each way to read D as B² + 4AC."""
    ring, radicand = survey.ring, survey.radicands[surd]
    if not radicand.bottom.is_one():
        return
    readings = partitions.squares(ring, radicand.top)
    if not readings and len(radicand.top) == 2:
        terms = ring.terms(radicand.top)
        roots = ((_square_root(term), other) for term, other in itertools.permutations(terms))
        readings = [(ring.ratio(root).top, ring.ratio(other).top) for root, other in roots if root is not None]
    rests = [ring.factors_of(rest) for _, rest in readings]
    leading = {factor for rest in rests for factor, n in rest.powers if _may_lead(survey, factor, n, readings[0][0])}
    for (square, _), factored in zip(readings, rests, strict=True):
        two = Factored(fmpq(2 if factored.number.p % 4 == 0 else 1))
        for a in (ONE, *(factored.only([factor]) for factor in factored.factors)):
            is_rate = any(survey.skeleton.letter(factor) in RATES for factor in a.factors)
            v = ring.ratio(ONE.over(a.times(two)))
            is_scaled = is_rate or (bool(leading) and leading.isdisjoint(a.factors))
            yield ring.lift(square) * v, v, GUESSED + SCALED * is_scaled + GUESSED * (factored.number < 0)


def _may_lead(survey: Survey, factor: int, power: int, square: fmpq_mpoly) -> bool:
    """Whether it is a variance, or the speed c of cμ − λ − q. That is what a root of φ = q is divided by."""
    letters = survey.ring.letters[factor]
    if any(survey.skeleton.letter(letter) in RATES for letter in letters):
        return False
    return power == 2 or any(letters & {*t.factors} and len(t.factors) > 1 for t in survey.ring.terms(square))


def _pair(survey: Survey, surd: int, u: Ratio, v: Ratio, oddity: float) -> list[Root]:
    """Both are turned to be positive. Of roots of two signs, the larger is the decay rate when the queue is stable."""
    root = v * survey.ring.generator(surd)
    values = sorted((u + root, u - root), key=lambda value: abs(typical(survey, value)))
    is_mixed = typical(survey, values[0]) * typical(survey, values[1]) < 0
    pair = []
    for place, (value, index) in enumerate(zip(values, survey.skeleton.spare(surd), strict=True)):
        upright = value if typical(survey, value) >= 0 else -value
        role = Role.GROWTH if is_mixed and _is_right_inverse(survey, surd, upright, place) else Role.DECAY
        name = Name.of(role, f"{surd:03} {place}")
        pair.append(Root(name, index, surd, upright, _is_positive(survey, upright), oddity))
    return pair


def _is_right_inverse(survey: Survey, surd: int, root: Ratio, place: int) -> bool:
    """ψ(q) rises with the rate of arrivals, and γ falls. Without one, ψ(q) is the root that has minus the drift."""
    skeleton = survey.skeleton
    arrivals = [i for i in sorted(letters_in(root.top)) if skeleton.letter(i) == "lambda"]
    if arrivals:
        return typical(survey, Ratio(root.top.derivative(arrivals[0]), root.bottom)) > 0
    return place == 0


def typical(survey: Survey, value: Ratio) -> float:
    """The value where all letters are positive and arrivals are few. It only decides which way round to write."""
    skeleton, point = survey.skeleton, dict[int, float]()

    def at(ratio: Ratio) -> float:
        top, bottom = (
            sum(
                _bounded(term.number) * math.prod(letter(i) ** n for i, n in term.powers)
                for term in survey.ring.terms(p)
            )
            for p in (ratio.top, ratio.bottom)
        )
        return top / bottom if bottom else 0.0

    def letter(index: int) -> float:
        if index not in point:
            if index in survey.radicands:
                point[index] = math.sqrt(abs(at(survey.radicands[index])))
            else:
                small = {"lambda": 0.05, "q": 0.02, "delta": 0.3, "y": 0.3}.get(skeleton.letter(index), 1.0)
                point[index] = small * (1 - index / 200)
        return point[index]

    return at(value)


def _bounded(number: fmpq) -> float:
    return float(max(min(number, fmpq(10**30)), fmpq(-(10**30))))


def _is_positive(survey: Survey, value: Ratio) -> bool:
    skeleton = survey.skeleton
    signs = [
        skeleton.facts.signs(replaced(skeleton.expr(survey.ring.lift(p)), skeleton.meanings))
        for p in (value.top, value.bottom)
    ]
    survey.ring.effort.spend(4)
    return signs[0] == signs[1] and signs[0] in (POSITIVE, frozenset({-1}))
