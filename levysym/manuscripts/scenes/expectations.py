"""An expectation or a probability: its body, its events, and the point from which its path starts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.manuscripts.scenes.events import PAID, SPENT, event
from levysym.manuscripts.scenes.facts import Measure
from levysym.manuscripts.scenes.means import Averager
from levysym.manuscripts.scenes.operators import JUMPS, NOISE, PENDING, SELF
from levysym.manuscripts.scenes.paths import (
    FREE,
    LONE_LEVEL,
    NOW,
    OF_PATHS,
    ORIGIN,
    NotModelledError,
    position,
    with_pushes,
)
from levysym.manuscripts.scenes.steady import SERVICE
from levysym.manuscripts.theorems.terms import Basis
from levysym.tex.reading.groups import BRACKETS, Cursor, Item, spelled, split
from levysym.tex.reading.probability import bare_operand
from levysym.tex.reading.reader import Reader, term_length
from levysym.tex.reading.uses import is_letter

if TYPE_CHECKING:
    from levysym.manuscripts.scenes.interpreting import Interpreter

_OTHER_MEASURES = (r"\pi", r"\nu", r"\mu", "Q", r"\mathbb{Q}", r"\infty")


def expectation(interpreter: "Interpreter", reader: Reader, cursor: Cursor) -> Expr:
    name = cursor.advance().text.removeprefix(r"\mathrm").strip("{}")
    below, above, primes = cursor.scripts()
    cursor.take(r"\!")
    if primes or name not in ("P", "E", "V", "Var"):
        raise NotModelledError
    operand = Cursor(_operand(reader, cursor), 0).items
    has_absolute_values = sum(item.text == "|" for item in operand) % 2 == 0
    body, *conditions = split(operand, r"\mid") if has_absolute_values else split(operand, "|", r"\mid")
    interpreter.positions.clear()
    origin, given = _start_among(interpreter, reader, conditions)
    origin = _script(interpreter, reader, below, above) if origin is None else origin
    first, *events = split(body, ";", ",")
    value = (
        event(reader, body) if name == "P" else reader.value(first, 0) * sp.Mul(*(event(reader, own) for own in events))
    )
    chance = sp.Mul(*(event(reader, own) for own in given))

    def mean(own: Expr) -> Expr:
        return _mean(interpreter, own * chance, origin) / (_mean(interpreter, chance, origin) if given else 1)

    return mean(value) if name in ("P", "E") else mean(value**2) - mean(value) ** 2


def _operand(reader: Reader, cursor: Cursor) -> Sequence[Item]:
    if group := cursor.bracket((*BRACKETS, "{")):
        return group.items
    if is_letter(cursor.peek()):
        return bare_operand(reader, cursor)
    start = cursor.index
    if cursor.take(r"\int") is None:
        raise NotModelledError
    cursor.index += term_length(cursor.rest)
    return cursor.since(start)


def _script(
    interpreter: "Interpreter", reader: Reader, below: Sequence[Item] | None, above: Sequence[Item] | None
) -> Expr | None:
    """The x of P_x. It is the start even if the text does not say so, but then no ground for a refutation."""
    said = interpreter.lookup.scene.latest(Measure)
    script, other = (above, below) if said is not None and said.is_raised else (below, above)
    if other or spelled(script or ()) in _OTHER_MEASURES:
        raise NotModelledError
    if script and said is None:
        interpreter.rests_on(Basis.WORDS)
    return reader.value(script, 0) if script else None


def _start_among(
    interpreter: "Interpreter", reader: Reader, conditions: Sequence[Sequence[Item]]
) -> tuple[Expr | None, list[list[Item]]]:
    """The u of "given U(0) = u", and the other events that are conditioned on."""
    if len(conditions) > 1:
        raise NotModelledError
    origin, given = None, list[list[Item]]()
    for part in (own for condition in conditions for own in split(condition, ",")):
        left, *right = split(part, "=")
        value = reader.value(left, 0) if len(right) == 1 else sp.S.Zero
        if origin is None and value.has(FREE(sp.S.Zero)):
            origin = reader.value(right[0], 0)
            interpreter.starts_the_path |= value != FREE(sp.S.Zero)
        else:
            given.append(part)
    return origin, given


def _mean(interpreter: "Interpreter", body: Expr, origin: Expr | None) -> Expr:
    has_a_passage = bool(interpreter.times.within(body) & interpreter.times.stoppings.keys())
    if body.has(JUMPS, NOISE, SELF) or not (has_a_passage or body.has(*OF_PATHS, SERVICE)):
        raise NotModelledError
    point = ORIGIN if origin is None else origin
    return PENDING(body, point) if body.has(*interpreter.clocks) else averaged(interpreter, body, point)


def averaged(interpreter: "Interpreter", body: Expr, origin: Expr) -> Expr:
    """`origin` is the script of the measure, or `ORIGIN` itself if that has none."""
    paths = [own for own in interpreter.positions if own.has(FREE)]
    is_plain, origin = origin == ORIGIN, interpreter.plain_start if origin == ORIGIN else origin
    start = sp.S.Zero if sp.Tuple(*paths).has(ORIGIN) else origin
    has_a_named_start = not is_plain and bool(paths) and _has_a_named_start(paths[-1])
    if paths and not is_plain and (start != 0 or has_a_named_start):
        interpreter.may_have_its_own_start = True
        pushed = with_pushes(paths[-1], LONE_LEVEL)
        _, sign, offset = position(pushed, NOW)
        interpreter.may_start_the_path |= has_a_named_start or pushed.has(LONE_LEVEL, *origin.free_symbols)
        start = sign * (origin - offset.xreplace({LONE_LEVEL: sp.S.Zero})) if interpreter.starts_the_path else start
    values = {LONE_LEVEL: sp.S.Zero if interpreter.starts_the_path else start, ORIGIN: origin}
    times = interpreter.times.with_values(values)
    value = Averager(interpreter.questions, times, start, values[LONE_LEVEL]).mean(body.xreplace(values))
    if value.has(*OF_PATHS, SPENT, PAID) or any(own.is_Dummy for own in value.free_symbols):
        raise NotModelledError
    return value


def _has_a_named_start(path: Expr) -> bool:
    """As x + X_t + L_t has. The script of a measure may then be a value of that letter."""
    try:
        offset = position(with_pushes(path, LONE_LEVEL), NOW)[2]
    except NotModelledError:
        return False
    return offset.is_Symbol and not offset.is_Dummy
