"""Note the paths, the times and the quantities that formulas define, and the letters that get other meanings."""

import re
from collections.abc import Sequence

import sympy as sp

from levysym.manuscripts.scenes import passages
from levysym.manuscripts.scenes.drivers import MEASURES
from levysym.manuscripts.scenes.facts import Defined, Described, Driver, Forgotten, Function, Parameter
from levysym.manuscripts.scenes.names import Name, Part, Spelling, letters_in, spelling_of
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.wording import TIMES, is_a_mention, name_in, process_in
from levysym.manuscripts.statements.statement import Role, Statement
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.differentials import D
from levysym.tex.reading.groups import Cursor, Item, mentions, spelled
from levysym.tex.reading.probability import starts_an_expectation
from levysym.tex.reading.spelling import EXPECTATIONS, WORD
from levysym.tex.reading.uses import is_name

_SOMETHING_ELSE = (
    r"(?:is|be|are|denotes?|stands? for|its|their)(?: now)? (?:(?!scale)[\w-]+ ){0,4}?"
    r"(?:process(?:es)?|motion|martingale|distribution|cdf|density|variables?|matrix|probability|times?|workload"
    r"|number|constant|utility|payoff|reward)\b"
)
_RENAMES = r"\b(?:let|now|denot\w+|from here|henceforth|where|here|this (?:sub)?section|stands? for)\b"
_IS_NOW = r"(?:is|be|denotes?|stands? for)(?: now| instead)? (?:an?|the) "
_THE_SAME = r"scale function|exponent|right[ -]inverse|as (?:above|before|in)|defined (?:in|by|above)"
_STILL_THE_DRIVER = (
    r"levy|spectrally|snlp|risk|surplus|reserve|brownian|poisson|stable|jumps|as (?:above|before)|martingale"
    r"|markov process|subordinator|input|same|sum of|difference|(?:an?|the) (?:driving |underlying |free )?process"
)
_ONE_VALUE = r"(?:optimal|root|solution|maximi[sz]er|minimi[sz]er|adjustment coefficient)(?: [a-z]+){0,2}?"
_AT_ONE_VALUE = r"\W*(?:at|for) (?:[a-z]+ ){0,3}(§) (?:where|(?:for|at) which)\b"
_IS_FIXED_BY = r"(?:solves?|satisf|such that|(?:be|is) (?:such|chosen|determined|optimal)|maximi|minimi)"


def other_meanings(notes: Notes) -> None:
    """As in "W is a Wiener process". What the same sentence defines is noted afterwards, and so stays."""
    words, scene = notes.words, notes.scene
    introduced = [own for own in words.statements if own.role is Role.INTRODUCED]
    renamed = words.subjects(_SOMETHING_ELSE) if words.says(_RENAMES) else []
    for statement in filter(is_a_mention, (*introduced, *renamed)):
        if (name := process_in(statement)) is None:
            continue
        is_a_rival = name.is_bare or any(
            own.name.spelling.shape[:-1] == name.shape[:-1] for own in scene.named(name.letter)
        )
        if scene.named(name.letter) and is_a_rival and not words.says(_THE_SAME):
            notes.add(Forgotten(Name.literal(name)), words.extent.of_a_definition)
    recast = words.subjects(_IS_NOW) if not words.extent.is_a_case else []
    is_recast = scene.driver and any(process_in(own) == scene.driver.name for own in filter(is_a_mention, recast))
    if scene.driver and scene.driver.name and is_recast and not words.says(_STILL_THE_DRIVER):
        notes.add(Driver(None, None), words.extent.of_a_definition)


def definition_by_formula(notes: Notes, statement: Statement) -> None:
    """Its right side is kept as it is printed. A function that is given another formula is forgotten."""
    left, right = statement.sides[:2][:: -1 if statement.signs[0].text == "=:" else 1]
    name = name_in(statement)
    known = notes.scene.meaning(name) if name is not None and all(map(is_name, name.args)) else None
    is_a_cdf = mentions(right.items, r"\pi") and mentions(right.items, r"\int")
    is_set = statement.role is Role.DEFINED or re.search(r"\b(?:let|define|put|set|write) $", statement.words_before)
    is_a_mean = mentions(right.items, *MEASURES)
    if (
        isinstance(known, Function)
        and known.first < notes.words.index
        and (is_a_cdf or is_set or (is_a_mean and known.role in ("exponent", "right_inverse")))
    ):
        notes.add(Forgotten(known.name), notes.words.extent.of_a_definition)
    for choice in (None, *({Choice.LOWER_SIGN} & left.others.keys())):
        if fact := _definition(notes, left.under(choice).items, tuple(Cursor(right.under(choice).items, 0).items)):
            notes.add(fact, notes.words.extent.of_a_definition)
            notes.defines(statement)


def _definition(notes: Notes, left: Sequence[Item], right: Part) -> Defined | None:
    left = Cursor(left, 0).items
    is_an_increment = len(left) > 1 and left[0].text in D and any(item.text in D for item in right)
    spelling, free = spelling_of(left[is_an_increment:]), letters_in(right)
    if spelling is None or spelling.letter in MEASURES or len(right) < 2:
        return None
    name, kinds = Name.of(spelling, notes.reader(), free), {_kind_of(notes, letter) for letter in free}
    if right[0].text in (r"\inf", r"\min") and passages.is_a_set(right[1]):
        return Defined(name, right, "time")
    if isinstance(notes.scene.meaning(spelling), Function):
        return None
    if any(item.text in EXPECTATIONS for item in right) or starts_an_expectation(notes.reader(), Cursor(right, 0)):
        is_a_name = not spelling.primes and all(is_name(part) or part[0].text in D for part in spelling.args if part)
        return Defined(name, right, "quantity", section=notes.scene.section) if is_a_name else None
    timed = [(own, time) for own, time in spelling.without_time() if spelled(time) in TIMES]
    if timed and _may_be_a_path(spelling, right, names_a_path="path" in kinds):
        (timeless, time), *_ = timed
        name = Name.of(timeless, notes.reader(), free - set(TIMES))
        t = notes.reader().variable(time, 0)
        return Defined(name, right, "increment" if is_an_increment else "path", t, notes.scene.section)
    if "time" in kinds and mentions(right, r"\wedge", r"\min") and not spelling.args:
        return Defined(name, right, "time")
    is_timeless = not (
        spelling.args or spelling.below or mentions(right, "_") or any(item.text == "(" for item in right)
    )
    return Defined(Name.literal(spelling), right, "path") if "path" in kinds and is_timeless else None


def _may_be_a_path(spelling: Spelling, items: Part, names_a_path: bool) -> bool:
    has_a_process = mentions(items, r"\sum") or any(letter.strip("}")[-1].isupper() for letter in letters_in(items))
    is_itself = (other := spelling_of(items)) is not None and other.letter == spelling.letter
    return (names_a_path or has_a_process) and not is_itself and spelling.letter not in tuple("fghuvw")


def _kind_of(notes: Notes, letter: str) -> str:
    driver, fact = notes.scene.driver, next(iter(notes.scene.named(letter)), None)
    if isinstance(fact, Described) or (driver is not None and driver.name == Spelling(letter)):
        return "path"
    return fact.kind if isinstance(fact, Defined) else ""


def letters_with_one_value(notes: Notes) -> None:
    """An optimal level or a root, of which a theorem may hold that fails for other values."""
    words = notes.words
    extremes = (r"\sup", r"\inf", r"\arg", r"\max", r"\min", WORD)
    by_formula = [own for own in words.statements if own.signs and mentions(own.sides[1].items[:1], *extremes)]
    by_words = [*words.named(_ONE_VALUE), *words.subjects(_IS_FIXED_BY)]
    by_words += words.at(*found.span(1)) if (found := re.match(_AT_ONE_VALUE, words.text)) else []
    for statement in (*by_formula, *filter(is_a_mention, by_words)):
        letter, name = statement.sides[0].value, process_in(statement)
        if isinstance(letter, sp.Symbol) and name is not None and notes.scene.meaning(name) is None:
            notes.add(
                Parameter(letter, None),
                words.extent.of_a_definition if statement.signs else words.extent.of_a_special_case,
            )
