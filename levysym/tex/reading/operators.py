"""The operators that bind a variable: integrals, sums, products, limits and derivatives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from levysym.calculus import integral as nodes
from levysym.calculus.causal import Inverse, RootSum, S
from levysym.errors import ParseError
from levysym.tex.reading.grammar import ENDS_A_TERM, RELATIONS, SIGNS
from levysym.tex.reading.groups import BRACKETS, Cursor, Group, Item, inside, leaves, spelled, split
from levysym.tex.reading.letters import Letters
from levysym.tex.reading.tokens import DIFFERENTIAL, EXPECTATIONS, Token
from levysym.tex.reading.uses import is_letter

LARGE = (r"\sum", r"\prod", r"\int")
D = ("d", DIFFERENTIAL)
_Y = sp.Dummy("y", dummy_index=0)


def ranged(kind: str, body: Expr, variable: sp.Symbol, low: Expr, high: Expr) -> Expr:
    """SymPy's operator, unless the body has cases: SymPy would lift those out of an inner one, variable and all."""
    if body.has(sp.Piecewise):
        return getattr(nodes, kind).of(nodes.with_our_nodes(body), variable, low, high)
    return getattr(sp, kind)(body, (variable, low, high))


def _mentions(items: Sequence[Item], letter: str) -> bool:
    return any(token.text == letter for token in leaves(items))


def _term_length(items: Sequence[Item]) -> int:
    return next(
        (i for i, item in enumerate(items) if item.text in ENDS_A_TERM and items[i - 1].text not in ("^", "_")),
        len(items),
    )


@dataclass
class Differential:
    """It takes up the items from `start` to `stop`. `measure` is the function or quantity before or after the d."""

    start: int
    stop: int
    variable: Sequence[Item]
    measure: Sequence[Item] = ()
    stand_in: Sequence[Item] = ()  # what is left of a fraction


def _variable_length(items: Sequence[Item]) -> int:
    return 0 if not items or not is_letter(items[0]) else 3 if len(items) > 2 and items[1].text == "_" else 1


def _differential_at(items: Sequence[Item], i: int) -> Differential | None:
    item = items[i]
    if item.text in D and (i == 0 or items[i - 1].text not in ("^", "_")) and i + 1 < len(items):
        after = Cursor(items[i + 1 : i + 12], item.position)
        first = after.advance()
        if is_letter(first) or first.text in EXPECTATIONS:
            after.scripts()
            group, length = after.bracket(BRACKETS), _variable_length(items[i + 1 :])
            if group is not None and (
                first.text[-1].isupper()
                or first.text[:1] == "\\"
                and len(group.items) == 1
                or first.text in EXPECTATIONS
            ):
                variable = (
                    [t for t in leaves(group.items) if is_letter(t)][-1:]
                    if first.text in (*EXPECTATIONS, "P")
                    else group.items
                )
                return Differential(i, i + 1 + after.index, variable, items[i + 1 : i + 1 + after.index])
            return Differential(i, i + 1 + length, items[i + 1 : i + 1 + length]) if length else None
    if isinstance(item, Group) and item.text in BRACKETS and i > 0 and not _mentions(item.items, r"\int"):
        place = next(
            (
                k
                for k, t in enumerate(item.items[:-1])
                if t.text in D and (k == 0 or item.items[k - 1].text in (r"\in", ",", "+"))
            ),
            None,
        )
        start = i - 1
        while start >= 2 and items[start - 1].text in ("^", "_"):
            start -= 2
        start -= bool(start and items[start].text == "{")
        if (
            place is not None
            and (length := _variable_length(item.items[place + 1 :]))
            and (is_letter(items[start]) or items[start].text in EXPECTATIONS)
        ):
            return Differential(start, i + 1, item.items[place + 1 : place + 1 + length], items[start : i + 1])
    if (
        item.text == r"\frac"
        and i + 2 < len(items)
        and (top := inside(items[i + 1]))
        and not _mentions(inside(items[i + 2])[:1], top[0].text)
    ):
        for k in range(len(top)):
            if (
                (found := _differential_at(top, k))
                and found.stop == len(top)
                and not found.measure
                and inside(items[i + 2])[0].text not in D
            ):
                rest = Group("{", item.position, "", (*top[:k],) or (Token("1", item.position),), "}", item.position)
                return Differential(i, i + 3, found.variable, stand_in=[item, rest, items[i + 2]])
    return None


def _differentials(items: Sequence[Item]) -> Iterator[Differential]:
    """Those before the next relation that close no integral among the items."""
    depth, i = 0, 0
    while i < len(items) and items[i].text not in RELATIONS:
        depth += items[i].text == r"\int"
        found = _differential_at(items, i)
        if found and depth:
            depth -= 1
        elif found:
            yield found
        i = found.stop if found else i + 1


class Operators(Letters):
    def variable(self, items: Sequence[Item], position: int) -> sp.Symbol:
        saved, self.bound = self.bound, []
        try:
            found = (
                self.symbol(items[0].text.lstrip("\\"))
                if len(items) == 1 and items[0].text == "e"
                else self.read(items, position)
            )
        finally:
            self.bound = saved
        if not isinstance(found, sp.Symbol):
            raise ParseError("A variable is needed here.", position)
        return found

    def operand(self, cursor: Cursor, letter: str) -> Expr:
        """The rest of the term, up to an operator that does not depend on the letter."""

        def stops(at: Cursor) -> bool:
            rest = at.rest[at.peek().text == r"\cdot" :]
            if not rest or rest[0].text not in LARGE:
                return False
            rebound = len(rest) > 2 and spelled(inside(rest[2])).startswith(letter + "=")
            return rebound or not _mentions(rest[: _term_length(rest)], letter)

        with self.binding(letter):
            return self.scalar(self.term(cursor, stops), cursor.end)

    def unread(self, cursor: Cursor, start: int, message: str) -> Expr:
        """An operator with the rest of its term, as an opaque quantity."""
        self.doubt(message, cursor.items[start].position)
        if not cursor.peek().text:
            raise self.unexpected(cursor.peek())
        cursor.index += max(1, _term_length(cursor.rest))
        if dots := [token for token in leaves(cursor.items[start : cursor.index]) if token.text == r"\dots"]:
            raise self.unexpected(dots[0])
        return self.opaque(cursor.items[start : cursor.index])

    def series(self, cursor: Cursor) -> Expr:
        start, sign = cursor.index, cursor.advance()
        below, above, _ = cursor.scripts()
        parts, signs = (
            split(below or (), *RELATIONS, ":"),
            [item.text for item in below or () if item.text in (*RELATIONS, ":")],
        )
        if signs == [":", "="] and sign.text == r"\sum":
            return self._over_roots(cursor, parts, sign.position)
        index = parts[1] if len(signs) == 2 else parts[0]
        if (
            _variable_length(index) != len(index)
            or not index
            or r"\substack" in spelled(below or ())
            or "," in [i.text for i in below or ()]
        ):
            return self.unread(cursor, start, f"The range of {sign.text} cannot be read.")
        if signs == ["="] and above:
            low, high = self.value(parts[1], sign.position), self.value(above, sign.position)
        elif signs in ([r"\ge"], [">"]) and not above:
            low, high = self.value(parts[1], sign.position) + (signs == [">"]) * sp.S.One, sp.oo
        elif len(signs) == 2 and set(signs) <= {r"\le", "<"} and not above:
            low, high = (
                self.value(parts[k], sign.position) + step * (signs[k // 2] == "<") for k, step in ((0, 1), (2, -1))
            )
        elif not signs and not above:
            self.doubt(f"The range of {sign.text} is not given.", sign.position)
            low, high = sp.S.Zero, sp.oo
        else:
            return self.unread(cursor, start, f"The range of {sign.text} cannot be read.")
        k, body = self.variable(index, sign.position), self.operand(cursor, index[0].text)
        if (
            sign.text == r"\prod"
            and self.doubts is not None
            and any(
                not f.has(k) and not f.is_Number and not (f.is_Pow and f.exp.is_negative)
                for f in sp.Mul.make_args(body)
            )
        ):
            self.doubt(r"It is not clear how far \prod reaches.", sign.position)
        return ranged("Sum" if sign.text == r"\sum" else "Product", body, k, low, high)

    def _over_roots(self, cursor: Cursor, parts: list[list[Item]], position: int) -> Expr:
        s, polynomial = (
            self.variable(parts[0], position),
            self.value(parts[1], position) - self.value(parts[2], position),
        )
        body = self.operand(cursor, parts[0][0].text)
        growth = sp.Mul(*(f for f in sp.Mul.make_args(body) if isinstance(f, sp.exp) and f.has(s)))
        weight, point = sp.cancel(body / growth * polynomial.diff(s)), sp.log(growth).diff(s)
        if (
            not (polynomial.is_polynomial(s) and weight.is_polynomial(s))
            or point.has(s)
            or growth.subs(s, 0) != 1
            or not 0 < sp.degree(polynomial, s) < 200
        ):
            raise ParseError("A sum over roots must have the terms N(s)/P′(s)·exp(s·x).", position)
        return RootSum(point, 0, False, (weight / polynomial).xreplace({s: S}), ())

    def inverse_transform(self, cursor: Cursor, below: Sequence[Item], position: int) -> Expr:
        variable, *rest = split(below, ">")
        s, body, at = self.variable(variable, position), cursor.bracket("["), cursor.bracket()
        if body is None or at is None:
            raise self.unexpected(cursor.peek())
        from_left = len(at.items) > 1 and at.items[-1].text == "-"
        poles = [self.value(pole, position) for part in rest for pole in split(part, ",")]
        transform = self.value(body.items, body.end).xreplace({s: S})
        return Inverse(self.value(at.items[: len(at.items) - from_left], at.end), 2, from_left, transform / S**2, poles)

    def limit(self, cursor: Cursor) -> Expr:
        start, sign = cursor.index, cursor.advance()
        below = list(cursor.scripts()[0] or ())
        arrows = [item.text for item in below if item.text in (r"\to", r"\downarrow", r"\uparrow")]
        if len(arrows) != 1:
            return self.unread(cursor, start, r"\lim needs a variable and a point.")
        variable, point = split(below, *arrows)
        side = {r"\to": "+-", r"\downarrow": "+", r"\uparrow": "-"}[arrows[0]]
        if len(point) > 1 and (last := spelled(point[-1:]).strip("{}")) in SIGNS:
            side, point = last, point[: -2 if point[-2].text in "^_" else -1]
        x, end = self.variable(variable, sign.position), self.value(point, sign.position)
        if end.has(x):
            raise ParseError("A limit point cannot depend on the variable.", sign.position)
        return sp.Limit(self.operand(cursor, variable[0].text), x, end, side)

    def derivative(self, top: Sequence[Item], bottom: Sequence[Item], cursor: Cursor) -> Expr | None:
        """None if the fraction is no derivative."""
        marks = (*D, r"\partial")
        if not (
            top and len(bottom) > 1 and top[0].text in marks and bottom[0].text == top[0].text and is_letter(bottom[1])
        ):
            return None
        above, position = Cursor(top[1:], top[0].position), top[0].position
        order = self.value(above.argument(), position) if above.take("^") else sp.S.One
        length = _variable_length(bottom[1:])
        if spelled(bottom[1 + length :]).replace("{", "").replace("}", "") != (
            f"^{order}" if order != 1 else ""
        ) or not (order.is_Integer and 0 < order <= 20):
            if top[0].text == "d":
                return None
            raise ParseError("This derivative cannot be read.", position)
        x = self.variable(bottom[1 : 1 + length], position)
        later = cursor.rest[1 : _term_length(cursor.rest)]
        if (
            not above.rest
            and cursor.peek().text in BRACKETS
            and _mentions(later, bottom[1].text)
            and later[0].text != "^"
        ):
            self.doubt("It is not clear how far the derivative reaches. Add brackets.", position)
        with self.binding(bottom[1].text):
            body = self.value(above.rest, position) if above.rest else self.operand(cursor, bottom[1].text)
        if body.is_Symbol and body != x:
            body = sp.Function(body.name)(x)
        return sp.Derivative(body, (x, order))

    def substituted(self, read: Callable[[], Expr], below: Sequence[Item], position: int) -> Expr:
        variable, point = split(below, "=")[0], below[len(split(below, "=")[0]) + 1 :]
        if not variable:
            raise ParseError("A variable is needed here.", position)
        with self.binding(variable[0].text):
            body = read()
        return sp.Subs(body, self.variable(variable, position), self.value(point, position))

    def integral(self, cursor: Cursor) -> Expr:
        start, sign = cursor.index, cursor.advance()
        below, above, _ = cursor.scripts()
        named = split(below or (), "=")[:-1]  # the z of a lower limit z = 0
        items = cursor.rest
        found = next((d for d in _differentials(items) if not named or spelled(d.variable) == spelled(named[0])), None)
        limits = self._limits(below, above, sign.position)
        if (
            found is None
            or (limits is None and (below or found.measure))
            or _variable_length(found.variable) != len(found.variable)
            or not found.variable
            or any(item.text == "^" for item in items[found.stop : found.stop + 1])
        ):
            return self.unread(cursor, start, "This integral needs a differential and a range between two numbers.")
        letter, after = found.variable[0].text, items[found.stop : found.stop + _term_length(items[found.stop :])]
        if found.measure and not named and any(_differentials(after)):
            self.doubt("This integral has two differentials. Name its variable in the lower limit.", sign.position)
        goes_on = bool(after) and _mentions(after, letter) and not _differential_at(after, 0)
        if goes_on and found.start > 0 and not found.measure and after[0].text != r"\int":
            goes_on = not any(token.text in LARGE for token in leaves(after))
            if goes_on:
                self.doubt(f"{letter} also stands after its differential. Add brackets.", after[0].position)
        body_items = [*items[: found.start], *found.stand_in, *(after if goes_on else ())]
        body_items = body_items[:-1] if body_items and body_items[-1].text == r"\cdot" else body_items
        cursor.index += found.stop + (len(after) if goes_on else 0)
        y = self.variable(found.variable, sign.position)
        with self.binding(letter):
            body = self.value(body_items, sign.position) if body_items else sp.S.One
            mass, density = self._measure(items, found, y) if found.measure else (sp.S.Zero, sp.S.One)
        if limits is None:
            return sp.Integral(body, y)
        low, high, with_atom = limits
        atom = mass * body.subs(y, 0) if low == 0 and with_atom and mass != 0 else 0
        return atom + ranged("Integral", body * density, y, low, high)

    def _limits(
        self, below: Sequence[Item] | None, above: Sequence[Item] | None, position: int
    ) -> tuple[Expr, Expr, bool] | None:
        """Both ends, and whether the lower one belongs to the range."""
        if (
            below
            and not above
            and len(below) == 1
            and isinstance(group := below[0], Group)
            and group.text in "(["
            and len(split(group.items, ",")) == 2
        ):
            low, high = self.values(group)
            return low, high, group.text == "["
        if not below or not above:
            return None
        ends, sides = [], []
        for end in (list(split(below, "=")[-1]), list(above)):
            sides.append(spelled(end[-1:]).strip("{}") if len(end) > 1 else "")
            ends.append(self.value(end[: -2 if end[-2].text in "^_" else -1] if sides[-1] in SIGNS else end, position))
        return ends[0], ends[1], sides[0] != "+"

    def _measure(self, items: Sequence[Item], found: Differential, y: sp.Symbol) -> tuple[Expr, Expr]:
        """Its atom at 0 and its density."""
        cursor = Cursor(found.measure, found.measure[0].position)
        argument = [item for item in getattr(found.measure[-1], "items", ()) if item.text not in D]
        if not is_letter(found.measure[0]) or spelled(argument) != spelled(found.variable):
            if self.doubts is not None:
                self.doubt("A law is taken to have a density.", cursor.end)
            return sp.S.Zero, self.opaque(items[found.start : found.stop])
        head = self.head(cursor)
        function = self.any_function(head)
        if not self.role(head) and self.doubts is not None:
            self.doubt(f"{head.key} is taken to have no atom but at 0.", cursor.end)
        return function(sp.S.Zero), function(_Y).diff(_Y).subs(_Y, y)
