"""Go through the statements, and give each sign its link with what is in force there, or the reason why it has none."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Expr

from levysym.errors import LevySymError, ParameterError
from levysym.manuscripts import annotations, defining
from levysym.manuscripts.context import ASIDES, Context
from levysym.manuscripts.coverage import Known
from levysym.manuscripts.grounds import Held
from levysym.manuscripts.ledger import PASSAGE, Ledger, is_parameter
from levysym.manuscripts.linking import Linker, leaves_its_model
from levysym.manuscripts.links import Link
from levysym.manuscripts.opening import Opener
from levysym.manuscripts.printed.text import Boundary, Omission
from levysym.manuscripts.stated import A_ROOT, SIGNS
from levysym.manuscripts.statements.cues import NAMES_IT, UNIVERSAL
from levysym.manuscripts.statements.statement import ARGUMENT, STATEMENT_ONLY, Document, Instruction, Role, Statement
from levysym.manuscripts.theorems.terms import Stage
from levysym.tex.expanding.pieces import Place
from levysym.tex.reading.spelling import DEFINES, EQUALS, IN_LAW, ORDERS

NO_EQUATION = {
    r"\approx": "an approximation",
    r"\sim": "an asymptotic relation or a law",
    r"\to": "a limit in words",
    IN_LAW: "an equality in law",
    **dict.fromkeys(ORDERS, "an inequality"),
}
A_DEFINITION = "a definition, of a function or a path that the models know"
MOST_WAITING = 40  # conclusions of one theorem
NO_PREMISES = (Role.ASKED, Role.DENIED, Role.POSSIBLE, Role.SHOWN)


@dataclass(frozen=True)
class Claim:
    """It has a link to judge, or the error of a bad annotation. Its status and evidence hold if no verdict comes."""

    place: Place
    label: str
    statement: Statement | None = None
    link: Link | None = None
    status: str = "unchecked"
    evidence: str = ""
    error: LevySymError | None = None
    is_aside: bool = False  # a condition, a case or a range, which only the JSON lists
    theorem: Link | None = None  # the link once more, with what the text has defined read as the models' own
    earlier: tuple["Claim", ...] = ()  # the latest before it that have one
    annotation: str = ""  # that a recognition stands for
    index: int | None = None  # of its sign in the statement

    @property
    def has_a_link(self) -> bool:
        return self.link is not None or self.theorem is not None


@dataclass
class _Conclusion:
    """What a theorem claims. It is no premise until its proof ends, and is held against what that has reached."""

    statement: Statement
    claims: list[Claim]  # of its formula
    reached: list[Held] = field(default_factory=list)


def claims(document: Document, stages: Mapping[int, Stage] | None = None) -> list[list[Claim]]:
    """Those of one formula come together. With `stages`, only the formulas that have one get links, for the models."""
    walk, found = _Walk(Context(), Ledger(Opener.of(document)), stages), list[list[Claim]]()
    for _, group in itertools.groupby(document.entries, lambda e: e.formula if isinstance(e, Statement) else object()):
        entry, *others = group
        if isinstance(entry, Statement):
            found.append(walk.of_formula([entry, *(other for other in others if isinstance(other, Statement))]))
        elif isinstance(entry, Omission):
            found.append([Claim(entry.place, "not read", evidence=entry.reason)])
        elif isinstance(entry, Boundary):
            walk.cross(entry)
        else:
            found.append(list(_of_annotation(entry, walk.context)))
    walk.conclude(None)
    return found


def _of_annotation(instruction: Instruction, context: Context) -> Iterator[Claim]:
    try:
        annotations.annotate(instruction, context)
    except (LevySymError, TypeError) as error:
        problem = error if isinstance(error, LevySymError) else ParameterError(str(error))
        yield Claim(instruction.place, "annotation", error=problem)


def _without_links(statement: Statement) -> Iterator[Claim]:
    signs = {i: sign for i, sign in enumerate(statement.signs) if "=" in sign.text or statement.is_displayed}
    yield from (Claim(s.place, s.label, statement, evidence=statement.reason, index=i) for i, s in signs.items())
    stands_alone = statement.is_displayed and statement.is_whole_formula
    if not signs and (stands_alone or statement.reason.startswith("not read")):
        problem = statement.sides[0].problem if stands_alone else ""
        reason = statement.reason or (f"not read: {problem}" if problem else "no equation")
        yield Claim(statement.place, statement.label, statement, evidence=reason, is_aside=not stands_alone)


@dataclass
class _Walk:
    context: Context
    ledger: Ledger
    stages: Mapping[int, Stage] | None
    waiting: list[_Conclusion] = field(default_factory=list)

    def _stage_of(self, statement: Statement) -> Stage | None:
        return None if self.stages is None else self.stages.get(statement.formula)

    def cross(self, boundary: Boundary) -> None:
        if boundary.kind == "heading":
            self.ledger.turn()
            return
        if boundary.kind == "begin":
            self.context.begin(boundary.name)
            self.ledger.begin(boundary.name)
            return
        if boundary.kind == "section" or ASIDES.search(boundary.name):
            self.conclude(None if boundary.kind == "section" else self.ledger.sentence + 2)
        self.context.end(boundary.kind == "section")
        self.ledger.end(boundary.kind == "section")

    def conclude(self, sentence: int | None) -> None:
        """For the proofs that end before this sentence, or for all."""
        due = [own for own in self.waiting if sentence is None or (own.statement.proof_ends or 0) < sentence]
        self.waiting = [own for own in self.waiting if not any(own is other for other in due)]
        for own in due:
            own.claims[:] = [
                _with_more(claim, own) if claim.statement is own.statement else claim for claim in own.claims
            ]
            self._take_in(own.statement)

    def of_formula(self, statements: Sequence[Statement]) -> list[Claim]:
        """Each line with an equals sign gets an entry, even if the sign is that of a limit or an event."""
        found: list[Claim] = []
        first = statements[0]
        self.conclude(first.sentence)
        self.context.arrive(first.sentence)
        self.ledger.sentence = first.sentence
        if (stage := self._stage_of(first)) is not None:
            self.context.ties |= stage.ties
        for statement in statements:
            found += self._of_statement(statement, found)
        listed = {claim.place for claim in found}
        evidence = first.reason or "no equation: the equals sign is a part of a limit, an event or a label"
        found += [
            Claim(p, first.label, first, evidence=evidence, is_aside=True)
            for p in first.equals_signs
            if p not in listed
        ]
        found.sort(key=lambda claim: claim.place.line)
        return found

    def _of_statement(self, statement: Statement, of_formula: list[Claim]) -> list[Claim]:
        for name in (
            defining.reintroduced(statement.sides[0])
            if statement.role is Role.INTRODUCED and not statement.signs
            else ()
        ):
            self.context.forget(name)
            self.ledger.forget(name, statement.sentence)
        is_stated = not statement.reason and statement.role not in NO_PREMISES
        if is_stated and not statement.is_conclusion:
            self.ledger.declare(statement)
        if statement.reason or not statement.signs:
            return list(_without_links(statement))
        for clause in statement.clauses:
            self._take_in(replace(clause, holds_until=STATEMENT_ONLY))  # it has its own turn later
        name = defining.defined_name(statement, self.context)
        premises = self.ledger.in_force(statement, self.context) if self.stages is None else []
        linked = statement.signs if self.stages is None or statement.formula in self.stages else ()
        signs = (self._of_sign(statement, i, name, premises) for i in range(len(linked)))
        found = [claim for claim in signs if claim is not None]
        is_needed_at_once = is_parameter(name) and str(name) not in defining.RUNNING_LETTERS
        if statement.is_conclusion and not is_needed_at_once and len(self.waiting) < MOST_WAITING:
            self.waiting.append(_Conclusion(statement, of_formula))
        else:
            self._take_in(statement)
            for own in self.waiting:
                lasting = self.ledger.in_force(own.statement, self.context, is_lasting=True)
                own.reached = [held for held in lasting if not _sets_a_case(held)]
        return found or list(_without_links(replace(statement, signs=())))

    def _take_in(self, statement: Statement) -> None:
        """What it defines, states or assumes."""
        if statement.reason or statement.role in NO_PREMISES or not statement.signs:
            return
        context, until = self.context, statement.holds_until
        if statement.is_conclusion:
            self.ledger.declare(statement)
        if statement.restriction is not None:
            for letter in statement.first_letters if UNIVERSAL.search(statement.words_before) else ():
                context.end_special_case(letter)
            for condition in statement.restriction.conditions if statement.is_standing else ():
                if not condition.has(ARGUMENT):
                    context.assume(condition, until)
            if statement.is_standing:
                self.ledger.note_conditions(statement.restriction.conditions)
                self.ledger.record(statement, None, context)
            return
        name, (left, right, *_) = defining.defined_name(statement, context), statement.sides
        defining.record(name, statement, context)
        if statement.role is not Role.POSED:
            self.ledger.record(statement, name, context)
        if name is None and statement.role is Role.ASSUMED and statement.signs[0].text == "=" and until is not None:
            is_plain = left.value is not None and right.value is not None and not (left.doubts or right.doubts)
            if is_plain and (equation := sp.Eq(left.value, right.value)).is_Relational:
                context.assume(equation, until)

    def _of_sign(self, statement: Statement, i: int, name: Expr | None, premises: Sequence[Held]) -> Claim | None:
        """None for a sign that needs no entry, such as that of an inequality in running text."""
        sides, sign, role = statement.sides, statement.signs[i], statement.role
        claim = Claim(sign.place, sign.label, statement, index=i)
        # In a = … = b, the link runs from a to b.
        start = i - 1 if i and sides[i].is_only_dots and statement.signs[i - 1].text == "=" else i
        left, right = sides[start], sides[i + 1]
        is_equation = sign.text in EQUALS or (sign.text == r"\approx" and bool(right.decimal))
        is_listed = statement.is_displayed and (statement.restriction is None or statement.is_standing)
        if not (is_equation or "=" in sign.text or is_listed):
            return None
        if statement.restriction is not None and sign.text == "=":
            return replace(claim, evidence="a range of values", is_aside=True)
        if role in NO_PREMISES:
            return replace(claim, evidence=role.value)
        if right.is_only_dots and sign.text == "=" and statement.signs[i + 1 :]:
            return replace(claim, evidence="dots stand for steps that are left out")
        if (problem := left.problem or right.problem) and sign.text != r"\in":
            return replace(claim, evidence=f"not read: {problem}")
        stage = self._stage_of(statement)
        if stage is not None and i == 0 and left.items[0].position in stage.definitions:
            return replace(claim, evidence=A_DEFINITION)
        is_naming = name is not None and start == 0
        if role is Role.ASSUMED and i == 0 and sign.text == "=" and (name is None or statement.holds_until is not None):
            return replace(claim, evidence=role.value, is_aside=statement.holds_until == STATEMENT_ONLY)
        if sign.text in DEFINES or is_naming:
            defined, meaning = (right, left) if sign.text == "=:" else (left, right)
            is_defined = sign.text != "=" or role is Role.ASSUMED or bool(NAMES_IT.search(statement.words_before))
            status, evidence = defining.status_of_definition(
                defined.value, meaning.value, is_defined, statement.notation
            )
            claim = replace(claim, status=status, evidence=evidence)
            if (
                not is_defined
                and not is_parameter(name)
                and (earlier := _earlier_formula(self.ledger.open(name), premises, statement.range.conditions))
            ):
                claim = replace(
                    claim, status="undecided", evidence=f"it is not shown to follow from the formula of {earlier}"
                )
            if not is_defined and claim.status == "unchecked" and any(held.is_cited for held in premises):
                claim = replace(claim, status="undecided", evidence="it is not shown to follow from what it cites")
            if is_defined or not _may_follow(statement, defined.value, meaning.value):
                return claim
        elif start == 0 and sign.text == "=" and (root := defining.squared_name(left, self.context)) is not None:
            claim = replace(claim, evidence="a definition")
            if NAMES_IT.search(statement.words_before) or not _may_follow(statement, root, right.value):
                return claim
        elif start == 0 and is_equation and (role_in_words := _by_its_words(statement)):
            claim = replace(claim, evidence=role_in_words)
        elif not is_equation:
            claim = replace(claim, evidence=NO_EQUATION.get(sign.text, "no equation"))
            if not _is_a_claimed_order(statement, i):
                return claim
        link = Linker(statement, start, i, is_naming, self.context, self.ledger, stage).link(premises)
        if leaves_its_model(link, self.context):
            return replace(claim, evidence="the values in force break the conditions of the model in a `let`")
        return replace(claim, link=link)


def _by_its_words(statement: Statement) -> str:
    """What an equation is that has no lone name on its left, if the text sets it up and does not claim it."""
    if A_ROOT.search(statement.words_before):
        return "an equation that fixes a root or the like"
    return "a definition" * bool(NAMES_IT.search(statement.words_before))


def _earlier_formula(name: sp.Basic | None, premises: Sequence[Held], range_: Sequence[sp.Basic]) -> str:
    """Where the name got one in the same passage. One for another range is just another case."""
    known = Known(tuple(own for own in range_ if not own.has(ARGUMENT)))
    return next(
        (
            own.premise.where
            for own in premises
            if own.premise.lhs == name
            and own.premise.sign == "=="
            and own.distance <= PASSAGE
            and not (own.premise.range and known.contradicts(own.premise.range))
        ),
        "",
    )


def _may_follow(statement: Statement, name: Expr, value: Expr) -> bool:
    """A parameter that is set to a number is a choice, unless the text points to a reason."""
    is_a_choice = is_parameter(name) and (value.is_Number or value.is_Symbol) and not statement.cites
    return statement.modulus is None and not is_a_choice


def _is_a_claimed_order(statement: Statement, i: int) -> bool:
    """A bound on a letter, as x > 0 is, is a condition."""
    sides = sp.Tuple(*(side.value for side in statement.sides[i : i + 2] if side.value is not None))
    if statement.signs[i].text not in SIGNS or len(sides) < 2 or statement.role is not Role.CLAIMED:
        return False
    return not all(value.is_number or is_parameter(value) for value in sides) and not sides.has(sp.oo, -sp.oo)


def _sets_a_case(held: Held) -> bool:
    """A proof may start with b = 1, but its theorem is about every b."""
    return is_parameter(held.premise.lhs) and bool(held.premise.rhs.is_number or is_parameter(held.premise.rhs))


def _with_more(claim: Claim, conclusion: _Conclusion) -> Claim:
    link = claim.link
    if link is None or link.grounds is None or not conclusion.reached:
        return claim
    reached = {id(held.premise) for held in conclusion.reached}
    earlier = (
        replace(h, distance=h.distance + len(reached) * (not h.is_own))
        for h in link.grounds.premises
        if id(h.premise) not in reached
    )
    grounds = replace(link.grounds, premises=(*conclusion.reached, *earlier))
    return replace(claim, link=replace(link, grounds=grounds, is_consequence=True, is_conclusion=True, sentence=""))
