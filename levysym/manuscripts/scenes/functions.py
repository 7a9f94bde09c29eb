"""Recognise the exponent, its right inverse and the scale functions by the formulas that define them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.normal import is_zero
from levysym.manuscripts.scenes import drivers
from levysym.manuscripts.scenes.exponents import process_with
from levysym.manuscripts.scenes.facts import Driver, Function, Role, Start
from levysym.manuscripts.scenes.lookup import head_at
from levysym.manuscripts.scenes.names import Name, Spelling, letters_in
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.wording import name_in
from levysym.manuscripts.statements.statement import Statement
from levysym.manuscripts.theorems.calls import Call, X
from levysym.manuscripts.theorems.terms import Basis
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.named import Drift
from levysym.processes.scale import ScaleW, ScaleZ, ScaleZTheta
from levysym.tex.reading.groups import Cursor, Group, Item, mentions, split
from levysym.tex.reading.spelling import Token

Root = tuple[LevyProcess, Expr]  # a process and a rate
_POINT = (Token("x", 0),)


def function_by_formula(notes: Notes, statement: Statement) -> bool:
    """Whether the statement defines one. One that only repeats a definition is a claim."""
    rules = (_exponent, _right_inverse, _scale_function, _second_scale_function, _shorter_name)
    fact = next((found for rule in rules if (found := rule(notes, statement)) is not None), None)
    if fact is None:
        return False
    known = notes.scene.meaning(fact.name.spelling)
    is_known = (
        isinstance(known, Function) and known.role == fact.role and known.value.has(X) and known.basis >= fact.basis
    )
    if not is_known or known is None or known.first == notes.words.index:
        notes.name(fact, statement)
        notes.defines(statement)
    return True


def _candidates(notes: Notes, items: Sequence[Item], free: set[str]) -> Iterator[Name]:
    """Each name that is called on a free letter, at any depth."""
    cursor = Cursor(items, 0)
    for i, item in enumerate(cursor.items):
        cursor.index = i
        is_a_script = i > 0 and cursor.items[i - 1].text in ("^", "_")
        if not is_a_script and item.text not in ("e", "d") and (head := head_at(cursor)) and not head.primes:
            cursor.take(r"\!")
            name = Name.of(Spelling.of(head, cursor.peek()), notes.reader(), free)
            if name.spelling.args and any(name.slots[-len(name.spelling.args) :]):
                yield name
        if isinstance(item, Group):
            yield from _candidates(notes, item.items, free)


def _basis(notes: Notes, role: Role) -> Basis:
    """That of the function on which a definition rests."""
    return fact.basis if (fact := notes.scene.function(role)) else Basis.GUESS


def _exponent(notes: Notes, statement: Statement) -> Function | None:
    """ψ(θ) = log E exp(θX₁), or E exp(θX_t) = exp(tψ(θ))."""
    sides = [side.items for side in statement.sides]
    averaged = next((items for items in sides if mentions(items, *drivers.MEASURES)), None)
    if averaged is None:
        return None
    other = next(items for items in sides if items is not averaged)
    for driver in _possible_drivers(notes, statement, letters_in(averaged)):
        for name in _candidates(notes, other, letters_in(averaged) - {"t"}):
            if (point := name.slots[-1]) is None or any(name.slots[:-1]):
                continue
            fact = Function(name, "exponent", Exponent(X, point, 0), point)
            mean = notes.value(averaged, fact, driver, opens_paths=True)
            if mean is not None and _agree(_from_zero(notes, mean), notes.value(other, fact), point):
                if driver != notes.scene.driver:
                    drivers.amend(notes, driver)
                return fact
    return None


def _from_zero(notes: Notes, mean: Expr) -> Expr:
    """The mean was taken from 0, so that is the u of log E exp(θ(X₁ − u))."""
    start = notes.scene.latest(Start)
    return mean if start is None else mean.xreplace(dict.fromkeys(start.value.free_symbols, sp.S.Zero))


def _possible_drivers(notes: Notes, statement: Statement, letters: set[str]) -> list[Driver]:
    """The exponent may name the driver. It gives the direction to a Brownian motion, or if it is written out."""
    driver, capitals = notes.scene.driver, sorted(own for own in letters if own.isupper() and own != "E")
    if driver is not None and driver.name is None and driver.is_mirrored is not None and len(capitals) == 1:
        driver = replace(driver, name=Spelling(capitals[0]))
    if driver is None or driver.name is None or driver.name.letter not in letters:
        return []
    call = statement.sides[0].value
    point = call.args[0] if isinstance(call, AppliedUndef) else None
    is_written_out = any(process_with(side.value, point) for side in statement.sides[1:])
    is_open = (driver.is_mirrored is None and is_written_out) or (
        notes.scene.is_brownian and not notes.scene.function("exponent")
    )
    if is_open:
        return [replace(driver, is_mirrored=True), replace(driver, is_mirrored=False)]
    return [] if driver.is_mirrored is None else [driver]


def _agree(averaged: Expr, named: Expr | None, point: sp.Symbol) -> bool:
    own, value = Call.of("X.exponent({})", point), sp.Dummy(real=True)
    if named is None or not averaged.has(own):
        return False
    gap = (averaged - named).xreplace({own: value, Exponent(X, point, 0): value})
    gap = gap.xreplace({symbol: sp.Dummy(positive=True) for symbol in gap.free_symbols - {value}})
    return is_zero(sp.expand(sp.expand_log(gap, force=True)))


def root_of(notes: Notes, sides: Sequence[Sequence[Item]]) -> Root | None:
    """If these are the sides of ψ(θ) − δθ = q."""
    values = [value for side in sides if (value := notes.value(side)) is not None]
    return _root(values[0] - values[1]) if len(values) == len(sides) == 2 else None


def _root(gap: Expr) -> Root | None:
    """Of ψ(θ) − δθ − q, or of minus that."""
    nodes = gap.atoms(Exponent)
    if len(nodes) != 1 or not (node := nodes.pop()).point.is_Symbol or node.order != 0:
        return None
    gap = sp.expand(gap * sp.expand(gap).coeff(node))
    drift = -gap.xreplace({node: sp.S.Zero}).coeff(node.point)
    rate = sp.expand(node - drift * node.point - gap)
    is_a_rate = all(own.is_Symbol and "[" not in own.name or own.is_nonnegative for own in sp.Add.make_args(rate))
    if not is_a_rate or sp.Tuple(drift, rate).has(node.point, AppliedUndef):
        return None
    return node.process if drift == 0 else node.process + Drift(drift), rate


def inverse(notes: Notes, spelling: Spelling, root: Root, basis: Basis) -> Function:
    process, rate = root
    name = Name.of(spelling, notes.reader()).keeping(rate)
    return Function(
        name, "right_inverse", RightInverse(process, rate), rate if rate in name.slots else None, basis=basis
    )


def _right_inverse(notes: Notes, statement: Statement) -> Function | None:
    """Φ(q) = sup{θ ≥ 0: ψ(θ) = q}, or Φ(q) = ψ⁻¹(q)."""
    spelling, items = name_in(statement), Cursor(statement.sides[1].items, 0).items
    if spelling is None or spelling.primes or isinstance(notes.scene.meaning(spelling), Function) and len(items) != 2:
        return None
    if len(items) == 2 and items[0].text in (r"\sup", r"\max") and isinstance(items[1], Group):
        root = root_of(notes, split(split(items[1].items, ":", "|", r"\mid", ";", ",")[-1], "="))
    else:
        value = notes.value(items) if (other := name_in(statement, 1)) and other.latex.count("^{-1}") else None
        root = (value.process, value.q) if isinstance(value, RightInverse) and value.q.is_Symbol else None
    return None if root is None else inverse(notes, spelling, root, _basis(notes, "exponent"))


def _scale_function(notes: Notes, statement: Statement) -> Function | None:
    """The integral of exp(−θy)·W(y) is 1/(ψ(θ) − q)."""
    integrals = [side.items for side in statement.sides if mentions(side.items, r"\int")]
    values = (notes.value(side.items) for side in statement.sides if integrals and not mentions(side.items, r"\int"))
    transform = next((value for value in values if value is not None and value.has(Exponent)), None)
    if transform is None or (root := _root(1 / transform)) is None:
        return None
    node, (process, rate) = transform.atoms(Exponent).pop(), root
    for name in _candidates(notes, integrals[0], letters_in(integrals[0])):
        point = next((slot for slot in name.slots[::-1] if slot is not None and slot != rate), None)
        if point is None or sp.expand(1 / transform).coeff(node) != 1:
            continue
        value = ScaleW(point, 0, False, process, rate)
        fact = Function(name.keeping(point, rate), "W", value, point, basis=_basis(notes, "exponent"))
        if notes.value(integrals[0], fact) == sp.Integral(sp.exp(-node.point * point) * value, (point, 0, sp.oo)):
            return fact
    return None


def _second_scale_function(notes: Notes, statement: Statement) -> Function | None:
    """Z(x) = 1 + q·∫W, and Z(x, θ) = exp(θx)·(1 + (q − ψ(θ))·∫exp(−θy)·W(y) dy)."""
    spelling, items = name_in(statement), statement.sides[1].items
    value = (
        notes.value(items) if spelling and spelling.args and not spelling.primes and mentions(items, r"\int") else None
    )
    if spelling is None or value is None or (len(value.atoms(sp.Integral)), len(value.atoms(ScaleW))) != (1, 1):
        return None
    integral, W = value.atoms(sp.Integral).pop(), value.atoms(ScaleW).pop()
    name, (y, *ends) = Name.of(spelling, notes.reader(), letters_in(items)), integral.limits[0]
    if ends[:1] != [0] or (x := ends[-1]) not in name.slots or (W.point, W.order) != (y, 0):
        return None
    theta = sp.expand(-sp.log(integral.function / W).expand(force=True) / y)
    if theta != 0 and theta not in name.slots:
        return None
    exponent = Exponent(X, theta, 0) + (W.process.exponent(theta) - X.exponent(theta))
    if sp.expand(value - sp.exp(theta * x) * (1 + (W.q - exponent) * integral)) != 0:
        return None
    node = ScaleZTheta(x, W.process, W.q, theta) if theta != 0 else ScaleZ(x, W.process, W.q)
    return Function(name, "Z", node, x, basis=_basis(notes, "W"))


def _shorter_name(notes: Notes, statement: Statement) -> Function | None:
    """W = W⁽⁰⁾ or W(x) = W₀(x), in either order."""
    first, second = name_in(statement), name_in(statement, 1)
    if first is None or second is None:
        return None
    found = (
        abbreviation(notes, new, old, statement.sides[side].items)
        for new, old, side in ((first, second, 1), (second, first, 0))
    )
    return next(filter(None, found), None)


def abbreviation(notes: Notes, new: Spelling, old: Spelling, items: Sequence[Item]) -> Function | None:
    """`items` spell the old name."""
    if not isinstance(notes.scene.meaning(old), Function):
        new, old = replace(new, args=(_POINT,)), replace(old, args=(_POINT,))
        items = [*items, Group("(", 0, "", _POINT, ")", 0)]
    fact, known = notes.scene.meaning(old), notes.scene.meaning(new)
    is_taken = isinstance(known, Function) and known.basis is Basis.FORMULAS
    is_shorter = new.letter == old.letter and len(new.parts) < len(old.parts) and not (new.primes or old.primes)
    if not isinstance(fact, Function) or is_taken or not is_shorter or (value := notes.value(items)) is None:
        return None
    name = Name.of(new, notes.reader(), letters_in(items))
    return Function(name, fact.role, value, name.slots[-1] if new.args else None, basis=fact.basis)
