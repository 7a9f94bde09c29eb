"""Show that a formula is positive, or not negative: by the signs of its factors, by monotonicity and by convexity."""

import contextlib
import itertools
from collections.abc import Callable, Iterator

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError
from levysym.algebra.facts import NONNEGATIVE, POSITIVE, REAL, Facts, Signs
from levysym.algebra.field import factored
from levysym.algebra.normal import canonical, is_zero, refined
from levysym.algebra.special import special_forms
from levysym.algebra.spelling import spelling
from levysym.algebra.tidy import size
from levysym.algebra.work import spend
from levysym.calculus.integral import Product, Ranged
from levysym.calculus.node import Slope, fresh
from levysym.proving import merging
from levysym.proving.differentiation import on_the_way
from levysym.proving.induction import Ladder, is_defined
from levysym.proving.known_bounds import bounds_of, in_positive_variables, with_known_bounds
from levysym.proving.leftovers import inside
from levysym.proving.limits import limit
from levysym.proving.ranges import opened, outermost
from levysym.proving.regularity import is_continuous
from levysym.proving.rewriting import Rewriter
from levysym.proving.unknowns import smoothness_in

Guess = Callable[[Expr, Facts], Signs]  # the signs that a formula shows at a few points; they only steer the search
DEEPEST = 6
WORTH_ISOLATING = (sp.log, sp.erf, sp.atan, sp.uppergamma, sp.expint)


class Bounds:
    def __init__(self, steps: dict[str, None], guess: Guess, wanted: list[Expr]) -> None:
        self.steps, self.guess, self.wanted = steps, guess, wanted
        self._known: dict[tuple[Expr, Facts, bool], bool] = {}
        self._depth = self._reach = 0

    def is_above_zero(self, expr: Expr, facts: Facts, strict: bool, deepest: int = DEEPEST) -> bool:
        """Wherever it is defined. Short proofs are tried first."""
        for self._reach in range(2, deepest + 1, 2):
            self._known = {goal: True for goal, holds in self._known.items() if holds}
            if self._holds(expr, facts, strict):
                return True
        return False

    def _holds(self, expr: Expr, facts: Facts, strict: bool) -> bool:
        if (goal := (expr, facts, strict)) not in self._known:
            self._known[goal] = False
            self._depth += 1
            try:
                self._known[goal] = self._search(*goal)
            except (NoRuleError, ZeroDivisionError):
                pass
            finally:
                self._depth -= 1
        return self._known[goal]

    def _search(self, expr: Expr, facts: Facts, strict: bool) -> bool:
        spend(3 + size(expr))
        allowed = POSITIVE if strict else NONNEGATIVE
        if expr.is_infinite or expr.has(sp.nan, sp.zoo):
            return bool(expr == sp.oo)
        expr = Rewriter({}).rewritten(refined(expr, facts), facts)
        facts = with_known_bounds(expr, facts)
        if facts.contradictory or facts.signs(expr) <= allowed:
            return True
        product = factored(canonical(special_forms(expr, facts), facts))
        if facts.signs(product) <= allowed or in_positive_variables(product, facts) <= allowed:
            return True
        if not facts.signs(expr) <= REAL or self._depth > self._reach or -1 in self.guess(expr, facts):
            return False
        if self._by_factors(product, facts, strict):
            return True
        for step, goals in self._arguments(expr, facts, strict):
            if all(self._holds(*goal) for goal in goals):
                self.steps[step] = None
                return True
        return False

    def _by_factors(self, product: Expr, facts: Facts, strict: bool) -> bool:
        factors = [f.args if f.is_Pow and f.exp.is_Integer else (f, 1) for f in sp.Mul.make_args(product)]
        if sum(bool(base.free_symbols) for base, _ in factors) < 2 and all(n == 1 for _, n in factors):
            return False
        sign = 1
        for base, n in factors:
            needs = strict and n > 0
            if n % 2 == 0 and facts.signs(base) <= REAL and not (needs and 0 in facts.signs(base)):
                continue
            found = next((side for side in (1, -1) if self._holds(side * base, facts, needs)), None)
            if found is None:
                self.wanted.append(base)
                return False
            sign *= found ** abs(n)
        return sign > 0

    def _arguments(
        self, expr: Expr, facts: Facts, strict: bool
    ) -> Iterator[tuple[str, list[tuple[Expr, Facts, bool]]]]:
        """Each with the goals that it leaves."""
        with contextlib.suppress(NoRuleError):
            yield "compare the bodies of the sums or integrals", _by_bodies(expr, facts, strict)
        symbols = sorted(
            (s for s in expr.free_symbols if facts.signs(s) <= REAL), key=lambda s: (s.is_integer is True, str(s))
        )
        plus, minus = _two_sides(expr, facts)
        if plus != 0 and any(power.exp.is_Rational and power.exp.q == 2 for power in expr.atoms(sp.Pow)):
            yield "compare the squares of the two sides", [(sp.expand(plus**2 - minus**2), facts, strict)]
        for form in _equivalents(expr, facts):
            for x in symbols:
                yield from self._monotone(form, x, facts, strict)
                if x.is_integer:
                    with contextlib.suppress(NoRuleError):
                        yield "use induction", _by_steps(form, x, facts, strict)

    def _monotone(
        self, expr: Expr, x: sp.Symbol, facts: Facts, strict: bool
    ) -> Iterator[tuple[str, list[tuple[Expr, Facts, bool]]]]:
        starts = _starts(expr, x, facts)
        for start in starts:
            with contextlib.suppress(NoRuleError):
                sides = [facts] if _is_ordered(x, start, facts) else [facts.plus(x >= start), facts.plus(x <= start)]
                goals = [goal for side in sides for goal in _rising_from(expr, x, start, side, strict)]
                if not any(-1 in self.guess(goal, known) for goal, known, _ in goals):
                    yield "use monotonicity, from the sign of a derivative", goals
        for turn in _turns(expr, x, facts):
            if turn.free_symbols <= expr.free_symbols and not _is_ordered(x, turn, facts):
                sides = [facts.plus(x <= turn), facts.plus(x >= turn)]
                yield "split the range where the derivative vanishes", [(expr, side, strict) for side in sides]
        for low, high in itertools.permutations([start for start in starts if not start.is_infinite], 2):
            if facts.holds(low <= x) and facts.holds(x <= high):
                t, open_, closed = on_the_way(high, low, expr, facts)
                if is_continuous(moving := expr.xreplace({x: t}), t, closed) and is_continuous(
                    moving.diff(t), t, open_
                ):
                    ends = [(moving.xreplace({t: end}), facts, strict) for end in (low, high)]
                    yield "use concavity between two points", [*ends, (-moving.diff(t, 2), open_, False)]


def _is_ordered(x: Expr, start: Expr, facts: Facts) -> bool:
    return facts.holds(x >= start) or facts.holds(x <= start)


def _turns(expr: Expr, x: sp.Symbol, facts: Facts) -> list[Expr]:
    """The zeros of the linear factors of the derivative."""
    spend(size(expr))
    slope = expr.xreplace({x: (t := sp.Dummy(real=True))}).diff(t)
    turns = []
    for factor in sp.Mul.make_args(factored(canonical(slope, facts))) if not slope.has(Slope, sp.Derivative) else ():
        if t not in (lean := factor.diff(t)).free_symbols and 0 not in facts.signs(lean):
            turns.append(factored(t - factor / lean))
    return [turn for turn in turns if facts.signs(turn) <= REAL]


def _starts(expr: Expr, x: sp.Symbol, facts: Facts) -> list[Expr]:
    """Where the least value may lie: at a zero of the derivative, at a bound, at 0 or 1, or at another symbol."""
    others = sorted(expr.free_symbols - {x}, key=spelling)
    bounds = [
        bound
        for s in (x, *sorted(sp.Tuple(*facts.conditions).free_symbols, key=spelling))
        for bound in bounds_of(s, facts)
    ]
    found = [*_turns(expr, x, facts), *bounds, sp.S.Zero, sp.S.One, *others, sp.oo, -sp.oo]
    usable = (s for s in found if s.free_symbols <= expr.free_symbols - {x} and facts.signs(s) <= REAL)
    starts = [start for start in dict.fromkeys(usable) if not (start.is_extended_negative and facts.nonnegative(x))]
    return sorted(starts, key=lambda start: bool(start.is_infinite) or not _is_tight(expr, x, start, facts))


def _is_tight(expr: Expr, x: sp.Symbol, start: Expr, facts: Facts) -> bool:
    return is_zero(expr.xreplace({x: start}), facts) if not expr.has(sp.Piecewise, sp.Max, sp.Min) else False


def _rising_from(expr: Expr, x: sp.Symbol, start: Expr, facts: Facts, strict: bool) -> list[tuple[Expr, Facts, bool]]:
    """The value at the start, and the slope on the way from there to x."""
    side = 1 if facts.holds(x >= start) else -1
    t, open_, closed = on_the_way(x, start, expr, facts)
    moving = expr.xreplace({x: t})
    if not start.is_infinite and is_continuous(moving, t, closed):
        value = moving.xreplace({t: start})
    elif (start.is_infinite or facts.positive(side * (x - start))) and is_continuous(
        moving, t, closed if start.is_infinite else closed.plus(side * (t - start) > 0)
    ):
        value = limit(moving, t, start, side, facts, smoothness_in(expr))
    else:
        raise NoRuleError
    if (slope := moving.diff(t)).has(Slope, sp.Derivative):
        raise NoRuleError
    leaves = strict and (start.is_infinite or facts.positive(side * (x - start))) and not facts.positive(value)
    return [(value, facts, strict and not leaves), (side * slope, open_, bool(leaves))]


def _equivalents(expr: Expr, facts: Facts) -> Iterator[Expr]:
    """Formulas with the same sign, whose derivatives may be simpler."""
    spelled = sp.expand_mul(expr.replace(sp.erfc, lambda z: 1 - sp.erf(z)))
    for call in sorted(spelled.atoms(*WORTH_ISOLATING), key=spelling)[:2]:
        with contextlib.suppress(NoRuleError):
            weight = merging.weight_of(call, spelled)
            if weight.free_symbols and len(signs := facts.signs(weight)) == 1 and signs <= {1, -1}:
                yield min(signs) * (call + factored(spelled.xreplace({call: 0}) / weight))
    yield expr
    plus, minus = _two_sides(expr, facts)
    if plus != 0 and not (plus.is_Add and minus.is_Add) and not expr.is_rational_function() and not expr.has(sp.log):
        yield canonical(sp.log(plus), facts) - canonical(sp.log(minus), facts)


def _two_sides(expr: Expr, facts: Facts) -> tuple[Expr, Expr]:
    """Two positive formulas whose difference it is, or else zeros."""
    for form in (expr, sp.expand_mul(expr)):
        terms = sp.Add.make_args(form)
        plus, minus = (sp.Add(*(side * t for t in terms if facts.nonnegative(side * t))) for side in (1, -1))
        if plus - minus == form and facts.positive(plus) and facts.positive(minus):
            return plus, minus
    return sp.S.Zero, sp.S.Zero


def _by_steps(expr: Expr, n: sp.Symbol, facts: Facts, strict: bool) -> list[tuple[Expr, Facts, bool]]:
    ladder, m = Ladder.of(n, facts), fresh("m", expr, integer=True, positive=True)
    later = ladder.facts(m)
    if not is_defined(ladder.at(expr, m - 1), m, ladder.facts(m - 1)):
        raise NoRuleError
    step = special_forms(merging.aligned(ladder.at(expr, m) - ladder.at(expr, m - 1), later), later)
    return [(ladder.at(expr, sp.S.Zero), ladder.facts(sp.S.Zero), strict), (step, later, False)]


def _by_bodies(expr: Expr, facts: Facts, strict: bool) -> list[tuple[Expr, Facts, bool]]:
    expr = merging.merged(merging.aligned(expr, facts))
    nodes: list[Ranged] = outermost(expr)
    if not nodes or any(isinstance(node, Product) or not facts.holds(node.low <= node.high) for node in nodes):
        raise NoRuleError
    weights = [merging.weight_of(node, expr) for node in nodes]
    if any(weight.has(Ranged) for weight in weights):
        raise NoRuleError
    bodies = [(w * own.body, inside(own, facts), False) for w, own in zip(weights, map(opened, nodes), strict=True)]
    return [(expr.xreplace(dict.fromkeys(nodes, sp.S.Zero)), facts, strict), *bodies]
