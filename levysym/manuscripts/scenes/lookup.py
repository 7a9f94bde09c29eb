"""Read the functions that a text has defined, and the dy of a law, as part of a formula."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.causal import from_left
from levysym.errors import LevySymError, ParseError
from levysym.manuscripts.scenes.events import AT
from levysym.manuscripts.scenes.facts import Function, Scene
from levysym.manuscripts.scenes.names import Spelling
from levysym.manuscripts.theorems.calls import DIFFERENTIAL, UNIT_MASS, X
from levysym.manuscripts.theorems.terms import Basis
from levysym.processes.exponent import RightInverse
from levysym.tex.reading import named
from levysym.tex.reading.differentials import D
from levysym.tex.reading.groups import Cursor, Group, Item, spelled
from levysym.tex.reading.heads import Head, take_head
from levysym.tex.reading.reader import Reader, one_sided
from levysym.tex.reading.spelling import Token
from levysym.tex.reading.uses import STARS, is_letter

_POINT = sp.Dummy("point")
HIGHEST_DERIVATIVE = 6


@dataclass
class Lookup:
    """`overruled` has the names that an annotation ties. `basis` is the weakest of the functions that were read."""

    scene: Scene
    overruled: Collection[str] = ()
    basis: Basis | None = None

    def primary(self, reader: Reader, cursor: Cursor) -> Basic | None:
        start = cursor.index
        if (value := self._call(reader, cursor)) is None:
            cursor.index = start
        return value

    def function(self, reader: Reader, head: Head) -> Callable[[Expr], Expr] | None:
        found = self._function(reader, head, Group("(", 0, "", (Token("0", 0),), ")", 0))
        return None if found is None or not found[1] else lambda x: found[0].xreplace({_POINT: x})

    def _call(self, reader: Reader, cursor: Cursor) -> Basic | None:
        start = cursor.index
        if (head := head_at(cursor)) is None:
            return None
        if reader.notation.role(head.letter) or head.name() in self.overruled:
            return None
        if cursor.peek().text in STARS and self.function(reader, head) and is_letter(cursor.peek(1)):
            cursor.index = start
            return named.convolution(reader, cursor, cursor)
        cursor.take(r"\!")
        if (found := self._function(reader, head, cursor.peek())) is None:
            return None
        value, has_point, is_called = found
        group = cursor.advance() if is_called else None
        if not has_point or not isinstance(group, Group):
            return value
        items, side = one_sided(Spelling.of(head, group).args[self._place(head, group)])
        return _at(
            from_left(value, _POINT) if side == "-" else value, reader.value(items, group.end), bool(reader.bound)
        )

    def _place(self, head: Head, group: Group) -> int:
        """Which argument is the point."""
        fact = self._fact(head, group)[0]
        return 0 if fact is None else fact.name.slots[-len(fact.name.spelling.args) :].index(fact.point)

    def _fact(self, head: Head, group: Item) -> tuple[Function | None, Spelling, str, str]:
        """Also the use as the name spells it, and the side and the superscript that were set aside for that."""
        whole = replace(Spelling.of(head, group), primes=0)
        items, side = one_sided((Token("", 0), *(head.below or ())))
        below = items[1:-1] if items[-1:] and items[-1].text == "," else items[1:]
        sided = replace(whole, below=Spelling.of(replace(head, below=below)).below)
        for use, sign in ((whole, ""), (sided, side)):
            for own, raised in ((use, ""), (replace(use, above=(), is_bracketed=False), head.raised)):
                for spelling in (own, replace(own, args=())):
                    if isinstance(fact := self.scene.meaning(spelling), Function):
                        return fact, spelling, sign, raised
        return None, whole, "", ""

    def _function(self, reader: Reader, head: Head, group: Item) -> tuple[Expr, bool, bool] | None:
        """Its value at `_POINT`, whether it has such a point, and whether the brackets are its own."""
        if not self.scene.named(head.letter):
            return None
        fact, use, side, raised = self._fact(head, group)
        if fact is None or (head.primes and fact.point is None) or (side and fact.role not in ("W", "Z")):
            return None
        is_called = bool(use.args)
        has_point = is_called and fact.point in fact.name.slots[-len(use.args) :]
        order, value = head.primes, fact.value
        if raised == "-1" and fact.role == "exponent" and fact.value.args[0] == X:
            value = RightInverse(X, fact.point)
        elif raised.strip("()").isdigit() and raised.startswith("(") and fact.role == "exponent":
            order += int(raised.strip("()"))
        elif raised and not raised.isdigit() or order > HIGHEST_DERIVATIVE:
            return None
        values = {
            slot: reader.value(part, 0) for slot, part in fact.name.filled(use) if not has_point or slot != fact.point
        }
        value = value.diff(fact.point, order) if order else value
        value = value.xreplace({**values, **({fact.point: _POINT} if has_point else {})})
        basis = fact.basis if fact.is_mirrored in (None, self.scene.is_mirrored) else Basis.GUESS
        self.basis = basis if self.basis is None else min(basis, self.basis)
        value = from_left(value, _POINT) if side == "-" else value
        return value ** int(raised) if raised.isdigit() else value, has_point, is_called


def _at(function: Expr, point: Expr, is_in_an_integral: bool) -> Expr:
    """At a dy it is a measure, with its mass at 0. An integral might spread that mass, so it is not read there."""
    if point.has(DIFFERENTIAL):
        steps = [own for own in point.atoms(AT) if point.coeff(DIFFERENTIAL * own) == 1]
        if len(steps) != 1 or is_in_an_integral:
            raise ParseError("A measure needs a plain differential.", 0)
        place = point.xreplace({DIFFERENTIAL: sp.S.One, steps[0]: steps[0].args[0]})
        mass = function.xreplace({_POINT: sp.S.Zero}) * UNIT_MASS if place.is_Symbol else 0
        return function.diff(_POINT).xreplace({_POINT: place}) * DIFFERENTIAL + mass
    return sp.Limit(function, _POINT, sp.oo) if point == sp.oo else function.xreplace({_POINT: point})


def head_at(cursor: Cursor) -> Head | None:
    """A name may stand in brackets before its primes, as in (W⁽q⁾)′(x)."""
    item = cursor.peek()
    try:
        if is_letter(item):
            return take_head(cursor)
        inner = Cursor(item.items, 0) if isinstance(item, Group) and item.text in "({" else None
        if inner is None or not is_letter(inner.peek()):
            return None
        head = take_head(inner)
        cursor.advance()
        below, above, primes = cursor.scripts()
    except LevySymError:
        return None
    if inner.peek().text or above or not primes or (below and head.below):
        return None
    return replace(head, below=head.below or below, primes=head.primes + primes)


def differentials_of_laws(items: Sequence[Item]) -> set[str]:
    """The letters y of each "∈ dy" and "(x, dy)" that no integral closes."""
    if any(item.text == r"\int" for item in items) and not any(item.text == r"\in" for item in _inner(items)):
        return set()
    texts = [item.text for item in _inner(items)]
    triples = zip(texts, texts[1:], texts[2:], strict=False)
    return {
        letter for before, d, letter in triples if before in (r"\in", ",", "(") and d in D and letter[-1:].isalpha()
    }


def _inner(items: Sequence[Item]) -> list[Item]:
    """All of them, with each group before its content."""
    return [part for item in items for part in (item, *(_inner(item.items) if isinstance(item, Group) else ()))]


def differential(reader: Reader, cursor: Cursor, letters: Collection[str]) -> Expr | None:
    """A dy for one of these letters, or the unit mass δ₀(dy)."""
    if cursor.peek().text in D and cursor.peek(1).text in letters:
        cursor.advance()
        return DIFFERENTIAL * AT(reader.variable([cursor.advance()], 0))
    if spelled(cursor.rest[:4]) in (rf"\delta_0(d{y})" for y in letters):
        cursor.index += 4
        return UNIT_MASS
    return None
