"""The premises that one statement gives, with the letters for which they hold at other values too."""

import re
from collections.abc import Iterator

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.manuscripts.context import names_in
from levysym.manuscripts.coverage import conjuncts
from levysym.manuscripts.grounds import Premise
from levysym.manuscripts.opening import USUAL_INDICES, Opener
from levysym.manuscripts.places import where
from levysym.manuscripts.statements.statement import ARGUMENT, Role, Statement
from levysym.tex.reading.choices import Choice

MOST_INNER_SIDES = 3
SIGNS = {"=": "==", r"\equiv": "==", ":=": "==", "=:": "==", "<": "<", r"\le": "<=", ">": ">", r"\ge": ">="}
A_ROOT = re.compile(r"\b(?:roots?|zeros?|solutions? (?:in|of|to)|such that|for some)\b(?=(?:\W+\w+){0,13}\W*$)")
_A_STEP = re.compile(r"induct|for some|holds for|true for")


def premises_of(statement: Statement, links: int, opener: Opener) -> Iterator[Premise]:
    """From its first links: the first side against the last and the second.

    A side in between counts too if it is a lone name, or if the chain works on a recursion.
    """
    signs = [SIGNS.get(sign.text, "") for sign in statement.signs[:links]]
    if statement.modulus is not None or not signs:
        return
    values = {
        i: side.value
        for i, side in enumerate(statement.sides[: links + 1])
        if side.value is not None and Choice.LOWER_SIGN not in side.others and not side.value.has(sp.nan, sp.zoo)
    }
    equal = [i for i in values if set(signs[:i]) <= {"=="}]
    if len(equal) > 1:
        is_a_recursion = bool(equal[2:-1] and _functions(values[equal[0]]) & _functions(values[equal[1]]))
        inner = [i for i in equal[2:-1] if is_a_recursion or isinstance(values[i], (sp.Symbol, AppliedUndef))]
        for i in dict.fromkeys([equal[-1], equal[1], *inner[:MOST_INNER_SIDES]]):
            yield from _premise(statement, values, equal[0], i, "==", opener)
    orders = set(signs) - {"=="}
    is_one_way = bool(orders) and (orders <= {"<", "<="} or orders <= {">", ">="})
    if is_one_way and statement.is_displayed and {0, links} <= values.keys():
        yield from _premise(statement, values, 0, links, min(orders, key=len), opener)


def _functions(value: Expr) -> set[sp.FunctionClass]:
    return {name for name in names_in(value) if isinstance(name, type)}


def _premise(
    statement: Statement, values: dict[int, Expr], first: int, last: int, sign: str, opener: Opener
) -> Iterator[Premise]:
    if (sides := opener(sp.Tuple(values[first], values[last]))) is None:
        return
    own, left, right = statement.range, statement.sides[first], statement.sides[last]
    on_an_interval = values[first].args * (len(values[first].args) == 1 and sp.Tuple(*own.conditions).has(ARGUMENT))
    conditions = (
        condition.xreplace(dict(zip([ARGUMENT], on_an_interval, strict=False))) for condition in own.conditions
    )
    opened = (opener(condition) for condition in conditions if not condition.has(ARGUMENT))
    yield Premise(
        sides[0],
        sides[1],
        where(statement.signs[last - 1].place),
        statement.formula,
        sign,
        range=tuple(part for condition in opened if condition is not None for part in conjuncts(condition)),
        quantified=own.quantified | set(on_an_interval),
        fixed=own.unclear | fixed_letters(statement, sides),
        is_firm=not (left.doubts or right.doubts or right.measures or any(sign.doubt for sign in statement.signs)),
        is_of_a_chain=len(statement.signs) > 1,
        is_first_link=last == 1,
    )


def fixed_letters(statement: Statement, sides: sp.Basic) -> set[sp.Symbol]:
    """A root does not run. Nor does the index of a hypothesis, least of all in an induction."""
    is_assumed = statement.role is Role.ASSUMED or re.search("induct|suppos|assum", statement.words_before)
    indices = {letter for letter in sides.free_symbols if letter.name in "kmn"} if is_assumed else set()
    if indices and _A_STEP.search(statement.words_before + statement.words_after):
        return indices
    found = indices if statement.holds_until is not None else set()
    if A_ROOT.search(statement.words_before):
        found |= {letter for letter in sides.free_symbols if letter.name not in {*USUAL_INDICES, "x"}}
    return found - statement.range.quantified
