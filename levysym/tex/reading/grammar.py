"""Conditions, sums and products. The layers above add letters and the large operators."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra import bounded
from levysym.calculus.node import Input
from levysym.errors import LimitError, ParseError
from levysym.tex.reading.groups import BRACKETS, CLOSERS, Cursor, Group, Item, spelled, split
from levysym.tex.reading.tokens import TEXT
from levysym.tex.reading.uses import is_bracketed, is_single

RELATIONS = {"=": sp.Eq, r"\ne": sp.Ne, "<": sp.Lt, r"\le": sp.Le, ">": sp.Gt, r"\ge": sp.Ge}
SIGNS, EXTREMES = ("+", "-"), {r"\wedge": sp.Min, r"\vee": sp.Max}
ENDS_A_TERM = frozenset({"", ",", r"\in", *SIGNS, *EXTREMES, *RELATIONS})


class Grammar:
    """Where the text has two readings, it refuses; or, given a list for its doubts, it takes the usual one."""

    def __init__(self, doubts: list[str] | None) -> None:
        self.doubts, self.depth = doubts, 0
        self.bound: list[str] = []  # the letters that an enclosing operator binds

    def doubt(self, message: str, position: int) -> None:
        if self.doubts is None:
            raise ParseError(message, position)
        self.doubts.append(message)

    @contextmanager
    def binding(self, *letters: str) -> Iterator[None]:
        self.bound += letters
        try:
            yield
        finally:
            del self.bound[len(self.bound) - len(letters) :]

    def read(self, items: Sequence[Item], end: int, rule: Callable[[Cursor], Any] | None = None) -> Any:
        """All of these items, by one rule of the grammar."""
        cursor = Cursor(items, end)
        value = (rule or self.expression)(cursor)
        if cursor.peek().text:
            raise self.unexpected(cursor.peek())
        return value

    def value(self, items: Sequence[Item], end: int) -> Expr:
        return self.scalar(self.read(items, end), items[0].position if items else end)

    def values(self, group: Group) -> list[Expr]:
        return [self.value(part, group.end) for part in split(group.items, ",")]

    def scalar(self, value: Any, position: int) -> Expr:
        if not isinstance(value, Expr) or isinstance(value, sp.Lambda):
            raise ParseError("A number or a formula is needed here.", position)
        return value

    def unexpected(self, item: Item) -> ParseError:
        if not item.text:
            return ParseError("The formula ends too early.", item.position)
        if item.text == r"\dots":
            return ParseError("Dots leave terms out, so they cannot be read.", item.position)
        if not isinstance(item, Group) and item.text in (*CLOSERS, *CLOSERS.values()):
            return ParseError(f"The bracket {item.text} has no partner.", item.position)
        return ParseError(f"{spelled([item]) or item.text:.30} cannot be read here.", item.position)

    def statement(self, cursor: Cursor) -> Any:
        """A formula or a condition."""
        items = cursor.rest
        for join, words in ((sp.Or, ("or",)), (sp.And, ("and", ","))):
            cuts = [
                i for i, item in enumerate(items) if (item.word.strip() if item.text == TEXT else item.text) in words
            ]
            if cuts and any(item.text in (*RELATIONS, r"\in", "[") for item in items):
                cursor.index = len(cursor.items)
                return join(
                    *(
                        self.condition(items[a + 1 : b], cursor.end)
                        for a, b in zip([-1, *cuts], [*cuts, len(items)], strict=True)
                    )
                )
        if (
            len(items) == 1
            and isinstance(group := items[0], Group)
            and any(item.text in (*RELATIONS, TEXT, r"\in") for item in group.items)
            and group.text in ("(", "[", r"\{", "{")
        ):
            return self.read(group.items, cursor.advance().position, self.statement)
        left, relations = self.expression(cursor), []
        while sign := cursor.take(*RELATIONS, r"\in"):
            left = self.scalar(left, sign.position)
            if sign.text == r"\in":
                relations.append(self._in_interval(left, cursor.advance()))
            else:
                relations.append(
                    RELATIONS[sign.text](
                        left, left := self.scalar(self.expression(cursor), sign.position), evaluate=False
                    )
                )
        return left if not relations else relations[0] if len(relations) == 1 else sp.And(*relations)

    def _in_interval(self, value: Expr, item: Item) -> Any:
        if not isinstance(item, Group) or item.text not in "([" or len(ends := self.values(item)) != 2:
            raise ParseError("An interval is needed here.", item.position)
        return sp.And(
            (sp.Ge if item.text == "[" else sp.Gt)(value, ends[0]),
            (sp.Le if item.closer == "]" else sp.Lt)(value, ends[1]) if ends[1] != sp.oo else True,
        )

    def condition(self, items: Sequence[Item], end: int) -> Any:
        found = self.read(items, end, self.statement)
        if isinstance(found, Expr) or not isinstance(found, sp.logic.boolalg.Boolean):
            raise ParseError("A condition is needed here.", items[0].position)
        return found.func(*found.args) if found.is_Relational else found

    def expression(self, cursor: Cursor) -> Any:
        parts = [item for item in cursor.rest if item.text in (r"\choose", r"\over")]
        if len(parts) == 1:
            top, bottom = (self.value(side, cursor.end) for side in split(cursor.rest, parts[0].text))
            cursor.index = len(cursor.items)
            return (
                self.quotient(top, bottom, parts[0].position)
                if parts[0].text == r"\over"
                else bounded.applied(sp.binomial, top, bottom)
            )
        start, total = cursor.index, self.sum(cursor)
        signs = set()
        while sign := cursor.take(*EXTREMES):
            signs.add(sign.text)
            total = EXTREMES[sign.text](self.scalar(total, sign.position), self.scalar(self.sum(cursor), sign.position))
            if len(signs) > 1 or any(item.text in SIGNS for item in cursor.items[start + 1 : cursor.index]):
                self.doubt(f"It is not clear how far {sign.text} reaches. Add brackets.", sign.position)
        return total

    def sum(self, cursor: Cursor) -> Any:
        terms: list[Any] = []
        while (sign := cursor.take(*SIGNS)) or not terms:
            if sign is not None and cursor.peek().text == sign.text:  # repeated after a line break
                self.doubt(f"{sign.text} stands twice.", cursor.advance().position)
            term = self.term(cursor)
            terms.append(-term if sign is not None and sign.text == "-" else term)
        if len(terms) == 1:
            return terms[0]
        return (
            sum(terms)
            if all(isinstance(term, Input) for term in terms)
            else sp.Add(*(self.scalar(t, cursor.end) for t in terms))
        )

    def term(self, cursor: Cursor, stops: Callable[[Cursor], bool] = lambda cursor: False) -> Any:
        if minus := cursor.take("-"):
            return -self.scalar(self.factor(cursor), minus.position) * (
                1 if cursor.peek().text in ENDS_A_TERM else self.term(cursor, stops)
            )
        factors, dividing = [self.factor(cursor)], False
        while (
            cursor.peek().text not in ENDS_A_TERM
            and not stops(cursor)
            and not (cursor.peek().text in ("|", r"\rvert") and cursor.peek(1).text == "_")
            and not (cursor.peek().text == TEXT and cursor.peek(1).text not in BRACKETS)
        ):
            before, sign = cursor.peek(-1), cursor.take(r"\cdot", "*", "/")
            while sign and sign.text == r"\cdot" and cursor.take(r"\cdot"):  # repeated after a line break
                pass
            item = cursor.peek()
            if (
                sign is None
                and item.is_number
                and before.is_number
                and cursor.peek(-2).text not in ("_", "^", r"\frac")
                and not (cursor.peek(-2).is_number and cursor.peek(-3).text == r"\frac")
            ):
                raise ParseError("Two numbers stand side by side.", item.position)
            if (
                sign is None
                and item.text == r"\frac"
                and before.is_number
                and factors[-1].is_Integer
                and all(t.is_number for part in cursor.rest[1:3] for t in getattr(part, "items", [part]))
            ):
                self.doubt("This may be a product or a mixed number.", item.position)
            if sign is None and dividing:
                self.doubt("It is not clear how far the denominator reaches. Add brackets.", item.position)
            dividing = dividing if sign is None else sign.text == "/"
            factor = -self.factor(cursor) if sign is not None and cursor.take("-") else self.factor(cursor)
            factors.append(
                self.quotient(sp.S.One, self.scalar(factor, item.position), item.position) if dividing else factor
            )
        return factors[0] if len(factors) == 1 else sp.Mul(*(self.scalar(factor, cursor.end) for factor in factors))

    def quotient(self, top: Expr, bottom: Expr, position: int) -> Expr:
        if bottom == 0:
            raise ParseError("This divides by 0.", position)
        return top / bottom

    def factor(self, cursor: Cursor) -> Any:
        self.depth += 1
        try:
            if self.depth > bounded.DEEPEST_NESTING:
                raise LimitError(f"The formula is nested more than {bounded.DEEPEST_NESTING} levels deep.")
            value, raised = self.primary(cursor), False
            while mark := cursor.take("^", "!", r"\%"):
                value = self.scalar(value, mark.position)
                if (mark.text == "^" and raised) or (mark.text == "!" and cursor.peek().text == "!"):
                    raise ParseError(f"{mark.text} cannot stand twice.", mark.position)
                raised = mark.text == "^"
                if raised:
                    value = self.power(value, cursor.argument(), mark.position)
                else:
                    value = bounded.applied(sp.factorial, value) if mark.text == "!" else value / 100
            return value
        finally:
            self.depth -= 1

    def power(self, base: Expr, exponent: Sequence[Item], position: int) -> Expr:
        if spelled(exponent) == "-":
            self.doubt("The negative part has two conventions of sign.", position)
        if spelled(exponent) in SIGNS:
            return sp.Max(base if spelled(exponent) == "+" else -base, 0)
        if base != sp.E and is_bracketed(exponent) and is_single(exponent[0]):
            self.doubt("A raised number in brackets may be a power or a derivative.", position)
        power = self.value(exponent, position)
        if base == 0 and power.is_negative:
            raise ParseError("This divides by 0.", position)
        return bounded.power(base, power)

    def primary(self, cursor: Cursor) -> Any:
        raise AssertionError("the reader gives the primaries")
