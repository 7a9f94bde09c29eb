"""The numerical value of an inverse Laplace transform: the choice of method."""

from functools import lru_cache, partial

import sympy as sp
from flint import acb, acb_poly, arb, ctx, fmpq
from sympy import Expr

from levysym.algebra.delays import delayed_denominators, delayed_pieces, delays, recurring, undelayed
from levysym.algebra.fractions import is_rational, pole_factors, polynomials
from levysym.algebra.spelling import spelling
from levysym.calculus.abscissa import radii_of_roots
from levysym.calculus.initial import initial_value
from levysym.errors import LimitError
from levysym.numerics.climbing import octave
from levysym.numerics.functions import Value
from levysym.numerics.inversion import Line, Mode, modes, sum_of_modes
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope, as_rational, exact_value, floor_of, midpoint, unknown
from levysym.numerics.tabulation import Table

MOST_KINKS = 200


def value(transform: Expr, s: sp.Symbol, point: Expr, poles: tuple[Expr, ...], from_left: bool, scope: Scope) -> Value:
    """The inverse at a point that is not negative."""
    lags = delays(transform, s)
    if not lags:
        return _smooth(transform, s, point, poles, scope)
    if any(lag.free_symbols for lag in lags):
        known = {symbol: exact_value(scope, symbol) for lag in lags for symbol in lag.free_symbols}
        return value(transform.xreplace(known), s, point, poles, from_left, scope)
    shortest = min(lags)
    steps = floor_of(acb(scope(point / shortest).real.upper()))
    # The n-th kink is in the n-th derivative, so far out the kinks are below the working precision.
    if steps <= ctx.prec // 2 or not recurring(transform, s):
        try:
            return _by_pieces(transform, s, point, poles, from_left, scope, (steps + 1) * shortest)
        except LimitError:
            pass  # too many pieces: the line also copes with kinks, at more cost
    return _on_line(transform, s, point, poles, scope)


def _by_pieces(
    transform: Expr, s: sp.Symbol, point: Expr, poles: tuple[Expr, ...], from_left: bool, scope: Scope, horizon: Expr
) -> Value:
    pieces = delayed_pieces(transform, s, horizon)
    total: Value = fmpq(0)
    with ctx.extraprec(min(4 * len(pieces), 200) // 32 * 32):
        for lag, piece in pieces.items():
            side = scope.sign(_shifted(point, lag))
            if side > 0 or (side == 0 and not from_left):
                edge = poles if _is_rational(piece, s) else (*poles, _edge(transform, s, poles, scope))
                total += _smooth(piece, s, _shifted(point, lag), edge, scope)
    return total


@lru_cache(maxsize=5000)
def _shifted(point: Expr, lag: Expr) -> Expr:
    return point - lag


def _edge(transform: Expr, s: sp.Symbol, poles: tuple[Expr, ...], scope: Scope) -> Expr:
    """An abscissa beyond which the delayed part of each denominator is the smaller one, so the pieces have no pole."""

    def search(owner: Scope) -> Expr:
        edge = midpoint(max([arb(0), *(owner(pole).abs_upper() for pole in poles)]) + 2.0**-10)
        for base in delayed_denominators(transform, s):
            while not abs(owner.bind(s, edge)(base - undelayed(base, s))) < abs(owner.bind(s, edge)(base)):
                edge *= fmpq(5, 4)
        return as_rational(edge)

    return scope.cached(("edge", transform), symbols_in(sp.Tuple(transform, *poles)), search)


def _smooth(transform: Expr, s: sp.Symbol, point: Expr, poles: tuple[Expr, ...], scope: Scope) -> Value:
    if scope.sign(point) == 0:
        start = initial_value(transform, s)
        return unknown() if start is None else scope.value(start)
    if not _is_rational(transform, s):
        return _from_table(transform, s, point, poles, scope)
    terms, is_real = scope.cached(
        ("modes", transform),
        symbols_in(transform) - {s},
        lambda owner: (rational_modes(transform, s, owner), _is_real(transform, s, owner)),
    )
    if terms is None:
        return _on_line(transform, s, point, (*poles, *_root_bounds(transform, s)), scope)
    total = sum_of_modes(terms, scope(point))
    return acb(total.real) if is_real else total


_is_rational = lru_cache(maxsize=5000)(is_rational)


def rational_modes(transform: Expr, s: sp.Symbol, scope: Scope) -> list[Mode] | None:
    top, lead, factors = _factored(transform, s)
    return modes(acb_poly([*map(scope, top)]), scope(lead), [(acb_poly([*map(scope, f)]), n) for f, n in factors])


@lru_cache(maxsize=5000)
def _factored(transform: Expr, s: sp.Symbol) -> tuple[tuple[Expr, ...], Expr, tuple[tuple[tuple[Expr, ...], int], ...]]:
    top, bottom = polynomials(transform, s)
    return top, bottom[-1], pole_factors(transform, s)


def _root_bounds(transform: Expr, s: sp.Symbol) -> list[Expr]:
    """Fujiwara's bound on the size of the poles, as the corner of a box around them."""
    return [(1 + sp.I) * radius for factor, _ in _factored(transform, s)[2] for radius in radii_of_roots(factor)]


def _is_real(transform: Expr, s: sp.Symbol, scope: Scope) -> bool:
    def test(owner: Scope) -> bool:
        return all(owner(part).imag.is_zero() for part in _constants(transform, s))

    return scope.cached(("real", transform), symbols_in(transform) - {s}, test)


@lru_cache(maxsize=5000)
def _constants(expr: sp.Basic, s: sp.Symbol) -> frozenset[Expr]:
    if isinstance(expr, Expr) and s not in symbols_in(expr):
        return frozenset() if expr.is_Rational else frozenset({expr})
    inner = set(getattr(expr, "bound_symbols", ()))
    return frozenset(part for arg in expr.args for part in _constants(arg, s) if not symbols_in(part) & inner)


def _from_table(transform: Expr, s: sp.Symbol, point: Expr, poles: tuple[Expr, ...], scope: Scope) -> Value:
    """An inverse with no kink above 0. Inside a quadrature, its values are shared."""
    directly = partial(_on_line, transform, s, point, poles, scope)
    if not scope.sweeps:
        return directly()

    def f(x: fmpq, inner: Scope) -> acb:
        return _on_line(transform, s, as_rational(x), poles, inner)

    def sharply(x: fmpq, inner: Scope) -> acb:
        """The formal transform of a derivative holds an atom at 0, which costs the line a factor 1/x."""
        with ctx.extraprec(max(0, 28 - octave(x)) // 32 * 32):
            return f(x, inner)

    table_in = partial(Table, f, [fmpq(0)], sharply=sharply)
    table = scope.cached(("table", transform, poles), _parameters(transform, s, poles), table_in, learns=True)
    return table.value(scope.value(point), scope, directly)


@lru_cache(maxsize=5000)
def _parameters(transform: Expr, s: sp.Symbol, poles: tuple[Expr, ...]) -> frozenset[sp.Basic]:
    return symbols_in(sp.Tuple(transform, *poles)) - {s}


def _on_line(transform: Expr, s: sp.Symbol, point: Expr, poles: tuple[Expr, ...], scope: Scope) -> acb:
    corners = [scope(pole) for pole in poles]
    if not all(corner.is_finite() for corner in corners):
        return unknown()
    with ctx.extraprec(ctx.prec):
        x = scope(point)
    return Line(scope.function(transform, s), x, corners, _is_real(transform, s, scope)).inverse()


def kinks(transform: Expr, s: sp.Symbol, scope: Scope, horizon: fmpq) -> list[Value]:
    """The sums of delays up to the horizon, with 0. Far out they are too mild to matter."""
    lags = [scope.value(lag) for lag in sorted(delays(transform, s), key=spelling)]
    found: list[Value] = [fmpq(0)]
    for kink in found:
        for lag in lags:
            new = kink + lag
            if acb(new).real.lower() <= horizon and not any(acb(new).overlaps(acb(old)) for old in found):
                found.append(new)
        if len(found) > MOST_KINKS:
            break
    return found
