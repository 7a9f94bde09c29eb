"""Recognise the exponent, its right inverse and the scale functions by what the words call them."""

import re
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from levysym.manuscripts.scenes.facts import Function, Role
from levysym.manuscripts.scenes.functions import abbreviation, inverse, root_of
from levysym.manuscripts.scenes.names import Name, Spelling
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.paths import NOW, NotModelledError, position
from levysym.manuscripts.scenes.wording import LIST, is_a_mention, name_in
from levysym.manuscripts.statements.statement import Statement
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.terms import Basis
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.named import Drift
from levysym.processes.scale import ScaleW, ScaleZ
from levysym.tex.reading.groups import spelled
from levysym.tex.reading.spelling import Token

_LARGEST_ROOT = (
    r"(?:largest|maximal|greatest|biggest|right-?most|positive|unique non-?negative)"
    r"(?: real| non-?negative| positive)? (?:root|solution|zero)"
)
_EXPONENT = r"(?:laplace|levy) exponent|cumulant(?: generating function| function)?"
_OF_ANOTHER_PROCESS = r"characteristic|ladder|subordinator|bivariate|tilt|under §|dual|refracted"


def exponent_in_words(notes: Notes) -> None:
    scene = notes.scene
    if not scene.has_a_process or scene.function("exponent") or notes.words.says(_OF_ANOTHER_PROCESS):
        return
    for statement in notes.words.named(_EXPONENT)[:1]:
        name = _with_an_argument(notes, statement, r"\theta")
        if name is not None and (point := name.slots[-1]) is not None and len(name.slots) == 1:
            notes.name(Function(name, "exponent", Exponent(X, point, 0), point, basis=Basis.WORDS), statement)


def functions_in_words(notes: Notes) -> None:
    """A name that a formula defines keeps that definition."""
    if notes.scene.has_a_process:
        _largest_root(notes)
        _right_inverse(notes)
        _scale_functions(notes)
        _abbreviation(notes)


def _largest_root(notes: Notes) -> None:
    """Of an equation that follows, or of the exponent itself."""
    words, exponent = notes.words, notes.scene.function("exponent")
    found = re.search(_LARGEST_ROOT, words.text)
    if found is None or exponent is None:
        return
    equations = (own for own in words.at(found.end(), len(words.text)) if [sign.text for sign in own.signs] == ["="])
    root = next(filter(None, (root_of(notes, [side.items for side in own.sides]) for own in equations)), None)
    for statement in filter(is_a_mention, words.named(_LARGEST_ROOT)):
        spelling = name_in(statement)
        if spelling is None or spelling.letter == exponent.name.letter or _is_known(notes, spelling):
            continue
        if root is not None:
            notes.name(inverse(notes, spelling, root, exponent.basis), statement)
        elif [spelled(part) for part in spelling.parts] == ["0"]:
            notes.name(inverse(notes, spelling, (X, sp.S.Zero), Basis.WORDS), statement)
        return


def _right_inverse(notes: Notes) -> None:
    words, exponent = notes.words, notes.scene.function("exponent")
    if exponent is None:
        return
    is_of_the_exponent = any(
        (own := name_in(other)) and own.letter == exponent.name.letter for other in words.statements
    )
    noun = r"(?:right[ -])?inverse(?: function)?" if is_of_the_exponent else r"right[ -]inverse(?: function)?"
    for statement in words.named(noun)[:1]:
        name = _with_an_argument(notes, statement, "q", keeps_a_script=True)
        if name is not None and (rate := name.slots[-1]) is not None and not _is_known(notes, name.spelling):
            notes.name(Function(name, "right_inverse", RightInverse(X, rate), rate, basis=Basis.WORDS), statement)


def _scale_functions(notes: Notes) -> None:
    """Words do not say which of the two is meant, so the usual letter has to, in any font."""
    process = _owner(notes) if notes.words.says("scale function") else None
    if process is None:
        return
    for statement in notes.words.named("scale functions?"):
        name = _with_an_argument(notes, statement, "x")
        role: Role = "Z" if name is not None and "Z" in name.letter else "W"
        if name is None or role not in name.letter or _is_known(notes, name.spelling):
            continue
        has_one = notes.scene.function(role, process) is not None
        *rates, point = name.slots[len(name.spelling.below) :] if name.spelling.above else name.slots
        has_no_rate = not rates and role == "W" and not notes.words.says("-scale")
        if point is not None and not has_one and (has_no_rate or (len(rates) == 1 and rates[0] is not None)):
            rate = rates[0] if rates else sp.S.Zero
            value = ScaleZ(point, process, rate) if role == "Z" else ScaleW(point, 0, False, process, rate)
            notes.name(Function(name.keeping(point, rate), role, value, point, basis=Basis.WORDS), statement)


def _owner(notes: Notes) -> LevyProcess | None:
    """The process whose scale functions the sentence speaks of: the driver, perhaps with another drift."""
    words = notes.words
    found = re.search(
        rf"scale functions?(?: {LIST})? (?:of|for|associated (?:with|to)) (?:the (?:\w+ )?process )?(§)", words.text
    )
    if found is None:
        return None if words.says(r"under §|tilt|measure") else X
    for statement in words.at(*found.span(1))[:1]:
        value, t = notes.value(statement.sides[0].items, opens_paths=True), sp.Symbol("t")
        with suppress(NotModelledError):
            path, _, _ = position(sp.S.Zero if value is None else value.xreplace({NOW: t}), t)
            drift = path.drifts[0] * (-1 if notes.scene.is_mirrored else 1)
            return None if path.is_reflected or path.levels else X if drift == 0 else X + Drift(drift)
    return None


def _abbreviation(notes: Notes) -> None:
    """As in "we write W for W⁽⁰⁾"."""
    words = notes.words
    for found in re.finditer(r"(§) (?:for|instead of|in place of|stands for|is short for) (§)", words.text):
        for first, second in zip(words.at(*found.span(1)), words.at(*found.span(2)), strict=False):
            new, old = name_in(first), name_in(second)
            if new and old and (fact := abbreviation(notes, new, old, second.sides[0].items)):
                notes.name(fact, first)


def _is_known(notes: Notes, spelling: Spelling) -> bool:
    return isinstance(notes.scene.meaning(spelling), Function)


def _with_an_argument(notes: Notes, statement: Statement, letter: str, keeps_a_script: bool = False) -> Name | None:
    """A name that is mentioned without one gets this letter."""
    spelling = name_in(statement)
    if spelling is None or spelling.primes:
        return None
    has_one = spelling.args or (keeps_a_script and spelling.parts)
    return Name.of(spelling if has_one else replace(spelling, args=((Token(letter, 0),),)), notes.reader())


def without_its_rate(fact: Function) -> Function | None:
    """W for W⁽⁰⁾, which texts write unasked."""
    spelling, rates = fact.name.spelling, [slot for slot in fact.name.slots if slot != fact.point]
    if fact.role != "W" or len(rates) != 1 or rates[0] is None or len(spelling.args) != 1:
        return None
    name = Name(Spelling(spelling.letter, args=spelling.args), (fact.point,))
    return replace(
        fact, name=name, value=fact.value.xreplace({rates[0]: sp.S.Zero}), basis=min(fact.basis, Basis.WORDS)
    )
