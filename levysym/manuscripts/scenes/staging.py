"""What the judge needs to know of the scene at each formula, and what is shown to the author."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Basic

from levysym.errors import LevySymError
from levysym.manuscripts.scenes.facts import Form, Function, JumpLaw, Parameter, Restriction, Scene, Special, Start
from levysym.manuscripts.scenes.forms import OTHER_KINDS
from levysym.manuscripts.scenes.glossary import Glossary
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.statements.statement import Role, Statement
from levysym.manuscripts.theorems.calls import X, as_annotation
from levysym.manuscripts.theorems.terms import UNNAMED, Recognition, Stage
from levysym.processes.base import LevyProcess
from levysym.tex.notation import NAMED, Notation

PASSAGE = 2  # the sentences before a formula in which its case may have been opened
_PARTICULAR = re.compile(rf"{OTHER_KINDS}|\bexample|special case|in particular")


def stages(
    glossaries: Mapping[int, Glossary], notes: Notes, statements: Mapping[int, Sequence[Statement]]
) -> Iterator[tuple[int, Stage]]:
    """Each annotation is shown once, where it first holds."""
    sentences, shown, process = notes.words.sentences, set[str](), X
    particular = {own.section for own in sentences if _PARTICULAR.search(own.text)}
    cases = [
        (own.sentence, own.sides[0].value, own.sides[1].value)
        for formula in statements.values()
        for own in formula
        if own.role is Role.ASSUMED and len(own.equations) == 1 and isinstance(own.sides[0].value, sp.Symbol)
    ]
    for number, glossary in glossaries.items():
        if not statements.get(number):
            continue
        first = statements[number][0]
        stage = _stage(glossary, first)
        found = [own for formula, own in notes.shown.values() if formula == number]
        if stage.process not in (process, X) and not stage.process.has(UNNAMED):
            found.append(
                Recognition(f"X = {as_annotation(stage.process)}", glossary.lookup.scene.process[1], first.place)
            )
        process = stage.process
        found += [Recognition(tie.annotation(), tie.basis, first.place) for tie in filter(None, stage.ties.values())]
        found = [own for own in found if own.annotation not in shown or own.annotation.startswith("X")]
        shown.update(own.annotation for own in found)
        yield (
            number,
            replace(
                stage,
                cases=tuple((letter, value) for at, letter, value in cases if 0 <= first.sentence - at <= 2 * PASSAGE),
                may_be_special=sentences[first.sentence].section in particular,
                recognitions=tuple(found),
                definitions=frozenset(notes.definitions[number]),
            ),
        )


def _stage(glossary: Glossary, first: Statement) -> Stage:
    scene, used = glossary.lookup.scene, glossary.lookup.basis
    (process, basis), functions = scene.process, _functions(scene)
    letters = {own.letter: own.value for own in reversed(list(scene.all(Parameter)))}
    restrictions = [own for own in scene.restrictions if own.formulas is None or first.formula in own.formulas]
    known = [own for own in restrictions if own.kinds or own.slope]
    cases = (
        *known,
        *scene.all(Start),
        *scene.all(Form),
        *scene.all(JumpLaw),
        *(own for own in scene.all(Special) if own.process),
    )
    return Stage(
        process,
        scene.is_mirrored,
        basis if used is None else min(basis, used),
        _notation(functions),
        subscripts=frozenset(own.name.letter for own in functions.values() if own.name.spelling.below),
        ties=glossary.ties,
        has_functions=used is not None,
        kinds=tuple(own.kinds for own in known if own.kinds),
        conditions=tuple(_on_the_drift(own) for own in known if own.slope),
        is_unclear=len(known) < len(restrictions),
        is_in_a_known_case=any(own.first >= first.sentence - PASSAGE for own in cases),
        parameters={letter: value for letter, value in letters.items() if value is not None},
        pinned=frozenset(letter for letter, value in letters.items() if value is None),
    )


def _on_the_drift(restriction: Restriction) -> Basic:
    return sp.Rel(X.exponent_at_zero(1), 0, restriction.slope)


def _functions(scene: Scene) -> dict[str, Function]:
    """For each role the first name of the driver's own function."""
    own = (
        fact
        for fact in scene.all(Function)
        if fact in scene.named(fact.name.letter) and fact.value.atoms(LevyProcess) == {X}
    )
    return {
        fact.role: fact
        for fact in own
        if fact.role and len(fact.value.free_symbols) == (1 if fact.role in ("exponent", "right_inverse") else 2)
    }


def _notation(functions: Mapping[str, Function]) -> Notation:
    """The text's letters, and usual ones for what it does not name."""
    usual = {"exponent": r"\psi", "right_inverse": r"\Phi", "W": "W", "Z": "Z"}
    exponent, inverse, W, Z = (functions[role].name.letter if role in functions else usual[role] for role in usual)
    try:
        return Notation(exponent, inverse, W, Z)
    except LevySymError:
        return NAMED["fluctuation"]
