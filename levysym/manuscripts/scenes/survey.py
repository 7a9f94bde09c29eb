"""Go through the sentences, and note what each sets up."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from levysym.manuscripts.scenes import drivers, functions, objects, queues
from levysym.manuscripts.scenes.facts import Defined, Fact, Forgotten, Function, Named, Special
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.restrictions import restrictions
from levysym.manuscripts.scenes.wording import Words
from levysym.manuscripts.statements.formulas import Setting
from levysym.manuscripts.statements.sentences import Sentence
from levysym.manuscripts.statements.statement import Role, Statement
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.terms import Basis

_SETS_NOTHING_UP = (Role.ASKED, Role.DENIED, Role.POSSIBLE, Role.SHOWN, Role.POSED)
_LOOKS_BACK = re.compile(r"\W*(?:here|where|in this formula|above)\b")
_DROPS_THE_RATE = re.compile(r"\b(?:omit|drop|suppress)\w*\b(?!.*(?:§|zero|\b0\b))")


def survey(sentences: Sequence[Sentence], statements: Mapping[int, Sequence[Statement]], setting: Setting) -> Notes:
    notes = Notes(setting, Words.of(sentences, 0, statements))
    for index in range(len(sentences)):
        notes.turn_to(Words.of(sentences, index, statements))
        _of_a_sentence(notes)
    notes.facts = _with_hindsight(notes.facts, sentences)
    return notes


def _of_a_sentence(notes: Notes) -> None:
    """Words that give a letter another meaning come first, and formulas overrule the words beside them."""
    objects.other_meanings(notes)
    drivers.process_in_words(notes)
    drivers.parts_in_words(notes)
    functions.in_words(notes)
    is_understood = False
    for statement in notes.words.statements:
        if (
            statement.signs
            and statement.signs[0].text in ("=", ":=", "=:", r"\equiv")
            and statement.role not in _SETS_NOTHING_UP
            and not statement.reason
        ):
            is_understood |= _of_an_equation(notes, statement)
    functions.roots_and_scale_functions_in_words(notes)
    drivers.start_in_words(notes)
    objects.in_words(notes)
    queues.queue_in_words(notes)
    if not (drivers.parameters_in_words(notes) or is_understood):
        drivers.other_process(notes)
    restrictions(notes)


def _of_an_equation(notes: Notes, statement: Statement) -> bool:
    """Whether it says which process the driver is."""
    if drivers.explicit_form(notes, statement):
        return True
    is_a_function = functions.by_formula(notes, statement)
    if functions.written_out(notes, statement):
        return True
    driver, name = notes.scene.driver, drivers.name_of_a_process(statement)
    if driver is not None and name is not None and str(name) == str(driver.name):
        is_spelled_out = drivers.name_of_a_process(replace(statement, sides=statement.sides[1:])) is not None
        if not is_spelled_out and notes.scene.process[0] == X and not notes.words.says("decompos|levy.ito|general"):
            notes.add(Special(None), notes.words.end_of_a_special_case)
    elif not is_a_function:
        objects.by_formula(notes, statement)
    return False


def _with_hindsight(facts: Sequence[Fact], sentences: Sequence[Sentence]) -> list[Fact]:
    """A definition also holds before it, if it is the only one of its name: firmly so right after "here"."""
    named = [fact for fact in facts if isinstance(fact, Named)]
    found, early = list[Fact](), list[Fact]()
    for fact in facts:
        rivals = [
            own for own in named if isinstance(fact, Named) and own.name.letter == fact.name.letter and own is not fact
        ]
        if isinstance(fact, Function) and fact.basis is Basis.WORDS:
            alike = (
                own
                for own in rivals
                if isinstance(own, Function)
                and (own.role, own.name.spelling.shape) == (fact.role, fact.name.spelling.shape)
            )
            fact = replace(fact, basis=max((own.basis for own in alike), default=fact.basis))
        if (
            isinstance(fact, Named)
            and not isinstance(fact, Forgotten)
            and _LOOKS_BACK.match(sentences[fact.first].text)
        ):
            fact = replace(fact, first=fact.first - 1)
        found.append(fact)
        is_alone = not any(
            own.name.spelling.shape == fact.name.spelling.shape and own.first < fact.first or isinstance(own, Forgotten)
            for own in rivals
        )
        if (
            isinstance(fact, (Function, Defined))
            and is_alone
            and fact.last > len(sentences)
            and not fact.name.spelling.is_bare
        ):
            early.append(replace(fact, first=0, last=fact.first - 1, basis=Basis.GUESS))
    if not any(_DROPS_THE_RATE.search(sentence.text) for sentence in sentences):
        early += filter(None, (functions.without_its_rate(fact) for fact in found if isinstance(fact, Function)))
    return [*early, *found]
