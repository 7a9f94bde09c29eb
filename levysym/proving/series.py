"""The classical series: exponential, binomial, logarithmic, Bessel's and Gauss's. Each states where it converges."""

from dataclasses import dataclass, replace
from functools import partial

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import (
    NoRuleError,
    complex_parts,
    first_of,
    is_movable,
    require_nonnegative,
    require_positive,
    require_thin_zeros,
    sign_of,
)
from levysym.algebra.facts import REAL, Facts
from levysym.algebra.fractions import partial_fractions
from levysym.algebra.normal import is_zero, power
from levysym.proving.hypergeometric import Hyper
from levysym.proving.limits import limit

MOST_WRITTEN_TERMS = 24


def classical_sum(term: Hyper, low: Expr, high: Expr, facts: Facts, inside: Facts) -> Expr:
    """For high ≥ low − 1. `inside` are the facts on the range."""
    term, k = term.reduced().absorbed(), term.k
    term.require_regular(inside)
    if not (term.above or term.below):
        return term.weight * _with_poles(term, low, high, facts)
    if not term.rational.is_polynomial(k):
        raise NoRuleError
    rising = [arg for arg in term.below if arg.diff(k) == 1]
    rising.sort(key=lambda arg: not arg.xreplace({k: low}).is_Integer)
    return term.weight * first_of(partial(_over_a_factorial, term, arg, low, high, facts) for arg in rising)


def _over_a_factorial(term: Hyper, arg: Expr, low: Expr, high: Expr, facts: Facts) -> Expr:
    """The polynomial part is written in falling powers of arg − 1, each of which only shifts 1/Γ(arg)."""
    k, total = term.k, sp.S.Zero
    below = list(term.below)
    below.remove(arg)
    polynomial = term.rational.xreplace({k: 2 * k - arg + 1})
    for j in range(sp.degree(term.rational, k) + 1):
        weight = sp.expand(polynomial.xreplace({k: sp.S.Zero})) / sp.factorial(j)
        polynomial = polynomial.xreplace({k: k + 1}) - polynomial
        if weight != 0:
            shift = arg - k - j - 1
            moved = (tuple(a.xreplace({k: k - shift}) for a in side) for side in (term.above, (*below, k + shift + 1)))
            series = _Series(Hyper(k, sp.S.One, term.ratio, sp.S.One, *moved), low + shift, high + shift, facts)
            total += weight * term.ratio**-shift * series.value()
    return total


@dataclass(frozen=True)
class _Series:
    """A sum of zᵏ/k! times other Γ. The last Γ below is the factorial."""

    term: Hyper
    low: Expr
    high: Expr
    facts: Facts

    def _offsets(self, args: tuple[Expr, ...], slope: int) -> list[Expr]:
        return [arg.xreplace({self.term.k: 0}) for arg in args if arg.diff(self.term.k) == slope]

    def value(self) -> Expr:
        term, z, facts = self.term, self.term.ratio, self.facts
        if not term.above and len(term.below) == 1:
            return self._exponential_tail(self.low) - self._exponential_tail(self.high + 1)
        a, c = self._offsets(term.above, 1), self._offsets(term.below[:-1], 1)
        tops = [offset - 1 for offset in self._offsets(term.below, -1)]
        kind = len(a), len(c), len(tops)
        if len(a) != len(term.above) or not self.low.is_integer:
            raise NoRuleError
        outside = self._head() + self._tail(tops)
        if kind == (0, 0, 1):
            return self._binomial(tops[0]) - outside
        if kind == (1, 0, 0):
            _require_inside_the_disc(z, facts)
            return self._gamma(a[0]) * (1 - z) ** -a[0] - outside
        if kind == (0, 1, 0):
            sign = sign_of(z, facts)
            root = power(sign * z, sp.S.Half, facts)
            return (sp.besseli if sign > 0 else sp.besselj)(c[0] - 1, 2 * root) * root ** (1 - c[0]) - outside
        if not is_zero(z - 1, facts) or kind not in ((2, 1, 0), (0, 1, 2)):
            raise NoRuleError
        # Gauss's theorem, of which Vandermonde's identity is a case.
        first, second = a or [-top for top in tops]
        require_positive(excess := c[0] - first - second, facts=facts)
        front = sp.Mul(*map(self._gamma, a), *(1 / sp.gamma(top + 1) for top in tops))
        return front * sp.gamma(excess) / sp.gamma(c[0] - first) / sp.gamma(c[0] - second) - outside

    def _gamma(self, arg: Expr) -> Expr:
        if not (is_movable(arg, self.facts) or (arg.is_Rational and not arg.is_Integer)):
            require_positive(arg, facts=self.facts)
        return sp.gamma(arg)

    def _written(self, first: Expr, count: Expr) -> Expr:
        if not count.is_Integer or count > MOST_WRITTEN_TERMS:
            require_nonnegative(-count, self.facts)
            return sp.S.Zero
        total = sp.Add(*(self.term.at(first + j) for j in range(count)))
        if total.has(sp.zoo, sp.nan):
            raise NoRuleError
        return total

    def _head(self) -> Expr:
        """The terms from 0 that the range leaves out."""
        return self._written(sp.S.Zero, sp.expand(self.low))

    def _tail(self, tops: list[Expr]) -> Expr:
        """The terms past the range. A finite range needs a whole top, past which all are 0."""
        if self.high == sp.oo:
            return sp.S.Zero
        counts = [sp.expand(top - self.high) for top in tops if top.is_integer]
        if not counts:
            raise NoRuleError
        return self._written(self.high + 1, min(counts, key=lambda n: not (n.is_Integer or self.facts.holds(n <= 0))))

    def _exponential_tail(self, first: Expr) -> Expr:
        z = self.term.ratio
        if first == sp.oo:
            return sp.S.Zero
        if (first := sp.expand(first)).is_Integer:
            return sp.exp(z) - self._written(sp.S.Zero, first)
        if not first.is_integer:
            require_positive(z, facts=self.facts)
        return sp.exp(z) * (1 - sp.uppergamma(first, z) / sp.gamma(first))

    def _binomial(self, top: Expr) -> Expr:
        z = self.term.ratio
        if not top.is_integer:
            _require_inside_the_disc(z, self.facts)
        if is_zero(z + 1, self.facts):
            return sp.Piecewise((1, sp.Eq(top, 0)), (0, True))
        require_thin_zeros(z + 1, self.facts)
        return (1 + z) ** top / sp.gamma(top + 1)


def _require_inside_the_disc(z: Expr, facts: Facts) -> None:
    size = modulus(z, facts)
    require_positive(1 - size, 1 + size, facts=facts)


def modulus(z: Expr, facts: Facts) -> Expr:
    """A real number with the same modulus."""
    if facts.signs(z) <= REAL:
        return z
    if z.is_Mul:
        return sp.Mul(*(modulus(factor, facts) for factor in z.args))
    if (parts := complex_parts(z.exp if isinstance(z, sp.exp) else z, facts)) is None:
        return sp.Abs(z)
    return sp.exp(parts[0]) if isinstance(z, sp.exp) else sp.sqrt(parts[0] ** 2 + parts[1] ** 2)


def _with_poles(term: Hyper, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Σ zᵏ·rational(k), by partial fractions."""
    k, z = term.k, term.ratio
    parts = partial_fractions(term.rational, k, facts)
    if parts.rest != 0:
        raise NoRuleError
    if is_zero(z - 1, facts):
        powers = sp.Poly(parts.polynomial, k).terms()
        total = sp.Add(*(weight * sp.bernoulli(n + 1, k) / (n + 1) for (n,), weight in powers))
        total += sp.Add(*(weight * _harmonic(k, root, n, low, high, facts) for root, n, weight in parts.poles))
        end = limit(total, k, sp.oo, -1, facts) if high == sp.oo else total.xreplace({k: high + 1})
        return end - total.xreplace({k: low})
    if high != sp.oo and parts.poles:
        raise NoRuleError
    poles = (w * z**root * _logarithmic(z, sp.expand(low - root), n, facts) for root, n, w in parts.poles)
    return _geometric(replace(term, rational=parts.polynomial), low, high, facts) + sp.Add(*poles)


def _harmonic(k: sp.Symbol, root: Expr, n: int, low: Expr, high: Expr, facts: Facts) -> Expr:
    """A function whose difference is (k − root)⁻ⁿ, for a pole on one side of the range."""
    if high != sp.oo and facts.positive(root - high):
        return sp.polygamma(n - 1, root + 1 - k) / sp.factorial(n - 1)
    require_positive(low - root, facts=facts)
    return (-1) ** (n - 1) * sp.polygamma(n - 1, k - root) / sp.factorial(n - 1)


def _geometric(term: Hyper, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Σ polynomial(k)·zᵏ, by summing by parts until the differences of the polynomial end."""
    k, z, polynomial = term.k, term.ratio, term.rational
    if polynomial == 0:
        return sp.S.Zero
    if high == sp.oo:
        _require_inside_the_disc(z, facts)
    require_thin_zeros(1 - z, facts)
    tail, j = sp.S.Zero, 0
    while polynomial != 0:
        tail, j = tail + polynomial * z**j / (1 - z) ** (j + 1), j + 1
        polynomial = sp.expand(polynomial.xreplace({k: k + 1}) - polynomial)
    return sp.Add(
        *(sign * z**end * tail.xreplace({k: end}) for sign, end in ((1, low), (-1, high + 1)) if end != sp.oo)
    )


def _logarithmic(z: Expr, first: Expr, n: int, facts: Facts) -> Expr:
    """Σ zʲ/jⁿ over j = first, first + 1, …, where that is whole or half of a whole number."""
    if not (first.is_Rational and first.q <= 2 and 0 < first <= MOST_WRITTEN_TERMS) or (first.q, n) > (2, 1):
        raise NoRuleError
    if z != -1:
        _require_inside_the_disc(z, facts)
    head = sp.Add(*(z ** (first - j) / (first - j) ** n for j in range(1, sp.ceiling(first))))
    if first.q == 1:
        return (-sp.log(1 - z) if n == 1 else sp.polylog(n, z)) - head
    if sign_of(z, facts) > 0:
        return 2 * sp.atanh(power(z, sp.S.Half, facts)) - head
    return 2 * sp.I * sp.atan(power(-z, sp.S.Half, facts)) - head
