"""The one type for jump sizes, epochs and results, and the generic distribution.

A subclass gives open formulas (`open_lst`, `open_cdf` and so on) for points inside the support. It needs
`open_lst`, or `open_cdf` and a finite `highest`; the others follow. The public methods close the formulas.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym import hooks
from levysym.algebra.facts import Facts
from levysym.algebra.inputs import Number, exact, note, probability, real, require, whole
from levysym.calculus.causal import S, inverse
from levysym.calculus.closed_form import closed_form, finished, limit_at
from levysym.calculus.integral import Integral
from levysym.calculus.listing import public
from levysym.calculus.node import Input, fresh, generics, label
from levysym.distributions.nodes import Cumulative, Quantile, Transform
from levysym.errors import LimitError, ParameterError

HIGHEST_MOMENT = 40


class Distribution(Input):
    """The law of a random variable Y: a jump size, an epoch, or a result such as `queue.stationary()`.

    Every distribution has `cdf`, `sf`, `pdf`, `atom`, `ppf`, `lst`, `mean`, `var`, `moment` and `plot`.
    `Distribution("B")` is a generic one on [0, ∞), which `specialize` can replace.

    >>> import levysym as ls
    >>> B = ls.Distribution("B")
    >>> mean = ls.Queue(ls.MG1(1, B)).stationary().mean()
    >>> ls.specialize(mean, {B: ls.Uniform(0, 1)})
    1/3
    """

    def __new__(cls, name: str = "B") -> Self:
        return cls.of(label(name))

    @property
    def is_generic(self) -> bool:
        return type(self) is Distribution

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"Distribution({self.args[0].name!r})" if self.is_generic else str(printer._print_Basic(self))

    @public
    def lst(self, alpha: Number) -> Expr:
        """The Laplace–Stieltjes transform E exp(−α·Y).

        >>> from sympy import Symbol
        >>> ls.Exponential(2).lst(Symbol("alpha"))
        2/(alpha + 2)
        """
        alpha = exact(alpha, "alpha")
        if alpha == 0:
            return sp.S.One
        if self.highest == sp.oo and alpha.is_negative and not generics(self):
            converges = finished(self.decay + alpha, self.facts) > 0
            if converges == sp.false and not self.is_finite_at_decay(-alpha):
                return sp.oo
        # Where the transform can diverge, a plain symbol stands for a positive argument.
        is_plain = alpha.is_Symbol and alpha.is_nonpositive is None and self.facts.signs(alpha) <= {-1, 0, 1}
        if not is_plain or self.highest != sp.oo:
            return finished(self.open_lst(alpha), self.facts)
        note(alpha >= 0)
        return finished(self.open_lst(alpha), self.facts.plus(alpha > 0))

    @public
    def cdf(self, x: Number) -> Expr:
        """P(Y ≤ x).

        >>> ls.Exponential(2).cdf(1)
        1 - exp(-2)
        """
        return self._on_support(self.open_cdf, x, below=0, above=1)

    @public
    def sf(self, x: Number) -> Expr:
        """P(Y > x), to full relative precision in the far tail.

        >>> ls.Exponential(2).sf(100)
        exp(-200)
        """
        return self._on_support(self.open_sf, x, below=1, above=0)

    @public
    def pdf(self, x: Number) -> Expr:
        """The right-continuous density of the continuous part. It integrates to 1 minus the mass of the atoms.

        >>> ls.Queue(ls.MG1(1, ls.Exponential(2))).stationary().pdf(3)
        exp(-3)/2
        """
        return self._on_support(self.open_pdf, x, below=0, above=0)

    @public
    def atom(self, x: Number) -> Expr:
        """P(Y = x).

        >>> ls.Queue(ls.MG1(1, ls.Exponential(3))).stationary().atom(0)
        2/3
        """
        x = real(x, "x", infinite=True)
        if (
            x.is_infinite
            or (self.lowest != -sp.oo and self.facts.holds(x < self.lowest))
            or (self.highest != sp.oo and self.facts.holds(x > self.highest))
        ):
            return sp.S.Zero
        return finished(self.open_atom(x), self.facts)

    @public
    def mean(self) -> Expr:
        """E Y. It is `oo` where it diverges.

        >>> ls.Erlang(3, 2).mean(), ls.Lomax(1, 1).mean()
        (3/2, oo)
        """
        return self.moment(1)

    @public
    def var(self) -> Expr:
        """The variance E Y² − (E Y)². It is `oo` where E Y² is.

        >>> ls.Erlang(3, 2).var()
        3/4
        """
        second = self.moment(2)
        if second == sp.oo:
            return second
        square = self.moment(1) ** 2
        cases = second.args if isinstance(second, sp.Piecewise) else [(second, sp.true)]
        centred = ((value if value == sp.oo else value - square, condition) for value, condition in cases)
        return finished(sp.Piecewise(*centred), self.facts)

    @public
    def moment(self, k: Number) -> Expr:
        """E Yᵏ for a whole number k. It is `oo` where it diverges.

        >>> ls.Exponential(2).moment(3)
        3/4
        """
        k = whole(k, "k", 0)
        if k > HIGHEST_MOMENT:
            raise LimitError(f"k is {k}, but moments go up to order {HIGHEST_MOMENT}.")
        return finished(self.open_moment(k), self.facts) if k else sp.S.One

    @public
    def ppf(self, p: Number) -> Expr:
        """The quantile: the least x with P(Y ≤ x) ≥ p.

        >>> ls.Exponential(2).ppf(0.5)
        log(2)/2
        """
        p = probability(p, "p")
        if p in (0, 1):
            return finished(self.highest if p == 1 else self.lowest, self.facts)
        x = fresh("x", self, p)
        tail = self.tail_to_solve(x)
        return finished(Quantile(tail, x, p, self.lowest, self.highest), self.facts.plus(p > 0, p < 1))

    @public
    def plot(
        self, ax: hooks.Axes | None = None, kind: str = "pdf", upto: Number | None = None, **style: object
    ) -> hooks.Axes:
        """Draw the density with its atoms, or the "cdf" or "sf", on a Matplotlib `ax`, and return that.

        >>> ax = ls.Queue(ls.MG1(1, ls.Exponential(2))).stationary().plot(kind="cdf", upto=4)
        """
        return hooks.plot_distribution(self, ax, kind, upto, **style)

    def tail_to_solve(self, x: Expr) -> Expr:
        """P(Y > x) inside the support, for a quantile."""
        return closed_form(self.open_sf(x), self.facts_inside(x))

    def facts_inside(self, x: Expr) -> Facts:
        """Its facts, and that x is at least the lowest value and below the highest."""
        return self.facts.plus(*(c for c in (x >= self.lowest, x < self.highest) if not c.has(sp.oo, -sp.oo)))

    def _on_support(self, formula: Callable[[Expr], Expr], x: Number, below: int, above: int) -> Expr:
        x = real(x, "x", infinite=True)
        if x.is_infinite:
            return sp.Integer(above if x > 0 else below)
        outside = [(below, x < self.lowest)] if self.lowest != -sp.oo else []
        outside += [(above, x >= self.highest)] if self.highest != sp.oo else []
        for value, condition in outside:
            if self.facts.holds(condition):
                return sp.Integer(value)
        return finished(sp.Piecewise(*outside, (formula(x), True)), self.facts)

    lowest: Expr = sp.S.Zero
    highest: Expr = sp.oo

    def open_lst(self, alpha: Expr) -> Expr:
        if self.is_generic:
            return Transform(self, alpha, 0)
        x = fresh("y", self, alpha)
        return sp.exp(-alpha * self.lowest) - alpha * Integral.of(
            sp.exp(-alpha * x) * self.open_sf(x), x, self.lowest, self.highest
        )

    def open_cdf(self, x: Expr) -> Expr:
        return (
            Cumulative(x, 1, False, self)
            if self.is_generic
            else inverse(self.transform / S, x, self.transform_poles, order=1)
        )

    def open_sf(self, x: Expr) -> Expr:
        return 1 - self.open_cdf(x)

    def open_pdf(self, x: Expr) -> Expr:
        y = sp.Dummy("x")
        return closed_form(self.open_cdf(y), self.facts.plus(y >= self.lowest)).diff(y).xreplace({y: x})

    def open_atom(self, x: Expr) -> Expr:
        if self.is_generic:
            return Cumulative(x, 1, False, self) - Cumulative(x, 1, True, self)
        return sp.Add(*(mass_at(x, place, mass) for place, mass in self.point_masses()))

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        """The places and masses of the atoms."""
        return ()

    def open_moment(self, k: int) -> Expr:
        if self.is_generic:
            return (-1) ** k * Transform(self, 0, k)
        if self.highest != sp.oo:
            x = fresh("y", self)
            return self.lowest**k + Integral.of(k * x ** (k - 1) * self.open_sf(x), x, self.lowest, self.highest)
        return moment_from(self.open_lst, k, self.facts)

    @property
    def transform(self) -> Expr:
        """The transform in S, written out."""
        return closed_form(self.open_lst(S), self.facts.plus(S > 0))

    # Points that the transform, term by term, needs the line of inversion to pass on the right.
    transform_poles: tuple[Expr, ...] = ()

    @property
    def decay(self) -> Expr:
        """The supremum of the θ for which E exp(θ·Y) is finite."""
        if self.highest != sp.oo:
            return sp.oo
        raise ParameterError(f"It is not known for which negative alpha the transform of {self} converges.")

    def is_finite_at_decay(self, theta: Expr) -> bool:
        return False

    # Levels that a plot marks.
    marks: tuple[Expr, ...] = ()


def moment_from(lst: Callable[[Expr], Expr], k: int, facts: Facts) -> Expr:
    """The k-th moment as an exact derivative of the transform at 0."""
    alpha = sp.Dummy("alpha")
    return (-1) ** k * sp.factorial(k) * limit_at(lst(alpha), alpha, sp.S.Zero, facts, power=k)


def mass_at(x: Expr, place: Expr, mass: Expr) -> Expr:
    return sp.Piecewise((mass, sp.Eq(x, place)), (0, True))


def sum_to_one(probabilities: Iterable[Expr], name: str) -> sp.Basic:
    total = sp.expand(sp.Add(*probabilities))
    require(sp.Eq(total, 1), f"The sum of {name}", total, "1")
    return sp.Eq(total, 1)
