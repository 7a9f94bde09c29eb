"""Walk, measure and rebuild formulas, keeping a number outside its bracket as in (a + b)/2."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

import sympy as sp
from sympy import Basic, Expr
from sympy.core.relational import Relational

from levysym.calculus.causal import Causal, S
from levysym.calculus.integral import Ranged
from levysym.calculus.node import Input, Named, Node


@lru_cache(maxsize=100_000)
def operations(expr: Basic) -> int:
    """SymPy's `count_ops`, but a node and a long index count too. It is linear in the distinct parts.

    >>> x, y = sp.symbols("x y")
    >>> operations((1 - x) / (2 * y)), operations(-x)
    (3, 1)
    """
    if expr.is_Rational:
        return int(expr.p < 0) + int(expr.q != 1)
    if expr.is_Add:
        signs = [is_subtracted(term) for term in expr.args]
        return sum(map(operations, expr.args)) - sum(signs) + len(signs) - 1 + all(signs)
    if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational):
        return _in_a_product(expr)
    if isinstance(expr, Input):
        return 0 if expr.is_generic else 2 + sum(map(operations, expr.args))
    if not expr.args or isinstance(expr, Named):
        return 0
    return isinstance(expr, (Expr, Relational)) + sum(map(operations, expr.args))


def _in_a_product(expr: Expr) -> int:
    number, factors = expr.as_coeff_mul()
    above, below, inner = int(abs(number.p) != 1), int(number.q != 1), int(number.p < 0)
    for factor in factors:
        if factor.is_Pow and factor.exp.is_Rational:
            inner += operations(factor.base) + (abs(factor.exp) != 1) + (factor.exp.q != 1)
            above, below = above + (factor.exp.p > 0), below + (factor.exp.p < 0)
        else:
            inner, above = inner + operations(factor), above + 1
    return inner + max(above - 1, 0) + below


@lru_cache(maxsize=100_000)
def unsigned(expr: Basic) -> int:
    """The operations but for leading minus signs, which come and go as differences are turned."""
    if expr.is_Add:
        return sum(map(unsigned, expr.args)) + len(expr.args) - 1
    if expr.is_Mul or expr.is_Pow or expr.is_Rational or isinstance(expr, (sp.exp, Relational)):
        inner = (arg for arg in expr.args if arg.args)
        return operations(expr) - is_subtracted(expr) - sum(operations(arg) - unsigned(arg) for arg in inner)
    return operations(expr)


def is_subtracted(term: Expr) -> bool:
    number = term.args[0] if term.is_Mul else term
    return bool(number.is_Rational and number.p < 0)


def is_square_root(expr: Basic) -> bool:
    """Or an odd power of one."""
    return bool(expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2)


def may_swell(expr: Expr) -> bool:
    """Whether it could have very many terms when multiplied out."""
    return operations(expr) > 200 or _most_terms(expr) > 2000


def _most_terms(expr: Basic) -> int:
    if expr.is_Pow and expr.exp.is_Rational:
        return int(min(_most_terms(expr.base), 10**6) ** min(abs(expr.exp.p) // expr.exp.q or 1, 20))
    counts = [_most_terms(arg) for arg in expr.args]
    return sum(counts) if expr.is_Add else math.prod(counts) if expr.is_Mul else max(counts, default=1)


def product(*factors: Expr) -> Expr:
    """SymPy's product, which would multiply a number into a lone sum."""
    number, others = sp.S.One, list[Expr]()
    for factor in factors:
        own, rest = factor.as_coeff_mul()
        number, others = number * own, [*others, *rest]
    more, rest = sp.Mul(*others).as_coeff_Mul()
    number *= more
    if rest.is_Add and number.is_Rational and abs(number) not in (0, 1):
        return sp.Mul(number, rest, evaluate=False)
    return number * rest


def negated(expr: Expr) -> Expr:
    return sp.Add(*(product(sp.S.NegativeOne, term) for term in sp.Add.make_args(expr)))


def parts(expr: Basic) -> tuple[Basic, ...]:
    """The arguments that may be rewritten. Conditions, processes and what stands under a derivative may not."""
    if isinstance(expr, sp.Piecewise):
        return tuple(pair.args[0] for pair in expr.args)
    return tuple(expr.args[i] for i in _positions(expr))


def _positions(expr: Basic) -> Sequence[int]:
    if isinstance(expr, Ranged):
        return (0, 2, 3)
    if isinstance(expr, Causal):
        return (0,)
    if isinstance(expr, Node) and (expr.bound_symbols or expr.is_sealed or isinstance(expr, Named)):
        return ()
    if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, (Node, sp.Function, sp.Min, sp.Max, Relational)):
        return [i for i, arg in enumerate(expr.args) if isinstance(arg, Expr) and not isinstance(arg, sp.Lambda)]
    return ()


def with_parts(expr: Basic, new: Sequence[Basic]) -> Basic:
    if tuple(new) == parts(expr):
        return expr
    if expr.is_Mul:
        return product(*new)
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((value, pair.args[1]) for value, pair in zip(new, expr.args, strict=True)))
    args = list(expr.args)
    for position, part in zip(_positions(expr), new, strict=True):
        args[position] = part
    return expr.func(*args, evaluate=False) if isinstance(expr, Relational) else expr.func(*args)


def replaced(expr: Basic, values: Mapping[Basic, Basic]) -> Basic:
    """As `xreplace`, in all arguments."""
    return substitution(values)(expr)


def substitution(values: Mapping[Basic, Basic]) -> Callable[[Basic], Basic]:
    """`replaced` for many formulas that share parts."""
    done = dict(values)

    def put(expr: Basic) -> Basic:
        if expr not in done:
            args = [put(arg) for arg in expr.args]
            if tuple(args) == expr.args:
                done[expr] = expr
            elif isinstance(expr, Relational):
                done[expr] = expr.func(*args, evaluate=False)
            else:
                done[expr] = product(*args) if expr.is_Mul else expr.func(*args)
        return done[expr]

    return put


def distinct(exprs: Iterable[Basic], below: Callable[[Basic], Iterable[Basic]] = lambda e: e.args) -> list[Basic]:
    """Each part once, after its own parts, in an order that is the same in every run."""
    found: dict[Basic, None] = {}

    def visit(expr: Basic) -> None:
        if expr not in found:
            for part in below(expr):
                visit(part)
            found[expr] = None

    for expr in exprs:
        visit(expr)
    return list(found)


@lru_cache(maxsize=100_000)
def symbols_of(expr: Basic) -> frozenset[sp.Symbol]:
    """The free symbols, at a cost that is linear in the distinct parts."""
    if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, (sp.exp, sp.Piecewise)):
        return frozenset().union(*map(symbols_of, expr.args))
    return frozenset(expr.free_symbols)


def bound_in(exprs: Iterable[Basic]) -> frozenset[sp.Symbol]:
    """The variables of all binders. No name may stand for a part in which one of them is free."""
    return frozenset({S}).union(*(getattr(part, "bound_symbols", ()) for part in distinct(exprs)))
