"""Read a text once to see what it sets up, and once more with that."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from levysym.manuscripts.places import where
from levysym.manuscripts.printed.text import Annotation, Formula, PrintedText
from levysym.manuscripts.scenes.facts import Fact, Scene
from levysym.manuscripts.scenes.glossary import Glossary
from levysym.manuscripts.scenes.laws import with_transforms
from levysym.manuscripts.scenes.lookup import Lookup, differentials_of_laws, head_at
from levysym.manuscripts.scenes.queues import KENDALL
from levysym.manuscripts.scenes.staging import stages
from levysym.manuscripts.scenes.survey import survey
from levysym.manuscripts.statements.document import Draft, document
from levysym.manuscripts.statements.formulas import Setting, items_of
from levysym.manuscripts.statements.sentences import Sentence
from levysym.manuscripts.statements.statement import Document, Instruction, Statement
from levysym.manuscripts.theorems.terms import Stage
from levysym.tex.notation import NO_NOTATION
from levysym.tex.reading.choices import Choices, Conventions
from levysym.tex.reading.groups import Cursor
from levysym.tex.reading.uses import Uses

_SPEAKS_OF_A_PROCESS = re.compile(rf"levy|spectrally|snlp|risk|surplus|ruin|queue|claim|brownian|{KENDALL.pattern}")


@dataclass(frozen=True)
class Recognised:
    """`stages` go by the number of the formula, where there is a process."""

    document: Document
    stages: Mapping[int, Stage]
    pasted: frozenset[str]  # where the annotations stand that only confirm a recognition, which the document lacks


def recognised(draft: Draft, plain: Document) -> Recognised | None:
    """`plain` is the text as it reads with no glossary. None if it sets up no process."""
    text, found = draft.text, draft.sentences
    if not any(_SPEAKS_OF_A_PROCESS.search(sentence.text) for sentence in found):
        return None
    statements, uses = defaultdict[int, list[Statement]](list), Uses()
    for statement in plain.statements:
        statements[statement.formula].append(statement)
        for side in statement.sides if statement.signs else ():
            uses.count(side.items)
    notes = survey(found, statements, Setting(NO_NOTATION, uses, Conventions()))
    functions = {own.annotation for _, own in notes.shown.values()}
    glossaries = dict(_glossaries(text, found, statements, notes.facts, functions))
    if not glossaries:
        return None
    again = document(draft.read_with(glossaries))
    entries = [
        with_transforms(own, glossaries[own.formula], notes.reader())
        if isinstance(own, Statement) and own.formula in glossaries
        else own
        for own in again.entries
    ]
    instructions = [own for own in entries if isinstance(own, Instruction)]
    staged = dict(stages(glossaries, notes, statements, {_plain(own.text) for own in instructions}))
    shown = {_plain(own.annotation) for stage in staged.values() for own in stage.recognitions}
    pasted = [own for own in instructions if _plain(own.text) in shown]
    again = replace(again, entries=tuple(own for own in entries if not any(own is other for other in pasted)))
    return Recognised(again, staged, frozenset(where(own.place) for own in pasted))


def _plain(annotation: str) -> str:
    return " ".join(annotation.split())


def _glossaries(
    text: PrintedText,
    found: Sequence[Sentence],
    statements: Mapping[int, Sequence[Statement]],
    facts: Sequence[Fact],
    recognised: Collection[str],
) -> Iterator[tuple[int, Glossary]]:
    """An annotation is read like the formula after it. A `let` overrules a function that it does not confirm."""
    sentence_of = {number: index for index, sentence in enumerate(found) for number, _ in sentence.formulas}
    overruled, waiting, scene = frozenset[str](), list[int](), Scene(())
    for number, block in enumerate(text.blocks):
        if isinstance(block, Annotation) and block.name is not None:
            overruled |= set() if _plain(block.text) in recognised else _names_tied_by(block.name)
            waiting.append(number)
        if (index := sentence_of.get(number)) is None:
            continue
        in_force = tuple(fact for fact in facts if fact.first <= index <= fact.last)
        is_the_same = len(in_force) == len(scene.facts) and all(
            a is b for a, b in zip(in_force, scene.facts, strict=True)
        )
        scene = (
            scene if is_the_same and scene.section == found[index].section else Scene(in_force, found[index].section)
        )
        if scene.has_a_process:
            letters = frozenset(
                y for own in statements[number] for side in own.sides for y in differentials_of_laws(side.items)
            )
            yield from ((own, Glossary(Lookup(scene, overruled), letters)) for own in (*waiting, number))
        waiting = []


def _names_tied_by(formula: Formula) -> set[str]:
    printed = items_of(formula, Choices(Conventions()))
    head = None if isinstance(printed, str) else head_at(Cursor(printed.items, 0))
    return {head.name()} if head else set()
