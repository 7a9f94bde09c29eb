"""The state that the rules of the grammar share as they read one formula."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Protocol

import sympy as sp
from sympy import Basic, Expr

from levysym.errors import LevySymError, LimitError, ParseError
from levysym.tex.notation import Notation
from levysym.tex.reading.choices import Choices
from levysym.tex.reading.groups import CLOSERS, Cursor, Group, Item, leaves, spelled, split
from levysym.tex.reading.spelling import DOTS, UNREADABLE
from levysym.tex.reading.uses import Uses

if TYPE_CHECKING:
    from levysym.tex.reading.heads import Head

RELATIONS = {"=": sp.Eq, r"\ne": sp.Ne, "<": sp.Lt, r"\le": sp.Le, ">": sp.Gt, r"\ge": sp.Ge}
SIGNS, EXTREMES, REMAINDERS = ("+", "-"), {r"\wedge": sp.Min, r"\vee": sp.Max}, (r"\bmod", r"\mod")
ENDS_A_TERM = frozenset({"", ",", r"\in", *SIGNS, *EXTREMES, *REMAINDERS, *RELATIONS})
# What SymPy and our constructors raise for arguments that make no sense.
REFUSALS = (
    ValueError,
    TypeError,
    AttributeError,
    IndexError,
    KeyError,
    ArithmeticError,
    RecursionError,
    sp.PolynomialError,
)

Rule = Callable[["Reader", Cursor], Basic]
Stop = Callable[[Cursor], bool]


@dataclass(frozen=True)
class Grammar:
    """The rules that other rules call, from the loosest to the tightest."""

    statement: Rule
    expression: Rule
    term: Callable[["Reader", Cursor, Stop], Basic]
    factor: Rule
    primary: Rule


@dataclass(frozen=True)
class Meaning:
    """What a quantity is made of that is named by its spelling. For a function it is a Lambda."""

    value: Basic
    doubts: tuple[str, ...] = ()


Meanings = dict[sp.Symbol | sp.FunctionClass, Meaning | None]


class Glossary(Protocol):
    """The names to which a text has given a meaning. They are looked up before any rule of the grammar."""

    def primary(self, reader: "Reader", cursor: Cursor) -> Basic | None:
        """The value of what comes next. With None, the cursor has not moved."""

    def function(self, reader: "Reader", head: "Head") -> Callable[[Expr], Expr] | None:
        """The function of one variable that a head names, as in a convolution or a measure."""


@dataclass
class Reader:
    """Where the text has two readings, a strict reader refuses. Another takes the usual one, and notes its doubt."""

    grammar: Grammar
    notation: Notation
    uses: Uses
    symbol: Callable[[str], sp.Symbol]
    choices: Choices
    is_strict: bool
    variables: tuple[str, ...] = ()  # the letters that the formula integrates over
    doubts: list[str] = field(default_factory=list)
    measures: list[Expr] = field(default_factory=list)  # each F(y) of a dF(y), which is read as smooth above 0
    bound: list[str] = field(default_factory=list)  # the letters that an enclosing operator binds
    depth: int = 0
    meanings: Meanings | None = None  # where they are noted, if they are wanted
    glossary: Glossary | None = None
    numbers: frozenset[str] = frozenset()  # the letters, with their indices, that a closing clause defines

    def doubt(self, message: str, position: int) -> None:
        if self.is_strict:
            raise ParseError(message, position)
        self.doubts.append(message)

    def mild_doubt(self, message: str) -> None:
        """One that matters to a verdict, but does not stop a strict reader."""
        self.doubts.append(message)

    def on_trial(self) -> "Reader":
        """A copy whose doubts are not kept."""
        return replace(self, doubts=[], measures=[], bound=list(self.bound))

    @contextmanager
    def binding(self, *letters: str) -> Iterator[None]:
        self.bound += letters
        try:
            yield
        finally:
            del self.bound[len(self.bound) - len(letters) :]

    def read(self, items: Sequence[Item], end: int, rule: Rule | None = None) -> Basic:
        """All of these items, by one rule of the grammar."""
        cursor = Cursor(items, end)
        value = (rule or self.grammar.expression)(self, cursor)
        if cursor.peek().text:
            raise unexpected(cursor.peek())
        return value

    def safely(self, items: Sequence[Item], end: int, rule: Rule | None = None) -> Basic:
        """`read`, with no error but ours."""
        try:
            return self.read(items, end, rule)
        except (ParseError, LimitError):
            raise
        except REFUSALS as error:
            position = items[0].position if items else 0
            raise ParseError(f"The formula has no meaning: {str(error).strip():.120}", position) from None

    def value(self, items: Sequence[Item], end: int) -> Expr:
        return scalar(self.read(items, end), items[0].position if items else end)

    def values(self, group: Group) -> list[Expr]:
        return [self.value(part, group.end) for part in split(group.items, ",")]

    def term(self, cursor: Cursor, stops: Stop = lambda cursor: False) -> Expr:
        position = cursor.peek().position
        return scalar(self.grammar.term(self, cursor, stops), position)

    def statement(self, items: Sequence[Item], end: int) -> Basic:
        return self.read(items, end, self.grammar.statement)

    def condition(self, items: Sequence[Item], end: int) -> Basic:
        found = self.statement(items, end)
        if isinstance(found, Expr) or not isinstance(found, sp.logic.boolalg.Boolean):
            raise ParseError("A condition is needed here.", items[0].position)
        return found.func(*found.args) if found.is_Relational else found

    def variable(self, items: Sequence[Item], position: int) -> sp.Symbol:
        is_e = len(items) == 1 and items[0].text == "e"
        found = self.symbol("e") if is_e else replace(self, bound=[]).read(items, position)
        if not isinstance(found, sp.Symbol):
            raise ParseError("A variable is needed here.", position)
        return found

    def opaque(self, items: Sequence[Item], template: str = "{}", *args: Expr) -> Expr:
        """A quantity that is known by its spelling alone. It depends on the bound letters in it."""
        _refuse_gaps(items)
        moving = list(dict.fromkeys(token.text for token in leaves(items) if token.text in self.bound))
        marks = {letter: rf"\cdot{'' if len(moving) == 1 else f'_{i}'}" for i, letter in enumerate(moving, 1)}
        name = template.replace("{}", spelled(items, marks))
        args = (*(self.symbol(letter.lstrip("\\")) for letter in moving), *args)
        return sp.Function(name)(*args) if args else self.symbol(name)

    def explained(self, quantity: Expr, read: Callable[["Reader"], Expr], *more: sp.Symbol) -> Expr:
        """The quantity, with its meaning noted. `more` are the letters that stand for its last arguments in that."""
        name = quantity if isinstance(quantity, sp.Symbol) else quantity.func
        if self.meanings is None or name in self.meanings:
            return quantity
        self.meanings[name] = None
        trial = replace(self.on_trial(), choices=Choices(self.choices.conventions))
        with suppress(LevySymError, *REFUSALS):
            value, letters = read(trial), (*quantity.args[: len(quantity.args) - len(more)], *more)
            self.meanings[name] = Meaning(sp.Lambda(letters, value) if letters else value, tuple(trial.doubts))
        return quantity

    def unread(self, cursor: Cursor, start: int, message: str) -> Expr:
        """An operator with the rest of its term, as an opaque quantity."""
        self.doubt(message, cursor.items[start].position)
        if not cursor.peek().text:
            raise unexpected(cursor.peek())
        cursor.index += max(1, term_length(cursor.rest))
        return self.opaque(cursor.since(start))


def _refuse_gaps(items: Sequence[Item]) -> None:
    """A spelling names nothing if a part of it is unknown. Dots between a first and a last item are no gap."""
    for i, item in enumerate(items):
        if isinstance(item, Group):
            _refuse_gaps(item.items)
        elif item.text == UNREADABLE or (item.text == DOTS and i == 0):
            raise unexpected(item)


def scalar(value: Basic, position: int) -> Expr:
    if not isinstance(value, Expr) or isinstance(value, sp.Lambda):
        raise ParseError("A number or a formula is needed here.", position)
    return value


def quotient(top: Expr, bottom: Expr, position: int) -> Expr:
    if bottom == 0:
        raise ParseError("This divides by 0.", position)
    return top / bottom


def unexpected(item: Item) -> ParseError:
    if not item.text:
        return ParseError("The formula ends too early.", item.position)
    if item.text == DOTS:
        return ParseError("The terms that the dots leave out follow no clear pattern.", item.position)
    if item.text == UNREADABLE:
        return ParseError(item.word, item.position)
    if not isinstance(item, Group) and item.text in (*CLOSERS, *CLOSERS.values()):
        return ParseError(f"The bracket {item.text} has no partner.", item.position)
    return ParseError(f"{spelled([item]) or item.text:.30} cannot be read here.", item.position)


def term_length(items: Sequence[Item]) -> int:
    return next((i for i, item in enumerate(items) if item.text in ENDS_A_TERM), len(items))


def one_sided(items: Sequence[Item]) -> tuple[Sequence[Item], str]:
    """A point such as 0+, 0^+ or 0_-, and its side. That is empty if it has none."""
    side = spelled(items[-1:]).strip("{}") if len(items) > 1 else ""
    if side not in SIGNS:
        return items, ""
    return items[: -2 if items[-2].text in ("^", "_") else -1], side
