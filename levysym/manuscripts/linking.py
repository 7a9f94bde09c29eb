"""The link of one sign, with all that is in force there, in each of its readings."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy.core.function import AppliedUndef

from levysym.manuscripts.context import Context, names_in, substituted
from levysym.manuscripts.grounds import Grounds, Held
from levysym.manuscripts.ledger import Ledger
from levysym.manuscripts.links import Link
from levysym.manuscripts.stated import SIGNS, premises_of
from levysym.manuscripts.statements import cues
from levysym.manuscripts.statements.statement import ARGUMENT, Side, Statement
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.terms import Stage, Theorem
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.groups import leaves
from levysym.tex.reading.spelling import EQUALS

ALIKE = 0.6  # the share of their tokens that two sides have in common if one is an edit of the other
LONGEST_COMPARED = 400  # in tokens
_MARKS_OF_MATRICES = (r"\top", r"\intercal", r"\mathbf", r"\boldsymbol", r"\vec")


@dataclass(frozen=True)
class Linker:
    """Makes the link from side `start` to the one after sign `index`."""

    statement: Statement
    start: int
    index: int
    is_naming: bool
    context: Context
    ledger: Ledger
    stage: Stage | None = None

    def link(self, premises: Sequence[Held]) -> Link:
        link = self._in_one_reading(None, premises)
        left, right = self._sides
        choices = {*left.others, *right.others, *(c for d in link.definitions.values() for c in d.others)}
        readable = [c for c in Choice if c in choices and None not in (left.under(c).value, right.under(c).value)]
        others = {choice: self._in_one_reading(choice, premises) for choice in readable}
        return replace(link, others={c: own for c, own in others.items() if bool(own.theorem) == bool(link.theorem)})

    @property
    def _sides(self) -> tuple[Side, Side]:
        return self.statement.sides[self.start], self.statement.sides[self.index + 1]

    def _in_one_reading(self, choice: Choice | None, premises: Sequence[Held]) -> Link:
        statement, context, sides = self.statement, self.context, self._sides
        sign, (left, right) = statement.signs[self.index], (side.under(choice) for side in sides)
        given = tuple(dict.fromkeys([*context.model_conditions(left.value, right.value), *context.given]))
        definitions = {name: d.under(choice) for name, d in context.relevant(left.value, right.value, *given).items()}
        is_congruence = sign.text == r"\equiv" or all(other.text != r"\equiv" for other in statement.signs)
        is_tied = any(definition.is_annotation for definition in context.relevant(left.value, right.value).values())
        own = tuple(c for c in statement.range.conditions if not c.has(ARGUMENT))
        words = " ".join(statement.words_before.split()[-30:])
        link = Link(
            left.value,
            right.value,
            statement.notation,
            definitions=definitions,
            conditions=tuple(context.conditions),
            range=own,
            given=given,
            doubts=(*left.doubts, *right.doubts, *_doubts(statement, self.index, left, right, context)),
            decimal=right.decimal if sign.text not in ("<", ">", r"\le", r"\ge") else "",
            is_rounded=left.may_be_rounded or (right.may_be_rounded and not right.decimal),
            starts_with_a_decimal=bool(left.decimal),
            is_step=self.start > 0,
            reasons=sign.reasons,
            sentence=f"{words} | {' '.join(statement.words_after.split()[:12])}",
            modulus=statement.modulus if is_congruence else None,
            has_two_signs=(Choice.LOWER_SIGN in sides[0].others, Choice.LOWER_SIGN in sides[1].others),
            signs_may_swap=self.start > 0 and Choice.LOWER_SIGN not in statement.sides[0].others,
            sign=SIGNS.get(sign.text, "=="),
            grounds=None if is_tied or self.stage else self._grounds(left, right, own, premises),
            is_naming=self.is_naming,
            is_consequence=statement.follows_an_arrow
            or bool(cues.FOLLOWS.search(words))
            or self._is_a_further_row(premises),
            is_rewritten=not _are_alike(left, right),
            is_for_all=bool(cues.FOR_ALL.search(f"{words} {statement.words_after[:40]}"))
            and sp.Tuple(left.value, right.value).free_symbols <= statement.range.quantified,
        )
        return link if self.stage is None else self._as_a_theorem(link, self.stage, choice)

    def _as_a_theorem(self, link: Link, stage: Stage, choice: Choice | None) -> Link:
        """With what the models need, if it has a quantity or a function that the text has defined."""
        context, statement = self.context, self.statement
        lhs = self._held_against(link, choice)
        reached = [lhs, link.rhs, *(own.value for own in context.relevant(lhs, link.rhs).values())]
        annotated = {name for name, own in context.definitions.items() if own.is_annotation and name != X}
        ties = {name: tie for name, tie in context.ties.items() if tie is not None and name not in annotated}
        names = names_in(sp.Tuple(*reached))
        is_a_definition = self.is_naming and not names_in(link.lhs) & ties.keys()
        is_a_special_case = is_a_definition and self._specialises(link, stage)
        is_modelled = names & ties.keys() or (X in names and stage.has_functions)
        if not is_a_special_case and (is_a_definition or not is_modelled):
            return link
        reached += [*context.conditions, stage.process, X]
        ties = {name: tie for name, tie in ties.items() if name in names_in(sp.Tuple(*reached))}
        reached += [reading.value for tie in ties.values() for reading in tie.readings]
        is_conditional = statement.holds_until is not None and not stage.is_in_a_known_case and not statement.clauses
        theorem = Theorem(
            lhs,
            stage,
            ties,
            {name: own.under(choice) for name, own in context.relevant(*reached).items()},
            frozenset(filter(self.ledger.is_of_this_passage, context.conditions)),
            is_conditional,
            is_a_special_case,
        )
        of_the_process = {X, *context.ties}
        outdated = [
            own
            for own in link.conditions
            if names_in(own) & of_the_process and self.ledger.stated_at.get(own, stage.since) < stage.since
        ]
        return replace(
            link,
            theorem=theorem,
            conditions=tuple(own for own in link.conditions if own not in outdated),
            notation=stage.notation if link.notation.exponent is None else link.notation,
        )

    def _specialises(self, link: Link, stage: Stage) -> bool:
        """Whether a name with a formula in the functions of the process now gets one for a concrete process."""

        def has_functions(side: sp.Expr) -> bool:
            return X in names_in(sp.Tuple(side, *(own.value for own in self.context.relevant(side).values())))

        return stage.process != X and has_functions(link.lhs) and not has_functions(link.rhs)

    def _held_against(self, link: Link, choice: Choice | None) -> sp.Expr:
        """Its left side, or the start of its chain if that side has a quantity with no model."""
        first = self.statement.sides[0].under(choice).value
        is_open = any(name in self.context.ties and self.context.ties[name] is None for name in names_in(link.lhs))
        is_one_chain = all(sign.text in EQUALS for sign in self.statement.signs[: self.index + 1])
        return first if is_open and is_one_chain and first is not None else link.lhs

    def _is_a_further_row(self, premises: Sequence[Held]) -> bool:
        """Whether the equation above it has all its letters, and more than two."""
        above = next((h.premise for h in premises if h.premise.formula == self.statement.formula), None)
        own = None if above is None else self.ledger.open(sp.Tuple(*(side.value for side in self._sides)))
        if above is None or own is None or above.lhs == own[0] and own[0].is_Symbol and own[1].is_number:
            return False
        return len(own.free_symbols) > 2 and own.free_symbols == sp.Tuple(above.lhs, above.rhs).free_symbols

    def _grounds(self, left: Side, right: Side, own: Sequence[sp.Basic], premises: Sequence[Held]) -> Grounds | None:
        """Letters that may be matrices do not commute, so nothing is reasoned about them."""
        texts = ["", *(token.text for side in (left, right) for token in leaves(side.items))]
        is_transposed = any(pair == ("^", "T") for pair in zip(texts, texts[1:], strict=False))
        if is_transposed or any(text in _MARKS_OF_MATRICES for text in texts):
            return None
        before = premises_of(self.statement, self.start, self.ledger.open)
        earlier = [Held(premise, 0, is_own=True) for premise in before if premise.sign == "=="]
        return self.ledger.grounds(
            (left.value, right.value), own, [*earlier, *premises], self.context, self.statement.signs[0].place.line
        )


def _are_alike(left: Side, right: Side) -> bool:
    first, second = ([token.text for token in leaves(side.items)][:LONGEST_COMPARED] for side in (left, right))
    matcher = difflib.SequenceMatcher(None, first, second, autojunk=False)
    changes = sum(kind != "equal" for kind, *_ in matcher.get_opcodes())
    return min(len(first), len(second)) < 3 or (matcher.ratio() > ALIKE and changes < 3)


def leaves_its_model(link: Link, context: Context) -> bool:
    """Whether a number is claimed for a model that does not exist, or has no steady state."""
    conditions = context.model_conditions(link.lhs, link.rhs)
    if not conditions or not (link.lhs.is_number or link.rhs.is_number):
        return sp.false in conditions
    try:
        return any(substituted(condition, dict(link.definitions))[0] == sp.false for condition in conditions)
    except TypeError:  # a condition divides by 0
        return True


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
