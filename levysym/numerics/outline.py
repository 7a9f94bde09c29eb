"""The parts of a formula that can make a peak, a step or a pole along one variable.

A narrow peak hides in a sum, but not in its own term, and a pole hides in a product, but not in its own factor.
So a formula is taken apart, and each part is looked at alone. Nodes are opaque: they are taken to be broad.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
from flint import acb, arb
from sympy import Expr

from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope, TooCloseError

Term = tuple[Expr, ...]  # the factors of a product
WAVES = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.Mod, sp.frac)
RIPPLES = (sp.besselj, sp.bessely, sp.airyai, sp.airybi, sp.sinc, sp.Si, sp.Ci)  # waves in their last argument
SWITCHES = (sp.KroneckerDelta, sp.Heaviside, sp.sign)
MOST_TERMS = 64  # past this, a product of sums is not multiplied out
MILD_POWER = 8  # a higher power of a broad factor can be narrow
CLEAR_LEAD = 4  # in nats: a term that leads the others by this gives the size of a sum


@lru_cache(maxsize=50_000)
def is_opaque(expr: sp.Basic, y: sp.Symbol) -> bool:
    """Whether a node in it depends on y."""
    return y in symbols_in(expr) and (hasattr(expr, "ball") or any(is_opaque(arg, y) for arg in expr.args))


@lru_cache(maxsize=50_000)
def waves_in(expr: sp.Basic, y: sp.Symbol) -> tuple[Expr, ...]:
    """Its periodic functions of y."""
    if y not in symbols_in(expr) or hasattr(expr, "ball"):
        return ()
    if isinstance(expr, WAVES) or (isinstance(expr, RIPPLES) and y in symbols_in(phase_of(expr))):
        return (expr,)
    return tuple(wave for arg in expr.args for wave in waves_in(arg, y))


def phase_of(wave: Expr) -> Expr:
    return wave.args[0] / wave.args[1] if isinstance(wave, sp.Mod) else wave.args[-1]


@lru_cache(maxsize=50_000)
def is_linear(expr: Expr, y: sp.Symbol) -> bool:
    varying = [arg for arg in expr.args if y in symbols_in(arg)]
    if expr.is_Add or (expr.is_Mul and len(varying) == 1):
        return all(is_linear(arg, y) for arg in varying)
    return expr == y or y not in symbols_in(expr)


def turning_arguments(expr: sp.Basic) -> list[Expr]:
    """The quantities near whose zeros a function or a condition changes its behaviour."""
    if expr.is_Relational or isinstance(expr, (sp.KroneckerDelta, sp.Min, sp.Max)):
        return [a - b for a, b in itertools.combinations(expr.args, 2)]
    if isinstance(expr, (sp.binomial, sp.FallingFactorial, sp.uppergamma, sp.lowergamma, sp.besselj, sp.bessely)):
        return [*expr.args, expr.args[0] - expr.args[1]]
    if isinstance(expr, sp.RisingFactorial):
        return [*expr.args, expr.args[0] + expr.args[1]]
    if isinstance(expr, (*WAVES, sp.Piecewise, sp.log, sp.re, sp.im, sp.conjugate)) or not expr.is_Function:
        return []
    return [arg for arg in expr.args if isinstance(arg, Expr)]


@dataclass
class Outline:
    y: sp.Symbol
    terms: dict[Term, None] = field(default_factory=dict)  # of the whole formula, multiplied out
    humps: dict[Term, None] = field(default_factory=dict)  # the inner products and factors that may have a peak
    waves: dict[Expr, None] = field(default_factory=dict)  # periodic factors that may have a peak
    bases: dict[Expr, None] = field(default_factory=dict)  # a zero of one is a singularity
    arguments: dict[Expr, None] = field(default_factory=dict)  # a function turns where one is about 0
    switches: dict[Expr, None] = field(default_factory=dict)  # the arguments at whose zeros it turns at once
    slopes: dict[Expr, None] = field(default_factory=dict)  # of the exponents that hold an integral
    _seen: set[sp.Basic] = field(default_factory=set)

    def multiplied_out(self, expr: Expr) -> list[Term]:
        """Its terms, each without the factors that are constant, opaque or periodic."""
        y = self.y
        if y not in symbols_in(expr):
            return [()]
        if expr.is_Add or isinstance(expr, (sp.Piecewise, sp.Min, sp.Max)):
            parts = [value for value, _ in expr.args] if isinstance(expr, sp.Piecewise) else expr.args
            return list(dict.fromkeys(term for part in parts for term in self.multiplied_out(part)))
        if expr.is_Mul:
            choices = [self.multiplied_out(factor) for factor in expr.args]
            if math.prod(map(len, choices)) > MOST_TERMS:
                self.humps |= {term: None for choice in choices for term in choice if term}
                choices = [c if len(c) == 1 else [self._whole(f)] for c, f in zip(choices, expr.args, strict=True)]
            return [sum(choice, ()) for choice in itertools.product(*choices)]
        if isinstance(expr, sp.exp) and expr.exp.is_Add and not self._whole(expr):
            steady = (part for part in expr.exp.args if self._whole(part))
            return [self._whole(sp.exp(sp.Add(*steady), evaluate=False))]
        return [self._whole(expr)]

    def _whole(self, factor: Expr) -> Term:
        y = self.y
        hidden = is_opaque(factor, y) or waves_in(factor, y) or isinstance(factor, SWITCHES)
        return () if hidden or y not in symbols_in(factor) else (factor,)

    def visit(self, expr: sp.Basic) -> None:
        y = self.y
        if expr in self._seen or y not in symbols_in(expr) or expr == y:
            return
        self._seen.add(expr)
        if hasattr(expr, "ball"):
            for part in _open_parts(expr):
                self.visit(part)
            if hasattr(expr, "low"):
                self._note_range(expr)
            return
        for arg in expr.args:
            self.visit(arg)
        if not (expr.is_Add or expr.is_Mul):
            self._note_zeros(expr)
        if expr.is_Pow or (expr.is_Function and isinstance(expr, Expr) and not isinstance(expr, sp.Piecewise)):
            self._note_peaks(expr)

    def _note_range(self, node: Expr) -> None:
        """An inner integral or sum changes quickly where an end passes a feature of its body, or the other end."""
        body, variable, low, high = node.args
        for end in (low, high):
            if self.y in symbols_in(end):
                at_end = _at(body, variable, end)
                self.visit(at_end)
                self.humps |= {term: None for term in self.multiplied_out(at_end) if not self._is_monotone(term)}
        if not (low.is_infinite or high.is_infinite) and self._whole(length := high - low):
            self.arguments[length] = self.switches[length] = None

    def _note_zeros(self, expr: sp.Basic) -> None:
        arguments, bases = turning_arguments(expr), []
        if isinstance(expr, sp.log) or (expr.is_Pow and not (expr.exp.is_Integer and expr.exp > 0)):
            bases = [*_vanishing_factors(expr.args[0])]
        if expr.is_Pow and self.y in symbols_in(expr.exp) and self.y not in symbols_in(expr.base):
            arguments = [expr.exp * sp.log(sp.Abs(expr.base, evaluate=False), evaluate=False)]
        if expr.is_Relational or isinstance(expr, (*SWITCHES, sp.Min, sp.Max, sp.Abs)):
            self.switches |= dict.fromkeys(arguments)
        self.arguments |= {part: None for part in map(self._without_waves, arguments) if self._whole(part)}
        self.bases |= {part: None for part in bases if self._whole(part)}
        if isinstance(expr, sp.exp) and any(hasattr(part, "at_its_ends") for part in sp.preorder_traversal(expr)):
            slope = expr.exp.diff(self.y)
            self.slopes |= {slope: None} if self._whole(slope) else {}

    def _without_waves(self, product: Expr) -> Expr:
        if not (product.is_Mul and waves_in(product, self.y)):
            return product
        return sp.Mul(*(factor for factor in product.args if not waves_in(factor, self.y)))

    def _note_peaks(self, expr: Expr) -> None:
        y = self.y
        inner = [arg for arg in expr.args if isinstance(arg, Expr) and not is_linear(arg, y)]
        for arg in inner:
            self.humps |= {term: None for term in self.multiplied_out(arg) if not self._is_monotone(term)}
        is_mild_power = expr.is_Pow and expr.exp.is_Rational and 0 < expr.exp <= MILD_POWER
        if is_opaque(expr, y) or is_mild_power or isinstance(expr, (sp.sin, sp.cos, sp.Mod, sp.frac, *SWITCHES)):
            return
        if waves_in(expr, y):
            self.waves |= {} if isinstance(expr, RIPPLES) else {expr: None}
        elif not self._is_monotone((expr,)) and not isinstance(expr, (sp.Abs, sp.Min, sp.Max, sp.floor, sp.ceiling)):
            self.humps[expr,] = None

    def _is_monotone(self, term: Term) -> bool:
        """Whether its size has no peak, but for a pole at the zero of a line."""
        if len(term) != 1:
            return not term
        factor = term[0]
        varying = [arg for arg in factor.args if self.y in symbols_in(arg)]
        is_simple = factor.is_Pow or isinstance(factor, (sp.exp, sp.log, sp.erf, sp.erfc, sp.tanh, sp.atan))
        return factor == self.y or (is_simple and len(varying) == 1 and is_linear(varying[0], self.y))


def _at(body: Expr, variable: sp.Symbol, end: Expr) -> Expr:
    """The body at an end of its range, without nodes and the factors that are 0 or infinite there."""
    factors = (factor.xreplace({variable: end}) for factor in sp.Mul.make_args(body) if not hasattr(factor, "ball"))
    return sp.Mul(*(factor for factor in factors if factor != 0 and not factor.has(sp.nan, sp.zoo)))


def _vanishing_factors(expr: Expr) -> Iterator[Expr]:
    if expr.is_Mul or isinstance(expr, sp.Abs):
        yield from (inner for factor in expr.args for inner in _vanishing_factors(factor))
    else:
        yield from _vanishing_factors(expr.base) if expr.is_Pow and expr.exp.is_Rational else [expr]


def _open_parts(node: sp.Basic) -> list[sp.Basic]:
    """The largest parts of a node's arguments that hold none of its bound variables."""
    bound = set(getattr(node, "bound_symbols", ()))

    def parts(expr: sp.Basic) -> list[sp.Basic]:
        if isinstance(expr, Expr) and symbols_in(expr).isdisjoint(bound):
            return [expr]
        inner = not hasattr(expr, "ball") and isinstance(expr, Expr)
        return [part for arg in expr.args for part in parts(arg)] if inner else []

    return [part for arg in node.args for part in parts(arg)]


@lru_cache(maxsize=2000)
def outline_of(expr: Expr, y: sp.Symbol) -> Outline:
    outline = Outline(y)
    outline.terms = dict.fromkeys(outline.multiplied_out(expr))
    outline.visit(expr)
    return outline


def log_size(expr: Expr, scope: Scope) -> arb:
    """About log|expr|, also where the value is out of Arb's range. It is −∞ at a zero, and NaN where unknown."""
    try:
        if isinstance(expr, sp.exp):
            return scope(expr.exp).real
        if expr.is_Mul:
            return sum((log_size(factor, scope) for factor in expr.args), start=arb(0))
        if expr.is_Pow and (exponent := scope(expr.exp)).imag.is_zero():
            return arb(0) if exponent.is_zero() else exponent.real * log_size(expr.base, scope)
        if isinstance(expr, (sp.gamma, sp.factorial)):
            z = scope(expr.args[0]) + int(isinstance(expr, sp.factorial))
            return arb.pos_inf() if z.real <= 0 and z.rgamma().is_zero() else z.lgamma().real
        if isinstance(expr, sp.Piecewise):
            return next((log_size(value, scope) for value, case in expr.args if scope.holds(case)), arb.nan())
        size = _log_abs(scope(expr))
    except TooCloseError:
        return arb.nan()
    return _leading_size(expr, scope) if expr.is_Add and size.is_nan() else size


def _log_abs(value: acb) -> arb:
    return arb.neg_inf() if value.is_zero() else abs(value).log()


def _leading_size(total: Expr, scope: Scope) -> arb:
    sizes = [log_size(term, scope) for term in total.args]
    leads = (a for a in sizes if all(a is b or a > b + CLEAR_LEAD for b in sizes))
    return next(leads, arb.nan())
