"""Recognise what a text assumes of its process: its variation, its jumps and its mean drift."""

import re
from collections.abc import Iterator

import sympy as sp

from levysym.manuscripts.scenes.facts import Parameter, Restriction, Unrestricted
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.wording import Words
from levysym.manuscripts.statements.statement import Role, Statement
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.terms import Kind
from levysym.processes.exponent import Gaussian
from levysym.processes.scale import ScaleW
from levysym.tex.reading.groups import mentions, spelled

_ASSUMES = (
    r"\b(?:let|assum\w+|suppos\w+|throughout|restrict\w*|exclud\w+|impos\w+|requir\w+|provided|under|consider\w*"
    r"|focus|only|case|if|when|whenever|for|so that)\b"
)
_STATES = r"\b(?:iff|if and only if|precisely (?:if|when)|exactly (?:if|when)|according (?:to|as)|whether)\b"
_LIFTS = (
    r"\b(?:drop|remove|relax|lift|no longer|(?:do|does|need) not (?:assume|require|impose|hold)|without (?:assuming|the)"
    r"|may (?:now )?(?:have|be)|allow\w*|arbitrary|no (?:further )?(?:assumption|restriction)|regardless|either)"
)
_NEGATES = r"\b(?:not|no|exclud\w+|without|rul\w+ out|fails?|violated)\b(?:(?!\band\b)[^,;]){0,40}$"
_PART = r"(?:gaussian|brownian|diffusion|diffusive) (?:component|part|coefficient|term)"
KINDS = {
    r"(?:unbounded|infinite) variation": (Kind.UNBOUNDED, Kind.BOUNDED),
    r"\b(?:bounded|finite) variation": (Kind.BOUNDED, Kind.UNBOUNDED),
    rf"{_PART}(?! §)": (Kind.GAUSSIAN, Kind.NOT_GAUSSIAN),
    r"\batoms?\b": (None, Kind.SMOOTH),
    r"atomless|non-?atomic|diffuse\b|absolutely continuous|(?:has|have|admits?|with) an? (?:[\w-]+ ){0,2}density"
    r"|differentiable|\bsmooth|continuous (?:distribution|law|derivative)|completely monotone": (Kind.SMOOTH, None),
}
_PROFIT = r"net[ -]profit|(?:positive )?(?:safety|security) loading|positive loading|\bis stable|stability condition"
_OF_THE_PROCESS = r"jump|levy measure|paths|variation|drift|moment|\bmean\b|regular|creep|tail"


def restrictions(notes: Notes) -> None:
    words, scene = notes.words, notes.scene
    if scene.driver is None:
        return
    is_its_introduction = scene.driver.first == words.index
    clauses = list(_clauses(words))
    found = [(formulas, list(_in_clause(notes, text, formulas))) for text, formulas in clauses]
    said = [own for _, restrictions in found for own in restrictions]
    if (
        words.says(_LIFTS)
        and (said or words.says("assumption|restriction|condition|" + _OF_THE_PROCESS))
        and not words.says(r"\beither\b.*\bor\b.*(?:density|atom|continuous)")
    ):
        notes.add(Unrestricted(), words.end_of_an_assumption) if not words.says(r"monotone|subordinator") else None
        return
    if words.says(_STATES) or not (words.says(_ASSUMES) or is_its_introduction):
        return
    last, kinds = words.end_of_an_assumption, [own.kinds for own in said if own.kinds]
    is_a_choice = words.says(r"\bor\b") or any(
        own.words_before is not None and _has_an_or(own) for own in words.statements
    )
    if len(kinds) > 1 and is_a_choice and not words.is_a_case:
        said = [Restriction(frozenset().union(*kinds)), *(own for own in said if not own.kinds)]
    elif words.is_a_case and sum(bool(own) for _, own in found) > 1:
        for formulas, own in found:
            numbers = frozenset(statement.formula for formula in formulas for statement in formula)
            for restriction in own or [Restriction()]:
                notes.add(Restriction(restriction.kinds, restriction.slope, numbers), words.index)
        return
    is_about_it = (
        words.says(_OF_THE_PROCESS)
        and words.says(r"\b(?:assum|suppos)")
        and not words.says("monotone|subordinator|decreasing")
    )
    for restriction in said or [Restriction()] * (is_about_it and not is_its_introduction):
        notes.add(restriction, last)


def _has_an_or(statement: Statement) -> bool:
    return " or" in statement.words_before[-6:]


def _clauses(words: Words) -> Iterator[tuple[str, list]]:
    cuts = [
        0,
        *(
            found.start()
            for found in re.finditer(
                r";|,? \b(?:while|whereas|but|otherwise)\b|, and\b| and (?=if|when|for|§ (?:if|when))", words.text
            )
        ),
        len(words.text),
    ]
    for start, end in zip(cuts, cuts[1:], strict=False):
        yield words.text[start:end], list(words.at(start, end))


def _in_clause(notes: Notes, text: str, formulas: list) -> Iterator[Restriction]:
    for pattern, (plain, negated) in KINDS.items():
        for found in re.finditer(pattern, text):
            if (kind := negated if re.search(_NEGATES, text[: found.start()]) else plain) is not None:
                yield Restriction(frozenset({kind}))
    rising = ">" if notes.scene.is_mirrored else "<"
    falling = "<" if notes.scene.is_mirrored else ">"
    if found := re.search(_PROFIT, text):
        yield Restriction(
            slope="<="
            if re.search(_NEGATES, text[: found.start()]) or re.search(r"fails|not hold|violated", text)
            else ">"
        )
    statements = [own for formula in formulas for own in formula]
    ends = {
        spelled(own.sides[-1].items).lstrip("+") for own in statements if not own.signs or own.signs[-1].text == r"\to"
    }
    if found := re.search(
        r"(?:drifts?|drifting|tends?) to (?:(\+ ?|plus )?infinity|(minus infinity)|§)|(positive|negative) (?:mean|drift)",
        text,
    ):
        is_up = bool(
            found[3] == "positive"
            or (found[0].endswith("infinity") and not found[2])
            or (found[0].endswith("§") and r"\infty" in ends)
        )
        is_down = bool(found[3] == "negative" or found[2] or r"-\infty" in ends)
        is_denied = bool(re.search(_NEGATES, text[: found.start()]))
        if is_up != is_down and not re.search("monotone|subordinator|deterministic|pure", text):
            slope = rising if is_up else falling
            yield Restriction(slope={">": "<=", "<": ">="}[slope] if is_denied else slope)
    if "oscillat" in text:
        yield Restriction(slope="==")
    for statement in statements:
        yield from _in_formula(notes, statement)


def _in_formula(notes: Notes, statement: Statement) -> Iterator[Restriction]:
    """σ > 0, W(0) = 0, ψ′(0+) = 0, W ∈ C¹ and Π(dx) ≪ dx."""
    signs = [sign.text for sign in statement.signs]
    if signs == [r"\ll"] or (signs == [r"\in"] and mentions(statement.sides[1].items, "C", r"\mathcal{C}")):
        yield Restriction(frozenset({Kind.SMOOTH}))
    if not signs or spelled(statement.sides[1].items) != "0" or (left := notes.value(statement.sides[0].items)) is None:
        return
    letters = {own.letter: own.value for own in notes.scene.all(Parameter) if own.value is not None}
    is_gaussian = left.xreplace(letters).has(Gaussian) and left.is_Pow | left.is_Symbol
    if is_gaussian and signs[0] in (">", "=", r"\ne"):
        yield Restriction(frozenset({Kind.NOT_GAUSSIAN if signs[0] == "=" else Kind.GAUSSIAN}))
    is_assumed = statement.role is Role.ASSUMED or signs[0] != "="
    if left == ScaleW(sp.S.Zero, 0, False, X, 0) and is_assumed and signs[0] in (">", "="):
        yield Restriction(frozenset({Kind.UNBOUNDED if signs[0] == "=" else Kind.BOUNDED}))
    if left == X.exponent_at_zero(1) and signs[0] == "=" and is_assumed:
        yield Restriction(slope="==")
