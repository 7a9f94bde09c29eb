"""Phase-type distributions. All that is known of them follows from their rational transform."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Self

import sympy as sp
from flint import acb_poly
from sympy import Expr
from sympy.logic.boolalg import Boolean
from sympy.polys.matrices import DomainMatrix

from levysym.algebra.field import factored
from levysym.algebra.inputs import Number, exact_list, nonnegative, positive, probability, require, whole
from levysym.calculus.causal import S
from levysym.calculus.node import argument
from levysym.calculus.poles import SlowestDecay
from levysym.distributions.base import Distribution, sum_to_one
from levysym.distributions.unwritten import GammaShaped, OfHighOrder, modes_of_a_sum
from levysym.errors import LimitError, ParameterError
from levysym.numerics.inversion import Mode
from levysym.numerics.scope import Scope

MOST_PHASES = 5000
LARGEST_GENERATOR = 60


class Phased(Distribution):
    """The time until a Markov chain leaves its phases."""

    @property
    def decay(self) -> Expr:
        return SlowestDecay(self.transform)


class WithRates(OfHighOrder, Phased):
    """A law with a term for each of its rates."""

    rates: sp.Tuple

    @property
    def order(self) -> Expr:
        return sp.Integer(0 if self.free_symbols else len(self.rates))


def _rates(values: Iterable[Number]) -> sp.Tuple:
    rates = exact_list(values, "rates")
    if not rates:
        raise ParameterError("rates is empty, but a distribution needs at least one phase.")
    _limit_phases(len(rates), MOST_PHASES)
    return sp.Tuple(*(positive(rate, "a rate") for rate in rates))


def _probabilities(values: Iterable[Number], name: str, count: int, rule: str) -> sp.Tuple:
    listed = exact_list(values, name)
    if len(listed) != count:
        raise ParameterError(f"{name} has {len(listed)} entries, but it must have {count}: {rule}.")
    return sp.Tuple(*(probability(p, f"an entry of {name}") for p in listed))


def _limit_phases(count: int, most: int) -> None:
    if count > most:
        raise LimitError(f"The distribution has {count} phases, but the limit is {most}.")


def _bounds(probabilities: Iterable[Expr], rates: Iterable[Expr]) -> list[Boolean]:
    return [*(rate > 0 for rate in rates), *((p >= 0) & (p <= 1) for p in probabilities)]


class Exponential(Phased):
    """The exponential `Distribution`: P(Y > x) = exp(−rate·x).

    >>> ls.Exponential(2).mean()
    1/2
    """

    rate = argument(0)

    def __new__(cls, rate: Number) -> Self:
        return cls.of(positive(rate, "rate"))

    def rules(self) -> Iterable[Boolean]:
        return [self.rate > 0]

    def open_lst(self, alpha: Expr) -> Expr:
        return self.rate / (self.rate + alpha)


class Erlang(GammaShaped, Phased):
    """The `Distribution` of the sum of k exponential phases, each with this rate: E exp(−α·Y) = (rate/(rate + α))ᵏ.

    >>> ls.Erlang(3, 2).mean()
    3/2
    """

    k = order = argument(0)
    rate = argument(1)

    def __new__(cls, k: Number, rate: Number) -> Self:
        _limit_phases(whole(k, "k", 1), MOST_PHASES)
        return cls.of(sp.Integer(whole(k, "k", 1)), positive(rate, "rate"))

    def rules(self) -> Iterable[Boolean]:
        return [self.rate > 0]

    def open_lst(self, alpha: Expr) -> Expr:
        return (self.rate / (self.rate + alpha)) ** self.k

    def open_moment(self, k: int) -> Expr:
        return sp.rf(self.k, k) / self.rate**k


class Hypoexponential(WithRates):
    """The `Distribution` of a sum of exponential phases, whose rates rᵢ may repeat: E exp(−α·Y) = Π rᵢ/(rᵢ + α).

    >>> ls.Hypoexponential([1, 2, 2]).mean()
    2
    """

    rates = argument(0)

    def __new__(cls, rates: Sequence[Number]) -> Self:
        return cls.of(_rates(rates))

    def rules(self) -> Iterable[Boolean]:
        return _bounds((), self.rates)

    def open_lst(self, alpha: Expr) -> Expr:
        return sp.Mul(*(rate / (rate + alpha) for rate in self.rates))

    @property
    def mean_and_deviation(self) -> tuple[Expr, Expr]:
        variance = sp.Add(*(rate**-2 for rate in self.rates))
        return sp.Add(*(1 / rate for rate in self.rates)), sp.Pow(variance, sp.S.Half, evaluate=False)

    def tail_modes(self, scope: Scope) -> list[Mode] | None:
        return modes_of_a_sum(self.rates, scope)


class Hyperexponential(WithRates):
    """The `Distribution` of one exponential phase, whose rate is rᵢ with chance pᵢ: P(Y > x) = Σ pᵢ·exp(−rᵢ·x).

    >>> ls.Hyperexponential([0.25, 0.75], [1, 3]).sf(1)
    3*exp(-3)/4 + exp(-1)/4
    """

    probabilities, rates = argument(0), argument(1)

    def __new__(cls, probabilities: Sequence[Number], rates: Sequence[Number]) -> Self:
        rates = _rates(rates)
        probabilities = _probabilities(probabilities, "probabilities", len(rates), "one for each rate")
        sum_to_one(probabilities, "the probabilities")
        return cls.of(probabilities, rates)

    def rules(self) -> Iterable[Boolean]:
        return [*_bounds(self.probabilities, self.rates), sum_to_one(self.probabilities, "the probabilities")]

    def open_lst(self, alpha: Expr) -> Expr:
        # The last probability is what the others leave, so that the mass is 1 with symbols too.
        weights = [*self.probabilities[:-1], 1 - sum(self.probabilities[:-1])]
        return sp.Add(*(p * rate / (rate + alpha) for p, rate in zip(weights, self.rates, strict=True)))

    @property
    def mean_and_deviation(self) -> tuple[Expr, Expr]:
        """Those of its shortest phase, since a quadrature finds the others from there."""
        return (1 / max(self.rates),) * 2

    def tail_modes(self, scope: Scope) -> list[Mode] | None:
        return [(-scope(rate), acb_poly([scope(p)])) for p, rate in zip(self.probabilities, self.rates, strict=True)]


class Coxian(Phased):
    """The `Distribution` of exponential phases in a row. After each but the last, the next follows with its chance pᵢ.

    E exp(−α·Y) = r₁/(r₁ + α)·(1 − p₁ + p₁·r₂/(r₂ + α)·(1 − p₂ + …)), for the rates rᵢ.

    >>> ls.Coxian([1, 2], [0.5]).mean()
    5/4
    """

    rates, continue_probabilities = argument(0), argument(1)

    def __new__(cls, rates: Sequence[Number], continue_probabilities: Sequence[Number]) -> Self:
        rates = _rates(rates)
        _limit_phases(len(rates), LARGEST_GENERATOR)
        chances = _probabilities(
            continue_probabilities, "continue_probabilities", len(rates) - 1, "one fewer than rates"
        )
        return cls.of(rates, chances)

    def rules(self) -> Iterable[Boolean]:
        return _bounds(self.continue_probabilities, self.rates)

    def open_lst(self, alpha: Expr) -> Expr:
        rest = sp.S.One
        for rate, p in reversed(list(zip(self.rates, [*self.continue_probabilities, 0], strict=True))):
            rest = rate / (rate + alpha) * (1 - p + p * rest)
        return rest


class PhaseType(Phased):
    """The `Distribution` of the time until a Markov chain leaves its phases: P(Y > x) = initial·exp(generator·x)·1.

    `initial` has the chances of the first phase, and `generator` is restricted to the phases.

    >>> ls.PhaseType([1, 0], [[-2, 1], [0, -3]]).mean()
    2/3
    """

    initial, generator = argument(0), argument(1)

    def __new__(cls, initial: Sequence[Number], generator: Sequence[Sequence[Number]] | sp.MatrixBase) -> Self:
        rows = generator.tolist() if hasattr(generator, "tolist") else generator
        if not isinstance(rows, (list, tuple, sp.Tuple)) or not rows:
            raise ParameterError(f"generator must be a square matrix or a list of its rows, not {generator!r:.60}.")
        _limit_phases(len(rows), LARGEST_GENERATOR)
        matrix = sp.Tuple(*(exact_list(row, "a row of generator") for row in rows))
        if any(len(row) != len(matrix) for row in matrix):
            raise ParameterError(f"generator has {len(matrix)} rows, so each must have {len(matrix)} entries.")
        initial = _probabilities(initial, "initial", len(matrix), "one for each phase")
        sum_to_one(initial, "initial")
        _check_generator(matrix)
        return cls.of(initial, matrix)

    def rules(self) -> Iterable[Boolean]:
        moves = (
            rate >= 0 if i != j else rate < 0 for i, row in enumerate(self.generator) for j, rate in enumerate(row)
        )
        return [
            *_bounds(self.initial, ()),
            sum_to_one(self.initial, "initial"),
            *moves,
            *(sum(row) <= 0 for row in self.generator),
        ]

    def open_lst(self, alpha: Expr) -> Expr:
        """1 − det(α − T − t·a)/det(α − T), by the matrix determinant lemma."""
        moves = sp.Matrix(self.generator.args)
        start = sp.Matrix([[*self.initial[:-1], 1 - sum(self.initial[:-1])]])
        restarted = moves - moves * sp.ones(moves.rows, 1) * start
        return factored(1 - _characteristic(restarted) / _characteristic(moves)).xreplace({S: alpha})


def _characteristic(matrix: sp.Matrix) -> Expr:
    domain_matrix = DomainMatrix.from_Matrix(matrix)
    weights = reversed(domain_matrix.charpoly())
    return sp.Add(*(domain_matrix.domain.to_sympy(weight) * S**k for k, weight in enumerate(weights)))


def _check_generator(matrix: sp.Tuple) -> None:
    for i, row in enumerate(matrix):
        for j, rate in enumerate(row):
            if i != j:
                nonnegative(rate, f"generator[{i}][{j}], off the diagonal,")
        require(row[i] < 0, f"generator[{i}][{i}]", row[i], "negative")
        require(sum(row) <= 0, f"The sum of row {i} of generator", sum(row), "at most 0")
    leaving = {i for i, row in enumerate(matrix) if sp.expand(sum(row)) != 0}
    for _ in matrix:
        leaving |= {i for i, row in enumerate(matrix) if any(row[j] != 0 for j in leaving)}
    if trapped := sorted(set(range(len(matrix))) - leaving):
        raise ParameterError(f"generator never leaves phase {trapped[0]}, but absorption must be certain.")
