"""A derivation opens with the model, tells the recorded steps in φ and W, and puts the input in once, at the end.

The computation runs twice: as users run it, for the result, and with a record. The last claim ties the two together.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.algebra.inputs import noting
from levysym.calculus.node import generics, unguarded
from levysym.calculus.quantity import Quantity, Words
from levysym.derivation import Derivation, Line, collecting
from levysym.errors import LevySymError
from levysym.models.record import CONTINUED, Letter, Step, found, letter, recording, unrecorded
from levysym.models.steps.entries import Entry, Narrator, claims_from
from levysym.models.steps.forms import in_scale_functions
from levysym.models.steps.letters import Aliases, Alphabet
from levysym.models.steps.opening import as_people_write, assumptions, introductions
from levysym.models.steps.questions import Question
from levysym.models.steps.selection import branches, needed_for, unsaid
from levysym.models.steps.special_case import SpecialCase
from levysym.processes.forms import conditions_noted

if TYPE_CHECKING:
    from levysym.models.model import Model

PAGE = 3000  # in characters of LaTeX
TOGETHER = "the steps put together"
UNKNOWNS = ("V", "C", "v", "G")  # the letters of what is only solved for, and is written out in the next step


def derivation_of(model: "Model", question: Question) -> Derivation:
    with noting() as premises, unrecorded():
        result = question.answer()
    facts = model.facts.plus(*conditions_noted(premises))
    with noting(), recording() as recorded:
        description = model.in_steady_words() if question.is_steady else model.in_words()
        subject, case = _subject(question, facts, recorded)
        if question.law is not None and subject.spelling.has(letter("Y")):
            description = Words("#1 Write #2 for #3.", description, letter("Y"), question.law)
    facts = facts.plus(*case)
    steps = needed_for(subject, recorded, facts)
    parts = [description, *(in_scale_functions(step.parts) for step in steps)]
    alphabet, aliases = Alphabet(model, sp.Tuple(result, *parts, *facts.conditions)), Aliases.of(parts)
    plain = alphabet.for_variables(parts)
    unknowns = frozenset(new for old, new in plain.items() if isinstance(old, Letter) and old.name in UNKNOWNS)
    steps, subject = [step.with_values(plain) for step in steps], subject.xreplace(plain)

    told = list(Narrator(aliases, facts, unknowns).told(steps))
    printed = sp.Tuple(*(formula for entry in told for formula in entry.line.formulas))
    alpha, y = alphabet.variable("alpha", printed), alphabet.symbol("y", positive=True)
    general, special = _conditions(facts, aliases)
    if question.is_steady or model in premises:
        general = (*general, *(c for c in _stability_in_general(model, aliases) if c not in general))
    sentences = introductions(aliases.generic, printed, alpha, y)
    sentences += [aliases.lettered(description.xreplace(plain)), assumptions(general)]
    entries = [Entry(Line(Words.paragraph(sentences))), *told]
    range_ = tuple(as_people_write(aliases.lettered(condition), facts) for condition in case)

    def with_ending(ending: Sequence[Entry]) -> Derivation:
        with collecting():  # a model's steps are not claims of the file that asks for them
            derivation = Derivation(question.title)
        rows = [_with_its_range(entry, subject, range_) for entry in (*entries, *ending)]
        derivation.claims += claims_from(_ending_in(result, rows, subject, question.label, facts))
        return derivation

    endings = SpecialCase(aliases, alphabet, facts, special, alpha, y, printed, steps[-1], result).endings()
    return _fullest_on_a_page(map(with_ending, endings))


def _with_its_range(entry: Entry, subject: Quantity, range_: tuple[Boolean, ...]) -> Entry:
    """A row for the result repeats the range that the opening assumes, since it will be quoted alone."""
    if entry.subject is None or entry.subject.spelling != subject.spelling or not entry.line.formulas:
        return entry
    return replace(entry, line=replace(entry.line, case=tuple(dict.fromkeys((*entry.line.case, *range_)))))


def _fullest_on_a_page(derivations: Iterable[Derivation]) -> Derivation:
    """Or the fullest of all, if none fits."""
    too_long = []
    for derivation in derivations:
        if len(derivation.latex()) < PAGE:
            return derivation
        too_long.append(derivation)
    return too_long[0]


def _stability_in_general(model: "Model", aliases: Aliases) -> tuple[Boolean, ...]:
    """In terms of φ, if the model can be made of the generic processes."""
    try:
        generic = model.xreplace(aliases.generic)
    except LevySymError:
        return ()
    conditions = () if generic == model else generic.steady_conditions
    return tuple(as_people_write(condition, generic.facts) for condition in conditions if generics(condition))


def _subject(question: Question, facts: Facts, recorded: Sequence[Step]) -> tuple[Quantity, tuple[Boolean, ...]]:
    """The result under its name, and the one case in which it is more than a number, if there is just one."""
    formula = sp.S(question.answer())
    (value, case), *others = branches(formula, facts)
    value, case = (formula, ()) if others else (value, case)
    is_found = isinstance(value, Quantity) and any(step.subject.spelling == value.spelling for step in recorded)
    if not is_found or (value.spelling.template == "#1" and value.spelling.parts[0].name in UNKNOWNS):
        sentence = Words("Altogether, #1 is", Words(question.label))
        value = found(Words(question.label), question.symbol(), value, TOGETHER, sentence)
    return value, case


def _conditions(facts: Facts, aliases: Aliases) -> tuple[tuple[Boolean, ...], tuple[Boolean, ...]]:
    """Those that do not just give a symbol's sign: the general ones, and those on the parameters of the input."""
    signs = Facts(
        c
        for c in facts.conditions
        if c.is_Relational and {side.is_Symbol or side == 0 for side in c.args} == {True} and c.has(sp.S.Zero)
    )
    stated = [as_people_write(condition, facts) for condition in unsaid(facts.conditions, signs)]
    parameters = sp.Tuple(*aliases.generic).free_symbols
    special = tuple(condition for condition in stated if condition.free_symbols & parameters)
    return tuple(aliases.lettered(c) for c in stated if c not in special), special


def _ending_in(result: Expr, entries: Sequence[Entry], subject: Quantity, label: str, facts: Facts) -> list[Entry]:
    """The last side of the last claim is the result as the model's method gives it."""
    *earlier, last = entries
    if last.subject is None or last.subject.spelling != subject.spelling:
        return [*entries, Entry(Line(CONTINUED), label, TOGETHER, (unguarded(subject), result), facts.conditions)]
    sides = last.sides[: -1 if last.sides[-1] == unguarded(result) else None]
    return [*earlier, replace(last, sides=(*sides, result))]
