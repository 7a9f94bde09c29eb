"""The prover's rules for integrals, sums and limits. Each checks its conditions, convergence among them."""

from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import Facts
from levysym.algebra.field import factored
from levysym.algebra.normal import by_cases, decided, is_zero, normal, with_args
from levysym.calculus.causal import Causal
from levysym.calculus.closed_form import closed_form, limit_at, vanishes
from levysym.calculus.growth import dominant
from levysym.calculus.integral import Integral, Product, Ranged, Sum
from levysym.calculus.integration import NoRuleError, Term, integrated, terms_in
from levysym.calculus.limit import Limit
from levysym.calculus.node import Node
from levysym.checking.transform_domain import independent, value_at_zero
from levysym.distributions.nodes import Transform
from levysym.processes.exponent import Exponent, Root
from levysym.processes.scale import ScaleZ

DEEPEST_POLE = 4


class Rewriter:
    """One pass from the leaves up. It notes each kind of step that it takes."""

    def __init__(self, steps: dict[str, None]) -> None:
        self.steps = steps
        self._known: dict[tuple[Any, Facts], Any] = {}

    def rewritten(self, expr: Any, facts: Facts) -> Any:
        if not isinstance(expr, Expr) or not expr.args:
            return expr
        if (expr, facts) not in self._known:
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
            value = _limit(expr.with_arg(0, self.rewritten(expr.body, _approaching(expr, facts))), facts)
            return expr if value is None else self._noted("take a limit from the leading terms", value, facts)
        if isinstance(expr, sp.KroneckerDelta):
            return self.rewritten(sp.Piecewise((1, sp.Eq(*expr.args)), (0, True)), facts)
        if isinstance(expr, Causal):
            expr = closed_form(expr.with_arg(0, normal(self.rewritten(expr.point, facts), facts)), facts)
            start = value_at_zero(expr) if isinstance(expr, Causal) and facts.signs(expr.point) == {0} else None
            return expr if start is None else start
        node = with_args(expr, [self.rewritten(arg, facts) for arg in expr.args])
        if not isinstance(node, Node):
            return decided(node, facts)
        closed = closed_form(node, facts)
        return node if closed == node else self._noted("write out the closed forms", closed, facts)

    def _ranged(self, node: Ranged, facts: Facts) -> Expr:
        limited = node.func(node.body, node.variable, *(self.rewritten(end, facts) for end in node.args[2:]))
        if isinstance(limited, Integral) and (result := integrated(limited, facts)) is not None:
            return self._noted("integrate in the transform domain", result, facts)
        if not isinstance(limited, Ranged):
            return limited
        inner = limited.with_arg(0, self.rewritten(limited.body, limited.within(facts)))
        if not isinstance(inner, Ranged):
            return inner
        if isinstance(inner, Integral) and (result := integrated(inner, facts)) is not None:
            return self._noted("integrate in the transform domain", result, facts)
        if isinstance(inner, Sum) and (closed := inner.closed(facts)) != inner:
            return self._noted("write out a finite sum or product", closed, facts)
        if type(inner) is Sum and (moved := _reindexed(inner, facts)) != inner:
            return self._noted("change the index or the range of a sum", moved, facts)
        try:
            return inner if isinstance(inner, Product) else self._linear(inner, facts)
        except NoRuleError:
            return inner

    def _linear(self, node: Ranged, facts: Facts) -> Expr:
        """Term by term: by a rule where one applies, and else as a part with a standard spelling."""
        y, total = node.variable, sp.S.Zero
        for term in terms_in(_in_powers(node.body, y) if isinstance(node, Sum) else node.body, y):
            shape = Term(sp.S.One, term.degree, term.rate, term.others)
            body = y**term.degree * sp.exp(normal(term.rate, facts) * y) * sp.Mul(*term.others)
            if isinstance(node, Sum):
                value = _summed(shape, node, facts)
            else:
                value = integrated(Integral(body, y, node.low, node.high), facts)
            if value is not None:
                kind = (
                    "sum a geometric, exponential or binomial series"
                    if isinstance(node, Sum)
                    else "integrate in the transform domain"
                )
                total += term.weight * self._noted(kind, value, facts)
            elif isinstance(node, Sum) or node.low.is_infinite:
                total += term.weight * node.func.of(body, y, node.low, node.high)
            else:
                total += term.weight * (Integral.of(body, y, 0, node.high) - Integral.of(body, y, 0, node.low))
        return total


def _is_whole(expr: Expr) -> bool:
    """The variable of an enclosing sum counts as whole."""
    return bool(
        expr.xreplace({k: sp.Dummy(integer=True) for k in expr.atoms(sp.Dummy) if k.name == Sum.name}).is_integer
    )


def _reindexed(node: Sum, facts: Facts) -> Expr:
    """One step towards a standard range: no indicator, no shifted argument, and an infinite sum that starts at 2."""
    body, k, low, high = node.args
    for factor in sp.Mul.make_args(body):
        if (
            isinstance(factor, sp.Piecewise)
            and len(factor.args) == 2
            and factor.args[1].expr == 0
            and (test := factor.args[0].cond).is_Relational
        ):
            slope, rest = (test.lhs - test.rhs).diff(k), body.xreplace({factor: factor.args[0].expr})
            if slope in (1, -1) and test.rel_op[0] in "<>" and _is_whole(edge := k - (test.lhs - test.rhs) * slope):
                if (test.rel_op[0] == ">") == (slope == 1):
                    return Sum(rest, k, decided(sp.Max(low, edge + int("=" not in test.rel_op)), facts), high)
                return Sum(rest, k, low, decided(sp.Min(high, edge - int("=" not in test.rel_op)), facts))
    calls = sorted(
        (
            call
            for call in body.atoms(AppliedUndef)
            if len(call.args) == 1 and call.has(k) and call.free_symbols <= body.free_symbols
        ),
        key=lambda call: call.name,
    )
    if len(calls) != 1 or k in (shift := calls[0].args[0] - k).free_symbols:
        return node
    if shift != 0:
        return Sum(body.xreplace({k: k - shift}), k, low + shift, high + shift) if _is_whole(shift) else node
    return body.xreplace({k: low}) + Sum(body, k, low + 1, high) if high == sp.oo and low in (0, 1) else node


def _in_powers(body: Expr, k: sp.Symbol) -> Expr:
    """Whole powers of products and quotients, split so that each base has a term of its own."""
    return body.replace(
        lambda e: e.is_Pow and e.base.is_Pow and e.exp == -1 and e.base.exp.has(k),
        lambda e: e.base.base ** (-e.base.exp),
    )


def _summed(term: Term, node: Sum, facts: Facts) -> Expr | None:
    """Σ kᵐ·rᵏ, alone, over a factorial or with a binomial coefficient. Each power of k is r·d/dr."""
    k, low, high, r = node.variable, node.low, node.high, sp.Dummy("r")
    ratio = sp.Mul(*(sp.exp(part) for part in sp.Add.make_args(sp.expand_mul(term.rate))))
    if not (term.degree.is_Integer and term.degree >= 0 and _is_whole(low)):
        return None
    if not term.others and high == sp.oo and facts.holds(ratio < 1) and facts.holds(ratio > -1):
        total = r**low / (1 - r)
    elif not term.others and _is_whole(high) and facts.holds(high >= low - 1):
        if is_zero(ratio - 1, facts):
            return sp.expand(
                (sp.bernoulli(term.degree + 1, high + 1) - sp.bernoulli(term.degree + 1, low)) / (term.degree + 1)
            )
        total = (r**low - r ** (high + 1)) / (1 - r)
    elif len(term.others) == 1 and high == sp.oo and isinstance(1 / term.others[0], sp.factorial):
        shift = (1 / term.others[0]).args[0] - k
        if not ((low + shift).is_Integer and 0 <= low + shift < 20):
            return None
        total = (sp.exp(r) - sp.Add(*(r**j / sp.factorial(j) for j in range(low + shift)))) / r**shift
    elif term.others == (sp.binomial(high, k),) and low == 0 and high.is_integer and facts.nonnegative(high):
        total = (1 + r) ** high
    else:
        return None
    for _ in range(term.degree):
        total = r * total.diff(r)
    return total.xreplace({r: ratio})


def _approaching(node: Limit, facts: Facts) -> Facts:
    """What holds for the variable near the end."""
    x = node.variable
    if node.point == sp.oo:
        free = sorted(node.free_symbols, key=sp.srepr)
        return facts.plus(x > 0, *(x > sp.Add(*(s for s in free if facts.nonnegative(s))) + 10**6 for _ in free[:1]))
    return (
        facts.plus(node.side * (x - node.point) > 0) if node.side != 0 and node.point.is_finite is not False else facts
    )


def _limit(node: Limit, facts: Facts) -> Expr | None:
    body, x, point = node.body, node.variable, node.point
    if x not in body.free_symbols:
        return body
    if point == sp.oo:
        top, bottom = (dominant(part, x, facts) for part in factored(body).as_numer_denom())
        if top is None or bottom is None:
            return None
        rate, degree = normal(top.rate - bottom.rate, facts), top.degree - bottom.degree
        if facts.negative(rate) or (rate == 0 and facts.negative(degree)):
            return sp.S.Zero
        weight = top.weight / bottom.weight
        if rate == 0 and degree == 0:
            return weight
        grows = facts.positive(rate) or (rate == 0 and facts.positive(degree))
        return min(facts.signs(weight)) * sp.oo if grows and facts.signs(weight) in ({1}, {-1}) else None
    if point.is_infinite or not _analytic(body, x, point, facts):
        return None
    poles = (limit_at(body, x, point, facts, -order) for order in range(1, DEEPEST_POLE + 1))
    if not all(
        vanishes(pole, facts) or is_zero(independent(Rewriter({}).rewritten(pole, facts), facts), facts)
        for pole in poles
    ):
        return None
    value = limit_at(body, x, point, facts)
    # Any pole deeper than those tried would make this coefficient of the product differ from 0.
    deeper = any(
        limit_at(body, x, point, facts, -order) != 0 for order in range(DEEPEST_POLE + 1, 3 * DEEPEST_POLE + 2)
    )
    return None if deeper or value.has(sp.nan, sp.zoo, sp.oo, -sp.oo) else value


def _analytic(expr: Expr, x: sp.Symbol, point: Expr, facts: Facts) -> bool:
    """Whether the formula is a quotient of functions with Taylor series at the point, where those are finite."""
    if x not in expr.free_symbols or expr == x:
        return True
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return all(_analytic(arg, x, point, facts) for arg in expr.args)
    inner = [arg for arg in expr.args if isinstance(arg, Expr) and x in arg.free_symbols]
    ends = [arg.xreplace({x: point}) for arg in inner]
    if any(
        end.has(sp.nan, sp.zoo, sp.oo) or any(vanishes(p.base, facts) for p in end.atoms(sp.Pow) if p.exp.is_negative)
        for end in ends
    ):
        return False
    if isinstance(expr, Causal):
        return x not in expr.point.free_symbols and not isinstance(expr.transform.diff(x), sp.Piecewise)
    if isinstance(expr, Root) or expr.is_Pow or isinstance(expr, sp.log):
        return all(_analytic(arg, x, point, facts) for arg in inner) and facts.positive(
            (expr.q if isinstance(expr, Root) else expr.args[0]).xreplace({x: point})
        )
    return isinstance(expr, (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, Exponent, Transform)) and all(
        _analytic(arg, x, point, facts) for arg in inner
    )
