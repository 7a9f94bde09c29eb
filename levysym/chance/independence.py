"""Which random variables are independent of which, and how an expectation splits by that."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.expectation import MeanOf, Occurs
from levysym.calculus.integral import Product, Sum
from levysym.chance.normal_form import NormalForm
from levysym.chance.randomness import Randomness, name_of
from levysym.proving.unknowns import Unknown

_COUNT = sp.Dummy("count", dummy_index=0)


def is_meant(subject: Expr, variable: Basic) -> bool:
    """A subject with a running index means its whole family, and the name of a process means its values."""
    variable = variable.args[0] if isinstance(variable, Occurs) else variable
    if not isinstance(variable, Unknown):
        return bool(subject == variable)
    if isinstance(subject, Unknown):
        return subject == variable or (name_of(subject) == name_of(variable) and is_family(subject))
    return name_of(variable) in (name_of(subject), name_of(subject) + "_")


def is_family(subject: Expr) -> bool:
    return isinstance(subject, Unknown) and all(point.is_Symbol for point in subject.points)


@dataclass(frozen=True)
class Independence:
    """The subjects are independent of each other, or else, taken together, of the others."""

    subjects: tuple[Expr, ...]
    others: tuple[Expr, ...] = ()
    given: tuple[Expr, ...] = ()
    is_pairwise: bool = False

    def _owner(self, variable: Basic) -> int | None:
        groups = [self.subjects, self.others] if self.others else [[subject] for subject in self.subjects]
        return next((i for i, group in enumerate(groups) if any(is_meant(own, variable) for own in group)), None)

    def _is_a_sequence(self, owner: int) -> bool:
        return not self.others and is_family(own := self.subjects[owner]) and name_of(own).endswith("_")

    def parts(self, first: Collection[Basic], second: Collection[Basic]) -> bool:
        """Whether it says that the two sets of variables are independent."""
        pairs = list(itertools.product(first, second))
        return all(self._parts_two(a, b) for a, b in pairs) and not (self.is_pairwise and pairs[1:])

    def has_independent_terms(self, body: Expr, index: sp.Symbol, randomness: Randomness) -> bool:
        """Whether the body is random only by members of independent sequences that have this very index."""
        variables = randomness.variables(body)
        owners = [self._owner(own) if getattr(own, "points", ()) == (index,) else None for own in variables]
        return not self.is_pairwise and all(owner is not None and self._is_a_sequence(owner) for owner in owners)

    def _parts_two(self, first: Basic, second: Basic) -> bool:
        owners = self._owner(first), self._owner(second)
        if owners[0] is None or owners[1] is None:
            return False
        if owners[0] != owners[1]:
            return True
        gaps = _index_gaps(first, second) if self._is_a_sequence(owners[0]) else ()
        return any(gap.is_number and gap != 0 for gap in gaps)

    def tie(self, first: Collection[Basic], second: Collection[Basic]) -> Basic | None:
        """For two members of one sequence: the condition that they are the same. Else they are independent."""
        if len(first) != 1 or len(second) != 1:
            return None
        (a,), (b,) = first, second
        if (owner := self._owner(a)) is None or owner != self._owner(b) or not self._is_a_sequence(owner):
            return None
        gaps = _index_gaps(a, b)
        return sp.Eq(gaps[0], 0) if len(gaps) == 1 and gaps[0].free_symbols else None


def _index_gaps(first: Basic, second: Basic) -> list[Expr]:
    if not isinstance(first, Unknown) or not isinstance(second, Unknown) or len(first.points) != len(second.points):
        return []
    return [sp.expand(a - b) for a, b in zip(first.points, second.points, strict=True)]


def split(mean: MeanOf, independence: Independence, normal: NormalForm) -> Expr | None:
    """With one independent part taken out of the product, or an idle condition dropped."""
    variables = normal.randomness.variables
    if independence.given:
        return _conditionally(mean, independence, normal)
    if not mean.given and (found := _of_many_terms(mean, independence, normal)) is not None:
        return found
    if mean.given:
        is_idle = independence.parts(variables(mean.body), variables(mean.given))
        return mean.with_arg(1, sp.Tuple()) if is_idle else None
    return _of_a_product(mean, independence, normal)


def _conditionally(mean: MeanOf, independence: Independence, normal: NormalForm) -> Expr | None:
    given = sp.Tuple(*independence.given)
    known, body = mean.body.as_independent(*normal.randomness.variables(mean.body) - set(given), as_Add=False)
    inner = (
        _of_a_product(MeanOf(body, given, mean.measure), independence, normal)
        if set(mean.given) <= set(given)
        else None
    )
    return None if inner is None else mean.with_arg(0, known * inner)


def _of_many_terms(mean: MeanOf, independence: Independence, normal: NormalForm) -> Expr | None:
    """A product of independent terms splits, and so does an exponential of their sum."""
    base, exponent = mean.body.as_base_exp()
    weight, series = exponent.as_independent(*exponent.atoms(Sum), as_Add=False)
    if type(series) is Sum and not normal.randomness.is_random(sp.Tuple(base, weight)):
        series = Product(base ** (weight * series.body), *series.args[1:])
    elif not isinstance(series := mean.body, Product):
        return None
    is_fixed = not normal.randomness.is_random(sp.Tuple(series.low, series.high)) and series.high != sp.oo
    if is_fixed and independence.has_independent_terms(series.body, series.variable, normal.randomness):
        return series.with_arg(0, mean.with_arg(0, series.body))
    return None


def with_a_fixed_count(mean: MeanOf, independences: Sequence[Independence], normal: NormalForm) -> Expr | None:
    """A random number of terms is held fixed first, if the first independence parts it from the terms."""
    variables = normal.randomness.variables(mean.body)
    for count in (series.high for series in sp.ordered(mean.body.atoms(Sum))):
        if not mean.given and count in variables and independences[0].parts([count], variables - {count}):
            inner = normal(mean.with_arg(0, normal.put(mean.body, count, _COUNT)))
            for own in independences:
                parts = {m: _of_many_terms(m, own, normal) for m in inner.atoms(MeanOf) if m.has(_COUNT)}
                inner = normal(inner.xreplace({whole: part for whole, part in parts.items() if part is not None}))
            if not any(own.has(_COUNT) for own in inner.atoms(MeanOf)):
                return mean.with_arg(0, inner.xreplace({_COUNT: count}))
    return None


def _of_a_product(mean: MeanOf, independence: Independence, normal: NormalForm) -> Expr | None:
    variables, factors = normal.randomness.variables, _factors(mean.body)
    for seed in factors:
        own = _connected(seed, factors, independence, normal)
        part, rest = sp.Mul(*own), sp.Mul(*(factor for factor in factors if factor not in own))
        if rest != 1 and independence.parts(variables(part), variables(rest)):
            return mean.with_arg(0, part) * mean.with_arg(0, rest)
    if len(factors) == 2 and (same := independence.tie(*map(variables, factors))) is not None:
        (first,), (second,) = map(variables, factors)
        together = mean.with_arg(0, normal.put(mean.body, second, first))
        return sp.Piecewise((together, same), (mean.with_arg(0, factors[0]) * mean.with_arg(0, factors[1]), True))
    return None


def _factors(product: Expr) -> list[Expr]:
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(product))
    return [
        base**term for base, exponent in powers for term in (sp.Add.make_args(exponent) if base == sp.E else [exponent])
    ]


def _connected(seed: Expr, factors: Sequence[Expr], independence: Independence, normal: NormalForm) -> list[Expr]:
    """The factors that may depend on this one, or on one of those."""
    variables, found = normal.randomness.variables, [seed]
    for own in found:
        found += [f for f in factors if f not in found and not independence.parts(variables(own), variables(f))]
    return found
