"""One square root for √a·√b, and one spelling for each radicand."""

from contextlib import suppress

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import factored
from levysym.errors import LimitError
from levysym.short.draft import Draft
from levysym.short.trees import distinct, is_square_root, may_swell, operations, parts, product, with_parts

LARGEST_RADICAND = 60  # in operations
MOST_RADICANDS = 8


def with_radicals_merged(draft: Draft, facts: Facts) -> Draft:
    """SymPy takes a positive factor out of a root. It goes back in if no root of it is then left.

    >>> a, b = sp.symbols("a b", positive=True)
    >>> root = sp.sqrt(a + b)
    >>> with_radicals_merged(Draft(((sp.sqrt(a) + root) / (sp.sqrt(a) - root),)), Facts()).forms
    ((a + sqrt(a**2 + a*b))/(a - sqrt(a**2 + a*b)),)
    """
    radicands = _radicands(draft)
    if not 1 < len(radicands) <= MOST_RADICANDS or any(operations(r) > LARGEST_RADICAND for r in radicands):
        return draft
    if any(map(may_swell, radicands)):
        return draft
    draft = _with_one_spelling(draft, radicands)
    for factor in radicands:
        if (factor.is_Symbol or factor.is_Integer) and facts.positive(factor):
            draft = _without_the_root_of(factor, draft)
    return draft


def _radicands(draft: Draft) -> list[Expr]:
    return list(dict.fromkeys(part.base for part in distinct(draft.formulas, parts) if is_square_root(part)))


def _with_one_spelling(draft: Draft, radicands: list[Expr]) -> Draft:
    spelling, first = dict[Expr, Expr](), dict[Expr, Expr]()
    for radicand in radicands:
        with suppress(LimitError, ZeroDivisionError):
            if radicand.is_Add and radicand.is_polynomial():
                spelling[radicand] = first.setdefault(factored(radicand), radicand)
    done: dict[Basic, Basic] = {}
    for expr in distinct(draft.formulas, parts) if len(first) < len(spelling) else ():
        new = with_parts(expr, [done[part] for part in parts(expr)])
        done[expr] = spelling.get(new.base, new.base) ** new.exp if is_square_root(new) else new
    return draft.mapped(lambda formula: done.get(formula, formula))


def _without_the_root_of(factor: Expr, draft: Draft) -> Draft:
    uses = draft.uses()
    roots = [part for part in distinct(draft.formulas, parts) if is_square_root(part) and part.base.is_Add]
    sums = list(dict.fromkeys(root.base for root in roots))
    for partners in dict.fromkeys((tuple(sums), *((radicand,) for radicand in sums))):
        if sum(uses[root] for root in roots if root.base in partners) > 1:
            with suppress(_StaysError):
                return draft.mapped(_Merger(factor, partners).whole)
    return draft


class _StaysError(Exception):
    """The root of the factor does not cancel."""


class _Merger:
    """Each part is a formula without √a, times √a or not. For a partner b, √b is √(ab)/√a, as a is positive."""

    def __init__(self, factor: Expr, partners: tuple[Expr, ...]) -> None:
        self._factor, self._partners = factor, partners
        self._done: dict[Basic, tuple[Basic, int]] = {}

    def whole(self, expr: Basic) -> Basic:
        return self._with_power(expr, 0)

    def _with_power(self, expr: Basic, wanted: int) -> Basic:
        """What gives the part when it is multiplied by this power of √a."""
        rest, power = self._split(expr)
        if (power - wanted) % 2:
            raise _StaysError
        return rest if power == wanted else product(rest, self._factor ** ((power - wanted) // 2))

    def _split(self, expr: Basic) -> tuple[Basic, int]:
        """The formula without √a, and the power of √a."""
        if expr not in self._done:
            self._done[expr] = self._computed(expr)
        return self._done[expr]

    def _computed(self, expr: Basic) -> tuple[Basic, int]:
        if is_square_root(expr) and expr.base == self._factor:
            return sp.S.One, expr.exp.p
        if is_square_root(expr) and expr.base in self._partners:
            return sp.expand_mul(self._factor * self.whole(expr.base)) ** expr.exp, -expr.exp.p
        if expr.is_Mul:
            rests, powers = zip(*map(self._split, expr.args), strict=True)
            return with_parts(expr, rests), sum(powers)
        if expr.is_Pow and expr.exp.is_Integer:
            rest, power = self._split(expr.base)
            return with_parts(expr, [rest, expr.exp]), power * int(expr.exp)
        power = min(self._split(term)[1] for term in expr.args) if expr.is_Add else 0
        return with_parts(expr, [self._with_power(part, power) for part in parts(expr)]), power
