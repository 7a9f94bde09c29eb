"""Events and integrals along a path, as factors of what is averaged."""

from collections.abc import Callable, Sequence

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.manuscripts.scenes.paths import NotModelledError
from levysym.manuscripts.theorems.calls import DIFFERENTIAL
from levysym.tex.reading.groups import BRACKETS, CLOSERS, Cursor, Group, Item, split
from levysym.tex.reading.reader import RELATIONS, Reader

# The indicators that their argument is above 0, at least 0, 0 and finite, and that it lies in dy.
POSITIVE, AT_LEAST_ZERO, ZERO, FINITE = (sp.Function(name) for name in ("<above>", "<from>", "<zero>", "<finite>"))
WITHIN = sp.Function("<within>")  # (value, y)
SPENT = sp.Function("<spent>")  # (g, t, end): the integral of g dt from 0
PAID = sp.Function("<paid>")  # (g, D, t, end): the integral of g dD(t) from 0
STEPS = (POSITIVE, AT_LEAST_ZERO, ZERO)
_SIGNS = (*RELATIONS, r"\in", r"\notin")
_COMPARISONS: dict[str, Callable[[Expr], Expr]] = {
    ">": lambda gap: POSITIVE(gap),
    r"\ge": lambda gap: AT_LEAST_ZERO(gap),
    "<": lambda gap: POSITIVE(-gap),
    r"\le": lambda gap: AT_LEAST_ZERO(-gap),
    "=": lambda gap: ZERO(gap),
    r"\ne": lambda gap: 1 - ZERO(gap),
}


def is_an_event(items: Sequence[Item]) -> bool:
    items = _unwrapped(items)
    return any(item.text in _SIGNS for item in items) or any(item.text == r"\cap" for item in items)


def _unwrapped(items: Sequence[Item]) -> Sequence[Item]:
    items = Cursor(items, 0).items
    is_wrapped = len(items) == 1 and isinstance(items[0], Group) and items[0].text in (*BRACKETS, "{")
    return _unwrapped(items[0].items) if is_wrapped and isinstance(items[0], Group) else items


def event(reader: Reader, items: Sequence[Item]) -> Expr:
    """Its indicator."""
    items = _unwrapped(items)
    if len(parts := split([_as_a_comma(item) for item in items], ",", ";", r"\cap")) > 1:
        return sp.Mul(*(event(reader, part) for part in parts))
    signs, sides = [item.text for item in items if item.text in _SIGNS], split(items, *_SIGNS)
    if not signs:
        raise NotModelledError
    if signs in ([r"\in"], [r"\notin"]):
        inside = in_a_set(reader, reader.value(sides[0], 0), sides[1])
        return inside if signs == [r"\in"] else 1 - inside
    if not set(signs) <= _COMPARISONS.keys():
        raise NotModelledError
    values = [reader.value(side, 0) for side in sides]
    return sp.Mul(*(compared(a, sign, b) for a, sign, b in zip(values, signs, values[1:], strict=False)))


def _as_a_comma(item: Item) -> Item:
    return Group(",", 0, "", (), "", 0) if item.word.strip() == "and" else item


def compared(left: Expr, sign: str, right: Expr) -> Expr:
    if right == sp.oo and sign in ("<", "="):
        return FINITE(left) if sign == "<" else 1 - FINITE(left)
    if left.is_infinite or right.is_infinite:
        raise NotModelledError
    return _COMPARISONS[sign](sp.expand(left - right))


def in_a_set(reader: Reader, value: Expr, items: Sequence[Item]) -> Expr:
    """An interval, or a dy."""
    group = items[0] if len(items) == 1 and isinstance(items[0], Group) else None
    if group is None or group.text not in "([" or len(ends := reader.values(group)) != 2:
        point = reader.value(items, 0) / DIFFERENTIAL
        if not (isinstance(point, AppliedUndef) and point.func == AT):
            raise NotModelledError
        return WITHIN(value, point.args[0])
    above = 1 if ends[0] == -sp.oo else compared(value, r"\ge" if group.text == "[" else ">", ends[0])
    is_closed = group.closer == CLOSERS["["]
    return above * (1 if ends[1] == sp.oo else compared(value, r"\le" if is_closed else "<", ends[1]))


AT = sp.Function("<at>")  # DIFFERENTIAL·AT(y) is a dy that still knows its letter


def as_cases(expr: Expr) -> Expr:
    """With each step written out, in the relations that an annotation can state."""

    def cases(step: Expr) -> Expr:
        gap = step.args[0]
        if step.func == ZERO:
            return cases(AT_LEAST_ZERO(gap)) - cases(POSITIVE(gap))
        rising, falling = (
            sp.Add(*(t for t in sp.Add.make_args(gap) if t.could_extract_minus_sign() == is_minus))
            for is_minus in (False, True)
        )
        order = sp.Gt if step.func == POSITIVE else sp.Ge
        return sp.Piecewise((1, order(rising, -falling)), (0, True))

    return expr.replace(lambda part: part.func in STEPS, cases)
