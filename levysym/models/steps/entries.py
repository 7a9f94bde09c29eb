"""From steps to lines of print, and from those to claims."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym import hooks
from levysym.algebra.facts import Facts
from levysym.calculus.integral import Product, Sum
from levysym.calculus.limit import Limit
from levysym.calculus.node import unguarded
from levysym.calculus.quantity import Quantity, Words, outermost_names
from levysym.derivation import Claim, Line
from levysym.models.identities import STATEMENTS
from levysym.models.record import CONTINUED, Step
from levysym.models.steps.forms import by_name, can_be_printed, in_scale_functions, neat, weight, with_earlier_names
from levysym.models.steps.letters import Aliases
from levysym.models.steps.opening import as_people_write
from levysym.models.steps.selection import branches, unsaid
from levysym.processes.scale import ScaleW

LONGEST_WRITTEN_OUT = 32  # in operations
UNWIELDY = (Sum, Product, sp.Piecewise)


@dataclass(frozen=True)
class Entry:
    """A line of print. With `sides` it is a claim."""

    line: Line
    label: str = ""
    reason: str = ""
    sides: tuple[Expr, ...] = ()
    given: tuple[Boolean, ...] = ()
    subject: Quantity | None = None


class Narrator:
    """Tells steps in their order. It writes out a name of the `unknowns` once the constants in it are known."""

    def __init__(self, aliases: Aliases, facts: Facts, unknowns: frozenset[sp.Basic]) -> None:
        self.aliases, self.facts, self.unknowns = aliases, facts, unknowns
        self.solved: set[sp.Basic] = set()
        self.reasons: list[str] = []
        self.sentence: Words | None = None  # that of the step before
        self.names: list[Quantity] = []
        self.introductions: set[Words] = set()

    def told(self, steps: Sequence[Step]) -> Iterator[Entry]:
        for step in _with_constants_merged(steps, self.unknowns):
            yield from self._entries(step)
            self.solved.add(step.subject.spelling.parts[0] if step.subject.spelling.parts else sp.S.Zero)
            self.reasons.append(step.reason)
            self.sentence = step.sentence
            self.introductions.add(step.before)
            if not step.case and not self.unknowns & set(step.subject.spelling.parts):
                self.names.append(self._in_letters(step.subject))

    def _entries(self, step: Step) -> Iterator[Entry]:
        sentence = self.aliases.lettered(Words.paragraph([*{step.before} - self.introductions, self._sentence(step)]))
        for formula, case in branches(step.formula, self.facts.plus(*step.case)):
            case = unsaid((*step.case, *case), self.facts)
            known = self.facts.plus(*case)
            subject, forms = self._in_letters(step.subject), self._forms(step, formula, known)
            first, *sides = map(unguarded, (*step.witnesses, *step.shown[:1], *[formula] * (not step.shown), *forms))
            change = (
                self.aliases.lettered if _is_a_general_limit(sp.Tuple(first, *sides), known) else self.aliases.restored
            )
            sides = list(dict.fromkeys(map(change, (first, *sides))))
            printed = tuple(dict.fromkeys(map(by_name, (subject, *forms))))
            line = Line(sentence, printed, tuple(as_people_write(self.aliases.lettered(c), self.facts) for c in case))
            if not can_be_printed(printed):
                line = Line(Words("#1 #2, which has no short closed form.", sentence, printed[0]))
            label = str(self.aliases.lettered(step.label)).rstrip(",") + f", for {in_plain_text(case)}" * bool(case)
            yield Entry(
                line, label, step.reason, tuple(sides * 2 if len(sides) == 1 else sides), known.conditions, step.subject
            )
            sentence = CONTINUED

    def _in_letters(self, part: sp.Basic) -> Expr:
        return self.aliases.lettered(in_scale_functions(part))

    def _forms(self, step: Step, formula: Expr, facts: Facts) -> list[Expr]:
        """What is printed after the subject."""
        *shown, last = map(self._in_letters, (*step.shown, formula))
        forms = [neat(form, facts) for form in (*shown, last)]
        if self._is_worked_out(formula) and not step.witnesses:
            is_its_own_name = by_name(last) == self._in_letters(step.subject).spelling
            return [*forms, *_written_out(last, facts, is_needed=is_its_own_name)]
        return forms if formula.has(Quantity) else [*forms[:-1], with_earlier_names(forms[-1], self.names, facts)]

    def _is_worked_out(self, formula: Expr) -> bool:
        letters = [name.spelling.parts[:1] for name in outermost_names(formula)]
        return bool(letters) and all(first and first[0] in self.unknowns & self.solved for first in letters)

    def _sentence(self, step: Step) -> Words:
        if step.sentence is not None:
            return Words("Likewise") if step.sentence == self.sentence != CONTINUED else step.sentence
        if self._is_worked_out(step.formula):
            return Words("So #1 is", step.label)
        if self.reasons[-1:] == [step.reason]:
            return Words("Likewise #1 is", step.label)
        statement = "" if step.reason in self.reasons else STATEMENTS.get(step.reason, "")
        return Words(
            f"By {step.reason}, {statement}. So #1 is" if statement else f"By {step.reason}, #1 is", step.label
        )


def _is_a_general_limit(sides: sp.Tuple, facts: Facts) -> bool:
    """The growth of discounted scale functions is the same for all processes, and a closed form would hide it."""
    is_far = any(limit.point.is_infinite for limit in sides.atoms(Limit))
    return is_far and all(facts.positive(w.q) for w in sides.atoms(ScaleW))


def _written_out(formula: Expr, facts: Facts, is_needed: bool) -> list[Expr]:
    """With no names if that is short. Else a solution of the engine is written in the name of its constant."""
    if weight(written := neat(unguarded(formula), facts)) <= LONGEST_WRITTEN_OUT and not written.has(*UNWIELDY):
        return [written]
    opened = formula.xreplace({name: name.value for name in outermost_names(formula)})
    return [neat(opened, facts)] if opened.has(Quantity) or is_needed else []


def _with_constants_merged(steps: Sequence[Step], unknowns: frozenset[sp.Basic]) -> list[Step]:
    """A quantity that is just the constant of the step before takes that step's place."""
    merged: list[Step] = []
    for step in steps:
        if (
            merged
            and step.formula == merged[-1].subject
            and step.formula.spelling.parts == tuple(unknowns & set(step.formula.spelling.parts))
        ):
            sentence = Words("Hence #1, #2, is", step.formula, step.label)
            merged[-1] = replace(
                merged[-1], label=step.label, subject=step.subject, reason=step.reason, sentence=sentence
            )
        else:
            merged.append(step)
    return merged


def in_plain_text(conditions: Iterable[Boolean]) -> str:
    return " and ".join(str(condition.canonical if condition.is_Relational else condition) for condition in conditions)


def claims_from(entries: Sequence[Entry]) -> Iterator[Claim]:
    """Each claim is printed after the words and definitions before it. The last entry must be a claim."""
    lines: list[Line] = []
    for entry in entries:
        lines += [replace(entry.line, words=by_name(entry.line.words))] * (entry.line != Line(CONTINUED))
        if len(entry.sides) > 1:
            symbol = hooks.latex(entry.line.formulas[0]) if entry.line.formulas else ""
            yield Claim(entry.label, entry.sides, entry.given, note=entry.reason, symbol=symbol, lines=tuple(lines))
            lines = []
