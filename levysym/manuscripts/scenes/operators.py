"""What binds a time in a formula of paths: a running extreme, an integral, a sum of jumps."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.manuscripts.scenes.events import AT_LEAST_ZERO, PAID, POSITIVE, SPENT
from levysym.manuscripts.scenes.means import STEADY
from levysym.manuscripts.scenes.paths import FREE, OF_PATHS, NotModelledError, Path, extreme_of
from levysym.tex.reading import integrals
from levysym.tex.reading.differentials import D
from levysym.tex.reading.groups import Cursor, Group, Item, leaves, spelled, split
from levysym.tex.reading.heads import take_head
from levysym.tex.reading.reader import EXTREMES, Reader, one_sided, term_length
from levysym.tex.reading.uses import is_letter, is_name

if TYPE_CHECKING:
    from levysym.manuscripts.scenes.interpreting import Interpreter

JUMPS, NOISE = sp.Function("<jumps>"), sp.Function("<noise>")  # (t): a compound Poisson process, a Brownian motion
SELF = sp.Function("<self>")  # (t): the path that is being defined
PENDING = sp.Function("<mean>")  # (body, start): a mean at the time over which an integral around it runs
_ORDERS = ("<", r"\le")


def extreme(interpreter: "Interpreter", reader: Reader, cursor: Cursor) -> Expr:
    """As in sup over 0 ≤ s ≤ t. A level that follows it after ∨ or ∧ belongs to it."""
    outwards = 1 if cursor.advance().text in (r"\sup", r"\max") else -1
    letter, end = _range(reader, cursor.scripts()[0] or ())
    inner, s = interpreter.bound(reader, letter)
    with interpreter.at_time(s):
        value = extreme_of(inner.term(cursor), s, STEADY if end == sp.oo else end, outwards)
    if sign := cursor.take(*EXTREMES):
        value = EXTREMES[sign.text](value, reader.term(cursor))
    return value


def _range(reader: Reader, items: Sequence[Item]) -> tuple[list[Item], Expr]:
    """The letter and the end of a range from 0."""
    parts = split(items, *_ORDERS)
    parts = parts[1:] if len(parts) == 3 and spelled(parts[0]) == "0" else parts
    if len(parts) == 2 and is_name(parts[0]):
        return parts[0], reader.value(parts[1], 0)
    letter, *rest = split(items, r"\ge", ">", r"\in")
    bound = rest[0][0] if len(rest) == 1 and len(rest[0]) == 1 else None
    if bound is not None and bound.text == "0":
        return letter, sp.oo
    ends = reader.values(bound) if isinstance(bound, Group) else []
    if len(ends) != 2 or ends[0] != 0:
        raise NotModelledError
    return letter, ends[1]


def sum_of_jumps(reader: Reader, cursor: Cursor) -> Expr:
    """From 1 to N(t), of one member of a sequence."""
    cursor.advance()
    below, above, _ = cursor.scripts()
    index, *first = split(below or (), "=")
    count, body = [token for token in leaves(above or ()) if is_letter(token)], cursor.rest[: term_length(cursor.rest)]
    is_a_member = is_name(body) and spelled(body[-1:]).strip("{}") == spelled(index)
    if [spelled(part) for part in first] != ["1"] or len(count) != 2 or not is_a_member:
        raise NotModelledError
    cursor.index += len(body)
    return JUMPS(reader.value(count[1:], 0))


def integral(interpreter: "Interpreter", reader: Reader, cursor: Cursor) -> Expr:
    """Over time, against dt or the increments of a push. Any other is read as usual."""
    start = cursor.index
    cursor.advance()
    below, above, _ = cursor.scripts()
    items = cursor.rest
    cut = _differential(items)
    inner, t = interpreter.bound(reader, [_variable(items[cut + 1 :])])
    interpreter.clocks.append(t)
    try:
        with interpreter.at_time(t):
            cursor.index += cut + 1
            payment = inner.grammar.primary(inner, cursor)
            body = inner.value(items[:cut], 0) if cut else sp.S.One
    finally:
        interpreter.clocks.pop()
    low, end = _limits(reader, below, above)
    if low != 0 or not (
        sp.Tuple(body, payment).has(*OF_PATHS, SELF, PENDING) or interpreter.times.within(sp.Tuple(body, end))
    ):
        cursor.index = start
        return integrals.integral(reader, cursor)
    if body.has(PENDING):
        return _swapped(interpreter, body, payment, t, end)
    return SPENT(body, t, end) if payment == t else PAID(body, payment, t, end)


def _variable(items: Sequence[Item]) -> Item:
    """The t of dt, and of dL(t) or dL_t."""
    cursor = Cursor(items, 0)
    head = take_head(cursor)
    group = cursor.bracket() if head.letter.strip("}")[-1].isupper() else None
    letters = [token for token in leaves(group.items if group else head.below or ()) if is_letter(token)]
    return letters[-1] if letters else items[0]


def _differential(items: list[Item]) -> int:
    """Where the d stands that closes this integral."""
    depth = 0
    for i, item in enumerate(items[:-1]):
        depth += item.text == r"\int"
        if item.text in D and is_letter(items[i + 1]) and (i == 0 or items[i - 1].text not in ("^", "_")):
            if depth == 0:
                return i
            depth -= 1
    raise NotModelledError


def _limits(reader: Reader, below: Sequence[Item] | None, above: Sequence[Item] | None) -> tuple[Expr, Expr]:
    if below and above:
        return reader.value(one_sided(split(below, "=")[-1])[0], 0), reader.value(above, 0)
    group = below[0] if below and len(below) == 1 else None
    if not isinstance(group, Group) or len(ends := reader.values(group)) != 2:
        raise NotModelledError
    return ends[0], ends[1]


def _swapped(interpreter: "Interpreter", body: Expr, payment: Expr, t: sp.Symbol, end: Expr) -> Expr:
    """An integral of a mean is the mean of the integral."""
    mean, *others = body.atoms(PENDING)
    if others or payment != t or end != sp.oo or (weight := body / mean).has(PENDING):
        raise NotModelledError
    interpreter.has_swapped = True
    return interpreter.averaged(SPENT(weight * mean.args[0], t, end), mean.args[1])


def refracted(value: Expr, t: sp.Symbol) -> Expr:
    """The path U with U(t) = FREE(t) + c·t + the integrals of multiples of 1{U > b}."""
    value, steps = sp.expand(value), dict[Expr, Expr]()
    spent = [own for own in value.atoms(SPENT) if own.args[2] == t]
    rest = value.xreplace(dict.fromkeys(spent, sp.S.Zero))
    drift = rest.coeff(t)
    for own in spent:
        for term in sp.Add.make_args(sp.expand(own.args[0] * value.coeff(own))):
            rate, step = term.as_independent(SELF, as_Add=False)
            side = step.args[0].coeff(SELF(own.args[1])) if step.func in (POSITIVE, AT_LEAST_ZERO) else 0
            if step == 1 or side == -1:
                drift += rate
            if step != 1:
                level = sp.expand(SELF(own.args[1]) - side * step.args[0]) if side in (1, -1) else SELF(t)
                steps[level] = steps.get(level, sp.S.Zero) + side * rate
    if (
        len(steps) != 1
        or sp.expand(rest - rest.coeff(t) * t) != FREE(t)
        or sp.Tuple(*steps, *steps.values()).has(SELF, t)
    ):
        raise NotModelledError
    ((level, change),) = steps.items()
    return Path((drift, sp.expand(drift + change)), (level,)).at(t)
