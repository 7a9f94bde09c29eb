"""The rational constants that a person would name: loads, 2μ/σ², and decay rates."""

from collections.abc import Iterable, Iterator

import sympy as sp

from levysym.algebra.field import Ratio
from levysym.distributions.nodes import Transform
from levysym.short.draft import Name, Role
from levysym.short.ring import Factored, letters_in
from levysym.short.roots import typical
from levysym.short.survey import Survey

MOST_CONSTANTS = 5
# The load is λ times a mean size, or over a rate of service, and over a speed. These letters are usually none of them.
NO_SIZE = frozenset("x y z t u q alpha theta lambda gamma eta K a k n".split())
SPEEDS = frozenset("c r".split())
NO_RATE = frozenset("x y z t u s q alpha theta lambda gamma eta K a k n m".split())


def constants(survey: Survey) -> dict[Name, Ratio]:
    """Loads come first."""
    found = [(Role.LOAD, load) for load in _loads(survey)] + list(_rates(survey))
    distinct = {survey.ring.factored(value).key: (role, value) for role, value in reversed(found)}
    listed = list(reversed(distinct.values()))
    listed = sorted(listed, key=lambda pair: pair[0].value)[:MOST_CONSTANTS]
    return {Name.of(role, f"constant {i}"): value for i, (role, value) in enumerate(listed)}


def _loads(survey: Survey) -> list[Ratio]:
    """A factor 1 − ρ is trusted most in a condition, then in a pole or a rate, and least in a weight."""
    ring, skeleton = survey.ring, survey.skeleton
    strict = (c for c in skeleton.facts.conditions if isinstance(c, (sp.Gt, sp.Lt)))
    gaps = (skeleton.plain.of(condition.lhs - condition.rhs) for condition in strict)
    stated = [factor for gap in gaps if gap for factor in ring.sums(ring.factors_of(gap.top))]
    if loads := list(_loads_in(survey, [*stated, *survey.poles, *survey.in_rates])):
        return loads
    return [*_loads_in(survey, survey.in_weights), *_usual_load(survey)][:1]


def _usual_load(survey: Survey) -> list[Ratio]:
    """λ/μ, if there is one of each and no speed."""
    letters = [survey.skeleton.letter(index) for index in range(len(survey.skeleton.atoms))]
    if letters.count("lambda") != 1 or letters.count("mu") != 1 or SPEEDS.intersection(letters) or survey.radicands:
        return []
    return [survey.ring.generator(letters.index("lambda")) / survey.ring.generator(letters.index("mu"))]


def _loads_in(survey: Survey, factors: Iterable[int]) -> Iterator[Ratio]:
    ring, skeleton = survey.ring, survey.skeleton
    for factor in factors:
        arrivals = [index for index in ring.letters[factor] if skeleton.letter(index) == "lambda"]
        polynomial = ring.polynomials[factor]
        if not arrivals or any(polynomial.degrees()[index] > 1 for index in arrivals):
            continue
        served = polynomial.subs(dict.fromkeys(arrivals, 0))
        load = Ratio.of(served - polynomial, served) if len(served) == 1 else None
        if load is not None and len(ring.factored(load).powers) > 1 and _looks_like_a_load(survey, load, arrivals):
            yield load


def _looks_like_a_load(survey: Survey, load: Ratio, arrivals: list[int]) -> bool:
    skeleton, terms = survey.skeleton, survey.ring.terms(load.top)
    if any(sum(n for i, n in term.powers if i in arrivals) != 1 for term in terms):
        return False
    sizes, rates = letters_in(load.top).difference(arrivals), letters_in(load.bottom)
    means = {i for i in sizes if isinstance(mean := skeleton.atoms[i], Transform) and mean.args[1:] == (0, 1)}
    if any(not skeleton.letter(i) or skeleton.is_bound(i) for i in (sizes - means) | rates):
        return False
    if any(skeleton.letter(i) in NO_SIZE for i in sizes) or any(skeleton.letter(i) in NO_RATE for i in rates):
        return False
    if len(terms) == 1 and any(abs(n) > 1 for _, n in survey.ring.factored(load).powers):
        return False
    return (typical(survey, load) > 0) != bool(means)  # a mean is minus the slope of a transform


def _rates(survey: Survey) -> Iterator[tuple[Role, Ratio]]:
    ring, skeleton = survey.ring, survey.skeleton
    apart = skeleton.special.union(skeleton.surds)
    rates = [rate for exponent in survey.exponents for rate in survey.rates(exponent, skeleton.levels)]
    for factor in survey.notable:
        terms = ring.terms(ring.polynomials[factor])
        for drift, rest in (terms, terms[::-1]) if len(terms) == 2 else ():
            variance = rest.only(i for i, n in rest.powers if n == 2)
            if len(variance.powers) == 1 and _is_a_drift(survey, drift.over(variance)):
                rates.append(ring.ratio(drift.over(variance)))
    for rate in rates:
        letters, factored = letters_in(rate.top, rate.bottom), ring.factored(rate)
        if any(skeleton.letter(i) == "alpha" for i in letters):
            continue  # the argument of a transform is no constant
        if (
            letters
            and ring.rough_size(factored) > 1
            and not letters & apart
            and not any(map(skeleton.is_bound, letters))
        ):
            upright = rate if typical(survey, rate) >= 0 else -rate
            yield Role.DRIFT if _is_a_drift(survey, factored) else Role.DECAY, upright


def _is_a_drift(survey: Survey, rate: Factored) -> bool:
    """Whether it is 2μ/σ², for a drift μ that may be a sum."""
    above, below = ([pair for pair in rate.powers if pair[1] * sign > 0] for sign in (1, -1))
    if abs(rate.number) != 2 or len(above) != 1 or len(below) != 1 or above[0][1] != 1:
        return False
    is_linear = survey.ring.polynomials[above[0][0]].total_degree() == 1
    letter, power = survey.skeleton.letter(below[0][0]), below[0][1]
    return is_linear and bool(letter) and (power == -2 or (power == -1 and letter in ("v", "sigma")))
