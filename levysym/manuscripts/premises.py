"""Go through the statements, and give each sign its link with what is in force there, or the reason why it has none."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.errors import LevySymError, ParameterError
from levysym.manuscripts import annotations, defining
from levysym.manuscripts.context import Context, substituted
from levysym.manuscripts.links import Link
from levysym.manuscripts.printed.text import Boundary, Omission
from levysym.manuscripts.statements.cues import UNIVERSAL
from levysym.manuscripts.statements.statement import (
    ARGUMENT,
    STATEMENT_ONLY,
    Document,
    Instruction,
    Role,
    Side,
    Statement,
)
from levysym.tex.expanding.pieces import Place
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.groups import leaves
from levysym.tex.reading.spelling import DEFINES, EQUALS, IN_LAW, ORDERS

NO_EQUATION = {
    r"\approx": "an approximation",
    r"\sim": "an asymptotic relation or a law",
    r"\to": "a limit in words",
    IN_LAW: "an equality in law",
    **dict.fromkeys(ORDERS, "an inequality"),
}
NO_PREMISES = (Role.ASKED, Role.DENIED, Role.POSSIBLE, Role.SHOWN)


@dataclass(frozen=True)
class Claim:
    """It has a link to judge, or else its status and evidence, or the error of a bad annotation."""

    place: Place
    label: str
    statement: Statement | None = None
    link: Link | None = None
    status: str = "unchecked"
    evidence: str = ""
    error: LevySymError | None = None
    is_aside: bool = False  # a condition, a case or a range, which only the JSON lists


def claims(document: Document) -> Iterator[list[Claim]]:
    """Those of one formula come together."""
    context = Context()
    for _, group in itertools.groupby(document.entries, lambda e: e.formula if isinstance(e, Statement) else object()):
        entry, *others = group
        if isinstance(entry, Statement):
            yield _of_formula([entry, *(other for other in others if isinstance(other, Statement))], context)
        elif isinstance(entry, Omission):
            yield [Claim(entry.place, "not read", evidence=entry.reason)]
        elif isinstance(entry, Boundary) and entry.kind == "begin":
            context.begin(entry.name)
        elif isinstance(entry, Boundary):
            context.end(entry.kind == "section")
        else:
            yield list(_of_annotation(entry, context))


def _of_formula(statements: Sequence[Statement], context: Context) -> list[Claim]:
    """Each line with an equals sign gets an entry, even if the sign is that of a limit or an event."""
    found: list[Claim] = []
    for statement in statements:
        context.arrive(statement.sentence)
        found += _of_statement(statement, context)
    first, listed = statements[0], {claim.place for claim in found}
    evidence = first.reason or "no equation: the equals sign is a part of a limit, an event or a label"
    found += [
        Claim(p, first.label, first, evidence=evidence, is_aside=True) for p in first.equals_signs if p not in listed
    ]
    return sorted(found, key=lambda claim: claim.place.line)


def _of_annotation(instruction: Instruction, context: Context) -> Iterator[Claim]:
    try:
        annotations.annotate(instruction, context)
    except (LevySymError, TypeError) as error:
        problem = error if isinstance(error, LevySymError) else ParameterError(str(error))
        yield Claim(instruction.place, "annotation", error=problem)


def _of_statement(statement: Statement, context: Context) -> list[Claim]:
    if statement.role is Role.INTRODUCED and not statement.signs:
        defining.reintroduce(statement.sides[0], context)
    if statement.reason or not statement.signs:
        return list(_without_links(statement))
    for clause in statement.clauses:
        _take_in(replace(clause, holds_until=STATEMENT_ONLY), context)  # it has its own turn later
    name = defining.defined_name(statement, context)
    found = [claim for i in range(len(statement.signs)) if (claim := _of_sign(statement, i, name, context))]
    _take_in(statement, context)
    return found or list(_without_links(replace(statement, signs=())))


def _without_links(statement: Statement) -> Iterator[Claim]:
    signs = [sign for sign in statement.signs if "=" in sign.text or statement.is_displayed]
    yield from (Claim(sign.place, sign.label, statement, evidence=statement.reason) for sign in signs)
    stands_alone = statement.is_displayed and statement.is_whole_formula
    if not signs and (stands_alone or statement.reason.startswith("not read")):
        problem = statement.sides[0].problem if stands_alone else ""
        reason = statement.reason or (f"not read: {problem}" if problem else "no equation")
        yield Claim(statement.place, statement.label, statement, evidence=reason, is_aside=not stands_alone)


def _take_in(statement: Statement, context: Context) -> None:
    """What it defines or assumes."""
    if statement.reason or statement.role in NO_PREMISES or not statement.signs:
        return
    if statement.restriction is not None:
        for letter in statement.first_letters if UNIVERSAL.search(statement.words_before) else ():
            context.end_special_case(letter)
        for condition in statement.restriction.conditions if statement.is_standing else ():
            if not condition.has(ARGUMENT):
                context.assume(condition, statement.holds_until)
        return
    name, (left, right, *_) = defining.defined_name(statement, context), statement.sides
    defining.record(name, statement, context)
    if (
        name is None
        and statement.role is Role.ASSUMED
        and statement.signs[0].text == "="
        and statement.holds_until is not None
    ):
        is_plain = left.value is not None and right.value is not None and not (left.doubts or right.doubts)
        if is_plain and (equation := sp.Eq(left.value, right.value)).is_Relational:
            context.assume(equation, statement.holds_until)


def _of_sign(statement: Statement, i: int, name: Expr | None, context: Context) -> Claim | None:
    """None for a sign that needs no entry, such as that of an inequality in running text."""
    sides, sign, role = statement.sides, statement.signs[i], statement.role
    claim = Claim(sign.place, sign.label, statement)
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
    if role is Role.ASSUMED and i == 0 and sign.text == "=" and (name is None or statement.holds_until is not None):
        return replace(claim, evidence=role.value, is_aside=statement.holds_until == STATEMENT_ONLY)
    if sign.text in DEFINES or (name is not None and i == 0):
        defined, meaning = (right, left) if sign.text == "=:" else (left, right)
        status, evidence = defining.status_of_definition(defined.value, meaning.value, statement.notation)
        return replace(claim, status=status, evidence=evidence)
    if not is_equation:
        return replace(claim, evidence=NO_EQUATION.get(sign.text, "no equation"))
    link = _link(statement, start, i, None, context)
    if _leaves_its_model(link, context):
        return replace(claim, evidence="the values in force break the conditions of the model in a `let`")
    choices = {*left.others, *right.others, *(c for d in link.definitions.values() for c in d.others)}
    readable = [c for c in Choice if c in choices and None not in (left.under(c).value, right.under(c).value)]
    return replace(claim, link=replace(link, others={c: _link(statement, start, i, c, context) for c in readable}))


def _leaves_its_model(link: Link, context: Context) -> bool:
    """Whether a number is claimed for a model that does not exist, or has no steady state."""
    conditions = context.model_conditions(link.lhs, link.rhs)
    if not conditions or not (link.lhs.is_number or link.rhs.is_number):
        return sp.false in conditions
    try:
        return any(substituted(condition, dict(link.definitions))[0] == sp.false for condition in conditions)
    except TypeError:  # a condition divides by 0
        return True


def _link(statement: Statement, start: int, i: int, choice: Choice | None, context: Context) -> Link:
    """From side `start` to the one after sign i, in one reading."""
    sign, sides = statement.signs[i], (statement.sides[start], statement.sides[i + 1])
    left, right = (side.under(choice) for side in sides)
    given = tuple(dict.fromkeys([*context.model_conditions(left.value, right.value), *context.given]))
    definitions = {name: d.under(choice) for name, d in context.relevant(left.value, right.value, *given).items()}
    is_congruence = sign.text == r"\equiv" or all(other.text != r"\equiv" for other in statement.signs)
    first = statement.sides[0]
    return Link(
        left.value,
        right.value,
        statement.notation,
        definitions=definitions,
        conditions=tuple(context.conditions),
        range=tuple(c for c in statement.range.conditions if not c.has(ARGUMENT)),
        given=given,
        doubts=(*left.doubts, *right.doubts, *_doubts(statement, i, left, right, context)),
        decimal=right.decimal,
        is_rounded=left.may_be_rounded or (right.may_be_rounded and not right.decimal),
        starts_with_a_decimal=bool(left.decimal),
        is_step=start > 0,
        reasons=sign.reasons,
        sentence=f"{' '.join(statement.words_before.split()[-30:])} | {' '.join(statement.words_after.split()[:12])}",
        modulus=statement.modulus if is_congruence else None,
        has_two_signs=(Choice.LOWER_SIGN in sides[0].others, Choice.LOWER_SIGN in sides[1].others),
        signs_may_swap=start > 0 and Choice.LOWER_SIGN not in first.others,
    )


def _doubts(statement: Statement, i: int, left: Side, right: Side, context: Context) -> Iterator[str]:
    sign = statement.signs[i]
    if sign.doubt:
        yield sign.doubt
    if right.items[-1].text == r"\%" and any(token.text == "100" for token in leaves(left.items)):
        yield "100 may only turn it into a percentage"
    if (
        sign.text == r"\equiv"
        and statement.modulus is None
        and all(isinstance(s.value, sp.Integer) for s in (left, right))
    ):
        yield "it may be a congruence"
    for measure in (*left.measures, *right.measures):
        formula = substituted(measure, {name: replace(d, range=()) for name, d in context.relevant(measure).items()})[0]
        is_smooth = not formula.has(AppliedUndef, sp.Piecewise, sp.Min, sp.Max, sp.floor, sp.ceiling)
        call = measure.as_coeff_Add()[1]
        if not (is_smooth and formula.subs(call.args[-1], 0) == 0):
            yield f"{getattr(call, 'name', 'the measure')} is taken to have no atom but at 0"
