"""A term whose neighbours have a rational quotient, as a meromorphic function of its index."""

from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, is_movable, require_thin_zeros, thick_factors
from levysym.algebra.facts import Facts
from levysym.algebra.field import factored
from levysym.algebra.fractions import is_rational
from levysym.algebra.normal import is_zero, normal
from levysym.algebra.special import GAMMA_LIKE, LONGEST_SHIFT, in_gammas

STEEPEST = 4


@dataclass(frozen=True)
class Hyper:
    """weight · ratioᵏ · rational(k) · Π Γ(above) / Π Γ(below), with arguments that are linear in k."""

    k: sp.Symbol
    weight: Expr = sp.S.One
    ratio: Expr = sp.S.One
    rational: Expr = sp.S.One
    above: tuple[Expr, ...] = ()
    below: tuple[Expr, ...] = ()

    @staticmethod
    def of(expr: Expr, k: sp.Symbol, facts: Facts) -> "Hyper":
        """`facts` hold on the range."""
        term = Hyper(k)
        for factor in sp.Mul.make_args(expr):
            term = term._times(factor, facts)
        return replace(term, ratio=normal(term.ratio, facts) if term.ratio.has(sp.Add) else term.ratio)

    def _times(self, factor: Expr, facts: Facts) -> "Hyper":
        k, (base, power) = self.k, factor.as_base_exp()
        if k not in factor.free_symbols:
            return replace(self, weight=self.weight * factor)
        if is_rational(factor, k):
            return replace(self, rational=self.rational * factor)
        if k not in base.free_symbols and k not in (slope := power.diff(k)).free_symbols:
            require_thin_zeros(base, facts)
            step = sp.Mul(*(base**part for part in sp.Add.make_args(sp.expand_mul(slope))))
            return replace(self, weight=self.weight * base ** power.xreplace({k: 0}), ratio=self.ratio * step)
        if not power.is_Integer or abs(power) > STEEPEST:
            raise NoRuleError
        if isinstance(base, GAMMA_LIKE) and (written := in_gammas(base, facts)) != base:
            term = self
            for part in sp.Mul.make_args(written**power):
                term = term._times(part, facts)
            return term
        if not isinstance(base, sp.gamma) or not (slope := base.args[0].diff(k)).is_Integer or abs(slope) > STEEPEST:
            raise NoRuleError
        more = (sp.expand(base.args[0]),) * abs(power)
        return replace(self, above=self.above + more) if power > 0 else replace(self, below=self.below + more)

    @property
    def gammas(self) -> Expr:
        return sp.Mul(*map(sp.gamma, self.above), *(1 / sp.gamma(arg) for arg in self.below))

    def at(self, index: Expr) -> Expr:
        return self.weight * (self.ratio**self.k * self.rational * self.gammas).xreplace({self.k: index})

    def quotient(self, symbol: sp.Symbol, step: int = 1) -> Expr:
        """By what the Γ are multiplied when the symbol grows by the step."""

        def grown(arg: Expr) -> Expr:
            if not (slope := arg.diff(symbol)).is_Integer or abs(slope) > STEEPEST:
                raise NoRuleError
            return sp.rf(arg, slope * step)

        return sp.Mul(*map(grown, self.above), *(1 / grown(arg) for arg in self.below))

    def reduced(self) -> "Hyper":
        """With slopes of ±1, by Gauss's multiplication formula, and no Γ that cancels another up to a shift."""
        weight, ratio, rational = self.weight, self.ratio, self.rational
        above, below = list[Expr](), list[Expr]()
        for args, power, found in ((self.above, 1, above), (self.below, -1, below)):
            for arg in args:
                m, start = abs(slope := arg.diff(self.k)), arg.xreplace({self.k: 0})
                found += [sp.expand((arg + j) / m) for j in range(m)]
                weight *= (m ** (start - sp.S.Half) * (2 * sp.pi) ** ((1 - m) / 2)) ** power
                ratio *= m ** (slope * power)
        for top in list(above):
            if (bottom := next((b for b in below if _shift(top, b) is not None), None)) is not None:
                rational *= sp.rf(bottom, top - bottom)
                above.remove(top)
                below.remove(bottom)
        return Hyper(self.k, weight, ratio, factored(rational), tuple(above), tuple(below))

    def absorbed(self) -> "Hyper":
        """With each pole of the rational part taken into a Γ below whose zeros cancel it, or can."""
        rational = factored(self.rational)
        for pole in _denominators(rational):
            if (slope := pole.diff(self.k)) == 0 or self.k in slope.free_symbols:
                continue
            for i, arg in enumerate(self.below):
                shift = _shift(sp.cancel(pole * arg.diff(self.k) / slope), arg)
                if shift is not None and shift >= 0:
                    below = (*self.below[:i], arg + shift + 1, *self.below[i + 1 :])
                    return replace(self, rational=rational * sp.rf(arg, shift + 1), below=below).absorbed()
        return replace(self, rational=rational)

    def require_regular(self, facts: Facts) -> None:
        """That it has no pole where the facts hold, unless a small move of a real parameter leaves that pole."""
        for arg in self.above:
            is_between = (fraction := arg.as_coeff_Add(rational=True))[1].is_integer and not fraction[0].is_integer
            if not (facts.positive(arg) or is_between or is_movable(arg, facts)):
                raise NoRuleError
        for divisor in _denominators(self.rational):
            if self.k not in divisor.free_symbols:
                require_thin_zeros(divisor, facts)
            elif any(factor.is_odd is not True for factor in thick_factors(divisor, facts)):
                raise NoRuleError

    def plus(self, other: "Hyper", facts: Facts) -> "Hyper":
        """The sum of two terms whose quotient is rational."""
        mine, theirs = self.reduced(), other.reduced()
        quotient = Hyper(self.k, above=theirs.above + mine.below, below=theirs.below + mine.above).reduced()
        if quotient.above or quotient.below or not is_zero(mine.ratio - theirs.ratio, facts):
            raise NoRuleError
        total = mine.weight * mine.rational + theirs.weight * theirs.rational * quotient.rational
        return replace(mine, weight=sp.S.One, rational=factored(total))


def _shift(first: Expr, second: Expr) -> int | None:
    gap = sp.expand(first - second)
    return int(gap) if gap.is_Integer and abs(gap) <= LONGEST_SHIFT else None


def _denominators(product: Expr) -> list[Expr]:
    return [factor.base for factor in sp.Mul.make_args(product) if factor.is_Pow and factor.exp.is_negative]
