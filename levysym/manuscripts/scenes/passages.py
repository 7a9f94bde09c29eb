"""A first time, from the set whose infimum it is."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.manuscripts.scenes.events import AT_LEAST_ZERO, POSITIVE, STEPS, ZERO, event
from levysym.manuscripts.scenes.facts import Epoch, Passage
from levysym.manuscripts.scenes.names import Values, spelling_of
from levysym.manuscripts.scenes.paths import FREE, LONE_LEVEL, NotModelledError, Stopping, position, with_pushes
from levysym.tex.reading.groups import Group, Item, spelled, split
from levysym.tex.reading.reader import Reader
from levysym.tex.reading.spelling import Token
from levysym.tex.reading.uses import is_name

if TYPE_CHECKING:
    from levysym.manuscripts.scenes.interpreting import Interpreter

_SUCH_THAT = (":", "|", r"\mid", ";")
_CLOCK = Token("t", 0)


def is_a_set(item: Item) -> bool:
    return isinstance(item, Group) and item.text in (r"\{", "(", "[") and len(_halves(item)) == 2


def _halves(group: Group) -> list[list[Item]]:
    """What runs, and what is asked of it."""
    halves = split(group.items, *_SUCH_THAT)
    by_comma = split(group.items, ",")
    is_a_range = len(by_comma) == 2 and spelled(by_comma[0]).endswith((">0", r"\ge0"))
    return by_comma if len(halves) == 1 and is_a_range else halves


def first_time(interpreter: "Interpreter", reader: Reader, group: Item) -> Expr:
    """inf{t > 0: …}, or the first of the epochs of a Poisson process."""
    assert isinstance(group, Group)
    runs, rule = _halves(group)
    letter, *bound = split(runs, ">", r"\ge", r"\in")
    checks = _rate_of_checks(interpreter, letter, bound)
    if checks != 0 and not bound[:1] or checks != 0 and spelled(bound[0]) == "0":
        rule, letter = _with_a_clock(rule, spelled(letter)), [_CLOCK]
    elif not is_name(letter) or (checks == 0 and [spelled(own) for own in bound] not in ([], ["0"], [r"[0,\infty)"])):
        raise NotModelledError
    inner, t = interpreter.bound(reader, letter)
    with interpreter.at_time(t):
        steps = _alternatives(inner, rule)
    counts_the_start = ">" not in [item.text for item in runs]
    stoppings = [_stopping(interpreter, step, t, counts_the_start, checks) for step in steps]
    return sp.Min(*map(interpreter.times.of, [own for own in stoppings if not own.never_comes] or stoppings))


def _rate_of_checks(interpreter: "Interpreter", letter: Sequence[Item], bound: Sequence[Sequence[Item]]) -> Expr:
    """0 if all times count."""
    for items in (letter, *bound):
        spelling = spelling_of(items)
        is_an_epoch = spelling is not None and bool(spelling.parts or items is not letter)
        for fact in interpreter.lookup.scene.named(spelling.letter) if spelling and is_an_epoch else ():
            if isinstance(fact, Epoch) and fact.is_repeated:
                return fact.rate
    return sp.S.Zero


def _with_a_clock(items: Sequence[Item], epoch: str) -> list[Item]:
    """With a t for each script or argument that is the epoch."""

    def put(item: Item) -> Item:
        if not isinstance(item, Group):
            return item
        own = (_CLOCK,) if spelled(item.items) == epoch else tuple(_with_a_clock(item.items, epoch))
        return Group(item.text, item.position, item.word, own, item.closer, item.end)

    return [put(item) for item in items]


def _alternatives(reader: Reader, rule: Sequence[Item]) -> list[Expr]:
    """The steps of which one must be 1. Outside an interval is below it or above it."""
    parts = split([Token("or", 0) if item.word.strip() == "or" else item for item in rule], "or")
    found = []
    for value in (event(reader, part) for part in parts):
        outside = sp.Mul.make_args(1 - value) if value.is_Add else ()
        flipped = [
            (AT_LEAST_ZERO if own.func == POSITIVE else POSITIVE)(-own.args[0])
            for own in outside
            if own.func in STEPS[:2]
        ]
        if len(flipped) < len(outside) or (not outside and value.func not in STEPS):
            raise NotModelledError
        found += flipped or [value]
    return found


def _stopping(interpreter: "Interpreter", step: Expr, t: sp.Symbol, counts_the_start: bool, checks: Expr) -> Stopping:
    path, sign, offset = position(with_pushes(step.args[0], LONE_LEVEL), t)
    level = sp.expand(-sign * offset)
    if step.func != ZERO:
        return Stopping(path, sign, level, step.func == POSITIVE, counts_the_start, checks)
    reflects = [side for side in (-1, 1) if path.barrier(side) == level]
    side = reflects[0] if reflects else 1 if interpreter.questions.is_mirrored else -1
    return Stopping(path, side, level, False, counts_the_start, checks, is_a_hit=not reflects)


def described(interpreter: "Interpreter", reader: Reader, fact: Passage, values: Values) -> Expr:
    t = sp.Dummy("t")
    with interpreter.at_time(t):
        path = FREE(t) if fact.path is None else interpreter.read(reader, fact.path)
    gap = (path - fact.level.xreplace(values)) * (1 if fact.is_upwards else -1)
    return interpreter.times.of(_stopping(interpreter, POSITIVE(gap), t, False, sp.S.Zero))
