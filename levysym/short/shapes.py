"""The search for the shortest way to write a rational function.

A value is a product of irreducible factors. Each factor has a few *spellings*: pieces that equal it times simpler
factors, as 1 − ρ is (μ − λ)/μ. A name is one more spelling, and so is a parameter that the chart has eliminated.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from flint import fmpq
from sympy import Expr

from levysym.algebra.field import Ratio
from levysym.errors import LimitError
from levysym.short import partitions
from levysym.short.charts import Chart
from levysym.short.partitions import Partition
from levysym.short.ring import ONE, Factored
from levysym.short.terms import UNIT, Growth, Letter, Piece, Sum, Term

NAME_BONUS = 0.2  # of two equally short shapes, the one with the name is taken
ONE_MINUS_BONUS = 0.3  # and so is 1 − ...
BEAM = 4
LEAST_SHARE = 15  # of the work, for each value
WHEN_HURRIED = 2  # ways to split a quotient
MOST_SPELLINGS = 7
MOST_SCALES = 3
MOST_PARTITIONS = 3
LONGEST_SCALED = 12  # in terms


class Spelling(NamedTuple):
    piece: Piece
    value: Factored


class Shaper:
    """The shapes in one chart, with further names. When `share` is spent, it takes the first way that it finds."""

    def __init__(self, chart: Chart, names: Mapping[Expr, Ratio], share: float) -> None:
        self.chart, self.skeleton, self.ring = chart, chart.skeleton, chart.ring
        self._share, self._floor = share, 0.0
        self._products: dict[tuple[object, ...], Term] = {}
        self._growths: dict[tuple[tuple[int, int], ...], Growth] = {}
        self._spellings: dict[int, list[Spelling]] = {}
        self._partitions: dict[int, list[Partition]] = {}
        self._ready: dict[int | None, list[Spelling]] = {}
        aliases = [(Letter(name, -NAME_BONUS), self.ring.factored(value)) for name, value in names.items()]
        for letter, value in [*aliases, *chart.aliases]:
            self._ready.setdefault(self._lead(value), []).append(Spelling(letter, value))
        for (first, second, sign), value in chart.binomials:
            piece = Sum.of([UNIT.times(Letter(first), 1), Term(fmpq(sign)).times(Letter(second), 1)])
            self._ready.setdefault(self._lead(value), []).append(Spelling(piece, value))
        self._hints: dict[int | None, list[tuple[Factored, Partition]]] = {}
        for value, terms in chart.hints:
            self._hints.setdefault(self._lead(value), []).append((value, terms))

    @property
    def _is_hurried(self) -> bool:
        return self.ring.effort.left < self._floor

    def _lead(self, value: Factored) -> int | None:
        return max(self.ring.sums(value), key=self.ring.ranks.__getitem__, default=None)

    def shape(self, value: Ratio) -> Term:
        """The best of the product and of the sums that split the denominator."""
        if not value:
            return Term(fmpq(0))
        self._floor = self.ring.effort.left - self._share
        try:
            return self._best_shape(self.ring.factored(value))
        finally:
            self._share = max(self.ring.effort.left - self._floor, LEAST_SHARE)

    def with_one_bar(self, value: Ratio) -> Term:
        """The best shape, or one quotient if that has a fraction within a fraction."""
        if not (shape := self.shape(value)).is_stacked:
            return shape
        whole = self.ring.factored(value)
        top = whole.only(factor for factor, n in whole.powers if n > 0)
        return self.product(top).joined(self.product(whole.over(top)))

    def _best_shape(self, whole: Factored) -> Term:
        best = self.product(whole)
        with suppress(LimitError, ZeroDivisionError):
            for outside, terms in itertools.islice(
                partitions.of_a_quotient(self.skeleton, whole), WHEN_HURRIED if self._is_hurried else None
            ):
                if len(terms) > 1 and sum(map(self.ring.rough_size, terms)) < 4 * best.cost + 8:
                    bonus = ONE_MINUS_BONUS if outside == ONE and terms[0].key == ONE.key else 0
                    sums = (term._replace(inner=term.inner - bonus) for term in self._as_sums(outside, terms))
                    best = min([best, *sums], key=_cost)
        return best

    def _as_sums(self, outside: Factored, terms: Partition) -> Iterator[Term]:
        for scale in self._scales(terms):
            yield self.product(outside.times(scale)).times(self._sum(terms, scale), 1)

    def product(self, value: Factored) -> Term:
        if (key := value.key) not in self._products:
            self.ring.effort.spend(0.03)
            self._products[key] = self._product(Factored(abs(value.number), value.powers))
        return self._products[key].signed(value.number)

    def _product(self, value: Factored) -> Term:
        """Spell the factors from the highest rank down, and keep the few best beginnings."""
        if self._lead(value) is None:
            return self._monomial(value)
        finished, beam = list[Term](), [(UNIT, value)]
        while beam:
            further: dict[tuple[object, ...], tuple[float, Term, Factored]] = {}
            for term, rest in (step for start in beam for step in self._steps(*start)):
                if self._lead(rest) is None:
                    finished.append(term.joined(self.product(rest)))
                elif (score := term.inner + self._estimate(rest)) < further.get(rest.key, (1e9,))[0]:
                    further[rest.key] = score, term, rest
            ranked = sorted(further.values(), key=lambda entry: entry[0])
            beam = [(term, rest) for _, term, rest in ranked[: 1 if self._is_hurried else BEAM]]
        return min(finished, key=_cost)

    def _steps(self, term: Term, rest: Factored) -> Iterator[tuple[Term, Factored]]:
        lead = self._lead(rest)
        assert lead is not None
        power = dict(rest.powers)[lead]
        for piece, value in (*self._spelled(lead), *self._absorbing(lead, power, rest)):
            n, remainder = divmod(power, dict(value.powers)[lead])
            if not remainder:
                self.ring.effort.spend(0.02)
                yield term.times(piece, n, self.chart.risk(value) if n < 0 else 0), rest.times(value, -n)

    def _absorbing(self, lead: int, power: int, rest: Factored) -> Iterator[Spelling]:
        """Spellings that take in the exponential outside their bracket, or all that stands outside."""
        ring, special = self.ring, self.skeleton.special
        others = [factor for factor in ring.sums(rest) if factor != lead]
        if abs(power) != 1 or self._is_hurried or any(ring.letters[factor] & special for factor in others):
            return
        own = Factored(fmpq(1), ((lead, 1),))
        outside = ONE.times(rest.times(own, -power), -power)
        shift, scales = outside.only(self.skeleton.growths), []
        if shift.powers and ring.letters[lead] & special:
            weights = (own.over(spelling.value) for spelling in self._spelled(lead)[:3])
            scales += [shift.times(w.over(w.only(self.skeleton.growths))) for w in weights]
        if power == 1 and outside != ONE and (ring.letters[lead] & special or not shift.powers):
            scales.append(outside)
        for scale in {scale.key: scale for scale in scales}.values():
            for terms in self._partitions.get(lead, ())[:2]:
                if len(terms) <= LONGEST_SCALED:
                    yield Spelling(self._sum(terms, scale), own.over(scale))

    def _monomial(self, value: Factored) -> Term:
        """Put in names for products of letters, for as long as that pays."""
        best, named = self._letters(value), UNIT
        while True:
            options = []
            for piece, alias in self._ready.get(None, ()):
                own = dict(value.powers)
                for n in dict.fromkeys(int(own.get(i, 0) / k) for i, k in alias.powers):
                    if n:
                        more = named.times(piece, n, self.chart.risk(alias) if n < 0 else 0)
                        rest = value.times(alias, -n)
                        options.append((more.joined(self._letters(rest)), more, rest))
            self.ring.effort.spend(0.02 * len(options))
            option = min(options, key=lambda entry: entry[0].cost, default=None)
            if option is None or option[0].cost >= best.cost:
                return best
            best, named, value = option

    def _letters(self, value: Factored) -> Term:
        term, growths = Term(value.number), self.skeleton.growths
        for index, n in value.powers:
            if index not in growths:
                term = term.times(self.chart.letters[index], n, self.chart.risk_of(index) if n < 0 else 0)
        powers = tuple(pair for pair in value.powers if pair[0] in growths)
        return term.times(self._growth(powers), 1) if powers else term

    def _growth(self, powers: tuple[tuple[int, int], ...]) -> Growth:
        if powers not in self._growths:
            value = self.chart.exponent(powers)
            exponent = self.product(value) if value.number else Term(fmpq(0))
            self._growths[powers] = Growth(exponent, exponent.cost + 1)
        return self._growths[powers]

    def _estimate(self, value: Factored) -> float:
        """The cost, as if each sum had its cheapest spelling with nothing left over."""
        if (known := self._products.get(value.key)) is not None:
            return known.cost
        letters = tuple(pair for pair in value.powers if not self.ring.is_sum(pair[0]))
        sums = value.powers[len(letters) :]
        inner = sum(self._spelled(factor)[0].piece.cost + 1 + (abs(n) > 1) for factor, n in sums)
        risk = sum(self.chart.risk_of(factor) for factor, n in sums if n < 0)
        rest = self.product(Factored(value.number, letters))
        return (
            inner + risk + rest.cost - (any(n > 0 for _, n in sums) and rest.cost == rest.inner + (rest.number.q != 1))
        )

    def _spelled(self, factor: int) -> list[Spelling]:
        if factor not in self._spellings:
            own, terms = Factored(fmpq(1), ((factor, 1),)), self.ring.terms(self.ring.polynomials[factor])
            # These need no other sum, and stand in while the search for better ones comes back to this factor.
            found = [Spelling(self._sum(terms, ONE), own), *self._ready.get(factor, ())]
            self._spellings[factor] = self._best(factor, found)
            count = 1 if self._is_hurried else MOST_PARTITIONS
            ways = partitions.of_a_polynomial(self.skeleton, factor)[:count] + [terms] * (len(terms) <= LONGEST_SCALED)
            if self.ring.letters[factor] & self.skeleton.special:
                ways += [way for way in [partitions.collected(self.skeleton, factor)] if way not in ways and way[1:]]
            for value, way in [*((own, way) for way in ways), *self._hints.get(factor, ())]:
                options = (Spelling(self._sum(way, scale), value.over(scale)) for scale in self._scales(way))
                found += [option for option in options if self._lead(option.value) == factor]
            self._spellings[factor] = self._best(factor, found)
            self._partitions[factor] = sorted(ways, key=lambda way: self._sum(way, ONE).cost)
        return self._spellings[factor]

    def _best(self, factor: int, spellings: Iterable[Spelling]) -> list[Spelling]:
        """The first is the best on its own. One that leaves nothing over is always among them."""
        by_value: dict[tuple[object, ...], Spelling] = {}
        for spelling in sorted(spellings, key=lambda spelling: spelling.piece.cost):
            by_value.setdefault(spelling.value.key, spelling)

        def worth(spelling: Spelling) -> float:
            left_over = spelling.value.over(spelling.value.only([factor]))
            return spelling.piece.cost + self.ring.rough_size(left_over) / 3

        kept = sorted(by_value.values(), key=worth)[:MOST_SPELLINGS]
        plain = by_value[Factored(fmpq(1), ((factor, 1),)).key]
        return kept if any(spelling is plain for spelling in kept) else [*kept, plain]

    def _sum(self, terms: Partition, scale: Factored) -> Sum:
        self.ring.effort.spend(0.02 * len(terms))
        return Sum.of([self.product(term.over(scale)) for term in terms])

    def _scales(self, terms: Partition) -> list[Factored]:
        """What to take out of a sum: the best few weights, each with the best few exponentials."""
        if self._is_hurried or len(terms) > LONGEST_SCALED:
            return [ONE]
        growths = [term.only(self.skeleton.growths) for term in terms]
        weights = [term.over(growth) for term, growth in zip(terms, growths, strict=True)]
        shifts = [ONE]
        if any(growth.powers for growth in growths):
            written = [growth.over(other) for growth in growths[:2] for other in self.chart.written_growths]
            shifts = self._ranked(growths, [ONE, *growths, *written[:24]], 0)
        plain = [weight.over(weight.only(self.skeleton.special)) for weight in weights]
        aliases = [alias for _, alias in self._ready.get(None, ()) if alias.powers]
        leaving_a_name = [w.over(a) for w in plain[:3] for a in aliases if set(a.factors) & set(w.factors)]
        start = self._ranked(weights, [ONE, _common(weights), *plain, *leaving_a_name[:4]], 0.4)
        moves = dict.fromkeys(pair for weight in plain for pair in weight.over(start[0]).powers)
        near = [start[0].times(Factored(fmpq(1), (move,))) for move in list(moves)[:12]]
        numbers = [Factored(abs(weight.number), start[0].powers) for weight in weights]
        best = self._ranked(weights, [*start, *near, *numbers], 0.4)
        best += [ONE] * (ONE not in best)
        return [w.times(s) for i, w in enumerate(best) for j, s in enumerate(shifts) if i * j == 0]

    def _ranked(self, terms: Partition, scales: list[Factored], outside: float) -> list[Factored]:
        """By the cost of the terms and a share of that of the scale, which may cancel against other factors."""

        def cost(scale: Factored) -> float:
            self.ring.effort.spend(0.025 * len(terms))
            own = outside * (self._estimate(scale) + 1) if outside and scale != ONE else 0
            return own + sum(self._estimate(term.over(scale)) for term in terms)

        positive = {scale.key: Factored(abs(scale.number), scale.powers) for scale in scales}
        return sorted(positive.values(), key=cost)[:MOST_SCALES]


def _cost(term: Term) -> float:
    return term.cost


def _common(values: Partition) -> Factored:
    """The powers that all share."""
    powers = [dict(value.powers) for value in values]
    shared = {factor: min((own.get(factor, 0) for own in powers), key=abs) for factor in powers[0]}
    return Factored(fmpq(1), tuple(sorted(pair for pair in shared.items() if pair[1])))
