"""What can be read from a formula for an exponent: whether it is one, its moments, its atoms."""

import sympy as sp
from sympy import Expr

from levysym.algebra.delays import delayed_pieces, delays, recurring
from levysym.algebra.facts import NO_FACTS, Facts
from levysym.algebra.fractions import is_rational
from levysym.algebra.inputs import Number, exact
from levysym.algebra.normal import canonical, is_zero
from levysym.algebra.series import coefficient
from levysym.algebra.tidy import collected
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.initial import initial_value
from levysym.calculus.node import Input, Node, unguarded
from levysym.calculus.poles import SlowestDecay, poles_of
from levysym.errors import ParameterError
from levysym.numerics.precision import attempt, working
from levysym.numerics.scope import Scope

PROBES = [sp.Rational(3, 2) ** k for k in range(-24, 25)]
VARIABLE = sp.Dummy("alpha", dummy_index=0)


def checked_exponent(expr: Number, alpha: sp.Symbol) -> sp.Lambda:
    """The exponent in a standard arrangement. Refuses what belongs to no process without negative jumps."""
    if not isinstance(alpha, sp.Symbol):
        raise ParameterError(f"alpha must be the symbol that the exponent is a function of, not {alpha!r:.60}.")
    phi = _arranged(unguarded(exact(expr, "The exponent")).xreplace({alpha: S}))

    def refuse(reason: str) -> ParameterError:
        return ParameterError(f"{expr} is not the exponent of a process without negative jumps: {reason}.")

    if S not in phi.free_symbols:
        raise refuse(f"it does not depend on {alpha}")
    if not is_zero(start := derivative_at_zero(phi, 0, NO_FACTS)):
        raise refuse(f"its value at 0 is {start}, not 0")
    if _faster_than_quadratic(phi):
        raise refuse("it grows faster than a quadratic")
    # φ″ is a Laplace transform of a measure, so its derivatives alternate in sign.
    for order, fault in (
        (2, "it is not convex"),
        (3, "its third derivative is positive"),
        (4, "its fourth derivative is negative"),
    ):
        signed = (-1) ** order * phi.diff(S, order)
        if NO_FACTS.plus(S > 0).negative(signed):
            raise refuse(fault)
        for point in PROBES if phi.free_symbols == {S} else ():
            value = attempt(lambda: Scope({S: point})(signed), 128)  # noqa: B023
            if value.real < 0 or not value.imag.contains(0):
                raise refuse(f"{fault if value.imag.contains(0) else 'it is not real'} at {float(point):.3g}")
    if is_rational(phi, S) and phi.free_symbols == {S}:
        with working(128):
            if any(not pole.real < 0 for pole, _ in poles_of(collected(phi), Scope())):
                raise refuse("it has a pole in the right half-plane")
    return sp.Lambda(VARIABLE, phi.xreplace({S: VARIABLE}))


def _arranged(phi: Expr) -> Expr:
    if is_rational(phi, S):
        return phi
    as_exp = phi.replace(lambda e: e.is_Pow and S in e.exp.free_symbols, lambda e: sp.exp(e.exp * sp.log(e.base)))
    candidate = collected(canonical(as_exp, NO_FACTS.plus(S > 0)))
    candidate = sp.powsimp(sp.expand_mul(candidate), combine="exp") if candidate.has(sp.exp) else candidate
    return candidate if is_rational(candidate, S) or delays(candidate, S) else phi


def _faster_than_quadratic(phi: Expr) -> bool:
    if phi.has(Node):
        return False
    s = sp.Dummy(positive=True)
    try:
        return sp.limit(phi.xreplace({S: s}) / s**2, s, sp.oo).has(sp.oo, -sp.oo) and phi.free_symbols == {S}
    except (NotImplementedError, ValueError):
        return False  # SymPy cannot tell, as with a symbolic power


def derivative_at_zero(phi: Expr, order: int, facts: Facts) -> Expr:
    """The right derivative at 0 of a formula in S, which may be infinite."""
    value = sp.factorial(order) * coefficient(phi, S, sp.S.Zero, order)
    if not value.has(sp.nan, sp.zoo, sp.oo, -sp.oo) and not _has_pole(phi):
        return value
    s = sp.Dummy(positive=True)
    return sp.limit(phi.diff(S, order).xreplace({S: s}), s, 0)


def _has_pole(phi: Expr) -> bool:
    return not is_zero(coefficient(phi, S, sp.S.Zero, -1)) or not is_zero(coefficient(phi, S, sp.S.Zero, -2))


def known(value: Expr | None, process: sp.Basic) -> Expr:
    if value is None:
        raise ParameterError(
            f"The behaviour at infinity of the exponent of {process} cannot be found. Give its symbols values."
        )
    return value


def _pieces(phi: Expr) -> dict[Expr, Expr]:
    if recurring(phi, S):
        raise ParameterError(
            f"The jumps of the exponent {phi} take infinitely many fixed sizes, which this method cannot list."
        )
    return delayed_pieces(phi, S, sp.oo)


def jump_atoms(phi: Expr) -> list[tuple[Expr, Expr]]:
    rates = {delay: initial_value(piece / S, S) for delay, piece in _pieces(phi).items() if delay != 0}
    return [(size, rate) for size, rate in rates.items() if known(rate, phi) != 0]


def decay(phi: Expr, process: Input) -> Expr:
    """The distance from 0 of the rightmost singularity."""
    pieces = _pieces(phi).values()
    if not all(is_rational(piece, S) for piece in pieces):
        return sp.Min(*(edge for piece in pieces for edge in _singularities(piece, process)))
    # A pole of a single piece at 0 cancels in the sum.
    factors = {f for piece in pieces for f in sp.Mul.make_args(sp.denom(sp.factor(piece))) if f.subs(S, 0) != 0}
    return SlowestDecay(1 / sp.Mul(*factors))


def _singularities(part: Expr, process: Input) -> list[Expr]:
    """Their distances from 0, for sums and products of rational functions, and of powers and logarithms of lines."""
    if part.is_polynomial(S):
        return []
    if is_rational(part, S):
        return [closed_form(decay(part, process), process.facts)]
    if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer and part.exp > 0):
        return [edge for arg in part.args for edge in _singularities(arg, process)]
    is_branched = isinstance(part, sp.log) or (part.is_Pow and S not in part.exp.free_symbols)
    if is_branched and S not in (slope := part.args[0].diff(S)).free_symbols:
        return [part.args[0].xreplace({S: 0}) / slope]
    raise ParameterError(f"It is not known for which negative alpha the exponent of {process} is finite.")
