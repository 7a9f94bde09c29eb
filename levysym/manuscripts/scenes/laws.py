"""An equality in law between two values of paths, as one between their transforms."""

from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr

from levysym.manuscripts.scenes.glossary import Glossary
from levysym.manuscripts.scenes.interpreting import Interpreter
from levysym.manuscripts.scenes.paths import OF_PATHS, ORIGIN, NotModelledError
from levysym.manuscripts.statements.statement import Side, Statement
from levysym.tex.reading.groups import spelled
from levysym.tex.reading.reader import Reader
from levysym.tex.reading.spelling import IN_LAW

POINT, RATE = sp.symbols("zeta omega")


def with_transforms(statement: Statement, glossary: Glossary, reader: Reader) -> Statement:
    """Laws agree at all fixed times if they do at exponential ones. Any other statement stays as it is."""
    if [sign.text for sign in statement.signs] != [IN_LAW] or statement.reason:
        return statement
    names = [sp.Symbol(rf"\mathrm{{E}}[e^{{-\zeta({spelled(side.items)})}}]") for side in statement.sides]

    def transform(side: Side, interpreter: Interpreter) -> Expr:
        value = interpreter.read(reader, side.items)
        times = {own.args[-1] for own in value.atoms(*OF_PATHS)}
        if len(times) != 1 or value.has(POINT, RATE):
            raise NotModelledError
        fixed = {own: interpreter.times.exponential(RATE) for own in times if own == sp.Symbol("t")}
        return interpreter.averaged(sp.exp(-POINT * value.xreplace(fixed)), ORIGIN)

    ties = [
        glossary.tie(name, name.name, partial(transform, side))
        for name, side in zip(names, statement.sides, strict=True)
    ]
    if None in ties:
        return statement
    glossary.ties.update(zip(names, ties, strict=True))
    sides = tuple(Side(side.items, name) for side, name in zip(statement.sides, names, strict=True))
    return replace(statement, sides=sides, signs=(replace(statement.signs[0], text="="),))
