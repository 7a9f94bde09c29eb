"""What authors take for granted: positive parameters, whole indices, convergent series, and relations in words."""

import itertools
import random
from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import Facts
from levysym.algebra.normal import is_zero
from levysym.calculus.causal import Causal
from levysym.calculus.integral import Ranged, Sum
from levysym.calculus.node import Node, generics
from levysym.checking.comparison import Comparison, ball_of
from levysym.checking.refuter import Refuter
from levysym.checking.statement import Statement
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope
from levysym.processes.scale import ScaleZ
from levysym.tex.reading.reader import REFUSALS

TRIALS = 12
TRIED_PROCESSES = 5
MOST_RELATED_SYMBOLS = 7


def whole_symbols(expr: sp.Basic) -> set[sp.Symbol]:
    parts = [end for series in expr.atoms(Sum) for end in (series.low, series.high)]
    parts += [c.lhs - c.rhs for series in expr.atoms(Sum) for c in series.atoms(sp.Rel) if c.has(series.variable)]
    parts += [*(f.args[0] for f in expr.atoms(sp.factorial)), *(arg for b in expr.atoms(sp.binomial) for arg in b.args)]
    parts += [
        power.exp
        for power in expr.atoms(sp.Pow)
        if power.base.could_extract_minus_sign()
        or power.base.is_Add
        and power.exp.is_Symbol
        and power.exp.name in "ijklmnN"
    ]
    return {s for part in parts if not part.has(sp.floor) for s in part.free_symbols} & expr.free_symbols


def typed(expr: sp.Basic, conditions: list[Any], positive: bool) -> dict[sp.Symbol, sp.Symbol]:
    """Symbols with the usual assumptions, but for those that a condition makes negative."""
    whole, facts = whole_symbols(expr), Facts(conditions)
    signed = {s for s in expr.free_symbols if 1 not in facts.signs(s)}
    signs = {
        s: {"positive": True} if positive and s not in signed else {"nonnegative": True} if s in whole - signed else {}
        for s in expr.free_symbols
    }
    return {s: sp.Symbol(s.name, **signs[s], **({"integer": True} if s in whole else {})) for s in expr.free_symbols}


def usual_conditions(expr: sp.Basic) -> list[Any]:
    """That its series converge, its roots and logarithms are real, and its sums do not run backwards."""
    insides = [power.base for power in expr.atoms(sp.Pow) if power.exp.is_integer is not True and _is_a_root(power)]
    insides += [logarithm.args[0] for logarithm in expr.atoms(sp.log)]
    factors = [factor.as_base_exp() for inside in insides for factor in sp.Mul.make_args(inside)]
    sums = [base for base, power in factors if base.is_Add and not power.is_even and _has_a_minus(base)]
    conditions = [base > 0 for base in sums if -base not in sums]
    ranges = (series for series in expr.atoms(Sum) if series.low.free_symbols and not series.high.is_infinite)
    conditions += [series.low <= series.high for series in ranges if series.high.free_symbols]
    own = {c for c in conditions if c.is_Relational and c.free_symbols <= expr.free_symbols and not c.has(Ranged)}
    return [*_convergence(expr), *sorted(own, key=str)]


def _is_a_root(power: sp.Pow) -> bool:
    """A symbol for an exponent may be a whole number."""
    return any(not number.is_Integer for number in power.exp.atoms(sp.Rational))


def _has_a_minus(total: Expr) -> bool:
    return any(term.could_extract_minus_sign() for term in total.args)


def _convergence(expr: sp.Basic) -> list[Any]:
    """For each geometric series in it, that it converges."""
    ratios = []
    for series in (s for s in expr.atoms(Sum) if s.high == sp.oo and not s.body.has(sp.factorial, sp.gamma)):
        k = series.variable
        powers = [f.as_base_exp() for f in sp.Mul.make_args(series.body)]
        ratios.append(sp.Mul(*(base ** power.diff(k) for base, power in powers if power.has(k) and not base.has(k))))
    free = [r for r in ratios if r.free_symbols and r.free_symbols <= expr.free_symbols]
    bounds = {*(r < 1 for r in free), *(r > -1 for r in free if r.has(sp.Add))}
    return sorted(bounds - {sp.true, sp.false}, key=str)


def holds_in_part(statement: Statement) -> bool:
    """Whether the sides agree at a good share of the points, so that only a condition in words may be missing."""
    sides = sp.Tuple(statement.lhs, statement.rhs)
    if sides.has(sp.floor, sp.ceiling) and statement.symbols:
        return True  # such identities are about whole numbers in some range
    has_roots = any(
        (p.base.is_Add and not p.exp.is_integer) or (p.exp.is_Rational and p.exp.q > 1) for p in sides.atoms(sp.Pow)
    )
    if not (has_roots or generics(sides) or sides.has(sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.log, Sum, Causal)):
        return False
    # Below 0, scale functions agree for no reason.
    points = list(_trial_points(statement.symbols, signed=not sides.has(Causal, ScaleZ)))
    cases = itertools.islice(Refuter(statement).cases(), TRIED_PROCESSES if generics(sides) else 1)
    return any(sum(_agree_at(case.comparison, point) for point in points) >= 2 for _, case in cases)


def _agree_at(comparison: Comparison, point: dict[sp.Symbol, Expr]) -> bool:
    """Two products or factorials may both vanish outside the range that is meant."""
    if comparison.at(point, closing=False).kind != "agree":
        return False
    has_zeros = sp.Tuple(comparison.lhs, comparison.rhs).has(sp.factorial, sp.binomial) and comparison.rhs != 0
    return not (has_zeros and ball_of(comparison.lhs, Scope(point), 64).is_zero())


def _trial_points(symbols: list[sp.Symbol], signed: bool) -> Iterator[dict[sp.Symbol, Expr]]:
    rng = random.Random(0)

    def draw(symbol: sp.Symbol, turn: int) -> Expr:
        if symbol.is_integer:
            return sp.Integer(rng.randint(3, 12))
        sign = -1 if signed and turn % 3 == 0 and not symbol.is_positive else 1
        return sign * sp.Rational(rng.randint(10, 95 if turn % 2 else 300), 101)

    return ({symbol: draw(symbol, turn) for symbol in symbols} for turn in range(TRIALS))


def usual_relations(symbols: list[sp.Symbol]) -> Iterator[dict[sp.Symbol, Expr]]:
    """Relations that texts often state in words, such as q = 1 − p, μ = E X, or ρᵢ = λ/μᵢ for each i."""
    real = [s for s in symbols if not s.is_integer]
    yield from ({symbol: value} for symbol, value in _single_relations(real[:MOST_RELATED_SYMBOLS]))
    families: dict[str, dict[str, sp.Symbol]] = {}
    for symbol in real:
        letter, _, index = symbol.name.partition("_")
        families.setdefault(letter, {})[index] = symbol
    indexed = [family for family in families.values() if len(family) > 1][:MOST_RELATED_SYMBOLS]
    for first, second in itertools.permutations(indexed, 2):
        for other in (s for s in real if "_" not in s.name) if first.keys() == second.keys() else ():
            yield {first[index]: other / second[index] for index in first}


def fails_under(relation: dict[sp.Symbol, Expr], gap: Expr) -> bool:
    """Whether a ball shows that the gap is not 0 at a point with this relation. That is quicker than the zero test."""
    letters = symbols_in(gap).union(*map(symbols_in, relation.values()))
    if gap.has(Node, AppliedUndef) or not all(letter.is_positive for letter in letters):
        return False
    point = {s: sp.Integer(3 + i) if s.is_integer else sp.Rational(23 + 7 * i, 127 + i) for i, s in _numbered(letters)}
    values = {symbol: value.xreplace(point) for symbol, value in relation.items()}
    if not all(value.is_Rational and value.p > 0 for value in values.values()):
        return False
    try:
        ball = ball_of(gap, Scope(point | values), 64)
    except REFUSALS:
        return False
    return bool(ball.is_finite() and not ball.contains(0))


def _numbered(letters: frozenset[sp.Basic]) -> Iterator[tuple[int, sp.Symbol]]:
    return enumerate(sorted(letters, key=lambda letter: letter.name))


def _single_relations(real: list[sp.Symbol]) -> Iterator[tuple[sp.Symbol, Expr]]:
    yield from ((b, 1 - a) for a, b in itertools.combinations(real, 2))
    yield from ((a, 1 / b) for a, b in itertools.permutations(real, 2) if "[" in b.name)
    yield from ((a, b) for a, b in itertools.permutations(real, 2) if "[" in b.name and "[" not in a.name)
    for first, *rest in (trio for count in (3, 4) for trio in itertools.permutations(real, count)):
        if rest == sorted(rest, key=str):
            yield first, sp.Mul(*rest)
            yield first, sp.Add(*rest)
    for first, second, third in itertools.permutations(real, 3):
        if "[" in first.name and "[" in second.name:
            yield first, second - third**2


def may_be_complex(statement: Statement) -> bool:
    """Whether a letter i stands where the imaginary unit would."""
    sides = sp.Tuple(statement.lhs, statement.rhs)
    unit = next((s for s in statement.symbols if s.name == "i" and not s.is_integer), None)
    waves = sides.atoms(sp.exp, sp.sin, sp.cos, sp.Abs, sp.re, sp.im)
    return unit is not None and (
        any(wave.has(unit) for wave in waves) or is_zero((sides[0] - sides[1]).subs(unit, sp.I))
    )


def may_be_matrices(statement: Statement) -> bool:
    """Whether it has an inverse such as (I − R)⁻¹, or a capital letter with a raised T."""

    def names(expr: Expr) -> set[str]:
        return {symbol.name for symbol in expr.free_symbols}

    return any(
        (power.exp.is_negative and power.base.is_Add and "I" in names(power.base))
        or (str(power.exp) == "T" and any(name[0].isupper() or "bf" in name for name in names(power.base)))
        for power in sp.Tuple(statement.lhs, statement.rhs).atoms(sp.Pow)
    )
