"""The glossary of one formula. It reads the text's functions as nodes, and ties its quantities to models."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from levysym.errors import LevySymError
from levysym.manuscripts.scenes.events import AT
from levysym.manuscripts.scenes.facts import Defined, Density, Ruin, Start
from levysym.manuscripts.scenes.interpreting import Interpreter
from levysym.manuscripts.scenes.lookup import Lookup, differential, head_at
from levysym.manuscripts.scenes.names import Spelling
from levysym.manuscripts.scenes.paths import LEVEL
from levysym.manuscripts.scenes.problems import Questions
from levysym.manuscripts.theorems.calls import Call
from levysym.manuscripts.theorems.terms import Key, Reading, Tie
from levysym.tex.reading import probability
from levysym.tex.reading.choices import Choices
from levysym.tex.reading.differentials import D
from levysym.tex.reading.grammar import by_the_grammar
from levysym.tex.reading.groups import Cursor, Group, Item, mentions, spelled
from levysym.tex.reading.heads import Head
from levysym.tex.reading.reader import REFUSALS, Reader
from levysym.tex.reading.spelling import DOTS, EXPECTATIONS, Token
from levysym.tex.reading.uses import is_letter

MOST_TIES = 40  # of one formula


@dataclass
class Glossary:
    """`differentials` are the letters whose dy belongs to a law."""

    lookup: Lookup
    differentials: frozenset[str] = frozenset()
    ties: dict[Key, Tie | None] = field(default_factory=dict)
    _is_in_a_function: bool = False

    def function(self, reader: Reader, head: Head) -> Callable[[Expr], Expr] | None:
        return self.lookup.function(reader, head)

    def primary(self, reader: Reader, cursor: Cursor) -> Basic | None:
        if (value := differential(reader, cursor, self.differentials)) is not None:
            return value if self._is_in_a_function else value.replace(AT, lambda _: sp.S.One)
        outer, self._is_in_a_function = self._is_in_a_function, True
        try:
            value = self.lookup.primary(reader, cursor)
        finally:
            self._is_in_a_function = outer
        if value is not None:
            return value
        if probability.starts_an_expectation(reader.on_trial(), cursor):
            return self._expectation(reader, cursor)
        if cursor.peek().text == r"\int" and mentions(cursor.rest, *EXPECTATIONS, "E", "P"):
            return self._over_time(reader, cursor)
        return self._quantity(reader, cursor) if is_letter(cursor.peek()) else None

    def _expectation(self, reader: Reader, cursor: Cursor) -> Basic:
        """That a model has it settles whether it is one."""
        start, doubts = cursor.index, len(reader.doubts)
        value = by_the_grammar(reader, cursor)
        self._tie(reader, value, cursor.since(start))
        if self.ties.get(value):
            reader.doubts[doubts:] = [doubt for doubt in reader.doubts[doubts:] if "reaches" in doubt]
        return value

    def _over_time(self, reader: Reader, cursor: Cursor) -> Basic | None:
        """An integral of a mean over all times is one quantity, as a resolvent is."""
        ahead, interpreter = Cursor(cursor.rest, cursor.end), self._interpreter()
        with suppress(LevySymError, *REFUSALS):
            own = interpreter.reader(_quiet(reader))
            interpreter.primary(own, ahead)
        if not interpreter.has_swapped:
            return None
        cursor.index += ahead.index
        value = reader.opaque(ahead.since(0), "({})")
        self._tie(reader, value, ahead.since(0))
        return value

    def _quantity(self, reader: Reader, cursor: Cursor) -> Basic | None:
        """One that has a name, as V(x) has after V(x) = E_x[…]."""
        ahead = Cursor(cursor.rest[:12], cursor.end)
        if (head := head_at(ahead)) is None or not self.lookup.scene.named(head.letter):
            return None
        scripted, whole = ahead.since(0), replace(Spelling.of(head, ahead.peek()), primes=0)
        uses = (use for use in (whole, replace(whole, args=())) if _is_a_quantity(self.lookup.scene.meaning(use)))
        if (use := next(uses, None)) is None:
            return None
        start, group, fact = cursor.index, ahead.peek(), self.lookup.scene.meaning(use)
        if use.args and self.differentials and mentions([group], *D):
            cursor.index += len(scripted) + 1
            value: Basic = reader.opaque(cursor.since(start))
        else:
            value = by_the_grammar(reader, _marked(cursor, len(scripted), use))
        calls = [own for own in value.atoms(AppliedUndef) if own.name == head.name() and len(own.args) == len(use.args)]
        if isinstance(value, sp.Symbol):
            self._tie(reader, value, cursor.since(start))
        elif calls and fact is not None and isinstance(group, Group):
            letters = fact.name.spelling.args
            listed = tuple(item for part in letters for item in (Token(",", 0), *part))[1:]
            with suppress(LevySymError, *REFUSALS):
                call = calls[0].func(*(reader.variable(part, 0) for part in letters))
                self._tie(reader, call, [*(own for own in scripted if own.text != "'"), replace(group, items=listed)])
        return value

    def _interpreter(self, starts_the_path: bool = False, plain_start: Expr = sp.S.Zero) -> Interpreter:
        scene = self.lookup.scene
        questions = Questions(scene.is_mirrored, scene.jump_law)
        return Interpreter(Lookup(scene), questions, self.differentials, starts_the_path, plain_start)

    def _tie(self, reader: Reader, quantity: Basic, items: Sequence[Item]) -> None:
        if not isinstance(quantity, (sp.Symbol, AppliedUndef)) or len(self.ties) >= MOST_TIES:
            return

        def value(interpreter: Interpreter) -> Basic:
            found = interpreter.read(_quiet(reader), items)
            return sp.Lambda(quantity.args, found) if quantity.args else found

        name = quantity if isinstance(quantity, sp.Symbol) else quantity.func
        if name not in self.ties:
            self.ties[name] = None if mentions(items, DOTS) else self.tie(name, spelled(items), value)

    def tie(self, name: Key, latex: str, value: Callable[[Interpreter], Basic]) -> Tie | None:
        """Each convention on the start gives a reading. Those that the text suggests come first."""
        said = self.lookup.scene.of_the_driver.latest(Start)
        found = list[tuple[Reading | None, Interpreter]]()
        for start in [said.value, sp.S.Zero] if said else [sp.S.Zero]:
            found.append((_reading(own := self._interpreter(False, start), value), own))
            if own.may_have_its_own_start:
                other = self._interpreter(True, start)
                found.insert(0 if own.may_start_the_path else len(found), (_reading(other, value), other))
        readings = {reading.value: reading for reading, _ in found if reading is not None}
        first = next((own for reading, own in found if reading is not None), None)
        if first is None:
            return None
        basis = first.basis if first.lookup.basis is None else min(first.basis, first.lookup.basis)
        return Tie(name, latex, tuple(readings.values()), basis)


def _reading(interpreter: Interpreter, read: Callable[[Interpreter], Basic]) -> Reading | None:
    with suppress(LevySymError, *REFUSALS):
        value, asked = read(interpreter), interpreter.questions
        if value.has(Call) and all(_is_a_pay(own) for own in value.atoms(AppliedUndef)):
            start = sp.S.Zero if asked.start is None else asked.start
            return Reading(
                value, tuple(asked.presumed), tuple(asked.needed), asked.avoids_kinks, start, tuple(asked.points)
            )
    return None


def _is_a_pay(call: AppliedUndef) -> bool:
    """A function of the level, as in the integral of f(U)."""
    return call.args == (LEVEL,) and call.name in ("f", "g", "h")


def _is_a_quantity(fact: object) -> bool:
    return isinstance(fact, (Density, Ruin)) or (isinstance(fact, Defined) and fact.kind == "quantity")


def _marked(cursor: Cursor, length: int, use: Spelling) -> Cursor:
    """With the mark that makes the brackets after the name a call."""
    if use.args and cursor.peek(length).text != r"\!":
        cursor.items.insert(cursor.index + length, Token(r"\!", cursor.peek(length).position))
    return cursor


def _quiet(reader: Reader) -> Reader:
    """One that leaves no trace in the reading of the formula."""
    return replace(reader.on_trial(), bound=[], meanings=None, choices=Choices(reader.choices.conventions))
