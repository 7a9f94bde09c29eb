"""What the judge needs to know of the scene at each formula, and what is shown to the author."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Basic

from levysym.errors import LevySymError
from levysym.manuscripts.scenes.facts import (
    Form,
    Function,
    JumpLaw,
    Parameter,
    Restriction,
    Scene,
    Special,
    Start,
    Unexplained,
)
from levysym.manuscripts.scenes.forms import OTHER_KINDS
from levysym.manuscripts.scenes.glossary import Glossary
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.statements.statement import Role, Statement
from levysym.manuscripts.theorems.calls import X, as_annotation
from levysym.manuscripts.theorems.terms import UNNAMED, Basis, Recognition, Stage
from levysym.processes.base import LevyProcess
from levysym.tex.notation import NAMED, Notation

PASSAGE = 2  # the sentences before a formula in which its case may have been opened
_PARTICULAR = re.compile(rf"{OTHER_KINDS}|\bexample|special case|in particular")


def stages(
    glossaries: Mapping[int, Glossary],
    notes: Notes,
    statements: Mapping[int, Sequence[Statement]],
    annotations: Collection[str],
) -> Iterator[tuple[int, Stage]]:
    """Each recognition is shown once, where it first holds. One that is among the `annotations` is firm."""
    sentences, shown, process = notes.words.sentences, set[str](), X
    particular = {own.section for own in sentences if _PARTICULAR.search(own.text)}
    cases = [own for formula in statements.values() for own in formula if _sets_a_parameter(own)]
    for number, glossary in glossaries.items():
        if not statements.get(number):
            continue
        first = statements[number][0]
        stage = _confirmed(_stage(glossary, first), annotations)
        ties = (Recognition(tie.annotation(), tie.basis, first.place, tie.name) for tie in stage.ties.values() if tie)
        found = [
            *(own for formula, own in notes.shown.values() if formula == number),
            *(own for own in ties if own.annotation not in shown),
        ]
        if stage.process not in (process, X) and not stage.process.has(UNNAMED):
            found.insert(0, Recognition(_naming(stage.process), glossary.lookup.scene.process[1], first.place))
        process = stage.process
        shown.update(own.annotation for own in found)
        recent = (own for own in cases if 0 <= first.sentence - own.sentence <= 2 * PASSAGE)
        stage = replace(
            stage,
            cases=tuple((own.sides[0].value, own.sides[1].value) for own in recent),
            may_be_special=sentences[first.sentence].section in particular,
            recognitions=tuple(found),
            definitions=frozenset(notes.definitions[number]),
        )
        yield number, stage


def _sets_a_parameter(statement: Statement) -> bool:
    is_a_hypothesis = statement.role is Role.ASSUMED and len(statement.equations) == 1
    return is_a_hypothesis and isinstance(statement.sides[0].value, sp.Symbol)


def _naming(process: LevyProcess) -> str:
    return f"X = {as_annotation(process)}"


def _confirmed(stage: Stage, annotations: Collection[str]) -> Stage:
    ties = {
        name: replace(tie, basis=Basis.FORMULAS) if tie and tie.annotation() in annotations else tie
        for name, tie in stage.ties.items()
    }
    is_named = _naming(stage.process) in annotations and stage.basis is Basis.WORDS and not stage.has_functions
    return replace(stage, ties=ties, basis=Basis.FORMULAS if is_named else stage.basis)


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
    doubts = list(scene.of_the_driver.all(Unexplained))
    return Stage(
        process,
        scene.is_mirrored,
        basis if used is None else min(basis, used),
        _notation(functions),
        spellings={key: (own.name.letter, bool(own.name.spelling.below)) for key, own in functions.items()},
        ties=glossary.ties,
        has_functions=used is not None,
        kinds=tuple(own.kinds for own in known if own.kinds),
        conditions=tuple(_on_the_drift(own) for own in known if own.slope),
        unexplained=next((own.words for own in doubts if not own.is_about_a_queue), ""),
        unexplained_of_a_queue=next((own.words for own in doubts if own.is_about_a_queue), ""),
        since=scene.driver.first if scene.driver else 0,
        is_unclear=len(known) < len(restrictions),
        is_in_a_known_case=any(own.first >= first.sentence - PASSAGE for own in cases),
        parameters={letter: value for letter, value in letters.items() if value is not None},
        pinned=frozenset(letter for letter, value in letters.items() if value is None),
    )


def _on_the_drift(restriction: Restriction) -> Basic:
    return sp.Rel(X.exponent_at_zero(1), 0, restriction.slope)


def _functions(scene: Scene) -> dict[tuple[str, str], Function]:
    """By its role and its process, the latest of the fullest names of each function."""
    named = [fact for fact in scene.all(Function) if fact.role and fact in scene.named(fact.name.letter)]
    named.sort(key=lambda own: (own.is_mirrored == scene.is_mirrored, len(own.name.spelling.parts), own.first))
    return {(str(fact.role), str(getattr(fact.value, "process", X))): fact for fact in named}


def _notation(functions: Mapping[tuple[str, str], Function]) -> Notation:
    """The text's letters, and usual ones for what it does not name."""
    usual = {"exponent": r"\psi", "right_inverse": r"\Phi", "W": "W", "Z": "Z"}
    exponent, inverse, W, Z = (
        own.name.letter if (own := functions.get((role, str(X)))) else usual[role] for role in usual
    )
    try:
        return Notation(exponent, inverse, W, Z)
    except LevySymError:
        return NAMED["fluctuation"]
