"""Formulas as rational functions of letters: symbols, roots, exponentials, and whatever else is no arithmetic.

The arithmetic at the top of a formula, or inside a root, a function, a node or a case, is a *slot*. Each slot is
shortened and checked on its own.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, reduce

import sympy as sp
from flint import fmpq
from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import Ratio, exponent_basis
from levysym.algebra.names import plain_name
from levysym.errors import LimitError
from levysym.short.ring import Effort, Ring
from levysym.short.trees import bound_in, distinct, may_swell, operations, parts, symbols_of, with_parts

MOST_LETTERS = 80
MOST_EXPONENTIALS = 60
MOST_NAMED_RADICALS = 4
MOST_SHARES = 4
LARGE, LARGEST_PIECE = 330, 70  # in operations
MOST_SPECIMENS = 6
LEVELS = frozenset("x y z t u a b h l m K L M B T".split())  # what the rate in an exponent is usually multiplied by
NOT_FINITE = (sp.oo, -sp.oo, sp.nan, sp.zoo)


def is_arithmetic(expr: Basic) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational) or isinstance(expr, sp.exp))


def _is_radical(expr: Basic) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and not expr.exp.is_Integer)


def _operands(expr: Basic) -> tuple[Basic, ...]:
    return expr.args if is_arithmetic(expr) and not _is_radical(expr) else ()


def _radical(power: Expr) -> Expr:
    return sp.Pow(power.base, sp.Rational(1, power.exp.q), evaluate=False)


def _atom(expr: Basic) -> Basic | None:
    """What gets a letter for this part, unless it is an exponential."""
    if _is_radical(expr):
        return _radical(expr)
    is_atom = isinstance(expr, Expr) and not (is_arithmetic(expr) or expr.is_Rational or expr is sp.E)
    return expr if is_atom and expr not in NOT_FINITE else None


def divisors_in(expr: Expr) -> list[Expr]:
    """What the arithmetic divides by, also in exponents and under roots."""
    powers = (part for part in distinct([expr], lambda e: e.args if is_arithmetic(e) else ()) if part.is_Pow)
    return [_radical(p) if _is_radical(p) else p.base for p in powers if p.exp.is_Rational and p.exp.p < 0]


class Skeleton:
    """The generators of `ring` stand for the atoms, then for exponentials, then for the names of roots."""

    def __init__(self, formulas: Iterable[Basic], facts: Facts, effort: Effort) -> None:
        self.formulas, self.facts = tuple(formulas), facts
        self.parts = distinct(self.formulas, parts)
        self.bound = bound_in(self.formulas)
        outermost = (p for whole in self.parts if not _operands(whole) for p in parts(whole))
        self.outermost = [e for e in dict.fromkeys((*self.formulas, *outermost)) if is_arithmetic(e)]
        operands = distinct(self.outermost, _operands)
        atoms = dict.fromkeys(atom for part in operands if (atom := _atom(part)) is not None)
        self.atoms: list[Expr] = sorted(atoms, key=lambda atom: (0, atom.name) if atom.is_Symbol else (1, ""))
        growths = [part for part in operands if isinstance(part, sp.exp) or part is sp.E]
        if len(self.atoms) > MOST_LETTERS or len(growths) > MOST_EXPONENTIALS:
            raise LimitError("The formula has too many different parts to be shortened by algebra.")
        self.exponents = [sp.S.One if growth is sp.E else growth.exp for growth in growths]
        shares = _by_levels(self.exponents)
        self.basis, multiples = _basis(self.exponents + shares, effort)
        self.shares = multiples[len(growths) :]
        self.growths = range(len(self.atoms), len(self.atoms) + len(self.basis))
        self.surds = [i for i, atom in enumerate(self.atoms) if self._may_give_roots(atom)][:MOST_NAMED_RADICALS]
        self.ring = Ring(self.growths.stop + 2 * len(self.surds), effort)
        self.index = {atom: i for i, atom in enumerate(self.atoms)}
        self.multiples = dict(zip(growths, multiples, strict=False))
        self.tokens: list[Expr] = [
            atom if atom.is_Symbol else sp.Dummy(f"atom {i:03}", dummy_index=0) for i, atom in enumerate(self.atoms)
        ]
        self.meanings = {token: atom for token, atom in zip(self.tokens, self.atoms, strict=True) if token != atom}
        # Terms are collected by these, and the other letters make up their weights.
        self.special = frozenset(self.growths) | {i for i, atom in enumerate(self.atoms) if _is_special(atom)}
        self.levels = frozenset(i for i in range(len(self.atoms)) if self.letter(i) in LEVELS or self.is_bound(i))
        self.plain = Values(self, {})

    def _may_give_roots(self, atom: Expr) -> bool:
        is_square_root = atom.is_Pow and atom.exp == sp.S.Half
        return bool(is_square_root and not symbols_of(atom) & self.bound and operations(atom) < 150)

    def letter(self, index: int) -> str:
        return letter_of(self.atoms[index]) if index < len(self.atoms) else ""

    def is_bound(self, index: int) -> bool:
        return index < len(self.atoms) and bool(symbols_of(self.atoms[index]) & self.bound)

    def spare(self, surd: int) -> tuple[int, int]:
        """The generators for the two roots of this surd."""
        first = self.growths.stop + 2 * self.surds.index(surd)
        return first, first + 1

    @cached_property
    def slots(self) -> list[Expr]:
        return self.plain.within_reach(self.outermost)

    @cached_property
    def sums(self) -> list[Expr]:
        """Those that the input writes, inner ones first."""
        return [part for part in distinct(self.slots, _operands) if part.is_Add]

    @cached_property
    def is_large(self) -> bool:
        return sum(map(operations, self.outermost)) > LARGE or set(self.slots) != set(self.outermost)

    @cached_property
    def pieces(self) -> list[Expr]:
        """The largest parts of the arithmetic that are short."""

        def below(expr: Basic) -> tuple[Basic, ...]:
            return _operands(expr) if operations(expr) > LARGEST_PIECE else ()

        short = (part for part in distinct(self.outermost, below) if 1 < operations(part) <= LARGEST_PIECE)
        return [part for part in short if _operands(part)]

    @cached_property
    def specimens(self) -> list[Expr]:
        """What charts are compared on: the slots or, if they are large, some of their short sums."""
        if not self.is_large:
            return self.slots
        short = [total for total in self.sums if operations(total) <= LARGEST_PIECE and self.surds_in(total)]
        return sorted(short, key=operations)[-MOST_SPECIMENS:]

    @cached_property
    def divisors(self) -> list[Expr]:
        return list(dict.fromkeys(divisor for slot in self.slots for divisor in divisors_in(slot)))

    def surds_in(self, slot: Expr) -> set[int]:
        atoms = map(_atom, distinct([slot], _operands))
        return {self.index[atom] for atom in atoms if atom in self.index}.intersection(self.surds)

    def expr(self, value: Ratio) -> Expr:
        """In tokens, multiplied out."""
        top, bottom = (
            sp.Add(
                *(
                    sp.Mul(rational(term.number), *(self.tokens[i] ** n for i, n in term.powers))
                    for term in self.ring.terms(polynomial)
                )
            )
            for polynomial in (value.top, value.bottom)
        )
        return top / bottom

    def assembler(self, forms: Mapping[Expr, Expr], choose: Callable[[Expr, Expr], Expr]) -> Callable[[Basic], Basic]:
        """What writes a formula with `choose(new, old)` for each slot that has a new form, which is in tokens."""
        done: dict[Basic, Basic] = {}

        def written(expr: Basic) -> Basic:
            if expr not in done:
                if expr in self.meanings:
                    done[expr] = written(self.meanings[expr])
                else:
                    done[expr] = old = rebuilt(expr)
                    if expr in forms:
                        done[expr] = choose(filled(forms[expr]), old)
            return done[expr]

        def rebuilt(expr: Basic) -> Basic:
            new = with_parts(expr, [written(part) for part in parts(expr)])
            is_parted = _is_radical(expr) and sum(map(_is_radical, sp.Mul.make_args(new))) > 1
            return expr if is_parted else new

        def filled(form: Basic) -> Basic:
            if form in self.meanings:
                new = rebuilt(self.meanings[form])
                return new.base**new.exp if _is_radical(new) else new
            return with_parts(form, [filled(part) for part in parts(form)])

        return lambda expr: filled(expr) if symbols_of(expr) & self.meanings.keys() else written(expr)


class Values:
    """The value of each arithmetic part, when some generators are replaced by rational functions of the others."""

    def __init__(self, skeleton: Skeleton, replaced: Mapping[int, Ratio]) -> None:
        self.skeleton, self.ring, self.replaced = skeleton, skeleton.ring, replaced
        self._known: dict[Basic, Ratio | None] = {}

    def generator(self, index: int) -> Ratio:
        return self.replaced[index] if index in self.replaced else self.ring.generator(index)

    def of(self, expr: Basic) -> Ratio | None:
        """It is None if the part is too large, is not finite, or has atoms that no formula has."""
        if expr not in self._known:
            try:
                self._known[expr] = self._computed(expr)
            except (LimitError, ZeroDivisionError):
                self.ring.effort.spend(0)
                self._known[expr] = None
        return self._known[expr]

    def within_reach(self, exprs: Sequence[Expr]) -> list[Expr]:
        """These formulas, but the operands of those that are too large. The small ones come first."""
        found, waiting = dict[Expr, None](), list(reversed(exprs))
        while waiting:
            expr = waiting.pop()
            if self.of(expr) is not None:
                found[expr] = None
            else:
                waiting += filter(is_arithmetic, reversed(expr.args))
        return sorted(found, key=operations)

    def _computed(self, expr: Basic) -> Ratio | None:
        ring, skeleton = self.ring, self.skeleton
        if expr.is_Rational:
            return ring.number(fmpq(expr.p, expr.q))
        if expr in skeleton.multiples:
            powers = zip(skeleton.growths, skeleton.multiples[expr], strict=True)
            return reduce(ring.multiply, (ring.power(ring.generator(i), n) for i, n in powers if n), ring.number(1))
        if (atom := _atom(expr)) in skeleton.index:
            return ring.power(self.generator(skeleton.index[atom]), expr.exp.p if _is_radical(expr) else 1)
        if expr.is_Pow and expr.exp.is_Integer:
            return None if (base := self.of(expr.base)) is None else ring.power(base, int(expr.exp))
        if not (expr.is_Add or expr.is_Mul):
            return None
        values = []
        for arg in expr.args:
            if (value := self.of(arg)) is None:
                return None
            values.append(value)
        return ring.add_all(values) if expr.is_Add else reduce(ring.multiply, values)


def _by_levels(exponents: list[Expr]) -> list[Expr]:
    """γb and −γx for γ(b − x), where γ is a root. A short form may have their exponentials apart."""
    shares: dict[Expr, None] = {}
    for exponent in exponents:
        levels = sorted((s for s in symbols_of(exponent) if letter_of(s) in LEVELS), key=lambda s: s.name)
        if len(levels) > 1 and not may_swell(exponent) and any(map(_is_radical, distinct([exponent]))):
            for level in levels:
                share = exponent.xreplace({other: sp.S.Zero for other in levels if other != level})
                if share != 0 and not share.has(*NOT_FINITE):
                    shares[share] = None
    return list(shares)[:MOST_SHARES]


def letter_of(atom: Basic) -> str:
    """The name of a symbol without its index, as `lambda` for lam1."""
    return plain_name(atom.name).partition("_")[0] if atom.is_Symbol else ""


def _basis(exponents: list[Expr], effort: Effort) -> tuple[list[Expr], list[list[int]]]:
    size = sum(map(operations, exponents))
    effort.spend(size / 5)
    if not any(map(may_swell, exponents)):
        try:
            return exponent_basis(exponents)
        except ZeroDivisionError:
            pass
    return exponents, [[int(i == j) for j in range(len(exponents))] for i in range(len(exponents))]


def _is_special(atom: Expr) -> bool:
    """A function of something, unlike a constant such as E B or φ′(0)."""
    return bool(atom.args and not _is_radical(atom) and symbols_of(atom))


def rational(number: fmpq) -> Expr:
    return sp.Rational(int(number.p), int(number.q))
