"""Coordinates in which a formula is rational: roots take the place of a square root and of one or two parameters.

With γ = (c + √(c² + 2qσ²))/σ², the root is σ²γ − c and q is γ(σ²γ − 2c)/2. Then common factors cancel.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from flint import fmpq
from sympy import Expr

from levysym.algebra.facts import POSITIVE
from levysym.algebra.field import Ratio
from levysym.errors import LimitError
from levysym.short import partitions
from levysym.short.draft import Name
from levysym.short.partitions import Partition
from levysym.short.ring import Factored, letters_in
from levysym.short.skeleton import Skeleton, Values
from levysym.short.terms import Letter
from levysym.short.trees import operations

# What a shape is charged for dividing by something that the input does not divide by.
NEW_DIVISOR, MAY_VANISH = 0.6, 8
NAMED_RADICAL = 1.2
LONGEST_HINT = 12  # in terms
MOST_HINTS = 60
EXPONENT = 1.5  # the weight of its size


class Root(NamedTuple):
    """A name for u + v·√D. The value is in the letters of the input."""

    name: Name
    generator: int
    surd: int
    value: Ratio
    is_positive: bool
    oddity: float  # how much less a reader expects it than a root of φ = q
    cost: float = 0  # of each use


class Chart:
    def __init__(
        self,
        skeleton: Skeleton,
        notable: Sequence[int],
        roots: tuple[Root, ...] = (),
        replaced: Mapping[int, Ratio] | None = None,
    ) -> None:
        """`notable` lists sums in the letters of the input that a shape may want to keep, such as μ − 2λ."""
        self.skeleton, self.ring, self.notable, self.roots = skeleton, skeleton.ring, notable, roots
        self.replaced = dict(replaced or {})
        self.values = Values(skeleton, self.replaced) if replaced else skeleton.plain
        self.letters = {
            i: Letter(token, min(operations(skeleton.atoms[i]), 6)) for i, token in enumerate(skeleton.tokens)
        }
        self.letters |= {root.generator: Letter(root.name, root.cost) for root in roots}
        self.surds = {root.surd for root in roots}
        self._risks: dict[int, float] = {}

    def converted(self, value: Ratio) -> Ratio:
        for index, point in self.replaced.items():
            value = self.ring.put(value, index, point)
        return value

    def with_roots(self, roots: tuple[Root, ...]) -> Iterator["Chart"]:
        """One chart for each choice of the parameters that one root, or a pair, eliminates."""
        ring, first = self.ring, roots[0]
        radicand = self.skeleton.plain.of(self.skeleton.atoms[first.surd].base)
        assert radicand is not None
        defining = self.converted(first.value) - ring.generator(first.generator)
        start = self._eliminating(self.roots + roots, first.surd, ring.solved(defining.top, first.surd))
        equations = [root.value - ring.generator(root.generator) for root in roots[1:]]
        charts = [start]
        for equation in (*equations, ring.generator(first.surd) ** 2 - radicand):
            charts = [further for chart in charts for further in chart._solving(equation, roots)]
        yield from {frozenset(chart.replaced): chart for chart in charts}.values()

    def _solving(self, equation: Ratio, roots: tuple[Root, ...]) -> list["Chart"]:
        ring, own = self.ring, {root.generator for root in roots}
        factors = [f for f in ring.factored(self.converted(equation)).powers if f[1] > 0 and ring.letters[f[0]] & own]
        if not factors:
            return [self]
        factor = max((f for f, _ in factors), key=ring.ranks.__getitem__)
        polynomial = ring.polynomials[factor]
        linear = [index for index in sorted(ring.letters[factor]) if polynomial.degrees()[index] == 1]
        parameters = [i for i in linear if i < len(self.skeleton.atoms) and i not in self.skeleton.surds]
        chosen = parameters or [root.generator for root in roots[1:] if root.generator in linear]
        return [self._eliminating(self.roots, index, ring.solved(polynomial, index)) for index in chosen] or [self]

    def _eliminating(self, roots: tuple[Root, ...], index: int, point: Ratio) -> "Chart":
        replaced = {i: self.ring.put(value, index, point) for i, value in self.replaced.items()}
        return Chart(self.skeleton, self.notable, roots, replaced | {index: point})

    @cached_property
    def slots(self) -> list[Expr]:
        """Those that the roots bear on. The others are shaped in the letters of the input."""
        surds = self.surds
        slots = self.values.within_reach([e for e in self.skeleton.outermost if self.skeleton.surds_in(e) & surds])
        return [slot for slot in slots if self.skeleton.surds_in(slot) & surds]

    def exponent(self, powers: tuple[tuple[int, int], ...]) -> Factored:
        """Of a product of exponentials."""
        ring, total = self.ring, self.ring.number(0)
        for index, n in powers:
            if (value := self.values.of(self.skeleton.basis[index - self.skeleton.growths.start])) is None:
                raise LimitError("An exponent is too long to be shortened.")
            total = ring.add(total, Ratio(value.top * n, value.bottom))
        if letters_in(total.top, total.bottom).intersection(self.skeleton.growths).intersection(dict(powers)):
            raise LimitError("An exponent is given in terms of its own exponential.")
        return ring.factored(total)

    @cached_property
    def written_growths(self) -> list[Factored]:
        """The exponentials of the input, after those of one level each and their reciprocals."""
        indices = self.skeleton.growths

        def growth(row: list[int], sign: int) -> Factored:
            return Factored(fmpq(1), tuple((i, sign * n) for i, n in zip(indices, row, strict=True) if n))

        apart = [growth(row, sign) for row in self.skeleton.shares for sign in (1, -1)]
        return apart + [growth(row, 1) for row in self.skeleton.multiples.values()]

    @cached_property
    def aliases(self) -> list[tuple[Letter, Factored]]:
        """The letters that were eliminated, which a shape may use all the same. A square root then gets a name."""
        costs = {root.surd: root.cost + NAMED_RADICAL for root in self.roots}
        kept = (i for i in self.replaced if self.replaced[i])
        return [(Letter(self.letters[i].symbol, costs.get(i, 0)), self.ring.factored(self.replaced[i])) for i in kept]

    @cached_property
    def binomials(self) -> list[tuple[tuple[Expr, Expr, int], Factored]]:
        """Sums and differences of two letters, of which one was eliminated."""
        gone = [i for i in self.replaced if i not in self.skeleton.surds]
        near = sorted(letters_in(*(p for value in self.replaced.values() for p in (value.top, value.bottom))))
        pairs = [*itertools.combinations(gone, 2), *itertools.product(gone, near)]
        found = []
        for (i, j), sign in itertools.product(pairs, (1, -1)):
            second = self.values.generator(j)
            if total := self.ring.add(self.values.generator(i), second if sign > 0 else -second):
                found.append(((self.letters[i].symbol, self.letters[j].symbol, sign), self.ring.factored(total)))
        return found

    @cached_property
    def hints(self) -> list[tuple[Factored, Partition]]:
        """The sums that the input writes, and the notable ones, with their terms."""
        ring = self.ring
        sums = [total for total in self.skeleton.sums if len(total.args) <= LONGEST_HINT][-MOST_HINTS:]
        listed = [[self.values.of(part) for part in (total, *total.args)] for total in sums]
        for factor in self.notable if self.roots else ():
            polynomial = ring.polynomials[factor]
            parts = [ring.lift(polynomial), *map(ring.ratio, ring.terms(polynomial))]
            listed.append([self.converted(part) for part in parts])
        usable = ([ring.factored(value) for value in values if value] for values in listed if all(values))
        return [(total, terms) for total, *terms in usable]

    def rough_size(self) -> float:
        """A cheap guess at the size of the best shapes, by which charts are sifted."""
        ring, total = self.ring, 0.0
        known = {factor for letter, value in self.aliases if not letter.cost for factor in ring.sums(value)}

        def size(value: Factored, share: float) -> float:
            result = 0.0
            for factor, n in value.powers:
                if ring.is_sum(factor) and ring.letters[factor] & self.skeleton.special and share == 1:
                    result += sum(size(term, 0.9) + 1 for term in partitions.collected(self.skeleton, factor))
                elif factor not in self.skeleton.growths:
                    inner = ring.sizes[factor] if ring.is_sum(factor) else self.letters[factor].cost
                    result += 1 + (abs(n) > 1) / 2 + (min(inner, 1) if factor in known else inner)
            return result

        for expr in (*self.skeleton.specimens, *self.skeleton.exponents):
            if (value := self.values.of(expr)) is None:
                return float("inf")
            if expr not in self.radicands:
                total += size(ring.factored(value), 1) * (EXPONENT if expr in self.skeleton.exponents else 1)
        return total + sum(root.oddity for root in self.roots)

    @cached_property
    def radicands(self) -> set[Expr]:
        return {self.skeleton.atoms[surd].base for surd in self.skeleton.surds}

    def risk(self, value: Factored) -> float:
        return max((self.risk_of(factor) for factor, n in value.powers if n > 0), default=0)

    def risk_of(self, factor: int) -> float:
        """Only a guide for the search: `soundness.py` decides."""
        if factor not in self._risks:
            if factor in self._divisors or factor in self.skeleton.growths:
                self._risks[factor] = 0
            else:
                is_safe = factor in self._nonzero or self._is_positive(factor)
                is_level = factor in self.skeleton.levels
                self._risks[factor] = NEW_DIVISOR if is_safe and not is_level else MAY_VANISH
        return self._risks[factor]

    def _factors_of(self, values: Iterator[Ratio | None]) -> set[int]:
        return {factor for value in values if value for factor in self.ring.factored(value).factors}

    @cached_property
    def _divisors(self) -> set[int]:
        roots = (self.values.generator(root.generator) for root in self.roots if root.is_positive)
        return self._factors_of(map(self.values.of, self.skeleton.divisors)) | self._factors_of(roots)

    @cached_property
    def _nonzero(self) -> set[int]:
        strict = (c for c in self.skeleton.facts.conditions if isinstance(c, (sp.Gt, sp.Lt, sp.Ne)))
        gaps = self._factors_of(self.values.of(condition.lhs - condition.rhs) for condition in strict)
        return gaps | self._factors_of(self.values.generator(i) for i in sorted(self._positive))

    @cached_property
    def _positive(self) -> set[int]:
        atoms = enumerate(self.skeleton.atoms)
        positive = {i for i, atom in atoms if operations(atom) < 30 and self.skeleton.facts.signs(atom) == POSITIVE}
        return positive | set(self.skeleton.growths) | {root.generator for root in self.roots if root.is_positive}

    def _is_positive(self, factor: int) -> bool:
        return self.ring.letters[factor] <= self._positive and all(
            c > fmpq(0) for c in self.ring.polynomials[factor].coeffs()
        )
