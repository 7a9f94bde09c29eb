"""The one type for jump sizes, epochs and results, and the generic distribution."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy import Expr

from levysym import hooks
from levysym.algebra.facts import Facts
from levysym.algebra.inputs import exact, note, probability, real, require, whole
from levysym.calculus.causal import S, inverse
from levysym.calculus.closed_form import closed_form, finished, limit_at
from levysym.calculus.integral import Integral
from levysym.calculus.node import Input, fresh, generics, label
from levysym.distributions.nodes import Cumulative, Quantile, Transform
from levysym.errors import LimitError, ParameterError

HIGHEST_MOMENT = 40


class Distribution(Input):
    """A distribution on [0, ∞). `Distribution("B")` is a generic one, which `specialize` can replace.

    A subclass gives open formulas (`_lst`, `_cdf` and so on) for points inside the support. It needs
    `_lst`, or `_cdf` and a finite `_upper`; the others follow. The public methods close the formulas.
    """

    def __new__(cls, name: Any = "B") -> Any:
        return cls._of(label(name))

    @property
    def is_generic(self) -> bool:  # type: ignore[override]
        return type(self) is Distribution

    def _sympystr(self, printer: Any) -> str:
        return f"Distribution({self.args[0].name!r})" if self.is_generic else str(printer._print_Basic(self))

    def lst(self, alpha: Any) -> Expr:
        """E exp(−α·Y)."""
        alpha = exact(alpha, "alpha")
        if alpha == 0:
            return sp.S.One
        if self._upper == sp.oo and alpha.is_negative and not generics(self):
            converges = finished(self._decay + alpha, self._facts) > 0
            if converges == sp.false and not self._finite_at_decay(-alpha):
                return sp.oo
        # Where the transform can diverge, a plain symbol stands for a positive argument.
        is_plain = alpha.is_Symbol and alpha.is_nonpositive is None and self._facts.signs(alpha) <= {-1, 0, 1}
        if not is_plain or self._upper != sp.oo:
            return finished(self._lst(alpha), self._facts)
        note(alpha >= 0)
        return finished(self._lst(alpha), self._facts.plus(alpha > 0))

    def cdf(self, x: Any) -> Expr:
        """P(Y ≤ x)."""
        return self._on_support(self._cdf, x, below=0, above=1)

    def sf(self, x: Any) -> Expr:
        """P(Y > x), to full relative precision in the far tail."""
        return self._on_support(self._sf, x, below=1, above=0)

    def pdf(self, x: Any) -> Expr:
        """The right-continuous density of the continuous part. It is not renormalised."""
        return self._on_support(self._pdf, x, below=0, above=0)

    def atom(self, x: Any) -> Expr:
        """P(Y = x)."""
        x = real(x, "x", infinite=True)
        if (
            x.is_infinite
            or self._facts.holds(x < self._lower)
            or (self._upper != sp.oo and self._facts.holds(x > self._upper))
        ):
            return sp.S.Zero
        return finished(self._atom(x), self._facts)

    def mean(self) -> Expr:
        return self.moment(1)

    def var(self) -> Expr:
        second = self.moment(2)
        if second == sp.oo:
            return second
        square = self.moment(1) ** 2
        cases = second.args if isinstance(second, sp.Piecewise) else [(second, sp.true)]
        centred = ((value if value == sp.oo else value - square, condition) for value, condition in cases)
        return finished(sp.Piecewise(*centred), self._facts)

    def moment(self, k: Any) -> Expr:
        """E Yᵏ for a whole number k. It is `oo` where it diverges."""
        k = whole(k, "k", 0)
        if k > HIGHEST_MOMENT:
            raise LimitError(f"k is {k}, but moments go up to order {HIGHEST_MOMENT}.")
        return finished(self._moment(k), self._facts) if k else sp.S.One

    def ppf(self, p: Any) -> Expr:
        """The least x with P(Y ≤ x) ≥ p."""
        p = probability(p, "p")
        if p in (0, 1):
            return finished(self._upper if p == 1 else self._lower, self._facts)
        x = fresh("x", self, p)
        tail = closed_form(
            self._sf(x), self._facts.plus(x >= self._lower, *([x < self._upper] if self._upper != sp.oo else []))
        )
        return finished(Quantile(tail, x, p, self._lower, self._upper), self._facts.plus(p > 0, p < 1))

    def plot(self, ax: Any = None, kind: str = "pdf", upto: Any = None, **style: Any) -> Any:
        """Draw the density with its atoms, or the "cdf" or "sf", on a Matplotlib `ax`, and return that."""
        return hooks.call("plot_distribution", self, ax, kind, upto, **style)

    def _on_support(self, formula: Any, x: Any, below: int, above: int) -> Expr:
        x = real(x, "x", infinite=True)
        if x.is_infinite:
            return sp.Integer(above if x > 0 else below)
        outside = [(below, x < self._lower), *([(above, x >= self._upper)] if self._upper != sp.oo else [])]
        for value, condition in outside:
            if self._facts.holds(condition):
                return sp.Integer(value)
        return finished(sp.Piecewise(*outside, (formula(x), True)), self._facts)

    _lower: Expr = sp.S.Zero
    _upper: Expr = sp.oo

    def _lst(self, alpha: Expr) -> Expr:
        if self.is_generic:
            return Transform(self, alpha, 0)
        x = fresh("y", self, alpha)
        return sp.exp(-alpha * self._lower) - alpha * Integral.of(
            sp.exp(-alpha * x) * self._sf(x), x, self._lower, self._upper
        )

    def _cdf(self, x: Expr) -> Expr:
        return (
            Cumulative(x, 1, False, self) if self.is_generic else inverse(self._transform / S, x, self._poles, order=1)
        )

    def _sf(self, x: Expr) -> Expr:
        return 1 - self._cdf(x)

    def _pdf(self, x: Expr) -> Expr:
        y = sp.Dummy("x")
        return closed_form(self._cdf(y), self._facts.plus(y >= self._lower)).diff(y).xreplace({y: x})

    def _atom(self, x: Expr) -> Expr:
        if self.is_generic:
            return Cumulative(x, 1, False, self) - Cumulative(x, 1, True, self)
        return sp.Add(*(mass_at(x, place, mass) for place, mass in self._atoms()))

    def _atoms(self) -> Iterable[tuple[Expr, Expr]]:
        """The places and masses of the atoms."""
        return ()

    def _moment(self, k: int) -> Expr:
        if self.is_generic:
            return (-1) ** k * Transform(self, 0, k)
        if self._upper != sp.oo:
            x = fresh("y", self)
            return self._lower**k + Integral.of(k * x ** (k - 1) * self._sf(x), x, self._lower, self._upper)
        return moment_from(self._lst, k, self._facts)

    @property
    def _transform(self) -> Expr:
        """The transform in S, written out."""
        return closed_form(self._lst(S), self._facts.plus(S > 0))

    # Points that the transform, term by term, needs the line of inversion to pass on the right.
    _poles: tuple[Expr, ...] = ()

    @property
    def _decay(self) -> Expr:
        """The supremum of the θ for which E exp(θ·Y) is finite."""
        if self._upper != sp.oo:
            return sp.oo
        raise ParameterError(f"It is not known for which negative alpha the transform of {self} converges.")

    def _finite_at_decay(self, theta: Expr) -> bool:
        return False

    # Levels that a plot marks.
    _marks: tuple[Expr, ...] = ()


def moment_from(lst: Any, k: int, facts: Facts) -> Expr:
    """The k-th moment as an exact derivative of the transform at 0."""
    alpha = sp.Dummy("alpha")
    return (-1) ** k * sp.factorial(k) * limit_at(lst(alpha), alpha, sp.S.Zero, facts, power=k)


def mass_at(x: Expr, place: Expr, mass: Expr) -> Expr:
    return sp.Piecewise((mass, sp.Eq(x, place)), (0, True))


def sum_to_one(probabilities: Iterable[Expr], name: str) -> sp.Basic:
    total = sp.expand(sp.Add(*probabilities))
    require(sp.Eq(total, 1), f"The sum of {name}", total, "1")
    return sp.Eq(total, 1)
