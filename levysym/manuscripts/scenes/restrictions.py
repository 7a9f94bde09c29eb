"""Recognise what a text assumes of its process: its variation, its jumps and its mean drift."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from levysym.manuscripts.scenes.facts import Parameter, Restriction, Slope, Unrestricted
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.statements.statement import Role, Statement
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.terms import Kind
from levysym.processes.exponent import Gaussian
from levysym.processes.scale import ScaleW
from levysym.tex.reading.groups import mentions, spelled

_ASSUMES = (
    r"\b(?:let|assum(?:e|es|ed|ing)|suppos\w+|throughout|restrict\w*|exclud\w+|impos\w+|requir\w+|focus|consider)\b"
    r"|^\W*assumption"
)
_A_CONDITION = r"\b(?:if|when|whenever|provided|under|case|for|with|without)\b"
_AN_EQUIVALENCE = r"\b(?:iff|if and only if|(?:precisely|exactly) (?:if|when)|according (?:to|as)|whether)\b"
_LIFTS = (
    r"\b(?:drop|remove|relax|lift|no longer|(?:do|does|need) not (?:assume|require|impose)|without assuming|allow"
    r"|may (?:now )?(?:have|be)|no (?:further )?(?:assumption|restriction)|is not (?:assumed|required|needed))"
)
_NEGATES = re.compile(r"\b(?:not|no|exclud\w+|without|rul\w+ out)\b(?:(?!\band\b)[^,;]){0,40}$")
_FAILS = re.compile(r"[^,;]{0,30}\b(?:fails|is violated|does not hold|vanishes|is (?:absent|zero))")
# For each wording, the kind that it means, and the one that its negation means.
_KINDS = {
    r"(?:unbounded|infinite) variation": (Kind.UNBOUNDED, Kind.BOUNDED),
    r"\b(?:bounded|finite) variation": (Kind.BOUNDED, Kind.UNBOUNDED),
    r"(?:gaussian|brownian|diffusi\w+) (?:component|part|coefficient|term)(?! §)": (Kind.GAUSSIAN, Kind.NOT_GAUSSIAN),
    r"\batoms?\b|fixed size": (None, Kind.SMOOTH),
    r"atomless|non-?atomic|diffuse\b|absolutely continuous|(?:has|have|admits?|with) an? (?:[\w-]+ ){0,2}density"
    r"|differentiable|\bsmooth|continuous (?:distribution|law|derivative)|completely monotone": (Kind.SMOOTH, None),
}
_PROFIT = (
    r"net[ -]profit|(?:safety|security|positive) loading|(?:queue|system) is stable|stable queue|stability condition"
)
_DRIFTS = (
    r"(?:drift\w*|tends?) to (?:(?P<up>\+? ?(?:plus )?(?:infinity|∞))|(?P<down>(?:minus |[-−] ?)(?:infinity|∞))|§)"
)
_MEAN = r"(?:(?P<up>positive)|(?P<down>negative)) (?:mean|drift)"
_OF_THE_PROCESS = r"jump|levy measure|paths|variation|drift|moment|regular|creep"
_NOT_MONOTONE = r"monotone|subordinator|decreasing|deterministic|pure"
_TENDS_ELSEWHERE = r"poisson|\b(?:letting|level|barrier|threshold|capacity|rate|time)\b[^,]* tend"
_CUTS = re.compile(r";|,? \b(?:while|whereas|but|otherwise)\b|, and\b| and (?=if|when|for|§ (?:if|when))")
_OPPOSITE: dict[Slope, Slope] = {">": "<=", "<": ">="}


def restrictions(notes: Notes, is_understood: bool) -> None:
    """`is_understood` says that the sentence has told which process it is about, so that no more need be suspected."""
    words, driver = notes.words, notes.scene.driver
    if driver is None:
        return
    cuts = [0, *(found.start() for found in _CUTS.finditer(words.text)), len(words.text)]
    clauses = {span: list(_in_a_clause(notes, *span)) for span in zip(cuts, cuts[1:], strict=False)}
    said = [own for found in clauses.values() for own in found]
    is_assumed = words.says(_ASSUMES) or driver.first == words.index
    if words.says(_LIFTS) and (said or words.says("assumption|restriction")) and not words.says(_NOT_MONOTONE):
        notes.add(Unrestricted(), words.extent.of_a_special_case)
    elif words.says(_AN_EQUIVALENCE):
        return
    elif is_assumed and not words.extent.is_a_case:
        is_unknown = words.says(r"\b(?:assum|suppos)") and words.says(_OF_THE_PROCESS) and not words.says(_NOT_MONOTONE)
        unknown = [Restriction()] if is_unknown and not is_understood and driver.first != words.index else []
        for restriction in _joined(notes, said) or unknown:
            notes.add(restriction, words.extent.of_an_assumption)
    elif sum(map(bool, clauses.values())) > 1 and sum(bool(_equations(words.at(*span))) for span in clauses) > 1:
        for span, found in clauses.items():
            formulas = frozenset(own.formula for own in words.at(*span))
            for restriction in found or [Restriction()]:
                notes.add(replace(restriction, formulas=formulas), words.index)
    elif is_assumed or words.says(_A_CONDITION) or words.sentence.is_aside:
        last = words.extent.of_an_assumption if is_assumed else words.extent.of_a_passage
        for restriction in _joined(notes, said):
            notes.add(restriction, words.extent.of_a_special_case if words.sentence.is_aside else last)


def restricts(notes: Notes, start: int, end: int) -> bool:
    """Whether this stretch of the sentence says something of the process that is understood."""
    return any(_in_a_clause(notes, start, end))


def _equations(statements: Sequence[Statement]) -> list[Statement]:
    return [own for own in statements if own.signs and own.restriction is None and own.role is Role.CLAIMED]


def _joined(notes: Notes, said: Sequence[Restriction]) -> list[Restriction]:
    """Kinds that "or" joins are one restriction."""
    kinds = [own.kinds for own in said if own.kinds]
    in_a_formula = any(token.word.strip() == "or" for own in notes.words.statements for token in own.sides[-1].items)
    if len(kinds) < 2 or not (
        notes.words.says(r"\bor\b") or in_a_formula or len(notes.words.statements) > len(notes.words.formulas)
    ):
        return list(said)
    return [Restriction(frozenset().union(*kinds)), *(own for own in said if not own.kinds)]


def _in_a_clause(notes: Notes, start: int, end: int) -> Iterator[Restriction]:
    text, statements = notes.words.text[start:end], notes.words.at(start, end)

    def is_negated(found: re.Match[str]) -> bool:
        return bool(_NEGATES.search(text[: found.start()]) or _FAILS.match(text, found.end()))

    for pattern, kinds in _KINDS.items():
        for found in re.finditer(pattern, text):
            if (kind := kinds[is_negated(found)]) is not None:
                yield Restriction(frozenset({kind}))
    if profit := re.search(_PROFIT, text):
        yield Restriction(slope="<=" if is_negated(profit) else ">")
    drift = re.search(_DRIFTS, text) or re.search(_MEAN, text)
    if (
        drift
        and not re.search(f"{_NOT_MONOTONE}|{_TENDS_ELSEWHERE}", text)
        and (is_up := _points_up(drift, statements)) is not None
    ):
        slope: Slope = ">" if is_up == notes.scene.is_mirrored else "<"
        yield Restriction(slope=_OPPOSITE[slope] if is_negated(drift) else slope)
    if "oscillat" in text:
        yield Restriction(slope="==")
    for statement in statements:
        yield from _in_a_formula(notes, statement)


def _points_up(found: re.Match[str], statements: Sequence[Statement]) -> bool | None:
    if found["up"] or found["down"]:
        return bool(found["up"])
    ends = {spelled(own.sides[0].items).lstrip("+") for own in statements if not own.signs} & {r"\infty", r"-\infty"}
    return ends == {r"\infty"} if len(ends) == 1 else None


def _in_a_formula(notes: Notes, statement: Statement) -> Iterator[Restriction]:
    """W ∈ C¹, Π(dx) ≪ dx, σ > 0, W(0) = 0 and ψ′(0+) = 0."""
    sign, right = (statement.signs[0].text, statement.sides[1].items) if statement.signs else ("", ())
    if sign == r"\ll" or (sign == r"\in" and mentions(right, "C", r"\mathcal{C}")):
        yield Restriction(frozenset({Kind.SMOOTH}))
    left = notes.value(statement.sides[0].items) if sign in (">", "=", r"\ne") and spelled(right) == "0" else None
    if left is None:
        return
    noises = {own.letter for own in notes.scene.all(Parameter) if own.value is not None and own.value.has(Gaussian)}
    is_a_hypothesis = statement.role is Role.ASSUMED or sign != "="
    if left.as_base_exp()[0] in noises:
        yield Restriction(frozenset({Kind.NOT_GAUSSIAN if sign == "=" else Kind.GAUSSIAN}))
    elif left == ScaleW(sp.S.Zero, 0, False, X, sp.S.Zero) and is_a_hypothesis:
        yield Restriction(frozenset({Kind.UNBOUNDED if sign == "=" else Kind.BOUNDED}))
    elif left == X.exponent_at_zero(1) and sign == "=" and is_a_hypothesis:
        yield Restriction(slope="==")
