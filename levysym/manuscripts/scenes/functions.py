"""Recognise the exponent, its right inverse and the scale functions, by their definitions or by their names in words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import Facts
from levysym.algebra.normal import is_zero
from levysym.calculus.node import generics
from levysym.errors import LevySymError
from levysym.manuscripts.scenes import drivers
from levysym.manuscripts.scenes.facts import FOR_EVER, Form, Function, Parameter, Role, Special
from levysym.manuscripts.scenes.lookup import head_at
from levysym.manuscripts.scenes.names import Name, Spelling, letters_in, spelling_of
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.wording import name_in
from levysym.manuscripts.statements import cues
from levysym.manuscripts.statements.statement import Statement
from levysym.manuscripts.theorems.calls import Call, X
from levysym.manuscripts.theorems.terms import Basis, let
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, Gaussian, RightInverse
from levysym.processes.named import Drift, StableProcess
from levysym.processes.scale import ScaleW, ScaleZ, ScaleZTheta
from levysym.tex.reading.groups import Cursor, Group, Item, leaves, mentions, split
from levysym.tex.reading.spelling import EXPECTATIONS, Token

_LARGEST_ROOT = r"(?:largest|maximal|greatest|biggest|(?:unique |only )?(?:strictly )?positive|unique non-?negative)"
_LARGEST_ROOT += r"(?: real| non-?negative| positive)? (?:root|solution|zero)"
_EXPONENT = r"(?:laplace|levy) exponent|cumulant(?: generating function| function)?|exponent"


def by_formula(notes: Notes, statement: Statement) -> bool:
    """Whether the statement defines one of them."""
    rules = (_exponent, _right_inverse, _scale_function, _second_scale_function, _alias)
    fact = next((found for rule in rules if (found := rule(notes, statement)) is not None), None)
    if fact is not None:
        is_new = not _is_known(notes, fact)
        _add(notes, statement, fact, is_its_definition=is_new or fact.role != "exponent")
    return fact is not None


def _is_known(notes: Notes, fact: Function) -> bool:
    known = notes.scene.meaning(fact.name.spelling)
    return (
        isinstance(known, Function)
        and known.role == fact.role
        and known.basis >= fact.basis
        and known.first < notes.words.index
    )


def _add(notes: Notes, statement: Statement, fact: Function, is_its_definition: bool = False) -> None:
    if (
        _is_known(notes, fact)
        and notes.scene.meaning(fact.name.spelling).name.is_spelled_as(fact.name.spelling)
        and not is_its_definition
    ):
        return
    notes.add(fact, notes.words.end_of_a_definition)
    notes.show(statement, let(str(fact.name.spelling), fact.value), fact.basis, is_its_definition)


def _calls(items: Sequence[Item]) -> Iterator[Spelling]:
    """Each name with brackets after it, at any depth."""
    cursor = Cursor(items, 0)
    for i, item in enumerate(cursor.items):
        cursor.index = i
        is_a_script = i > 0 and cursor.items[i - 1].text in ("^", "_")
        if not is_a_script and item.text not in ("e", "d") and (head := head_at(cursor)) and not head.primes:
            cursor.take(r"\!")
            yield from [Spelling.of(head, cursor.peek())] * (cursor.peek().text == "(")
        yield from _calls(item.items) if isinstance(item, Group) else ()


def _candidates(notes: Notes, items: Sequence[Item], free: set[str]) -> Iterator[Name]:
    for spelling in _calls(items):
        name = Name.of(spelling, notes.reader(), free)
        yield from [name] * any(name.slots[-len(spelling.args) :])


def _basis(notes: Notes, *roles: Role) -> Basis:
    return min(fact.basis if (fact := notes.scene.function(role)) else Basis.GUESS for role in roles)


def _exponent(notes: Notes, statement: Statement) -> Function | None:
    """ψ(θ) = log E exp(θX₁), or E exp(θX_t) = exp(tψ(θ))."""
    driver = notes.scene.driver
    sides = [side.items for side in statement.sides]
    averaged = next((items for items in sides if mentions(items, *EXPECTATIONS, "E")), None)
    if driver is None or driver.name is None or averaged is None or driver.name.letter not in letters_in(averaged):
        return None
    other = next(items for items in sides if items is not averaged)
    for is_mirrored in (True, False) if driver.is_mirrored is None or _is_brownian(notes) else (driver.is_mirrored,):
        for name in _candidates(notes, other, letters_in(averaged) - {"t"}):
            point = name.slots[-1]
            if point is None or any(name.slots[:-1]) or len(name.spelling.args) != 1:
                continue
            fact = Function(name, "exponent", Exponent(X, point, 0), point)
            left = notes.value(averaged, fact, replace(driver, is_mirrored=is_mirrored), opens_paths=True)
            if left is not None and _agree(left, notes.value(other, fact), point):
                if driver.is_mirrored != is_mirrored and not _settle_direction(notes, statement, is_mirrored):
                    return None
                return fact
    return None


def _is_brownian(notes: Notes) -> bool:
    form = notes.scene.of_the_driver.latest(Form)
    return form is not None and not form.has_jumps and notes.scene.function("exponent") is None


def _agree(left: Expr, right: Expr | None, point: sp.Symbol) -> bool:
    own = Call.of("X.exponent({})", point)
    if right is None or not left.has(own):
        return False
    level = sp.Dummy(real=True)
    left, right = (side.xreplace({own: level, Exponent(X, point, 0): level}) for side in (left, right))
    real = {symbol: sp.Dummy(positive=True) for symbol in sp.Tuple(left, right).free_symbols - {level}}
    return is_zero(sp.expand(sp.expand_log((left - right).xreplace(real), force=True)))


def _settle_direction(notes: Notes, statement: Statement, is_mirrored: bool) -> bool:
    """The sign in the exponent gives it for a Brownian motion, and for a process whose exponent is written out."""
    scene = notes.scene
    is_written = any(_process_with(side.value, statement.sides[0].value) for side in statement.sides[1:])
    if scene.driver is None or not (_is_brownian(notes) or is_written):
        return False
    later = scene.of_the_driver.facts
    notes.add(replace(scene.driver, is_mirrored=is_mirrored), scene.driver.last)
    for fact in later:
        notes.add(fact, fact.last)
    return True


def _root_of(notes: Notes, items: Sequence[Item]) -> tuple[LevyProcess, Expr] | None:
    """The process and the rate, if the items are the equation ψ(θ) − δθ = q."""
    values = [notes.value(side) for side in split(items, "=")]
    return _process_and_rate(values[0] - values[1]) if len(values) == 2 and None not in values else None


def _process_and_rate(gap: Expr) -> tuple[LevyProcess, Expr] | None:
    """Of ψ(θ) − δθ − q, or of minus that."""
    nodes = gap.atoms(Exponent)
    if len(nodes) != 1 or not (node := nodes.pop()).point.is_Symbol or node.order != 0:
        return None
    gap = sp.expand(gap * sp.expand(gap).coeff(node))
    drift = -gap.xreplace({node: sp.S.Zero}).coeff(node.point)
    rate = sp.expand(node - drift * node.point - gap)
    if (
        sp.Tuple(drift, rate).has(node.point, AppliedUndef)
        or rate.could_extract_minus_sign()
        or not (rate.is_Symbol or rate == 0 or rate.is_Add)
    ):
        return None
    return node.process if drift == 0 else node.process + Drift(drift), rate


def _inverse(notes: Notes, spelling: Spelling, root: tuple[LevyProcess, Expr], basis: Basis) -> Function:
    process, rate = root
    name = Name.of(spelling, notes.reader())
    name = replace(name, slots=tuple(slot if slot == rate else None for slot in name.slots))
    return Function(
        name, "right_inverse", RightInverse(process, rate), rate if rate in name.slots else None, basis=basis
    )


def _right_inverse(notes: Notes, statement: Statement) -> Function | None:
    """Φ(q) = sup{θ ≥ 0: ψ(θ) = q}."""
    spelling, items = name_in(statement), Cursor(statement.sides[1].items, 0).items
    if (
        spelling is None
        or len(items) != 2
        or items[0].text not in (r"\sup", r"\max")
        or not isinstance(items[1], Group)
    ):
        return None
    root = _root_of(notes, split(items[1].items, ":", "|", r"\mid", ";", ",")[-1])
    return None if root is None else _inverse(notes, spelling, root, _basis(notes, "exponent"))


def _scale_function(notes: Notes, statement: Statement) -> Function | None:
    """The integral of exp(−θy)·W(y) is 1/(ψ(θ) − q)."""
    first, second = (side.items for side in statement.sides[:2])
    integral, other = (first, second) if mentions(first, r"\int") else (second, first)
    transform = notes.value(other) if mentions(integral, r"\int") and not mentions(other, r"\int") else None
    if transform is None or not transform.has(Exponent) or (root := _process_and_rate(1 / transform)) is None:
        return None
    (process, rate), theta = root, next(iter(transform.atoms(Exponent))).point
    if sp.expand(1 / transform).coeff(next(iter(transform.atoms(Exponent)))) != 1:
        return None
    for name in _candidates(notes, integral, letters_in(integral)):
        point = next((slot for slot in name.slots[::-1] if slot is not None and slot != rate), None)
        name = replace(name, slots=tuple(slot if slot in (point, rate) else None for slot in name.slots))
        known = notes.scene.meaning(name.spelling)
        if point is None or (
            isinstance(known, Function)
            and known.basis is Basis.FORMULAS
            and known.first < notes.words.index
            and not notes.words.says("defin|unique|characteri[sz]")
        ):
            continue
        fact = Function(name, "W", ScaleW(point, 0, False, process, rate), point, basis=_basis(notes, "exponent"))
        if notes.value(integral, fact) == sp.Integral(sp.exp(-theta * point) * fact.value, (point, 0, sp.oo)):
            return fact
    return None


def _second_scale_function(notes: Notes, statement: Statement) -> Function | None:
    """Z(x) = 1 + q·∫W, and Z(x, θ)."""
    spelling = name_in(statement)
    if (
        spelling is None
        or not spelling.args
        or spelling.primes
        or isinstance(notes.scene.meaning(spelling), Function)
        and notes.scene.meaning(spelling).basis is Basis.FORMULAS
    ):
        return None
    value = notes.value(statement.sides[1].items) if mentions(statement.sides[1].items, r"\int") else None
    if value is None or len(integrals := value.atoms(sp.Integral)) != 1 or len(nodes := value.atoms(ScaleW)) != 1:
        return None
    integral, W, name = (
        integrals.pop(),
        nodes.pop(),
        Name.of(spelling, notes.reader(), letters_in(statement.sides[1].items)),
    )
    y, *ends = integral.limits[0]
    if len(ends) != 2 or ends[0] != 0 or (x := ends[1]) not in name.slots or W.point != y or W.order != 0:
        return None
    theta = sp.expand(-sp.log(integral.function / W).expand(force=True) / y)
    expected = sp.exp(theta * x) * (1 + (W.q - Exponent(W.process, theta, 0)) * integral)
    is_plain = theta == 0 or theta in name.slots
    drift_apart = expected.xreplace(
        {own: own.closed(Facts()) or own for own in expected.atoms(Exponent) if own.process != X}
    )
    if not is_plain or (sp.expand(value - expected) != 0 and sp.expand(value - drift_apart) != 0):
        return None
    node = ScaleZTheta(x, W.process, W.q, theta) if theta != 0 else ScaleZ(x, W.process, W.q)
    return Function(name, "Z", node, x, basis=_basis(notes, "W"))


def _alias(notes: Notes, statement: Statement) -> Function | None:
    """W = W⁽⁰⁾, W(x) = W₀(x) or Φ = Φ(q), in either order."""
    if len(statement.sides) < 2 or None in (spellings := [spelling_of(side.items) for side in statement.sides[:2]]):
        return None
    for (new, old), items in zip(
        (spellings, spellings[::-1]), (side.items for side in statement.sides[1::-1]), strict=True
    ):
        found = _shorter_name(notes, new, old, items)
        if found is not None:
            return found
    return None


def _shorter_name(notes: Notes, new: Spelling, old: Spelling, items: Sequence[Item]) -> Function | None:
    point = (Token("x", 0),)
    is_open = not isinstance(notes.scene.meaning(old), Function)
    if is_open:
        new, old, items = (
            replace(new, args=(point,)),
            replace(old, args=(point,)),
            [*items, Group("(", 0, "", point, ")", 0)],
        )
    fact, known = notes.scene.meaning(old), notes.scene.meaning(new)
    is_taken = isinstance(known, Function) and known.basis is Basis.FORMULAS
    if (
        not isinstance(fact, Function)
        or is_taken
        or new.letter != old.letter
        or new.primes
        or old.primes
        or len(new.parts) >= len(old.parts)
    ):
        return None
    value, name = notes.value(items), Name.of(new, notes.reader(), letters_in(items))
    own = name.slots[-1] if new.args else None
    return None if value is None else Function(name, fact.role, value, own, basis=fact.basis)


def in_words(notes: Notes) -> None:
    """A name that a formula defines keeps that definition."""
    words, driver = notes.words, notes.scene.driver
    if driver is None or driver.is_mirrored is None and not _is_brownian(notes):
        return
    for statement in (
        words.named(_EXPONENT) if not words.says("characteristic|ladder|subordinator|bivariate|tilt|under §") else ()
    ):
        if (
            (name := _with_a_point(notes, statement)) is not None
            and not any(name.slots[:-1])
            and not name.spelling.below
            and notes.scene.function("exponent") is None
        ):
            _add(
                notes,
                statement,
                Function(name, "exponent", Exponent(X, name.slots[-1], 0), name.slots[-1], basis=Basis.WORDS),
            )


def roots_and_scale_functions_in_words(notes: Notes) -> None:
    words, scene = notes.words, notes.scene
    if scene.driver is None or scene.driver.is_mirrored is None:
        return
    roots = [
        root
        for own in words.statements
        if len(own.sides) == 2 and (root := _root_of(notes, [*own.sides[0].items, Token("=", 0), *own.sides[1].items]))
    ]
    for statement in (own for own in words.named(_LARGEST_ROOT) if not own.signs or own.restriction):
        spelling = name_in(statement)
        is_at_zero = spelling is not None and [
            str(Spelling(token.text)) for part in spelling.parts for token in part
        ] == ["0"]
        root = roots[0] if roots else (X, sp.S.Zero) if is_at_zero and scene.function("exponent") else None
        if spelling is not None and root is not None and not isinstance(scene.meaning(spelling), Function):
            _add(notes, statement, _inverse(notes, spelling, root, _basis(notes, "exponent") if roots else Basis.WORDS))
    for statement in words.named(r"right[ -]inverse(?: function)?") if scene.function("exponent") else ():
        if (
            (name := _with_a_point(notes, statement)) is not None
            and not isinstance(notes.scene.meaning(name.spelling), Function)
            or name is not None
            and not notes.scene.meaning(name.spelling).name.fits(name.spelling)
        ):
            rate = next(slot for slot in name.slots[::-1] if slot is not None)
            _add(notes, statement, Function(name, "right_inverse", RightInverse(X, rate), rate, basis=Basis.WORDS))
    for statement in words.named("scale functions?"):
        spelling = name_in(statement)
        role: Role = "Z" if spelling and spelling.letter == "Z" else "W"
        if (
            spelling is not None
            and spelling.letter in ("W", "Z")
            and notes.scene.function(role) is None
            and not spelling.primes
        ):
            name = Name.of(spelling if spelling.args else replace(spelling, args=((Token("x", 0),),)), notes.reader())
            *rates, point = name.slots
            if (
                point is not None
                and len(rates) <= 1
                and None not in rates
                and (rates or (role == "W" and not words.says("§ ?-scale")))
            ):
                value = ScaleZ(point, X, *rates) if role == "Z" else ScaleW(point, 0, False, X, *(rates or [0]))
                _add(notes, statement, Function(name, role, value, point, basis=Basis.WORDS))


def _with_a_point(notes: Notes, statement: Statement) -> Name | None:
    """A bare letter gets an argument."""
    spelling = name_in(statement)
    if spelling is None or spelling.primes:
        return None
    name = Name.of(replace(spelling, args=((Token("q", 0),),)) if spelling.is_bare else spelling, notes.reader())
    return name if name.slots[-1] is not None else None


def without_its_rate(fact: Function) -> Function | None:
    """W for W⁽⁰⁾, which texts write unasked."""
    spelling = fact.name.spelling
    rates = [slot for slot in fact.name.slots if slot != fact.point]
    if fact.role != "W" or len(rates) != 1 or rates[0] is None or len(spelling.args) != 1:
        return None
    name = Name(Spelling(spelling.letter, args=spelling.args), (fact.point,))
    return replace(fact, name=name, value=fact.value.xreplace({rates[0]: sp.S.Zero}), basis=Basis.GUESS)


def written_out(notes: Notes, statement: Statement) -> bool:
    """An exponent with a formula makes the driver that process, unless it is one already and this is a claim."""
    spelling, scene = name_in(statement), notes.scene
    fact = scene.meaning(spelling) if spelling and not spelling.primes else None
    if (
        not isinstance(fact, Function)
        or fact.role != "exponent"
        or (left := notes.value(statement.sides[0].items)) is None
    ):
        return False
    formulas = [side for side in statement.sides[1:] if not mentions(side.items, *EXPECTATIONS)]
    if (
        not isinstance(left, Exponent)
        or not left.point.is_Symbol
        or not formulas
        or statement.signs[0].text not in ("=", ":=")
    ):
        return False
    values = [value for side in formulas if (value := notes.value(side.items)) is not None and value.has(left.point)]
    made = next((found for value in values if (found := _process_with(value, left))), None)
    current = scene.process[0]
    if made is None and any(mentions(side.items, r"\int") for side in formulas):
        _levy_khintchine(notes, formulas[0].items, left.point)
        return False
    is_the_same = (
        current != X and made is not None and not generics(current) and made.free_symbols <= current.free_symbols
    )
    is_set_anew = (
        notes.words.says(drivers.SETS_UP)
        and not cues.FOLLOWS.search(statement.words_before)
        and scene.of_the_driver.facts
        and not any(isinstance(f, Form) and f.first == notes.words.index for f in scene.facts)
    )
    if (is_the_same and not is_set_anew) or (made is None and current != X) or not values:
        return False
    notes.add(Special(made), drivers.end_of_what_the_process_is(notes))
    if made is not None:
        notes.show(statement, f"X = {made}", Basis.FORMULAS, is_its_definition=True)
    return True


def _process_with(exponent: Expr | None, call: Expr | None) -> LevyProcess | None:
    """None for a formula with unknown parts, and for one that has a pole for positive values."""
    point = getattr(call, "point", None) or (call.args[0] if isinstance(call, AppliedUndef) else None)
    if (
        exponent is None
        or point is None
        or not point.is_Symbol
        or exponent.has(AppliedUndef, sp.Integral, sp.Sum, Exponent)
    ):
        return None
    if any("[" in symbol.name for symbol in exponent.free_symbols):
        return None
    positive = Facts([symbol > 0 for symbol in exponent.free_symbols])
    bases = [own.base for own in exponent.atoms(sp.Pow) if not own.exp.is_Integer or own.exp < 0]
    if not all(
        positive.positive(own) for own in (*bases, *(own.args[0] for own in exponent.atoms(sp.log))) if own.has(point)
    ):
        return None
    if any(not positive.negative(own.args[0].diff(point)) for own in exponent.atoms(sp.exp) if own.has(point)):
        return None
    try:
        scale, power = exponent.as_independent(point, as_Add=False)
        if power.is_Pow and power.base == point and not power.exp.is_Integer:
            return StableProcess(power.exp, scale)
        return LevyProcess.from_exponent(exponent, point)
    except LevySymError:
        return None


def _levy_khintchine(notes: Notes, items: Sequence[Item], theta: sp.Symbol) -> None:
    """The σ of σ²θ²/2 before the integral. With no such term and no compensation, the c of cθ is 1/W(0)."""
    cut = next(i for i, item in enumerate(items) if mentions([item], r"\int"))
    signs = [i for i, item in enumerate(items[:cut]) if item.text in ("+", "-")]
    value = notes.value(items[: signs[-1]]) if signs and signs[-1] else None
    if value is None or not value.is_polynomial(theta):
        return
    variance, speed = 2 * sp.expand(value).coeff(theta, 2), sp.expand(value).coeff(theta, 1)
    base, power = variance.as_base_exp()
    if isinstance(base, sp.Symbol):
        notes.add(Parameter(base, Gaussian(X) ** (1 / power)), FOR_EVER)
    elif variance == 0 and speed.is_Symbol and _mentions_once(items[cut:], theta):
        notes.add(Parameter(speed, 1 / ScaleW(0, 0, False, X, 0)), notes.words.end_of_an_assumption)


def _mentions_once(items: Sequence[Item], theta: sp.Symbol) -> bool:
    return sum(token.text.lstrip("\\") == theta.name for token in leaves(items)) == 1
