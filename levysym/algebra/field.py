"""Rational functions of the atoms of some expressions, in FLINT's arithmetic.

Exponentials whose exponents are dependent over the rationals share generators, and roots are
reduced by their defining equation. So a numerator that comes out as 0 is 0 wherever it is defined.
"""

import math
import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr

from levysym.algebra.spelling import spelling
from levysym.algebra.work import lasting, recharged, spend
from levysym.errors import LimitError

MOST_TERMS = 60_000
HIGHEST_POWER = 3000  # of a sum
HIGHEST_DEGREE = 100_000  # FLINT aborts the process on a greatest common divisor of a huge degree
FINEST_SHARE = 1000  # of a root, and of an exponent that exponentials have in common
NOT_FINITE = frozenset({sp.nan, sp.zoo, sp.oo, -sp.oo})


@dataclass(frozen=True, slots=True)
class Ratio:
    """A quotient of polynomials in lowest terms.

    Its arithmetic looks for common factors before it multiplies, while the polynomials are small.
    """

    top: fmpq_mpoly
    bottom: fmpq_mpoly

    @staticmethod
    def of(top: fmpq_mpoly, bottom: fmpq_mpoly) -> "Ratio":
        _admit(top, bottom)
        return _monic(*_without_common_factor(top, bottom))

    def __add__(self, other: "Ratio") -> "Ratio":
        if self.bottom == other.bottom:
            return Ratio.of(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        mine, theirs = (self.bottom, other.bottom) if common.is_one() else (self.bottom / common, other.bottom / common)
        top, bottom = self.top * theirs + other.top * mine, mine * other.bottom
        _admit(top, bottom)
        shared = top.gcd(common)  # no other factor of the denominator can divide the sum
        return _monic(top, bottom) if shared.is_one() else _monic(top / shared, bottom / shared)

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        if len(self.top) * len(other.top) > 100 * MOST_TERMS:
            raise LimitError(f"The algebra needs more than {MOST_TERMS} terms.")
        first, below_second = _without_common_factor(self.top, other.bottom)
        second, below_first = _without_common_factor(other.top, self.bottom)
        top, bottom = first * second, below_first * below_second
        _admit(top, bottom)
        return _monic(top, bottom)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return self * other**-1

    def __pow__(self, n: int) -> "Ratio":
        if abs(n) * max(self.top.total_degree(), self.bottom.total_degree()) > HIGHEST_DEGREE:
            raise LimitError(f"The algebra needs a degree above {HIGHEST_DEGREE}.")
        if (size := max(len(self.top), len(self.bottom))) > 1:
            variables = sum(max(pair) > 0 for pair in zip(self.top.degrees(), self.bottom.degrees(), strict=True))
            if abs(n) > HIGHEST_POWER or math.comb(abs(n) + min(size - 1, variables), abs(n)) > MOST_TERMS:
                raise LimitError(f"The algebra needs more than {MOST_TERMS} terms.")
        top, bottom = (self.top**n, self.bottom**n) if n >= 0 else (self.bottom**-n, self.top**-n)
        _admit(top, bottom)
        return _monic(top, bottom)

    def __bool__(self) -> bool:
        return not self.top.is_zero()


def _admit(top: fmpq_mpoly, bottom: fmpq_mpoly) -> None:
    """Refuse a quotient that has no value or is too large, and charge for any other."""
    if bottom.is_zero():
        raise ZeroDivisionError("a denominator is identically zero")
    if (terms := len(top) + len(bottom)) > MOST_TERMS:
        raise LimitError(f"The algebra needs more than {MOST_TERMS} terms.")
    spend(0.02 + terms / 500)


def _without_common_factor(top: fmpq_mpoly, bottom: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    if bottom.is_constant() or (common := top.gcd(bottom)).is_one():
        return top, bottom
    return top / common, bottom / common


def _monic(top: fmpq_mpoly, bottom: fmpq_mpoly) -> Ratio:
    lead = bottom.leading_coefficient()
    return Ratio(top, bottom) if lead == 1 else Ratio(top / lead, bottom / lead)


class Field:
    """The field that holds the given expressions.

    >>> x = sp.Symbol("x")
    >>> difference = (sp.exp(x) + 1) ** 2 - sp.exp(2 * x) - 2 * sp.exp(x) - 1
    >>> bool(Field([difference]).ratio(difference))
    False
    """

    def __init__(self, exprs: Iterable[Expr]) -> None:
        atoms = sorted(_atoms(exprs), key=_order)
        spend(0.1 + len(atoms) / 20)
        exponentials = [atom for atom in atoms if _is_exponential(atom)]
        self._root_degree: dict[Expr, int] = {}
        for atom in filter(_is_root, atoms):
            self._root_degree[atom.base] = math.lcm(self._root_degree.get(atom.base, 1), atom.exp.q)
        basis, powers = _kept_basis(*(sp.S.One if e is sp.E else e.exp for e in exponentials))
        plain = [atom for atom in atoms if not _is_exponential(atom) and not _is_root(atom)]
        # An outer root is listed before the roots in its radicand, and so is reduced first.
        radicands = sorted(self._root_degree, key=lambda base: -operations(base))
        roots = [sp.Pow(b, sp.Rational(1, self._root_degree[b]), evaluate=False) for b in radicands]
        self.generators: list[Expr] = [*plain, *roots, *(sp.exp(e, evaluate=False) for e in basis)]
        self.context = fmpq_mpoly_ctx.get(("g", max(1, len(self.generators))), "lex")
        self._one = self.context.constant(1)
        gens = [self.lift(gen) for gen in self.context.gens()]
        self._root_index = {base: len(plain) + i for i, base in enumerate(radicands)}
        self._known: dict[Expr, Ratio] = dict(zip(plain, gens, strict=False))
        for atom, row in zip(exponentials, powers, strict=True):
            factors = (gens[len(plain) + len(roots) + i] ** n for i, n in enumerate(row) if n)
            self._known[atom] = math.prod(factors, start=self.number(1))
        self._relations = [(self._root_index[b], self._root_degree[b], self._convert(b)) for b in radicands]
        signs = (atom for atom in plain if atom.is_Pow and atom.base == -1 and atom.exp.is_integer)
        self._relations += [(plain.index(sign), 2, self.number(1)) for sign in signs]
        if sp.I in plain:
            self._relations.append((plain.index(sp.I), 2, self.number(-1)))

    def number(self, top: int, bottom: int = 1) -> Ratio:
        return self.lift(self.context.constant(fmpq(top, bottom)))

    def lift(self, polynomial: fmpq_mpoly) -> Ratio:
        return Ratio(polynomial, self._one)

    def ratio(self, expr: Expr) -> Ratio:
        return self.reduced(self._convert(expr))

    def _convert(self, expr: Expr) -> Ratio:
        if expr.is_Rational:
            return self.number(expr.p, expr.q)
        if expr not in self._known:
            if expr.is_Add:
                value = reduce(operator.add, map(self._convert, expr.args))
            elif expr.is_Mul:
                value = reduce(operator.mul, map(self._convert, expr.args))
            elif _is_root(expr):
                root = self.lift(self.context.gen(self._root_index[expr.base]))
                value = root ** int(expr.exp * self._root_degree[expr.base])
            else:
                base, times = _repeated(expr)
                value = self._convert(base) ** times
            self._known[expr] = value
        return self._known[expr]

    def reduced(self, value: Ratio) -> Ratio:
        """Apply the equations of the roots to numerator and denominator."""
        for index, degree, radicand in self._relations:
            if max(value.top.degrees()[index], value.bottom.degrees()[index]) >= degree:
                top, bottom = (self._lowered(p, index, degree, radicand) for p in (value.top, value.bottom))
                value = top / bottom
        return value

    def _lowered(self, polynomial: fmpq_mpoly, index: int, degree: int, radicand: Ratio) -> Ratio:
        if polynomial.degrees()[index] < degree:
            return self.lift(polynomial)
        gen = self.context.gen(index)
        terms = enumerate(self.coefficients(polynomial, index))
        return sum(
            (self.lift(c * gen ** (k % degree)) * radicand ** (k // degree) for k, c in terms if c),
            start=self.number(0),
        )

    def rationalised(self, value: Ratio) -> Ratio:
        """Clear square roots from the denominator. This can add removable singularities."""
        for index, degree, _ in self._relations:
            if degree == 2 and value.bottom.degrees()[index] == 1:
                even, odd = self.coefficients(value.bottom, index)
                conjugate = even - odd * self.context.gen(index)
                norm = self.reduced(self.lift(value.bottom * conjugate))
                if norm:
                    value = self.reduced(self.lift(value.top * conjugate)) / norm
        return value

    def grouped(self, polynomial: fmpq_mpoly, indices: Iterable[int]) -> dict[tuple[int, ...], fmpq_mpoly]:
        """The polynomial's coefficient of each monomial in the generators with these indices."""
        chosen = set(indices)
        groups: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
        mask = [int(i in chosen) for i in range(self.context.nvars())]
        for powers, weight in polynomial.terms():
            whole = [*map(int, powers)]
            key = tuple(map(operator.mul, whole, mask))
            groups.setdefault(key, {})[tuple(map(operator.sub, whole, key))] = weight
        return {key: self.context.from_dict(terms) for key, terms in groups.items()}

    def coefficients(self, polynomial: fmpq_mpoly, index: int) -> list[fmpq_mpoly]:
        """Coefficients of the powers of one generator, lowest first."""
        by_power = {key[index]: value for key, value in self.grouped(polynomial, [index]).items()}
        return [by_power.get(k, self._one * 0) for k in range(max(by_power, default=0) + 1)]

    def monomial(self, powers: Iterable[int]) -> Expr:
        factors, exponent = [], sp.S.Zero
        for generator, n in zip(self.generators, map(int, powers), strict=False):
            if not n:
                continue
            if isinstance(generator, sp.exp):
                exponent += n * generator.exp
            elif _is_root(generator):
                factors.append(generator.base ** (generator.exp * n))
            else:
                factors.append(generator if n == 1 else generator**n)
        if exponent is not sp.S.Zero:
            factors.append(sp.exp(exponent if exponent.is_Atom else factored(exponent)))
        return sp.Mul(*factors)

    def expanded(self, polynomial: fmpq_mpoly) -> Expr:
        spend(len(polynomial) / 8)
        terms = ((weight, self.monomial(powers)) for powers, weight in polynomial.terms())
        return sp.Add(*(monomial if weight == 1 else _rational(weight) * monomial for weight, monomial in terms))

    def factors(self, value: Ratio) -> tuple[Expr, list[tuple[fmpq_mpoly, int]]]:
        """A rational constant and irreducible polynomials with their powers."""
        (above, upper), (below, lower) = value.top.factor(), value.bottom.factor()
        return _rational(above / below), [*((p, int(n)) for p, n in upper), *((p, -int(n)) for p, n in lower)]

    def expr(self, value: Ratio) -> Expr:
        """The value as a product of irreducible factors."""
        constant, factors = self.factors(value)
        return sp.Mul(constant, *(self.expanded(p) ** n for p, n in factors))


@recharged
def factored(expr: Expr) -> Expr:
    field = Field([expr])
    return field.expr(field.ratio(expr))


@lasting
def operations(expr: sp.Basic) -> int:
    return int(sp.count_ops(expr))


def _rational(number: fmpq) -> Expr:
    return sp.Rational(int(number.p), int(number.q))


def _order(atom: Expr) -> tuple[Any, ...]:
    # Sorting must not evaluate anything, and must be the same from run to run.
    return (0, atom.name) if atom.is_Symbol else (1, spelling(atom))


def _is_exponential(atom: Expr) -> bool:
    return atom is sp.E or isinstance(atom, sp.exp)


def _is_root(atom: Expr) -> bool:
    return bool(atom.is_Pow and atom.exp.is_Rational and 1 < atom.exp.q <= FINEST_SHARE)


def _atoms(exprs: Iterable[Expr]) -> Iterator[Expr]:
    stack, seen = list(exprs), set()
    while stack:
        expr = stack.pop()
        if expr in seen or expr.is_Rational:
            continue
        seen.add(expr)
        if expr in NOT_FINITE:
            raise ZeroDivisionError("the expression is not finite")
        if expr.is_Add or expr.is_Mul:
            stack += expr.args
            continue
        base, times = _repeated(expr)
        if base is not expr:
            stack.append(base)
            continue
        if expr.is_Pow and expr.exp.is_Rational:
            stack.append(expr.base)
        yield expr


def _repeated(expr: Expr) -> tuple[Expr, int]:
    """As a whole power of something: b⁻²ⁿ is (bⁿ)⁻²."""
    if expr.is_Pow and expr.exp.is_Integer:
        return expr.base, int(expr.exp)
    times, rest = expr.exp.as_coeff_Mul() if expr.is_Pow and expr.base != 0 else (sp.S.One, expr)
    return (expr.base**rest, int(times)) if times.is_Integer and times != 1 and abs(times) < FINEST_SHARE else (expr, 1)


def exponent_basis(exponents: list[Expr]) -> tuple[list[Expr], list[list[int]]]:
    """Exponents for the generators, and the whole multiples of them that add up to each given one.

    Exponents such as x and 1.000001·x would need huge multiples, so they are treated as unrelated.
    """
    if not exponents:
        return [], []
    basis, multiples = _lattice(exponents)
    if _are_small(multiples):
        return basis, multiples
    related: list[Expr] = []
    for exponent in sorted(exponents, key=lambda e: max((n.q for n in e.atoms(sp.Rational)), default=1)):
        if _are_small(_lattice([*related, exponent])[1]):
            related.append(exponent)
    others = [exponent for exponent in exponents if exponent not in related]
    (basis, multiples), (more, further) = _lattice(related), exponent_basis(others)
    rows = {exponent: row + [0] * len(more) for exponent, row in zip(related, multiples, strict=True)}
    rows |= {exponent: [0] * len(basis) + row for exponent, row in zip(others, further, strict=True)}
    return basis + more, [rows[exponent] for exponent in exponents]


@recharged
def _kept_basis(*exponents: Expr) -> tuple[list[Expr], list[list[int]]]:
    return exponent_basis(list(exponents))


def _are_small(multiples: list[list[int]]) -> bool:
    return all(abs(n) <= FINEST_SHARE for row in multiples for n in row)


def _lattice(exponents: list[Expr]) -> tuple[list[Expr], list[list[int]]]:
    """The same with exponents that are independent over the rationals."""
    field = Field(exponents)
    values = [field.rationalised(field.ratio(exponent)) for exponent in exponents]
    common = values[0].bottom
    for value in values:
        common *= value.bottom / common.gcd(value.bottom)
    vectors = [(value.top * (common / value.bottom)).to_dict() for value in values]
    keys = list(dict.fromkeys(key for vector in vectors for key in vector))
    echelon, rank = fmpq_mat(len(keys), len(vectors), [v.get(key, 0) for key in keys for v in vectors]).rref()
    rows = echelon.tolist()[:rank]
    scales = [math.lcm(*(int(entry.q) for entry in row)) for row in rows]
    basis = [exponents[[bool(entry) for entry in row].index(True)] / n for row, n in zip(rows, scales, strict=True)]
    return basis, [[int(row[j] * n) for row, n in zip(rows, scales, strict=True)] for j in range(len(exponents))]
