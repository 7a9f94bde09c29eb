"""Reduce the difference of two sides to 0 by exact rules. A failure proves nothing either way."""

import itertools
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts, facts_from
from levysym.algebra.field import Field
from levysym.algebra.fractions import is_rational
from levysym.algebra.inputs import open_conditions
from levysym.algebra.normal import canonical, is_zero, refined
from levysym.calculus.causal import Causal, S
from levysym.calculus.integral import Integral, Ranged
from levysym.calculus.node import generics
from levysym.checking.rewriting import Rewriter
from levysym.checking.statement import Statement
from levysym.checking.transform_domain import independent
from levysym.errors import LimitError
from levysym.processes.exponent import RightInverse, Root, written
from levysym.processes.forms import closed_condition
from levysym.processes.scale import ScaleZ

MOST_CASES = 120


class Prover:
    def __init__(self) -> None:
        self.steps: dict[str, None] = {}
        self.cases = 0

    def proof(self, statement: Statement) -> tuple[str, ...] | None:
        """The steps of a proof, or None."""
        if statement.lhs == statement.rhs:
            return ("the two sides are the same formula",)
        if statement.lhs.is_infinite or statement.rhs.is_infinite:
            return None
        try:
            found = self._zero(gap := statement.lhs - statement.rhs, statement.facts)
            if not found and (joined := _with_joined_ranges(gap)) != gap:
                self.steps = {"join two integrals over adjacent ranges": None}
                found = self._zero(joined, statement.facts)
        except (LimitError, ZeroDivisionError):
            return None
        return (*self.steps, "the difference is 0 as a rational function of its independent parts") if found else None

    def _zero(self, expr: Expr, facts: Facts) -> bool:
        self.cases += 1
        if self.cases > MOST_CASES:
            return False
        expr, facts = self._without_equations(expr, facts)
        if facts.contradictory:
            return True
        if expr.has(sp.nan, sp.zoo) and not expr.has(sp.Piecewise):
            return False
        facts = _with_ordered_roots(expr, facts)
        expr = Rewriter(self.steps).rewritten(expr, facts)
        if is_zero(expr, facts) or (
            expr.has(sp.binomial) and is_zero(expr.replace(sp.binomial, _in_factorials), facts)
        ):
            return True
        if (cases := _cases_of_branches(expr, facts)) is None:
            reduced = independent(expr, facts)
            if reduced != expr:
                self.steps["compare the Laplace transforms of the functions that have the same argument"] = None
                reduced = Rewriter(self.steps).rewritten(reduced, facts)
            if is_zero(reduced, facts) or self._zero_by_roots(reduced, facts):
                return True
            cases = _cases_of_branches(reduced, facts) or _cases_of_arguments(expr, facts)
        if not cases:
            return False
        self.steps[f"take the cases {' and '.join(map(str, cases))}"] = None
        return all(self._zero(expr, facts.plus(case)) for case in cases)

    def _without_equations(self, expr: Expr, facts: Facts) -> tuple[Expr, Facts]:
        """Use each equation that is linear in a symbol to remove that symbol."""
        pinched = (
            c
            for c in facts.conditions
            if c.is_Relational and c.rel_op in ("<=", ">=") and facts.signs(c.lhs - c.rhs) == {0}
        )
        for condition in (*(c for c in facts.conditions if isinstance(c, sp.Eq)), *pinched):
            gap = condition.lhs - condition.rhs
            for symbol in sorted(gap.free_symbols, key=sp.srepr):
                slope = gap.diff(symbol)
                if symbol in slope.free_symbols or 0 in facts.signs(slope) or gap.has(sp.Piecewise, sp.floor, sp.sign):
                    continue
                value = sp.expand_mul(-gap.xreplace({symbol: 0}) / slope)
                declared = [value > 0] if symbol.is_positive else [value >= 0] if symbol.is_nonnegative else []
                try:
                    rest = [closed_condition(c.xreplace({symbol: value})) for c in facts.conditions if c != condition]
                    replaced = refined(expr, facts).xreplace({symbol: value})
                except TypeError:  # a comparison with an infinite value
                    continue
                self.steps[f"put {symbol} = {value}"] = None
                return self._without_equations(replaced, facts_from(open_conditions(*rest, *declared)))
        return expr, facts

    def _zero_by_roots(self, expr: Expr, facts: Facts) -> bool:
        """Use the equations that define ψ for a concrete process, and Lambert's W."""
        for lambert in sorted(expr.atoms(sp.LambertW), key=sp.srepr):
            t = sp.Dummy()
            expr = sp.expand_power_exp(sp.expand_mul(expr.xreplace({lambert: t})))
            expr = expr.subs(sp.exp(t), lambert.args[0] / t).xreplace({t: lambert})
            if is_zero(expr, facts):
                self.steps["use w·exp(w) = z for Lambert's W"] = None
                return True
        roots = [root for root in sorted(expr.atoms(Root), key=sp.srepr) if not generics(root)]
        equations = {root: written(root.process, 0).xreplace({S: root.side * root}) - root.q for root in roots}
        if not roots:
            return False
        spelled = canonical(expr, facts)
        equations = {root: canonical(equation, facts) for root, equation in equations.items()}
        field = Field([spelled, *equations.values()])
        top = field.ratio(spelled).top
        for root, equation in equations.items():
            divisor = field.ratio(equation).top
            rational = is_rational(written(root.process, 0), S)
            present = [
                i
                for i, g in enumerate(field.generators)
                if divisor.degrees()[i] and (g == root if rational else g.has(root) and g != root)
            ]
            for index in present[:1]:
                lead, degree = field.coefficients(divisor, index)[-1], divisor.degrees()[index]
                while top and top.degrees()[index] >= degree:
                    shift = field.context.gen(index) ** int(top.degrees()[index] - degree)
                    top = top * lead - divisor * field.coefficients(top, index)[-1] * shift
        if top:
            return False
        self.steps["reduce by the equation φ(α) = q of each root"] = None
        return True


def _with_joined_ranges(expr: Expr) -> Expr:
    """Beside ∫ from a to b, the ∫ from b to c of the same body is that from a to c, less the first."""
    free = sorted((part for part in expr.atoms(Integral) if part.free_symbols <= expr.free_symbols), key=sp.srepr)
    for first, second in itertools.permutations(free, 2):
        if first.high == second.low and first.body.xreplace({first.variable: second.variable}) == second.body:
            return expr.xreplace({second: Integral.of(second.body, second.variable, first.low, second.high) - first})
    return expr


def _in_factorials(n: Expr, k: Expr) -> Expr:
    return sp.factorial(n) / sp.factorial(k) / sp.factorial(n - k)


def _with_ordered_roots(expr: Expr, facts: Facts) -> Facts:
    """ψ increases."""
    scale = {pole for node in expr.atoms(Causal) for pole in node.poles if isinstance(pole, RightInverse)}
    scale |= {RightInverse(node.process, node.q) for node in expr.atoms(ScaleZ)}
    roots = sorted((r for r in expr.atoms(RightInverse) | scale if r.free_symbols <= expr.free_symbols), key=sp.srepr)
    pairs = ((a, b) for a, b in itertools.permutations(roots, 2) if a.process == b.process and facts.nonnegative(b.q))
    return facts.plus(*(a > b for a, b in pairs if facts.positive(a.q - b.q)))


def _sides(gap: Expr) -> list[Any]:
    return [gap > 0, gap < 0, sp.Eq(gap, 0)]


def _cases_of_branches(expr: Expr, facts: Facts) -> list[Any] | None:
    """Conditions that together cover everything, and that decide one branch."""
    free = expr.free_symbols
    for part in sp.postorder_traversal(expr):
        if part.is_Relational or isinstance(part, (sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside, sp.KroneckerDelta)):
            gap = part.args[0] - (0 if isinstance(part, (sp.Abs, sp.sign, sp.Heaviside)) else part.args[1])
            if (
                not gap.free_symbols <= free
                or gap.has(sp.oo, -sp.oo)
                or not facts.signs(gap) <= {-1, 0, 1}
                or len(facts.signs(gap)) == 1
            ):
                continue
            if part.is_Relational and part.rel_op not in ("==", "!="):
                return [part, sp.Not(part)] if facts.decide(part) is None else None
            return (
                [gap >= 0, gap < 0]
                if isinstance(part, (sp.Min, sp.Max, sp.Abs)) and facts.signs(gap) >= {-1, 1}
                else _sides(gap)
            )
    return None


def _cases_of_arguments(expr: Expr, facts: Facts) -> list[Any] | None:
    """The sign of an argument of W or the like, or the direction of a range."""
    gaps = [node.point for node in expr.atoms(Causal)] + [
        node.high - node.low for node in expr.atoms(Ranged) if node.high != sp.oo
    ]
    for gap in sorted(gaps, key=sp.srepr):
        signs = facts.signs(gap)
        if gap.free_symbols <= expr.free_symbols and len(signs) > 1 and signs <= {-1, 0, 1}:
            return _sides(gap)
    return None
