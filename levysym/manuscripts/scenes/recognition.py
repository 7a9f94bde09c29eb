"""Read a text once to see what it sets up, and once more with that."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from levysym.errors import LevySymError
from levysym.manuscripts.printed.text import Annotation, Formula, PrintedText
from levysym.manuscripts.scenes.facts import Function, Parameter, Scene
from levysym.manuscripts.scenes.glossary import Glossary
from levysym.manuscripts.scenes.lookup import Lookup, differentials_of_laws, head_at
from levysym.manuscripts.scenes.queues import KENDALL
from levysym.manuscripts.scenes.survey import survey
from levysym.manuscripts.statements.document import document
from levysym.manuscripts.statements.formulas import Setting, items_of
from levysym.manuscripts.statements.sentences import Sentence, sentences
from levysym.manuscripts.statements.statement import Document, Statement
from levysym.manuscripts.theorems.terms import Recognition, Stage
from levysym.tex.notation import NO_NOTATION, Notation
from levysym.tex.reading.choices import Choices, Conventions
from levysym.tex.reading.groups import Cursor
from levysym.tex.reading.uses import Uses

_SPEAKS_OF_A_PROCESS = re.compile(
    rf"levy|spectrally|snlp|risk|surplus|ruin|queue|brownian motion with|{KENDALL.pattern}"
)


@dataclass(frozen=True)
class Recognised:
    """`stages` go by the number of the formula, where there is a process."""

    document: Document
    stages: Mapping[int, Stage] = field(default_factory=dict)


def recognised(text: PrintedText) -> Recognised:
    plain, found = document(text), sentences(text.blocks)
    if not any(_SPEAKS_OF_A_PROCESS.search(sentence.text) for sentence in found):
        return Recognised(plain)
    statements, uses = defaultdict[int, list[Statement]](list), Uses()
    for statement in plain.statements:
        statements[statement.formula].append(statement)
        for side in statement.sides * (len(statement.sides[0].items) > 1 or bool(statement.signs)):
            uses.count(side.items)
    notes = survey(found, statements, Setting(NO_NOTATION, uses, Conventions()))
    glossaries = dict(_glossaries(text, found, statements, notes.facts))
    if not glossaries:
        return Recognised(plain)
    again = document(text, glossaries)
    stages = {n: _stage(glossary, n, notes.recognitions[n]) for n, glossary in glossaries.items() if n in statements}
    return Recognised(again, stages)


def _glossaries(
    text: PrintedText, found: Sequence[Sentence], statements: Mapping[int, Sequence[Statement]], facts: Sequence
) -> Iterator[tuple[int, Glossary]]:
    """An annotation is read like the formula after it. A `let` overrules a function of the same name."""
    sentence_of = {number: index for index, sentence in enumerate(found) for number, _ in sentence.formulas}
    overruled, waiting, index, scene = frozenset[str](), list[int](), -1, Scene(())
    for number, block in enumerate(text.blocks):
        if isinstance(block, Annotation) and block.name is not None:
            overruled |= _names_tied_by(block.name)
            waiting.append(number)
        if number not in sentence_of:
            continue
        if sentence_of[number] != index:
            index = sentence_of[number]
            scene = Scene([fact for fact in facts if fact.first <= index <= fact.last], found[index].section)
        if scene.driver is not None and (scene.driver.is_mirrored is not None or scene.process[0].is_generic is False):
            letters = frozenset(
                y for own in statements[number] for side in own.sides for y in differentials_of_laws(side.items)
            )
            yield from ((own, Glossary(Lookup(scene, overruled), letters)) for own in (*waiting, number))
        waiting = []


def _names_tied_by(formula: Formula) -> set[str]:
    printed = items_of(formula, Choices(Conventions()))
    head = None if isinstance(printed, str) else head_at(Cursor(printed.items, 0))
    return {head.name()} if head else set()


def _stage(glossary: Glossary, formula: int, recognitions: Sequence[Recognition]) -> Stage:
    scene, used = glossary.lookup.scene, glossary.lookup.basis
    (process, basis), letters = scene.process, {own.letter: own.value for own in reversed(list(scene.all(Parameter)))}
    own = [own for own in scene.restrictions if own.formulas is None or formula in own.formulas]
    return Stage(
        process,
        scene.is_mirrored,
        basis if used is None else min(basis, used),
        _notation(scene),
        glossary.ties,
        has_functions=used is not None,
        kinds=tuple(restriction.kinds for restriction in own if restriction.kinds),
        conditions=tuple(scene.condition_on_the_drift(restriction) for restriction in own if restriction.slope),
        is_unclear=any(not (restriction.kinds or restriction.slope) for restriction in own),
        parameters={letter: value for letter, value in letters.items() if value is not None},
        pinned=frozenset(letter for letter, value in letters.items() if value is None),
        recognitions=tuple(recognitions),
    )


def _notation(scene: Scene) -> Notation:
    """The text's letters, and usual ones for what it does not name."""
    usual = {"exponent": r"\psi", "right_inverse": r"\Phi", "W": "W", "Z": "Z"}
    own = {
        role: fact.name.letter
        for role in usual
        if (fact := next((f for f in reversed(list(scene.all(Function))) if f.role == role), None))
    }
    try:
        return Notation(**(usual | own))
    except LevySymError:
        return Notation(**usual)
