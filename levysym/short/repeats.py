"""Names for the parts that repeat, and for the constants of a `Where`."""

from collections import Counter
from collections.abc import Iterator

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.normal import with_args
from levysym.calculus.node import Guarded, Named
from levysym.calculus.where import Where
from levysym.processes.exponent import DecayRate, RightInverse
from levysym.short.draft import Draft, Name, Role
from levysym.short.skeleton import LEVELS, letter_of
from levysym.short.trees import (
    bound_in,
    distinct,
    is_square_root,
    negated,
    operations,
    parts,
    product,
    substitution,
    symbols_of,
    with_parts,
)

SMALLEST_PART = 3  # in operations
LEAST_GAIN = 4
USES_OF_A_RATE = 4
LONGEST_INLINED = 40  # of a constant that is used once


def opened(forms: tuple[Basic, ...]) -> Draft:
    """Without guards, and with the constants of each `Where` as names, unless they move with a bound variable."""
    names: dict[Name, Expr] = {}
    binders = (part for part in distinct(forms) if not isinstance(part, Where))
    bound = {symbol for part in binders for symbol in getattr(part, "bound_symbols", ())}
    done: dict[Basic, Basic] = {}

    def plain(expr: Basic) -> Basic:
        if expr not in done:
            done[expr] = expr if isinstance(expr, Named) else unwrapped(expr)
        return done[expr]

    def unwrapped(expr: Basic) -> Basic:
        if isinstance(expr, Guarded):
            return plain(expr.args[0])
        if not isinstance(expr, Where):
            return with_args(expr, [plain(arg) for arg in expr.args]) if expr.has(Guarded, Where) else expr
        own: dict[Basic, Basic] = {}
        kept: dict[sp.Symbol, Expr] = {}
        for old, value in expr.definitions.items():
            value = plain(substitution(own)(value))
            if symbols_of(value) & (bound | kept.keys()):
                kept[old] = value
                bound.add(old)
            else:
                own[old] = Name.of(Role.PART, f"of a recursion {len(names):05}")
                names[own[old]] = value
        body = plain(substitution(own)(expr.body))
        return Where(body, sp.Tuple(*kept), sp.Tuple(*kept.values())) if kept else body

    return without_idle_names(Draft(tuple(map(plain, forms)), names).ordered())


def without_idle_names(draft: Draft) -> Draft:
    """Write out the parts that are trivial, and the short ones that stand once."""
    uses, sizes, idle = draft.uses(), dict[Basic, int](), []
    for name, value in draft.names.items():
        size = operations(value) + sum(sizes.get(symbol, 0) for symbol in symbols_of(value))
        is_idle = not _pays(size, uses[name]) and size <= LONGEST_INLINED
        if value.is_Atom or (name.role is Role.PART and is_idle):
            idle.append(name)
            sizes[name] = size
    return draft.without(idle)


def _pays(size: int, uses: int) -> bool:
    gain = (uses - 1) * size
    return gain >= LEAST_GAIN if size >= SMALLEST_PART else size > 1 and gain >= 2 * LEAST_GAIN


def with_repeats_named(draft: Draft) -> Draft:
    """Larger parts are taken first. One whose gain came only from its own named parts is then written out again.

    >>> x, y = sp.symbols("x y")
    >>> part = x**2 + 3 * x * y + 1
    >>> list(with_repeats_named(Draft((sp.exp(part) / part,))).names.values())
    [x**2 + 3*x*y + 1]
    """
    repeats = _Repeats(draft)
    if not repeats.names:
        return draft
    definitions = {name: repeats.defined(part) for part, name in repeats.names.items()}
    return without_idle_names(draft.with_formulas(map(repeats.written, draft.formulas), definitions))


class _Repeats:
    def __init__(self, draft: Draft) -> None:
        self._sums: dict[Expr, tuple[Expr, Expr]] = {}
        self._written: dict[Basic, Basic] = {}
        bound, counts, chosen = bound_in(draft.formulas), Counter(map(self._core, draft.formulas)), []
        rates = {self._core(rate) for rate in _rates(draft)}
        for expr in reversed(distinct(list(counts), lambda e: map(self._core, _parts(e)))):
            is_worth = _pays(operations(expr), counts[expr]) or (expr in rates and counts[expr] >= USES_OF_A_RATE)
            if is_worth and _may_be_named(expr) and not symbols_of(expr) & bound:
                chosen.append(expr)
                counts[expr] = 1
            for part in _parts(expr):
                counts[self._core(part)] += counts[expr]
        first = len(draft.names)
        self.names = {e: Name.of(_role(e, rates), f"repeat {first + i:05}") for i, e in enumerate(reversed(chosen))}

    def _split(self, expr: Basic) -> tuple[Expr, Basic]:
        """A number and the rest, which is the same for a sum and its negative."""
        if expr.is_Mul and expr.args[0].is_Rational:
            number, core = self._split(expr.as_two_terms()[1])
            return number * expr.args[0], core
        if not expr.is_Add:
            return sp.S.One, expr
        if expr not in self._sums:
            self._sums[expr], self._sums[negated(expr)] = (sp.S.One, expr), (sp.S.NegativeOne, expr)
        return self._sums[expr]

    def _core(self, expr: Basic) -> Basic:
        return self._split(expr)[1]

    def written(self, expr: Basic) -> Basic:
        if expr not in self._written:
            number, core = self._split(expr)
            self._written[expr] = product(number, self.names[core]) if core in self.names else self.defined(expr)
        return self._written[expr]

    def defined(self, expr: Basic) -> Basic:
        if _is_a_power_of_a_root(expr) and (root := self.written(_parts(expr)[0])) != _parts(expr)[0]:
            return root**expr.exp.p
        return expr if _is_a_power_of_a_root(expr) else with_parts(expr, [self.written(part) for part in parts(expr)])


def _is_a_power_of_a_root(expr: Basic) -> bool:
    return is_square_root(expr) and expr.exp != sp.S.Half and expr.base.is_Add


def _parts(expr: Basic) -> tuple[Basic, ...]:
    """1/√D has the part √D."""
    return (sp.Pow(expr.base, sp.S.Half, evaluate=False),) if _is_a_power_of_a_root(expr) else parts(expr)


def _may_be_named(expr: Basic) -> bool:
    """Of a reciprocal, the denominator gets the name."""
    factors = sp.Mul.make_args(expr) if isinstance(expr, Expr) else ()
    return not expr.is_Atom and not all(
        factor.is_Pow and factor.exp.is_Rational and factor.exp < 0 for factor in factors
    )


def _rates(draft: Draft) -> Iterator[Expr]:
    """The sums that multiply a level in an exponent."""
    for exponent in (part.exp for part in distinct(draft.formulas, parts) if isinstance(part, sp.exp)):
        factors = sp.Mul.make_args(exponent)
        constants = [f for f in factors if LEVELS.isdisjoint(map(letter_of, symbols_of(f))) and not f.is_Rational]
        if len(constants) == 1 and constants[0].is_Add and symbols_of(constants[0]) < symbols_of(exponent):
            yield constants[0]


def _role(expr: Expr, rates: set[Basic]) -> Role:
    if expr in rates:
        return Role.DECAY
    if isinstance(expr, (RightInverse, DecayRate)):
        return Role.GROWTH if isinstance(expr, RightInverse) else Role.DECAY
    return Role.RADICAL if expr.is_Pow and expr.exp == sp.S.Half else Role.PART
