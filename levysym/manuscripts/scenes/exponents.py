"""Recognise a concrete driver by its exponent, and the letters of the Lévy–Khintchine formula."""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import Facts
from levysym.calculus.node import generics
from levysym.errors import LevySymError
from levysym.manuscripts.scenes import drivers
from levysym.manuscripts.scenes.facts import Form, JumpLaw, Parameter, Special
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.reach import FOR_EVER
from levysym.manuscripts.scenes.wording import SETS_UP, name_in
from levysym.manuscripts.statements.statement import Statement
from levysym.manuscripts.theorems.calls import X
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, Gaussian
from levysym.processes.named import StableProcess
from levysym.processes.scale import ScaleW
from levysym.tex.reading.groups import Item, leaves, mentions


def written_out(notes: Notes, statement: Statement) -> bool:
    """Whether it is an exponent with a formula that says which process the driver is."""
    left = notes.value(statement.sides[0].items) if name_in(statement) else None
    if not isinstance(left, Exponent) or left.order != 0 or not left.point.is_Symbol:
        return False
    formulas = [side.items for side in statement.sides[1:] if not mentions(side.items, *drivers.MEASURES)]
    values = [value for items in formulas if (value := notes.value(items)) is not None and value.has(left.point)]
    made = next(filter(None, (process_with(value, left.point) for value in values)), None)
    if made is None and any(mentions(items, r"\int") for items in formulas):
        _levy_khintchine(notes, next(items for items in formulas if mentions(items, r"\int")), left.point)
        return False
    if not values or (made is None and notes.scene.process[0] != X) or (made is not None and _is_a_claim(notes, made)):
        return False
    notes.add(Special(made), drivers.extent_of_its_kind(notes))
    notes.defines(statement)
    return True


def _is_a_claim(notes: Notes, made: LevyProcess) -> bool:
    """Whether the driver is known in full already, in the same letters."""
    current, scene = notes.scene.process[0], notes.scene.of_the_driver
    if generics(current) or not made.free_symbols <= current.free_symbols:
        return False
    is_just_given = any(fact.first == notes.words.index for fact in (*scene.all(Form), *scene.all(JumpLaw)))
    return is_just_given or not notes.words.says(SETS_UP)


def process_with(exponent: Expr | None, point: Expr | None) -> LevyProcess | None:
    """None for a formula with unknown parts, and for one that may be infinite at a positive point."""
    if exponent is None or point is None or not point.is_Symbol:
        return None
    if exponent.has(AppliedUndef, sp.Integral, sp.Sum, Exponent) or any("[" in s.name for s in exponent.free_symbols):
        return None
    facts = Facts([symbol > 0 for symbol in exponent.free_symbols])
    bases = [own.base for own in exponent.atoms(sp.Pow) if not own.exp.is_Integer or own.exp < 0]
    decays = [-own.args[0].diff(point) for own in exponent.atoms(sp.exp) if own.has(point)]
    insides = [own for own in (*bases, *(log.args[0] for log in exponent.atoms(sp.log))) if own.has(point)]
    if not all(map(facts.positive, (*insides, *decays))):
        return None
    scale, power = exponent.as_independent(point, as_Add=False)
    try:
        if power.is_Pow and power.base == point and not power.exp.is_Integer:
            return StableProcess(power.exp, scale)
        return LevyProcess.from_exponent(exponent, point)
    except LevySymError:
        return None


def _levy_khintchine(notes: Notes, items: Sequence[Item], theta: sp.Symbol) -> None:
    """The σ of σ²θ²/2 before the integral. With no such term and no compensation, the c of cθ is 1/W(0)."""
    cut = next(i for i, item in enumerate(items) if mentions([item], r"\int"))
    last_sign = max((i for i, item in enumerate(items[:cut]) if item.text in ("+", "-")), default=0)
    value = notes.value(items[:last_sign]) if last_sign else None
    if value is None or not value.is_polynomial(theta):
        return
    variance, speed = 2 * sp.expand(value).coeff(theta, 2), sp.expand(value).coeff(theta, 1)
    letter, power = variance.as_base_exp()
    is_compensated = sum(token.text.lstrip("\\") == theta.name for token in leaves(items[cut:])) > 1
    if isinstance(letter, sp.Symbol):
        notes.add(Parameter(letter, Gaussian(X) ** (1 / power)), FOR_EVER)
    elif variance == 0 and isinstance(speed, sp.Symbol) and not is_compensated:
        notes.add(Parameter(speed, 1 / ScaleW(sp.S.Zero, 0, False, X, sp.S.Zero)), FOR_EVER)
