"""Read a manuscript from its start to its end, and turn each link of its chains into a claim."""

import itertools
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from levysym.checking.claims import Result, Task
from levysym.checking.verdict import WEAKEST_FIRST
from levysym.errors import LevySymError, LimitError, ParameterError
from levysym.manuscripts import annotations, defining
from levysym.manuscripts.chains import DEFINES, EQUALS, IN_LAW, ORDERS, Chain, chains
from levysym.manuscripts.context import Context
from levysym.manuscripts.judging import judge
from levysym.manuscripts.links import Link
from levysym.manuscripts.macros import Expander
from levysym.manuscripts.scanner import Formula, Mark, scan
from levysym.manuscripts.sides import Side, read_side
from levysym.manuscripts.sources import Piece, pieces
from levysym.tex.reading.groups import Item, grouped, leaves
from levysym.tex.reading.parse import LONGEST_FORMULA
from levysym.tex.reading.reader import Reader
from levysym.tex.reading.uses import Uses

LONGEST_LABEL = 70
LONGEST_CLAUSE = 12  # in formulas
CLAUSE_WORDS = ("where", "with", "if", "when", "provided")
NO_EQUATION = {
    r"\approx": "an approximation",
    r"\sim": "an asymptotic relation or a law",
    r"\to": "a limit in words",
    IN_LAW: "an equality in law",
    **dict.fromkeys(ORDERS, "an inequality"),
}


def manuscript_tasks(path: Path, included: set[Path]) -> list[Task]:
    """The files that it reads in are added to `included`."""
    expander = Expander(path, included)
    events = [(event, _items(event)) for event in scan(expander)]
    walk, tasks = Walk(expander), []
    for _, items in events:
        if isinstance(items, list) and len(items) > 1:
            walk.uses.count(items)
    for i, (event, items) in enumerate(events):
        for clause, its_items in itertools.takewhile(partial(_explains, event), events[i + 1 : i + LONGEST_CLAUSE]):
            walk.read_ahead(clause, its_items)
        tasks += walk.mark(event) if isinstance(event, Mark) else walk.formula(event, items)
    return [replace(task, root=path) for task in tasks]


def _explains(display: Formula | Mark, later: tuple[Formula | Mark, Any]) -> bool:
    """Whether an inline formula is in a clause such as "where ρ = λ/μ", which ends the sentence of a display."""
    clause = later[0]
    if not isinstance(display, Formula) or not isinstance(clause, Formula) or clause.is_displayed:
        return False
    words = clause.before.split()
    return display.is_displayed and bool(words) and words[0] in CLAUSE_WORDS and words == display.after[: len(words)]


def _items(event: Formula | Mark) -> list[Item] | str:
    """The tokens of a formula, or the reason why it is not read."""
    if isinstance(event, Mark):
        return []
    if len(event.text) > LONGEST_FORMULA:
        return f"The formula has more than {LONGEST_FORMULA} characters."
    try:
        return grouped(event.text)
    except LimitError as error:
        return str(error)


class Walk:
    """It keeps what the text has said so far."""

    def __init__(self, expander: Expander) -> None:
        self.expander, self.context, self.uses = expander, Context(), Uses()
        self.instruction = ""  # for the next formula

    def mark(self, mark: Mark) -> list[Task]:
        if mark.kind == "unread":
            return [_noted(mark.place, "not read", "unchecked", mark.text)]
        if mark.kind == "begin":
            self.context.begin(mark.text)
        elif mark.kind in ("end", "section"):
            self.context.end(mark.kind == "section")
        elif " ".join(mark.text.split()) in annotations.FOR_THE_NEXT_FORMULA:
            self.instruction = mark.text.split()[0]
        else:
            try:
                annotations.annotate(mark.text, mark.place.line, self.context, partial(self._read_name, mark.place))
            except (LevySymError, TypeError) as error:
                problem = error if isinstance(error, LevySymError) else ParameterError(str(error))
                return [Task(mark.place.file, mark.place.line, "annotation", partial(_raise, problem))]
        return []

    def read_ahead(self, formula: Any, items: list[Item] | str) -> None:
        """Take in what it defines. Its claims come in their turn."""
        instruction, self.instruction = self.instruction, ""
        self.formula(formula, items)
        self.instruction = instruction

    def _read_name(self, place: Piece, text: str) -> Any:
        self.expander.stack = pieces(text, place.file)[::-1]
        items = grouped(Formula(list(self.expander), place, False).text)
        self.uses.count(items)
        return Reader(self.context.notation, self.uses, annotations.symbol, []).safely(items, len(text))

    def formula(self, formula: Formula, items: list[Item] | str) -> list[Task]:
        found, instruction = chains(items) if isinstance(items, list) else [], ""
        if formula.is_displayed or any(sign.text in EQUALS for chain in found for sign in chain.signs[1:]):
            instruction, self.instruction = self.instruction, ""
        if instruction == "skip" or isinstance(items, str):
            reason = items if isinstance(items, str) else "skipped by an annotation"
            return [_noted(formula.piece_at(0), "formula", "unchecked", reason)]
        conditions = tuple(c for chain in found if (c := self._condition(chain, formula)) is not None)
        has_equation = any(chain.signs and not chain.is_condition and not chain.is_listed for chain in found)
        # In "a = b, where b = c" the first equation comes last, when the definitions beside it are known.
        order = [*range(len(found))]
        order = order[1:] + order[:1] if found and found[0].row == found[-1].row else order
        by_chain = {}
        for i in order:
            chain = found[i]
            only_a_condition = chain.is_condition and (has_equation or not formula.is_displayed)
            if chain.signs and not chain.is_listed and not only_a_condition:
                by_chain[i] = self._chain(chain, formula, conditions, instruction == "expect")
            elif len(found) == 1 and formula.is_displayed and not chain.signs:
                problem = self._sides(chain, formula)[0].problem
                reason = f"not read: {problem}" if problem else "no equation"
                by_chain[i] = [_noted(formula.piece_at(0), _label(chain, formula, 0), "unchecked", reason)]
        for condition in () if has_equation else conditions:
            self.context.assume(condition)
        tasks = sorted((task for i in sorted(by_chain) for task in by_chain[i]), key=lambda task: task.line)
        if instruction != "expect":
            return tasks
        place = formula.opening
        return [Task(place.file, place.line, "formula", partial(_expected_refutation, tasks, place))]

    def _condition(self, chain: Chain, formula: Formula) -> Any:
        if not chain.is_condition:
            return None
        items = list(chain.sides[0])
        for sign, rest in zip(chain.signs, chain.sides[1:], strict=True):
            items += [sign, *rest]
        side = read_side(items, len(formula.text), self.context.notation, self.uses, is_condition=True)
        if side.value is None or side.doubts or not side.value.free_symbols or side.value.has(sp.oo, AppliedUndef):
            return None
        return side.value

    def _sides(self, chain: Chain, formula: Formula) -> list[Side]:
        ends = [*(sign.position for sign in chain.signs), len(formula.text)]
        return [read_side(s, end, self.context.notation, self.uses) for s, end in zip(chain.sides, ends, strict=True)]

    def _chain(self, chain: Chain, formula: Formula, conditions: tuple[Any, ...], expected: bool) -> list[Task]:
        sides, tasks = self._sides(chain, formula), []
        name = defining.defined_name(chain, sides, self.context)
        for i, sign in enumerate(chain.signs):
            place, label = formula.piece_at(sign.position), _label(chain, formula, i)
            # In a = … = b, the link runs from a to b.
            start = i - 1 if i and sides[i].is_only_dots and chain.signs[i - 1].text == "=" else i
            left, right = sides[start], sides[i + 1]
            if (problem := left.problem or right.problem) and sign.text != r"\in":
                status, evidence = "unchecked", f"not read: {problem}"
            elif sign.text in DEFINES or (name is not None and i == 0):
                defined, meaning = (right, left) if sign.text == "=:" else (left, right)
                status, evidence = defining.status_of_definition(defined.value, meaning.value, self.context)
            elif sign.text in EQUALS or (sign.text == r"\approx" and right.decimal):
                link = self._link(left, right, chain.doubts.get(i), conditions, start > 0, formula)
                check = partial(_checked, link, place, label, expected, not formula.is_displayed)
                tasks.append(Task(place.file, place.line, label, check))
                continue
            else:
                status, evidence = "unchecked", NO_EQUATION.get(sign.text, "no equation")
            if formula.is_displayed:
                tasks.append(_noted(place, label, status, evidence))
        defining.record(name, chain, sides, formula, self.context)
        return tasks

    def _link(
        self, left: Side, right: Side, doubt: str | None, conditions: tuple[Any, ...], is_step: bool, formula: Formula
    ) -> Link:
        context = self.context
        if right.items[-1].text == r"\%" and any(token.text == "100" for token in leaves(left.items)):
            doubt = doubt or "100 may only turn it into a percentage"
        return Link(
            left.value,
            right.value,
            context.notation,
            definitions=context.relevant(left.value, right.value, *context.given),
            conditions=(*context.conditions, *conditions),
            given=tuple(context.given),
            doubts=(*left.doubts, *right.doubts, *([doubt] if doubt else [])),
            decimal=right.decimal,
            is_rounded=left.may_be_rounded or (right.may_be_rounded and not right.decimal),
            is_step=is_step,
            sentence=f"{formula.before} | {' '.join(formula.after[:12])}",
        )


def _label(chain: Chain, formula: Formula, i: int) -> str:
    """The paper's own number, if the row or a later one has one, and the start of the link."""
    row = chain.rows[i] if chain.rows else 0
    tags = [tag for number, tag in sorted(chain.tags.items(), key=lambda pair: pair[0] < row) if tag]
    items = [*(chain.sides[0] if i == 0 else []), *chain.signs[i : i + 1], *(chain.sides[i + 1 :] or [[]])[0]]
    last = items[-1]
    end = getattr(last, "end", last.position + len(last.text) - 1 + len(last.word) + 2 * bool(last.word))
    text = formula.source(items[0].position, end)
    return " ".join([*tags[:1], text if len(text) <= LONGEST_LABEL else text[:LONGEST_LABEL] + "..."])


def _noted(place: Piece, label: str, status: str, evidence: str) -> Task:
    return Task(place.file, place.line, label, partial(Result, place.file, place.line, label, status, evidence))


def _checked(link: Link, place: Piece, label: str, expected: bool, is_inline: bool) -> Result:
    verdict = judge(link)
    result = Result(place.file, place.line, label, verdict.status, verdict.evidence, verdict=verdict)
    if verdict.status == "refuted":
        return replace(result, notation=link.notation, failed=not expected, erratum="result" if expected else "")
    return replace(result, notation=link.notation, is_minor=is_inline and verdict.status == "undecided")


def _expected_refutation(links: list[Task], place: Piece) -> Result:
    """A whole formula as one claim: its first refuted link, or a failure if it has none."""
    nothing = Result(place.file, place.line, "formula", "unchecked", "it has no link")
    weakest = min((link.check() for link in links), key=lambda r: WEAKEST_FIRST.index(r.status), default=nothing)
    if weakest.erratum:
        return weakest
    evidence = f"a refutation is expected, but it is {weakest.status}: {weakest.evidence}"
    return replace(weakest, erratum="result", failed=True, is_minor=False, evidence=evidence)


def _raise(error: LevySymError) -> Result:
    raise error
