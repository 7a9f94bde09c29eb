"""One pass of the rules over a formula, from the leaves up.

A rule gives a formula that equals its node wherever that is defined, but for thin zeros of its divisors. If a side
condition is not known to hold it raises `NoRuleError`, and the node stays.
"""

from collections.abc import Callable
from functools import partial

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, OpenSignError, divisors, require_thin_zeros, zero_factors
from levysym.algebra.facts import Facts
from levysym.algebra.inputs import conditions_from
from levysym.algebra.normal import by_cases, decided, is_zero, normal, with_args
from levysym.algebra.special import special_forms
from levysym.algebra.tidy import size
from levysym.algebra.work import spend
from levysym.calculus.causal import Causal
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral, Product, Ranged, Sum
from levysym.calculus.integration import integrated
from levysym.calculus.limit import Limit
from levysym.calculus.node import Input, Node, fresh
from levysym.processes.scale import ScaleZ
from levysym.processes.series import as_scale_function
from levysym.proving import leftovers, sums
from levysym.proving.cases import without_equations
from levysym.proving.exchange import exchanged
from levysym.proving.integrals import closed_integral
from levysym.proving.limits import limit
from levysym.proving.monomials import like_terms
from levysym.proving.ranges import (
    converges,
    cut_where_zero,
    may_depend_on_length,
    opened,
    require_steady_convergence,
    split_at_an_edge,
    standard,
)
from levysym.proving.transform_domain import value_at_zero
from levysym.proving.unknowns import Smoothness

Rule = Callable[[Ranged, Facts], Expr]
DEEPEST = 40


def _in_the_transform_domain(node: Integral, facts: Facts) -> Expr:
    if (result := integrated(node, facts)) is None:
        raise NoRuleError
    return result


def _written_out(node: Sum, facts: Facts) -> Expr:
    if facts.holds(node.high < node.low) and (node.high - node.low).is_integer:
        return node.combined()
    if (result := node.closed(facts)) == node:
        raise NoRuleError
    return result


def _as_a_scale_function(node: Sum, facts: Facts) -> Expr:
    value = as_scale_function(node)
    if value is None or not all(map(facts.holds, conditions_from(value.atoms(Input)))):
        raise NoRuleError
    return value


def _forwards(rule: Rule, node: Sum, facts: Facts) -> Expr:
    sums.require_forwards(node, facts)
    return rule(node, facts)


RULES: dict[type, dict[str, Rule]] = {
    Integral: {
        "integrate in the transform domain": _in_the_transform_domain,
        "split a range where the formula changes": split_at_an_edge,
        "integrate by a checked antiderivative or a classical integral": closed_integral,
    },
    Sum: {
        "write out a finite sum or product": _written_out,
        "sum the Pollaczek–Khinchine series": _as_a_scale_function,
        "split a range where the formula changes": partial(_forwards, split_at_an_edge),
        "sum a classical series, or telescope by Gosper's certificate": partial(_forwards, sums.hypergeometric_sum),
        "mirror a range": partial(_forwards, sums.mirrored),
        "telescope a sum": partial(_forwards, sums.telescoping_sum),
    },
    Product: {
        "write out a finite sum or product": _written_out,
        "write a product in Γ, or telescope it": partial(_forwards, sums.closed_product),
    },
}
FOR_ONE_PRODUCT: dict[str, Rule] = {
    "integrate by parts": leftovers.by_parts,
    "substitute for the argument of an unknown function": leftovers.with_plain_argument,
}


class Rewriter:
    """It notes each kind of step that it takes, and in `open_signs` what a rule would have needed the sign of."""

    def __init__(self, steps: dict[str, None], smooth: Smoothness | None = None) -> None:
        self.steps, self.smooth = steps, smooth or {}
        self.open_signs: dict[Expr, None] = {}
        self._known: dict[tuple[sp.Basic, Facts], Expr] = {}
        self._depth, self._is_exchanging = 0, False

    def rewritten(self, expr: Expr, facts: Facts) -> Expr:
        if not isinstance(expr, Expr) or not expr.args:
            return expr
        if (expr, facts) not in self._known:
            spend(0.2)
            self._known[expr, facts] = expr  # rules that lead back to it stop here
            self._known[expr, facts] = self._step(expr, facts)
        return self._known[expr, facts]

    def _noted(self, step: str, result: Expr, facts: Facts) -> Expr:
        self.steps[step] = None
        return self.rewritten(result, facts)

    def _step(self, expr: Expr, facts: Facts) -> Expr:
        if isinstance(expr, sp.Piecewise):
            return by_cases(expr, facts, self.rewritten)
        if isinstance(expr, ScaleZ):
            return self._noted("write Z as 1 + q·∫W", expr.unfolded(), facts)
        if isinstance(expr, Ranged):
            return self._ranged(expr, facts)
        if isinstance(expr, Limit):
            return self._limit(expr, facts)
        if isinstance(expr, sp.KroneckerDelta):
            return self.rewritten(sp.Piecewise((1, sp.Eq(*expr.args)), (0, True)), facts)
        if isinstance(expr, sp.binomial) and _is_outside_the_triangle(expr.args[0], expr.args[1], facts):
            return sp.S.Zero
        if expr.is_Pow and expr.base == 0 and facts.nonnegative(expr.exp):
            return self.rewritten(sp.Piecewise((1, sp.Eq(expr.exp, 0)), (0, True)), facts)
        if isinstance(expr, Causal):
            spend(size(expr) / 2)
            expr = closed_form(expr.with_arg(0, normal(self.rewritten(expr.point, facts), facts)), facts)
            start = value_at_zero(expr) if isinstance(expr, Causal) and facts.signs(expr.point) == {0} else None
            return expr if start is None else start
        node = with_args(expr, [self.rewritten(arg, facts) for arg in expr.args])
        if not isinstance(node, Node):
            return decided(node, facts)
        closed = closed_form(node, facts)
        return node if closed == node else self._noted("write out the closed forms", closed, facts)

    def _tried(self, rule: Callable[[], Expr]) -> Expr | None:
        try:
            return rule()
        except OpenSignError as error:
            self.open_signs[error.gap] = None
        except NoRuleError:
            pass
        return None

    def _limit(self, node: Limit, facts: Facts) -> Expr:
        x, point = node.variable, node.point
        if not x.is_integer and any(sp.Tuple(*part.args[2:]).has(x) for part in node.body.atoms(Sum)):
            return self._limit(node.xreplace({x: fresh("n", node, integer=True)}), facts) if point == sp.oo else node
        sides = [-int(sp.sign(point))] if point.is_infinite else [int(node.side)] if node.side != 0 else [1, -1]

        def from_side(side: int) -> Expr:
            body = self.rewritten(node.body, facts.plus(*_approaching(node, side, facts)))
            # Where the body itself divides by 0 there is no limit to speak of.
            own = (factor for d in divisors(node.body) if x not in d.free_symbols for factor in zero_factors(d, facts))
            return limit(body, x, point, side, facts.plus(*(sp.Ne(f, 0) for f in own if f != 0)), self.smooth)

        def value() -> Expr:
            first, *others = map(from_side, sides)
            if not all(other == first or is_zero(other - first, facts) for other in others):
                raise NoRuleError
            return first

        result = self._tried(value)
        if result is None and isinstance(node.body, Ranged) and point == sp.oo and _is_partial(node.body, x):
            return self.rewritten(node.body.with_arg(3, sp.oo), facts)
        return node if result is None else self._noted("take a limit from the leading terms", result, facts)

    def _ranged(self, node: Ranged, facts: Facts) -> Expr:
        limited = node.func(node.body, node.variable, *(self.rewritten(end, facts) for end in node.args[2:]))
        if not isinstance(limited, Ranged) or self._depth > DEEPEST:
            return limited
        if isinstance(limited, Integral) and facts.holds(limited.low > limited.high) and limited.low != 0:
            return -self.rewritten(Integral(limited.body, limited.variable, limited.high, limited.low), facts)
        self._depth += 1
        try:
            return self._also_when_empty(limited, self._by_the_rules(opened(limited), facts), facts)
        finally:
            self._depth -= 1

    def _also_when_empty(self, node: Ranged, result: Expr, facts: Facts) -> Expr:
        """The rules take the variable to lie in its range, and so the range not to be empty. Σ 1/n is 0 at n = 0."""
        length = sp.expand(node.high - node.low + int(isinstance(node, Sum)))
        if length.is_infinite or 0 not in facts.signs(length) or result == standard(node):
            return result
        if isinstance(node, Integral) and not may_depend_on_length(node):
            return result
        nothing = node.combined() if isinstance(node, Sum) else sp.S.Zero
        at_zero, known = without_equations(result, facts.plus(sp.Eq(length, 0)), {})
        if known.contradictory or (
            not at_zero.has(sp.nan, sp.zoo) and _vanishes(Rewriter({}).rewritten(at_zero, known) - nothing, known)
        ):
            return result
        return sp.Piecewise((nothing, sp.Eq(length, 0)), (result, True))

    def _by_the_rules(self, node: Ranged, facts: Facts) -> Expr:
        first = dict(list(RULES[type(node)].items())[:1])
        if (result := self._first(first, node, facts)) is not None:
            return result
        within = leftovers.inside(node, facts)
        asked = len(self.open_signs)
        inner = node.with_arg(0, self.rewritten(node.body, within))
        for gap in list(self.open_signs)[asked:]:
            if node.variable in gap.free_symbols and gap.free_symbols <= node.body.free_symbols:
                cut: dict[str, Rule] = {"split a range where an inner one changes": partial(cut_where_zero, gap)}
                if (result := self._first(cut, node, facts)) is not None:
                    return result
        if type(node) is not Product and (inner == 0 or inner.body.has(sp.Add) and _vanishes(inner.body, within)):
            return sp.S.Zero
        if (result := self._first(RULES[type(node)], inner, facts)) is not None:
            return result
        if node.high == sp.oo and (result := self._exchanged(node, facts)) is not None:
            return standard(result)
        result = None if isinstance(inner, Product) else self._tried(lambda: self._term_by_term(inner, facts))
        return standard(inner if result is None else result)

    def _first(self, rules: dict[str, Rule], node: Ranged, facts: Facts) -> Expr | None:
        def applied(rule: Rule) -> Expr:
            spend(1 + size(node) / 4)
            result = rule(node, facts)
            if result.has(sp.nan, sp.zoo) and not result.has(sp.Piecewise):
                raise NoRuleError
            require_steady_convergence(node, facts)
            for divisor in (d for d in divisors(result) if d not in set(divisors(node.body))):
                require_thin_zeros(divisor, facts)
            return result

        for step, rule in rules.items():
            if (result := self._tried(partial(applied, rule))) is not None:
                return self._noted(step, result, facts)
        return None

    def _term_by_term(self, node: Ranged, facts: Facts) -> Expr:
        """Terms that are not known to converge stay together, since only their total is known to."""
        terms = like_terms(node.body, node.variable, leftovers.inside(node, facts))
        total, doubtful = sp.S.Zero, dict[Expr, Expr]()
        for shape, weight in terms.items():
            part = node.with_arg(0, shape)
            value = self._first(RULES[type(node)], part, facts) if shape != node.body else None
            if value is not None and not value.has(Ranged) and not value.is_infinite:
                total += weight * value
            elif len(terms) == 1 or converges(part, facts):
                total += weight * (self._one_product(part, facts) if value is None else value)
            else:
                doubtful[shape] = weight
        if len(doubtful) > 1:
            return total + node.with_arg(0, sp.Add(*(normal(w, facts) * shape for shape, w in doubtful.items())))
        return total + sp.Add(*(w * self._one_product(node.with_arg(0, s), facts) for s, w in doubtful.items()))

    def _one_product(self, node: Ranged, facts: Facts) -> Expr:
        if isinstance(node, Integral) and (result := self._first(FOR_ONE_PRODUCT, node, facts)) is not None:
            return result
        if (result := self._exchanged(node, facts)) is not None:
            return result
        weight, moved = leftovers.in_standard_variable(node, facts)
        return weight * leftovers.from_zero(moved, facts)

    def _exchanged(self, node: Ranged, facts: Facts) -> Expr | None:
        """The other order, if that leaves nothing nested."""
        if self._is_exchanging or (other := self._tried(lambda: exchanged(node, facts))) is None:
            return None
        trial = Rewriter({}, self.smooth)
        trial._is_exchanging = True
        result = trial.rewritten(other, facts)
        if any(part.body.has(Ranged) for part in result.atoms(Ranged)):
            return None
        self.steps |= {"change the order of two sums or integrals": None, **trial.steps}
        return result


def _vanishes(body: Expr, facts: Facts) -> bool:
    spend(size(body) / 4)
    return is_zero(special_forms(body, facts), facts)


def _is_outside_the_triangle(top: Expr, count: Expr, facts: Facts) -> bool:
    is_past_the_top = top.is_integer and facts.nonnegative(top) and facts.positive(count - top)
    return bool(count.is_integer and (is_past_the_top or facts.negative(count)))


def _is_partial(node: Ranged, x: sp.Symbol) -> bool:
    """Whether it is a sum or an integral up to x, whose limit is by definition that up to infinity."""
    return (node.high - x).is_number and x not in sp.Tuple(node.body, node.low).free_symbols


def _approaching(node: Limit, side: int, facts: Facts) -> list[sp.Basic]:
    """What holds for the variable near the end."""
    x, point = node.variable, node.point
    if point.is_infinite:
        far = sp.Add(*(s for s in node.free_symbols if facts.nonnegative(s))) + 10**6
        return [-side * x > 0, -side * x > far]
    return [side * (x - point) > 0, *([x > 0] if facts.positive(point) else [])]
