"""What follows from a list of conditions: signs of expressions and truth of inequalities.

Every answer is sound and may be "unknown". Symbols are real unless they say otherwise.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, reduce

import sympy as sp
from sympy import Expr
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from levysym.algebra.field import factored, operations
from levysym.algebra.inputs import open_conditions
from levysym.algebra.linear import CONSTANT, Form, Row, infeasible
from levysym.algebra.work import era, lasting, spend
from levysym.errors import LimitError

Signs = frozenset[int]
NOT_REAL = 2
POSITIVE, NEGATIVE, ZERO = frozenset({1}), frozenset({-1}), frozenset({0})
NONNEGATIVE, REAL = POSITIVE | ZERO, POSITIVE | ZERO | NEGATIVE
ANY = REAL | {NOT_REAL}
ALLOWED = {">": POSITIVE, ">=": NONNEGATIVE, "<": NEGATIVE, "<=": NEGATIVE | ZERO, "==": ZERO, "!=": ANY - ZERO}
LARGEST_EXPANSION = 120  # in operations; a larger expression is judged by its outer structure alone


class Facts:
    """A set of conditions on real symbols.

    >>> a, b = sp.symbols("a b")
    >>> Facts([a > 0, b > a]).holds(b / a > 1)
    True
    """

    def __init__(self, conditions: Iterable[Boolean] = ()) -> None:
        self.conditions = open_conditions(*conditions)
        self._era: object = None

    def _prepare(self) -> None:
        """Learn the conditions, at the first question and again whenever the caches have been emptied."""
        if self._era is era():
            return
        self._era = era()
        self._signs: dict[Expr, Signs] = {}
        self._rows: list[Row] = []
        self._stated: dict[Expr, Signs] = {}
        relations = [c for c in self.conditions if isinstance(c, Relational) and not c.has(sp.oo, -sp.oo)]
        try:
            # Simple conditions come first: they give the signs that clear the denominators of the others.
            for relation in sorted(relations, key=operations):
                self._learn(relation.lhs - relation.rhs, ALLOWED[relation.rel_op])
        except BaseException:
            self._era = None
            raise

    def __hash__(self) -> int:
        return hash(self.conditions)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Facts) and self.conditions == other.conditions

    def plus(self, *conditions: Boolean) -> "Facts":
        return facts_from(open_conditions(*self.conditions, *conditions))

    def _learn(self, expr: Expr, signs: Signs) -> None:
        variants = [(expr, signs)]
        if not _is_linear(expr) and operations(expr) < LARGEST_EXPANSION:
            unknown, flip = sp.S.One, 1
            for factor in sp.Mul.make_args(_factor(expr)):
                known = self.signs(factor)
                if known in (POSITIVE, NEGATIVE):
                    flip *= min(known)
                else:
                    unknown *= factor
            if unknown != 1:
                variants.append((unknown, signs if flip > 0 else _negated(signs)))
        for form_of, allowed in variants:
            self._stated[form_of] = self._stated.get(form_of, ANY) & allowed
            self._stated[-form_of] = _negated(self._stated[form_of])
            if NOT_REAL not in allowed:
                self._rows += _rows_for(_linear_form(form_of), allowed)
        self._signs.clear()

    @property
    def contradictory(self) -> bool:
        self._prepare()
        if sp.false in self.conditions or not all(self._stated.values()) or infeasible(self._system(None)):
            return True
        return any(self.decide(condition) is False for condition in self.conditions)

    @property
    def pinned(self) -> frozenset[sp.Basic]:
        """The symbols that the conditions may leave no room to move."""

        def leaves_room(condition: Boolean) -> bool:
            if not isinstance(condition, Relational):
                return False
            return condition.has(sp.oo, -sp.oo) or self.signs(condition.lhs - condition.rhs) != ZERO

        return frozenset(symbol for c in self.conditions if not leaves_room(c) for symbol in c.free_symbols)

    def positive(self, expr: Expr) -> bool:
        return self.signs(expr) == POSITIVE

    def negative(self, expr: Expr) -> bool:
        return self.signs(expr) == NEGATIVE

    def nonnegative(self, expr: Expr) -> bool:
        return self.signs(expr) <= NONNEGATIVE

    def holds(self, condition: Boolean) -> bool:
        return self.decide(condition) is True

    def decide(self, condition: Boolean) -> bool | None:
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, Relational):
            signs, allowed = self.signs(condition.lhs - condition.rhs), ALLOWED[condition.rel_op]
            return False if not signs & allowed else True if signs <= allowed else None
        if isinstance(condition, (sp.And, sp.Or)):
            decisive = isinstance(condition, sp.Or)
            answers = [self.decide(part) for part in condition.args]
            return decisive if decisive in answers else None if None in answers else not decisive
        rewritten = condition.to_nnf(simplify=False) if isinstance(condition, (sp.Not, sp.ITE)) else condition
        return None if rewritten == condition else self.decide(rewritten)

    def signs(self, expr: Expr) -> Signs:
        """The signs that the expression can have."""
        if expr.is_Number:
            return (
                ANY
                if expr is sp.nan
                else frozenset({(expr.p > 0) - (expr.p < 0) if expr.is_Rational else int(sp.sign(expr))})
            )
        self._prepare()
        if expr not in self._signs:
            spend(0.1)
            # Entered before the search, so that a question that depends on itself gets "unknown".
            self._signs[expr] = self._stated.get(expr, ANY)
            self._signs[expr] = signs = self._by_structure(expr) & self._signs[expr]
            if len(signs) > 1 and NOT_REAL not in signs:
                self._signs[expr] = signs & self._by_inequalities(expr)
        return self._signs[expr]

    def _by_structure(self, expr: Expr) -> Signs:
        if hasattr(expr, "signs"):
            return frozenset(expr.signs(self))
        if expr.is_Symbol:
            declared_complex = expr.is_extended_real is False or (expr.is_complex and not expr.is_extended_real)
            return ANY if declared_complex else _by_assumptions(expr) & REAL
        if expr.is_number and (known := _by_assumptions(expr)) in (POSITIVE, NEGATIVE, ZERO):
            return known
        parts = [self.signs(arg) if isinstance(arg, Expr) else ANY for arg in expr.args]
        if isinstance(expr, sp.Abs):
            return NONNEGATIVE if 0 in parts[0] else POSITIVE
        if isinstance(expr, sp.Piecewise):
            return frozenset().union(*(self.signs(pair.expr) for pair in expr.args))
        if not parts or any(NOT_REAL in signs for signs in parts):
            return ANY
        if expr.is_Add:
            return reduce(_sum_signs, parts)
        if expr.is_Mul:
            return reduce(lambda s, t: frozenset(a * b for a in s for b in t), parts)
        if expr.is_Pow:
            return _power_signs(parts[0], expr.exp, parts[1])
        if isinstance(expr, (sp.Max, sp.Min)):
            pick = max if isinstance(expr, sp.Max) else min
            return reduce(lambda s, t: frozenset(pick(a, b) for a in s for b in t), parts)
        if isinstance(expr, (sp.exp, sp.cosh, sp.erfc)):
            return POSITIVE
        if isinstance(expr, (sp.sinh, sp.tanh, sp.erf, sp.atan, sp.sign)):
            return parts[0]
        if isinstance(expr, sp.log) and parts[0] == POSITIVE:
            return self.signs(expr.args[0] - 1)
        if isinstance(expr, (sp.gamma, sp.factorial)):
            return POSITIVE if self.positive(expr.args[0] + isinstance(expr, sp.factorial) * sp.S.One) else REAL
        return self._of_a_function(expr, parts)

    def _of_a_function(self, expr: Expr, parts: list[Signs]) -> Signs:
        """For real arguments with these signs."""
        if isinstance(expr, sp.core.function.AppliedUndef):
            return ANY if expr.is_complex and not expr.is_extended_real else _by_assumptions(expr) & REAL
        if isinstance(expr, (sp.KroneckerDelta, sp.Heaviside, sp.frac)):
            return NONNEGATIVE
        if isinstance(expr, (sp.floor, sp.ceiling)):
            return parts[0] | ZERO
        if isinstance(expr, sp.binomial) and self.positive(expr.args[0] + 1):
            if all(self.positive(k + 1) for k in (expr.args[1], expr.args[0] - expr.args[1])):
                return POSITIVE
            return NONNEGATIVE if all(arg.is_integer for arg in expr.args) else REAL
        if isinstance(expr, (sp.beta, sp.uppergamma, sp.lowergamma, sp.besseli, sp.RisingFactorial)):
            if all(signs == POSITIVE for signs in parts):
                return POSITIVE
            return NONNEGATIVE if all(signs <= NONNEGATIVE for signs in parts) else ANY
        if isinstance(expr, (sp.harmonic, sp.polygamma)):
            return REAL
        return REAL if isinstance(expr, (sp.sin, sp.cos, sp.tan, sp.binomial, sp.FallingFactorial)) else ANY

    def _by_inequalities(self, expr: Expr) -> Signs:
        if operations(expr) > LARGEST_EXPANSION:
            return REAL
        form = _linear_form(expr)
        system = self._system(form)
        possible = frozenset(s for s in self._signs[expr] if not infeasible(system + _rows_for(form, frozenset({s}))))
        if len(possible) > 1 and expr.is_Add and not _is_linear(expr):
            spend(operations(expr) / 10)
            product = _factor(expr) if expr.is_rational_function() else _together(expr)
            if not product.is_Add:
                possible &= self.signs(product)
        return possible & self._by_squares(expr) if len(possible) > 1 and expr.is_Add else possible

    def _by_squares(self, expr: Expr) -> Signs:
        """For a + k·√D: the root decides the sign if it outweighs the part of a that may oppose it."""
        roots = [power for power in expr.atoms(sp.Pow) if power.exp == sp.S.Half and power.free_symbols]
        if len(roots) != 1:
            return REAL
        root, mark = roots[0], sp.Dummy()
        marked = expr.xreplace({root: mark})
        weight, rest = sp.expand_mul(marked.diff(mark)), sp.expand(marked.xreplace({mark: 0}))
        if (
            weight.has(mark, root.base)
            or rest.has(root.base)
            or (sign := self.signs(weight)) not in (POSITIVE, NEGATIVE)
        ):
            return REAL
        related = sp.Add(
            *(term for term in sp.Add.make_args(rest) if term.free_symbols <= root.free_symbols | weight.free_symbols)
        )
        for part in dict.fromkeys((rest, related)):
            if self.signs(rest - part) <= sign | ZERO and self.positive(_factor(weight**2 * root.base - part**2)):
                return sign
        return REAL

    def _system(self, form: Form | None) -> list[Row]:
        """The stated rows that bear on the form, or all of them, and what is known of each product in them."""
        keys = dict.fromkeys(
            key for each in ([row[0] for row in self._rows] if form is None else [form]) for key in each
        )
        keys.pop(CONSTANT, None)
        rows, others = list[Row](), self._rows
        while near := [row for row in others if not keys.keys().isdisjoint(row[0])]:
            others = [row for row in others if keys.keys().isdisjoint(row[0])]
            rows += near
            keys |= dict.fromkeys(key for row in near for key in row[0] if key is not CONSTANT)
        rows += others if form is None else []
        for key in keys:
            rows += _rows_for({key: Fraction(1)}, self.signs(key))
            rows += _rows_for({key: Fraction(1), CONSTANT: Fraction(-1)}, self._against_one(key))
        return rows

    def _against_one(self, key: Expr) -> Signs:
        """The signs of key − 1, for a power or a probability."""
        if isinstance(key, sp.exp):
            return self.signs(key.exp)
        if key.is_Pow and self.positive(key.base) and self.signs(key.exp) <= REAL:
            return frozenset(a * b for a in self.signs(key.base - 1) for b in self.signs(key.exp))
        return NEGATIVE | ZERO if hasattr(key, "is_probability") and key.is_probability(self) else ANY


@lru_cache(maxsize=2048)
def facts_from(conditions: tuple[Boolean, ...]) -> Facts:
    return Facts(conditions)


@lru_cache(maxsize=8192)
def _factor(expr: Expr) -> Expr:
    try:
        return factored(expr)
    except (LimitError, ZeroDivisionError):
        return expr


@lasting
def _together(expr: Expr) -> Expr:
    return sp.together(expr)


def _is_linear(expr: Expr) -> bool:
    return all(term.as_coeff_Mul()[1].is_Atom for term in sp.Add.make_args(expr))


def _by_assumptions(expr: Expr) -> Signs:
    excluded = {1: expr.is_extended_positive, 0: expr.is_zero, -1: expr.is_extended_negative}
    signs = frozenset(sign for sign, answer in excluded.items() if answer is not False)
    return signs if expr.is_extended_real else signs | {NOT_REAL}


def _negated(signs: Signs) -> Signs:
    return frozenset(s if s == NOT_REAL else -s for s in signs)


def _sum_signs(first: Signs, second: Signs) -> Signs:
    if any(a * b < 0 for a in first for b in second):
        return REAL
    return frozenset(a or b for a in first for b in second)


def _power_signs(base: Signs, exponent: Expr, exponent_signs: Signs) -> Signs:
    if exponent_signs == NEGATIVE and base != ZERO:
        base -= ZERO
    if base == POSITIVE or (exponent.is_odd and exponent.is_integer):
        return base
    if base <= NONNEGATIVE:
        return NONNEGATIVE
    if exponent.is_even and exponent.is_nonzero:
        return frozenset(s * s for s in base)
    return (REAL if 0 in base else REAL - ZERO) if exponent.is_integer else ANY


@lasting
def _linear_form(expr: Expr) -> Form:
    """The expression as a rational combination of its monomials."""
    expanded = expr if operations(expr) > LARGEST_EXPANSION else sp.expand_mul(expr, deep=False)
    form: Form = {}
    for term in sp.Add.make_args(expanded):
        weight, monomial = term.as_coeff_Mul(rational=True)
        key = CONSTANT if monomial == 1 else monomial
        form[key] = form.get(key, 0) + Fraction(weight.p, weight.q)
    return {key: weight for key, weight in form.items() if weight}


def _rows_for(form: Form, signs: Signs) -> list[Row]:
    if NOT_REAL in signs:
        return []
    rows = [] if -1 in signs else [(form, 0 not in signs)]
    rows += [] if 1 in signs else [({key: -weight for key, weight in form.items()}, 0 not in signs)]
    return [_tightened(*row) for row in rows]


def _tightened(form: Form, strict: bool) -> Row:
    """Between whole numbers, n > 0 is n ≥ 1."""
    weights = {key: weight for key, weight in form.items() if key is not CONSTANT}
    if not weights or not all(getattr(key, "is_integer", False) for key in weights):
        return form, strict
    unit = Fraction(
        math.gcd(*(w.numerator for w in weights.values())), math.lcm(*(w.denominator for w in weights.values()))
    )
    constant = form.get(CONSTANT, 0) / unit
    whole = math.ceil(constant) - 1 if strict else math.floor(constant)
    return {**{key: weight / unit for key, weight in weights.items()}, CONSTANT: Fraction(whole)}, False


NO_FACTS = Facts()
