"""Dots in a sum, a product or a list. They are read only if one pattern explains more of the terms than any other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from levysym.tex.reading import patterns
from levysym.tex.reading.binders import ranged
from levysym.tex.reading.groups import Group, Item, leaves, mentions, spelled
from levysym.tex.reading.patterns import Pattern, is_same, quiet_value
from levysym.tex.reading.reader import Reader, quotient, scalar, unexpected
from levysym.tex.reading.spelling import DOTS

Kind = Literal["Sum", "Product"]
MOST_SHOWN = 8  # the terms on one side of the dots that are looked at
MOST_DOTS = 12  # in one sum or product
LONGEST_TERM = 80  # in tokens


@dataclass(frozen=True)
class Operand:
    """A term of a sum or a factor of a product. Dots have no `value`, and what is worked out has no `items`."""

    items: tuple[Item, ...]
    value: Basic | None
    is_negative: bool = False
    is_inverted: bool = False

    @property
    def is_dots(self) -> bool:
        return self.value is None

    def counted(self, value: Basic) -> Basic:
        """A value with this operand's sign or slash."""
        if self.is_inverted:
            return quotient(sp.S.One, value, self.items[0].position)
        return -value if self.is_negative else value

    @property
    def whole(self) -> Basic:
        return self.counted(self.value)


@dataclass(frozen=True)
class Run:
    """The terms of a pattern from offset `first` to `last`. They include `before` and `after` of those shown."""

    pattern: Pattern
    first: Expr
    last: Expr
    before: int
    after: int

    def agrees_with(self, other: "Run") -> bool:
        same_length = (
            self.last == other.last == sp.oo or sp.expand(self.last - self.first - other.last + other.first) == 0
        )
        offsets = range(max(self.before, other.before) + 3)
        pairs = ((self.pattern.at(self.first + i), other.pattern.at(other.first + i)) for i in offsets)
        return bool(same_length) and all(is_same(*pair) for pair in pairs)

    def written(self, kind: Kind) -> Expr:
        pattern = self.pattern
        ends = [sp.expand(pattern.start + pattern.step * offset) for offset in (self.first, self.last)]
        if ends[:: pattern.step][0].is_negative:
            return ranged(
                kind, pattern.at(self.first + pattern.k), pattern.k, sp.S.Zero, sp.expand(self.last - self.first)
            )
        return ranged(kind, pattern.term, pattern.k, *ends[:: pattern.step])


def filled_in(reader: Reader, operands: Sequence[Operand], kind: Kind) -> list[Basic]:
    """The values of the operands, with one sum or product in place of each run."""
    done, rest = list[Operand](), list(operands)
    for _ in range(MOST_DOTS + 1):
        place = next((i for i, operand in enumerate(rest) if operand.is_dots), None)
        if place is None:
            return [operand.whole for operand in (*done, *rest)]
        done, dots, rest = done + rest[:place], rest[place], rest[place + 1 :]
        for width in (1, 2, 3) if kind == "Product" else (1,):
            if run := _clear_run(reader, _blocks(done[::-1], width, -1), dots, _blocks(rest, width, 1), kind):
                done[len(done) - width * run.before :] = [Operand((), run.written(kind))]
                rest = rest[width * run.after :]
                break
        else:
            break
    raise unexpected(dots.items[0])


def ends_of_list(reader: Reader, entries: Sequence[Sequence[Item]], position: int) -> list[Expr] | None:
    """The entries but for the inner ones of the run, if the dots stand in an arithmetic progression."""
    places = [i for i, entry in enumerate(entries) if spelled(entry) == DOTS]
    values = [None if i in places else quiet_value(reader, entry) for i, entry in enumerate(entries)]
    if len(places) != 1 or values.count(None) != 1:
        return None
    operands, place = [Operand(tuple(e), value) for e, value in zip(entries, values, strict=True)], places[0]
    run = _clear_run(reader, operands[:place][::-1], operands[place], operands[place + 1 :], "Sum")
    if run is None or run.last == sp.oo or not run.pattern.term.is_polynomial(run.pattern.k):
        return None
    is_linear = not run.pattern.term.diff(run.pattern.k).has(run.pattern.k)
    outside = [*values[: place - run.before + 1], *values[place + run.after :]]
    return [scalar(value, position) for value in outside] if is_linear else None


def _blocks(operands: Sequence[Operand], width: int, direction: int) -> list[Operand]:
    """The operands from the dots outwards, several to a block, as in a₁b₁ ⋯ aₙbₙ."""
    usable = operands[: next((i for i, o in enumerate(operands) if not _is_usable(o)), len(operands))]
    if width == 1:
        return list(usable[:MOST_SHOWN])
    blocks = [usable[i : i + width][::direction] for i in range(0, min(len(usable), MOST_SHOWN) - width + 1, width)]
    return [
        Operand(tuple(item for part in block for item in part.items), sp.Mul(*(part.value for part in block)))
        for block in blocks
        if not any(part.is_inverted for part in usable[:MOST_SHOWN])
    ]


def _is_usable(operand: Operand) -> bool:
    return isinstance(operand.value, Expr) and 0 < sum(1 for _ in leaves(operand.items)) <= LONGEST_TERM


def _clear_run(reader: Reader, head: list[Operand], dots: Operand, tail: list[Operand], kind: Kind) -> Run | None:
    """`head` and `tail` go from the dots outwards."""
    shown = [item for operand in (*head, *tail) for item in operand.items]
    letter = next((c for c in "kjilmrsuvw" if not mentions(shown, c) and c not in reader.bound), None)
    if not head or letter is None:
        return None
    runs = list(_finite_runs(reader, head, tail, letter, kind) if tail else _endless_runs(reader, head, letter, kind))
    best = [run for run in runs if run.before + run.after == max(run.before + run.after for run in runs)]
    if not best or not all(best[0].agrees_with(other) for other in best[1:]):
        return None
    run = min(best, key=lambda run: sp.count_ops(run.pattern.term))
    has_own_sign = all(dots.is_negative != side[0].is_negative for side in (head, tail) if side)
    if has_own_sign and run.before + run.after < 3:  # as in a₁ − … + aₙ
        return None
    outer = [(head, run.before, run.first, -1), (tail, run.after, run.last, 1)]
    if any(count < len(side) and _breaks_the_pattern(run, side, count, end, way) for side, count, end, way in outer):
        return None
    if not tail and run.before < len(head):
        reader.doubt("The first terms do not follow the pattern of the dots.", dots.items[0].position)
    return run


def _breaks_the_pattern(run: Run, side: Sequence[Operand], count: int, end: Expr, way: int) -> bool:
    """Whether the next term outside the run looks like one of it, as the 1 of 1 + 3 + … + n does."""
    inner, outer = side[count - 1], side[count]
    is_alike = patterns.shape(inner.items) == patterns.shape(outer.items) and inner.is_negative == outer.is_negative
    return is_alike or any(is_same(outer.whole, run.pattern.at(end + way * gap)) for gap in (2, 3))


def _guesses(reader: Reader, side: Sequence[Operand], letter: str, kind: Kind) -> Iterator[Pattern]:
    """For the term next to the dots, with the signs all alike or in turn."""
    anchor, k = side[0], reader.symbol(letter)
    found = [*patterns.from_one_term(reader, anchor.items, letter)]
    if len(side) > 1:
        found += patterns.from_two_terms(reader, anchor.items, side[1].items, letter)
    for pattern in found:
        yield replace(pattern, term=anchor.counted(pattern.term))
        if kind == "Sum" and len(side) > 1 and side[1].is_negative != anchor.is_negative:
            yield replace(pattern, term=anchor.counted(pattern.term) * (-1) ** (k - pattern.start))
    if len(side) > 1:
        yield from patterns.progressions(anchor.whole, side[1].whole, k)


def _matching(pattern: Pattern, side: Sequence[Operand], offset: Expr, way: int) -> int:
    """How many terms of one side it explains, from the dots outwards."""
    return next((i for i, own in enumerate(side) if not is_same(pattern.at(offset + way * i), own.whole)), len(side))


def _endless_runs(reader: Reader, head: list[Operand], letter: str, kind: Kind) -> Iterator[Run]:
    """Three terms show a pattern. Two do if only their index differs."""
    for pattern in _guesses(reader, head, letter, kind):
        count = _matching(pattern, head, sp.S.Zero, -1)
        is_sequence = pattern.step > 0 and any(call.has(pattern.k) for call in pattern.term.atoms(AppliedUndef))
        if count >= 3 - is_sequence:
            yield Run(pattern, sp.Integer(1 - count), sp.oo, count, 0)


def _finite_runs(reader: Reader, head: list[Operand], tail: list[Operand], letter: str, kind: Kind) -> Iterator[Run]:
    for own, other, way in ((head, tail, 1), (tail, head, -1)):
        targets = _index_values(reader, other[0])
        for pattern in _guesses(reader, own, letter, kind):
            count = _matching(pattern, own, sp.S.Zero, -way)
            is_progression = pattern.start == 0 and count > 1
            for distance in _distances(pattern, targets, other[0].whole, way, is_progression) if count else ():
                others = _matching(pattern, other, way * distance, way)
                leaves_some_out = not distance.is_Integer or distance >= (3 if count + others == 2 else 1)
                if others and leaves_some_out and way > 0:
                    yield Run(pattern, sp.Integer(1 - count), distance + others - 1, count, others)
                elif others and leaves_some_out:
                    yield Run(pattern, 1 - others - distance, sp.Integer(count - 1), others, count)


def _index_values(reader: Reader, operand: Operand) -> set[Expr]:
    """The values that the index may have in this term."""
    parts: list[Sequence[Item]] = [
        operand.items,
        *([token] for token in leaves(operand.items) if patterns.is_counter(token)),
    ]
    waiting = [item for item in operand.items if isinstance(item, Group)]
    for group in waiting:
        parts.append(group.items)
        waiting += [item for item in group.items if isinstance(item, Group)]
    values = {
        value for part in {spelled(part): part for part in parts}.values() if (value := quiet_value(reader, part))
    }
    counts = {value for value in values if _may_count(value)}
    counts |= {root for value in counts if value.is_Integer and (root := sp.sqrt(value)).is_Integer}
    return {*map(sp.Integer, range(3)), *(value + shift for value in counts for shift in (-1, 0, 1))}


def _may_count(value: Expr) -> bool:
    """Whether it is a polynomial with whole coefficients, in letters that may be whole numbers."""
    if not all(len(symbol.name.partition("_")[0]) == 1 and symbol.name not in "xyz" for symbol in value.free_symbols):
        return False
    is_polynomial = not value.atoms(sp.Function) and value.is_polynomial()
    return bool(is_polynomial and all(c.is_Integer for c in sp.expand(value).as_coefficients_dict().values()))


def _distances(pattern: Pattern, targets: set[Expr], other: Expr, way: int, is_progression: bool) -> list[Expr]:
    """The numbers of steps that may lead across the dots to the other term."""
    found = {sp.expand((target - pattern.start) * pattern.step * way) for target in targets}
    slope = sp.expand(pattern.at(way) - pattern.at(0)) if is_progression else sp.S.Zero
    if slope != 0:
        found.add(sp.expand((other - pattern.at(0)) / slope))
        found |= set(map(sp.Integer, range(1, 40))) if other.is_number else set()
    return sorted((d for d in found if _may_count(d) and _is_forwards(d, pattern.step)), key=sp.default_sort_key)


def _is_forwards(distance: Expr, step: int) -> bool:
    """From one letter to another, the index is taken to rise."""
    rising = {bool(c > 0) for monomial, c in distance.as_coefficients_dict().items() if monomial != 1}
    return bool(distance > 0) if not rising else step > 0 if len(rising) == 2 else rising == {True}
