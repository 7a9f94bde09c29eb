"""The primaries of the grammar: brackets, fractions, functions, cases and expectations."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra import bounded
from levysym.calculus.causal import Inverse, S
from levysym.calculus.node import Input, Node
from levysym.errors import LimitError, ParseError
from levysym.queues import corrected, hysteretic, restricted  # noqa: F401  (they define classes that a formula can name)
from levysym.tex.notation import ELEMENTARY, OPERATORS
from levysym.tex.reading.grammar import ENDS_A_TERM, RELATIONS
from levysym.tex.reading.groups import BRACKETS, CLOSERS, Cursor, Group, Item, grouped, leaves, spelled, split
from levysym.tex.reading.operators import LARGE, Operators
from levysym.tex.reading.tokens import DIFFERENTIAL, EXPECTATIONS, INDICATOR, TEXT, WORD, Token
from levysym.tex.reading.uses import STARS, is_letter

CONSTANTS = {r"\infty": sp.oo, r"\mathrm{i}": sp.I}
WORDS = {"true": sp.true, "false": sp.false, "NaN": sp.nan, "zoo": sp.zoo, "EulerGamma": sp.EulerGamma}
FENCES = {r"\lvert": sp.Abs, r"\lfloor": sp.floor, r"\lceil": sp.ceiling}
EXTREMES = {r"\min": sp.Min, r"\max": sp.Max, r"\inf": sp.Min, r"\sup": sp.Max}
CASE_WORDS = ("if", "for", "when", "else", "otherwise", "otherwise.", "otherwise,")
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


def trimmed(items: Sequence[Item]) -> list[Item]:
    kept = Cursor(items, 0).items
    return kept[:-1] if kept and kept[-1].text == "," else kept


@cache
def _classes() -> dict[str, Any]:
    found, kinds = {}, [Node, Input]
    for kind in kinds:
        kinds += kind.__subclasses__()
        found[kind.__name__] = kind
    return found


class Reader(Operators):
    def safely(self, items: Sequence[Item], end: int, rule: Callable[[Cursor], Any] | None = None) -> Any:
        """`read`, with no error but ours."""
        try:
            return self.read(items, end, rule)
        except (ParseError, LimitError):
            raise
        except REFUSALS as error:
            raise ParseError(
                f"The formula has no meaning: {str(error).strip():.120}", items[0].position if items else 0
            ) from None

    def primary(self, cursor: Cursor) -> Any:
        while cursor.take(r"\!"):
            pass
        item, text = cursor.peek(), cursor.peek().text
        if isinstance(item, Group):
            return self._group(item, cursor)
        if (
            text == INDICATOR
            or (text == "1" and cursor.peek(1).text == "_")
            or (text == "I" and _is_event(cursor.peek(2 if cursor.peek(1).text == "_" else 1)))
        ):
            return self._indicator(cursor)
        if item.is_number:
            return bounded.number(cursor.advance().text)
        if text in EXPECTATIONS or (text in ("E", "P") and self._is_expectation(cursor)):
            return self._expectation(cursor)
        if text == r"\mathcal" and spelled(cursor.rest[:3]) == r"\mathcal{L}_" and spelled(cursor.rest[4:6]) == "^{-1}":
            head = self.head(cursor)
            return self.inverse_transform(cursor, head.below or (), head.position)
        if text == WORD or text[1:] in ELEMENTARY:
            return self._named(cursor)
        if is_letter(item) or (text == TEXT and item.word.strip().isalpha() and cursor.peek(1).text in BRACKETS):
            return self.letter(cursor)
        if text in (*LARGE, r"\lim"):
            return {r"\int": self.integral, r"\lim": self.limit}.get(text, self.series)(cursor)
        if text in EXTREMES:
            return self._extreme(cursor)
        if text == DIFFERENTIAL and self.doubts is not None:
            self.doubt("A differential stands outside an integral.", cursor.advance().position)
            return self.symbol("d")
        cursor.advance()
        if text in CONSTANTS:
            return CONSTANTS[text]
        if text in (r"\frac", r"\binom"):
            top, bottom = cursor.argument(), cursor.argument()
            if text == r"\frac" and (derivative := self.derivative(top, bottom, cursor)) is not None:
                return self._at_a_bar(derivative, cursor)
            parts = self.value(top, item.position), self.value(bottom, item.position)
            return self.quotient(*parts, item.position) if text == r"\frac" else bounded.applied(sp.binomial, *parts)
        if text == r"\sqrt":
            degree = cursor.bracket("[")
            base = self.value([cursor.advance()] if cursor.peek().text == "(" else cursor.argument(), item.position)
            return bounded.power(
                base,
                self.quotient(sp.S.One, self.value(degree.items, degree.end) if degree else sp.S(2), item.position),
            )
        if text == r"\underbrace":
            value = self.value(cursor.argument(), item.position)
            cursor.scripts()
            return value
        if text == "|" and (length := next((i for i, other in enumerate(cursor.rest) if other.text == "|"), 0)):
            cursor.index += length + 1
            return sp.Abs(self.value(cursor.items[cursor.index - length - 1 : cursor.index - 1], item.position))
        raise self.unexpected(item)

    def _at_a_bar(self, value: Expr, cursor: Cursor) -> Expr:
        if cursor.peek().text in ("|", r"\rvert") and cursor.peek(1).text == "_":
            position = cursor.advance().position
            return self.substituted(lambda: value, cursor.scripts()[0] or (), position)
        return value

    def _group(self, group: Group, cursor: Cursor) -> Any:
        cursor.advance()
        items = group.items
        if group.text == r"\begin":
            return self._cases(group)
        if CLOSERS[group.text] != group.closer:
            raise ParseError("An interval is no number.", group.position)
        if group.text == r"\langle":
            return sp.Tuple(*(self._anything(part, group.end) for part in split(items, ",") if items))
        if _is_convolution(group, cursor.peek()):
            return self.convolution(Cursor(items, group.end), cursor)
        if self.doubts is not None and any(item.text == r"\mid" for item in items):
            return self.opaque([group])
        if len(items) > 2 and items[1].text == r"\mapsto":
            return sp.Lambda(self.variable(items[:1], group.position), self.value(items[2:], group.end))
        if cursor.peek().text == "_" and group.text != "{":
            return self._between_limits(group, cursor)
        if not items and group.text == "{" and cursor.peek().text not in ("^", "_"):  # empty braces only make room
            ends_here = cursor.peek().text in ENDS_A_TERM
            follows_a_factor = cursor.index > 1 and cursor.peek(-2).text not in ENDS_A_TERM
            return self.term(cursor) if ends_here and not follows_a_factor else sp.S.One
        value = self.read(items, group.end)
        return FENCES[group.text](self.scalar(value, group.position)) if group.text in FENCES else value

    def _between_limits(self, group: Group, cursor: Cursor) -> Expr:
        """[f] at x = a, or its rise from there to a second limit."""
        below, above, _ = cursor.scripts()
        if not any(item.text == "=" for item in below or ()):
            raise ParseError("A substitution needs its variable, as in x = 0.", group.end)
        lower = self.substituted(lambda: self.value(group.items, group.end), below or (), group.end)
        if above is None:
            return lower
        return sp.Subs(lower.expr, lower.variables, self.value(split(above, "=")[-1], group.end)) - lower

    def _anything(self, items: Sequence[Item], end: int) -> Any:
        return self.read(items, end, self.statement)

    def _cases(self, group: Group) -> Expr:
        if group.word not in ("cases", "dcases"):
            raise ParseError(f"The environment {group.word} is no formula.", group.position)
        branches, value = [], None
        for row in _rows(group.items):
            cut = max((i for i, item in enumerate(row) if opens_a_case(item)), default=None)
            if (
                cut is None
                and value is None
                and row[-1].text == ","
                and not any(item.text in RELATIONS for item in row)
            ):
                value = row
                continue
            cut = cut if cut is not None else max((i for i, item in enumerate(row) if item.text == "&"), default=0)
            left, right = value or row[:cut], [item for item in row[cut + 1 :] if item.text != "&"]
            right, value = right[:-1] if right and right[-1].text in ",.;" else right, None
            if (words := row[cut].word.partition("$")[2].rstrip("$,. ")) and not right:
                right = grouped(words)
            otherwise = row[cut].word.split()[:1] not in (["if"], ["for"], ["when"], []) and not right
            branches.append(
                (self.value(trimmed(left), row[cut].position), True if otherwise else self._case(right, group.end))
            )
        if not branches or value is not None:
            raise ParseError("Each case needs a value and a condition.", group.position)
        return sp.Piecewise(*branches)

    def _case(self, items: Sequence[Item], end: int) -> Any:
        try:
            return self.condition(items, end)
        except ParseError:
            if self.doubts is None or not items:
                raise
        self.doubt("The condition of a case is in words.", end)
        return self.opaque(items, r"\mathbf{1}({})") > 0

    def _indicator(self, cursor: Cursor) -> Expr:
        position, start = cursor.advance().position, cursor.index
        items = (
            cursor.argument() if cursor.take("_") else [group] if (group := cursor.bracket((*BRACKETS, "{"))) else None
        )
        if items is None and self.doubts is not None:
            return self.symbol(INDICATOR)
        if items is None:
            raise ParseError("An indicator needs its event.", position)
        if not any(token.text in (*RELATIONS, r"\in") for token in leaves(items)) and (point := cursor.bracket()):
            items = [*point.items, Token(r"\in", position), *items]
        try:
            return sp.Piecewise((1, self.condition(items, position)), (0, True))
        except ParseError:
            return self.opaque(cursor.items[start : cursor.index], r"\mathbf{1}{}")

    def _is_expectation(self, cursor: Cursor) -> bool:
        """Whether a plain E or P is one."""
        ahead = Cursor(cursor.rest[1:8], cursor.end)
        below, above, _ = ahead.scripts()
        after = ahead.peek()
        if after.text == "(":
            return not below if cursor.peek().text == "E" else _is_event(after)
        if after.text in BRACKETS:
            return True
        if (
            cursor.peek().text == "E"
            and self.doubts is not None
            and (is_letter(after) or after.text == r"\int")
            and above is None
        ):
            self.doubt("E is read as an expectation.", after.position)
            return True
        return False

    def _expectation(self, cursor: Cursor) -> Expr:
        first, start = cursor.advance(), cursor.index
        cursor.scripts()
        cursor.take(r"\!")
        scripts, body_start = cursor.items[start : cursor.index], cursor.index
        if group := cursor.bracket((*BRACKETS, "{")):
            body = list(group.items)
        elif is_letter(cursor.peek()) or cursor.peek().text == INDICATOR:
            if cursor.advance().text[1:] in ("hat", "bar", "tilde", "mathcal", "underline"):
                cursor.argument()
            cursor.scripts()
            if cursor.items[body_start].text != "e" and cursor.bracket() and cursor.take("^"):
                cursor.argument()
            body = cursor.items[body_start : cursor.index]
            if is_letter(cursor.peek()) and self.doubts is not None:
                self.doubt("It is not clear how far an expectation without brackets reaches.", first.position)
        elif first.text == r"\mathrm{V}" or cursor.peek().text in ENDS_A_TERM:
            cursor.index = start
            return self.symbol(first.text)
        else:
            return self.unread(cursor, start - 1, "An expectation needs brackets here.")
        if dots := [token for token in leaves(body) if token.text == r"\dots"]:
            raise self.unexpected(dots[0])
        name = first.text if first.text in EXPECTATIONS else rf"\mathrm{{{first.text}}}"
        brackets = "()" if name == r"\mathrm{P}" else "[]"
        return self.opaque(
            [*scripts, Group(brackets[0], 0, "", tuple(body), brackets[1], 0)], name.replace("{V}", "{Var}") + "{}"
        )

    def _extreme(self, cursor: Cursor) -> Expr:
        start, sign = cursor.index, cursor.advance()
        group = None if any(cursor.scripts()) else cursor.bracket(BRACKETS)
        if group is None:
            return self.unread(cursor, start, f"{sign.text} over a set cannot be read.")
        if (
            any(
                item.text in (":", "|", r"\mid") and i and group.items[i - 1].text != ","
                for i, item in enumerate(group.items)
            )
            and len(split(group.items, ",")[0]) > 2
            and any(t.text in (*RELATIONS, r"\in") for t in group.items)
        ):
            return self.opaque(cursor.items[start : cursor.index])
        return EXTREMES[sign.text](*self.values(group))

    def _named(self, cursor: Cursor) -> Any:
        item = cursor.peek()
        name = item.word or item.text[1:]
        if name in WORDS:
            return WORDS[cursor.advance().word]
        if name in _classes() and cursor.peek(1).text == "(":
            cursor.advance()
            group = cursor.bracket() or self._missing(cursor)
            args = [self._anything(part, group.end) for part in split(group.items, ",")]
            if name == "Inverse" and len(args) == 5 and isinstance(args[3], sp.Lambda):
                point, order, from_left, transform, poles = args
                return Inverse(point, order, from_left, transform(S), poles)
            return _classes()[name](*args)
        function = ELEMENTARY.get(name) or OPERATORS.get(name)
        if function is None:
            return self.letter(cursor)
        cursor.advance()
        base, power, primes = cursor.scripts()
        cursor.take(r"\!")
        if primes or (base and function is not sp.log) or (power and spelled(power) == "-1"):
            raise ParseError(f"The scripts of {name} cannot be read.", item.position)
        if brackets := cursor.bracket(BRACKETS):
            args = self.values(brackets)
        else:
            args = [self.scalar(self.factor(cursor), item.position)]
            if is_letter(cursor.peek()) or cursor.peek().text in ("/", "(", r"\frac"):
                self.doubt(f"It is not clear how far {name} reaches. Add brackets.", item.position)
        value = bounded.applied(function, *args) / (sp.log(self.value(base, item.position)) if base else 1)
        return self.power(value, power, item.position) if power else value


def _rows(items: Sequence[Item]) -> list[list[Item]]:
    """The rows of cases. A line that only carries a formula or a condition on joins the one before."""
    rows: list[list[Item]] = []
    for row in (row for row in split(items, r"\\") if Cursor(row, 0).items):
        if rows and [item.text for item in row[:2]] == ["&", r"\quad"]:
            rows[-1] += row[2:]
        else:
            rows.append(row[1:] if row[0].text == "&" else row)
    return rows


def _is_event(item: Item) -> bool:
    return isinstance(item, Group) and any(token.text in (*RELATIONS, r"\in") for token in leaves(item.items))


def opens_a_case(item: Item) -> bool:
    return item.text == TEXT and next(iter(item.word.split()), "") in CASE_WORDS


def _is_convolution(group: Group, following: Item) -> bool:
    """(f ⋆ g)(x), (f * g)(x) or (f ⋆ g(x))."""
    if group.text != "(":
        return False
    texts = [item.text for item in group.items]
    if following.text == "(":
        only_letters = not any(item.text == "(" or item.is_number for item in group.items)
        return r"\star" in texts or ("*" in texts and only_letters)
    return r"\star" in texts and texts[-1] == "(" and texts[0] != r"\frac" and len(split(group.items, *STARS)[0]) < 6
