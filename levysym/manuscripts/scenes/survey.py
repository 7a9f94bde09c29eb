"""Go through the sentences, and note what each sets up."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from levysym.manuscripts.scenes import definitions, descriptions, drivers, forms, function_names
from levysym.manuscripts.scenes.exponents import written_out
from levysym.manuscripts.scenes.facts import Defined, Fact, Forgotten, Function, Named
from levysym.manuscripts.scenes.functions import function_by_formula
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.queues import queue_in_words
from levysym.manuscripts.scenes.restrictions import restrictions
from levysym.manuscripts.scenes.unexplained import unexplained
from levysym.manuscripts.scenes.wording import Words, process_in
from levysym.manuscripts.statements.formulas import Setting
from levysym.manuscripts.statements.sentences import Sentence
from levysym.manuscripts.statements.statement import Role, Statement
from levysym.manuscripts.theorems.terms import Basis
from levysym.tex.reading.spelling import DEFINES, EQUALS

_SETS_NOTHING_UP = (Role.ASKED, Role.DENIED, Role.POSSIBLE, Role.SHOWN, Role.POSED)
_LOOKS_BACK = re.compile(r"\W*(?:here|where|in this formula|above)\b")
_DROPS_THE_RATE = re.compile(r"\b(?:omit|drop|suppress)\w*\b(?=.*(?:script|index|depend))(?!.*(?:§|zero|\b0\b))")


def survey(sentences: Sequence[Sentence], statements: Mapping[int, Sequence[Statement]], setting: Setting) -> Notes:
    notes = Notes(setting, Words.of(sentences, 0, statements))
    for index in range(len(sentences)):
        notes.turn_to(Words.of(sentences, index, statements))
        _of_a_sentence(notes)
    notes.facts = _with_hindsight(notes.facts, sentences)
    return notes


def _of_a_sentence(notes: Notes) -> None:
    """Words that give a letter another meaning come first, and formulas overrule the words beside them."""
    definitions.other_meanings(notes)
    drivers.driver_in_words(notes)
    forms.parts_in_words(notes)
    function_names.exponent_in_words(notes)
    equations = list(filter(_may_define, notes.words.statements))
    explicit = [own for own in equations if forms.explicit_form(notes, own)]
    queue_in_words(notes)
    is_understood = forms.parameters_in_words(notes) or bool(explicit)
    for statement in (own for own in equations if own not in explicit):
        is_understood |= _of_an_equation(notes, statement)
    function_names.functions_in_words(notes)
    drivers.start_in_words(notes)
    descriptions.epochs_in_words(notes)
    if notes.scene.driver is not None:
        descriptions.paths_in_words(notes)
        descriptions.passages_in_words(notes)
        descriptions.quantities_in_words(notes)
        definitions.letters_with_one_value(notes)
    forms.other_process(notes, is_understood)
    restrictions(notes, is_understood)
    unexplained(notes, is_understood)


def _may_define(statement: Statement) -> bool:
    is_an_equation = bool(statement.signs) and statement.signs[0].text in (*EQUALS, *DEFINES)
    return is_an_equation and statement.role not in _SETS_NOTHING_UP and not statement.reason


def _of_an_equation(notes: Notes, statement: Statement) -> bool:
    """Whether it says which process the driver is."""
    is_a_function, driver = function_by_formula(notes, statement), notes.scene.driver
    if written_out(notes, statement):
        return True
    if driver is not None and driver.name is not None and process_in(statement) == driver.name:
        forms.other_formula(notes, statement)
    elif not is_a_function:
        definitions.definition_by_formula(notes, statement)
    return False


def _with_hindsight(facts: Sequence[Fact], sentences: Sequence[Sentence]) -> list[Fact]:
    """A definition also holds before it: firmly in the sentence before "here", and as a guess if it is the first."""
    by_letter: dict[str, list[Named]] = {}
    for fact in facts:
        if isinstance(fact, Named):
            by_letter.setdefault(fact.name.letter, []).append(fact)
    found = [
        _revised(fact, by_letter[fact.name.letter], sentences) if isinstance(fact, Named) else fact for fact in facts
    ]
    firsts = (
        own
        for namesakes in by_letter.values()
        for own in namesakes
        if _holds_from_the_start(own, namesakes, len(sentences))
    )
    early: list[Fact] = [replace(own, first=0, last=own.first - 1, basis=Basis.GUESS) for own in firsts]
    if not any(_DROPS_THE_RATE.search(sentence.text) for sentence in sentences):
        early += filter(None, (function_names.without_its_rate(own) for own in found if isinstance(own, Function)))
    return [*early, *found]


def _revised(fact: Named, namesakes: Sequence[Named], sentences: Sequence[Sentence]) -> Named:
    """A function that words name is as firm as the formula that defines it later."""
    if isinstance(fact, Function):
        alike = (own for own in namesakes if isinstance(own, Function) and own.role == fact.role)
        fact = replace(
            fact, basis=max(own.basis for own in alike if own.name.spelling.shape == fact.name.spelling.shape)
        )
    looks_back = not isinstance(fact, Forgotten) and _LOOKS_BACK.match(sentences[fact.first].text)
    return replace(fact, first=fact.first - 1) if looks_back else fact


def _holds_from_the_start(fact: Named, namesakes: Sequence[Named], length: int) -> bool:
    spelling = fact.name.spelling
    has_rivals = any(
        isinstance(own, Forgotten) or (own.name.spelling.shape == spelling.shape and own.first < fact.first)
        for own in namesakes
    )
    return isinstance(fact, (Function, Defined)) and fact.last > length and not spelling.is_bare and not has_rivals
