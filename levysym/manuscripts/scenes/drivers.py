"""Recognise the process of a text: its name, the direction of its jumps, and where it starts."""

import re

from levysym.manuscripts.scenes.facts import Defined, Driver, Forgotten, Function, Measure, Start
from levysym.manuscripts.scenes.names import Spelling, letters_in
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.reach import FOR_EVER
from levysym.manuscripts.scenes.wording import SETS_UP, is_a_mention, name_in, process_in
from levysym.manuscripts.statements.statement import Statement
from levysym.manuscripts.theorems.terms import Basis
from levysym.tex.reading.groups import Cursor, mentions, spelled
from levysym.tex.reading.spelling import EXPECTATIONS

LONGEST_HEADING = 60  # in characters
MEASURES = (*EXPECTATIONS, "P", "E")
_NO = r"(?:no|without(?: any)?|not have(?: any)?|never has)"
_DOWN, _UP = r"(?:negative|downwards?|down)", r"(?:positive|upwards?|up)"
_ONLY = (
    r"(?:{0} {1} jumps|only {2} jumps|jumps (?:only {2}|{2} only)|{2} jumps only|only jumps {2}"
    r"|jumps are (?:all |always |only ){2})"
)
JUMPS_DOWN = r"spectrally[ -]negative|\bsnlp\b|" + _ONLY.format(_NO, _UP, _DOWN)
JUMPS_UP = r"spectrally[ -]positive|\bsplp\b|" + _ONLY.format(_NO, _DOWN, _UP)
BOTH_WAYS = (
    r"two-sided jumps|jumps (?:in|of) (?:both|either)|both \w+ and \w+ jumps|\w+ as well as \w+ jumps"
    r"|double[ -]exponential|\bkou\b"
    r"|markov[ -](?:additive|modulated)|regime[ -]switching|not (?:\w+ )?spectrally|renewal risk|sparre"
    rf"|(?:also|allow\w*|add) (?:\w+ ){{0,2}}(?:{_UP}|{_DOWN}) jumps|jumps? both"
)
_PROCESS = r"(?<!reflected )(?<!dual )(?:levy|risk|input|netput) process(?:es)?|snlp|splp"
_AFRESH = r"\b(?:let|consider|suppose|assume|general|arbitrary|any)\b"
_ANY_LEVY_PROCESS = r"(?:\b(?:be|is)(?: now)?|consider) an? (?:(?!reflected|refracted)[\w-]+ ){0,2}levy process"
_DERIVED = r"\b(?:dual|also|again|reversed|ladder|under the measure|tilted)\b"
_TURNS = (
    r"\b(?:we (?:now |first |next )?(?:assume|consider|suppose|turn|treat|study)|let|suppose|this (?:sub)?section)\b"
)


def driver_in_words(notes: Notes) -> None:
    """A process with jumps both ways ends the scene, and one with jumps in one direction opens it."""
    words, driver = notes.words, notes.scene.driver
    is_down, is_up = words.says(JUMPS_DOWN), words.says(JUMPS_UP)
    subject = _subject(notes, has_direction=is_down != is_up)
    if subject is not None and _is_made_from_the_driver(notes, subject):
        return
    name = None if subject is None else process_in(subject)
    is_the_driver = driver is not None and name in (None, driver.name)
    has_both = words.says(BOTH_WAYS) or (not (is_down or is_up) and words.says("upward") and words.says("downward"))
    if has_both and words.says(SETS_UP) and not words.says(r"\b(?:see|cf|e\.g)\b"):
        if is_the_driver:
            notes.add(Driver(None, None), words.extent.of_a_definition)
    elif is_down != is_up:
        _with_a_direction(notes, name, is_down)
    elif (
        name is not None
        and not is_down
        and words.says(_ANY_LEVY_PROCESS)
        and (is_the_driver or not (driver and driver.name))
    ):
        declare(notes, Driver(name, None))


def _with_a_direction(notes: Notes, name: Spelling | None, is_mirrored: bool) -> None:
    words, driver = notes.words, notes.scene.driver
    if driver is None or driver.is_mirrored is None:
        if name is not None or words.says(SETS_UP) or (driver and driver.name):
            declare(notes, Driver(name or (driver.name if driver else None), is_mirrored))
    elif name is not None:
        has_turned = name == driver.name and driver.is_mirrored != is_mirrored
        if driver.name is None or has_turned or (words.says(_AFRESH) and not words.says(_DERIVED)):
            declare(notes, Driver(name, is_mirrored))
    elif driver.is_mirrored != is_mirrored and not words.says(_DERIVED):
        is_a_heading = words.sentence.is_aside or len(words.text) < LONGEST_HEADING
        if is_a_heading or words.says(_TURNS):
            declare(notes, Driver(driver.name, is_mirrored, basis=Basis.WORDS))


def _subject(notes: Notes, has_direction: bool) -> Statement | None:
    """The process that the sentence is about."""
    capitals = [own for own in notes.words.statements if _looks_like_a_process(own)] if has_direction else []
    return next(iter(notes.words.named(_PROCESS) or capitals), None)


def _looks_like_a_process(statement: Statement) -> bool:
    name = process_in(statement)
    if name is None or not name.is_bare or name.letter in (*MEASURES, "W") or "math" in name.letter:
        return False
    is_an_object = re.search(r"\b(?:on|under|by|measure|function|exponent|level|filtration) $", statement.words_before)
    return name.is_a_capital and not is_an_object


def _is_made_from_the_driver(notes: Notes, statement: Statement) -> bool:
    """As Y = X − δt is."""
    driver, name = notes.scene.driver, process_in(statement)
    if driver is None or name is None or name == driver.name:
        return False
    if not is_a_mention(statement):
        return driver.name is not None and driver.name.letter in letters_in(statement.sides[1].items)
    return isinstance(notes.scene.meaning(name), Defined) and not notes.words.says(r"\blet\b")


def declare(notes: Notes, driver: Driver) -> None:
    """The functions of another process end here. A queue that comes after another process has its section."""
    extent, earlier = notes.words.extent, notes.scene.driver
    last = extent.of_a_special_case if driver.is_a_queue and earlier and earlier.name else extent.of_a_definition
    if earlier is not None and earlier.name is not None and earlier.name != driver.name:
        for fact in notes.scene.all(Function):
            notes.add(Forgotten(fact.name), last)
    notes.add(driver, last)


def amend(notes: Notes, driver: Driver) -> None:
    """The same driver, with its name or its direction. What was said of it stays."""
    for fact in (driver, *notes.scene.of_the_driver.facts):
        notes.add(fact, fact.last)


def extent_of_its_kind(notes: Notes) -> int:
    """What the paragraph that introduces a process says of it lasts as it does. Anything later is a special case."""
    driver, words = notes.scene.driver, notes.words
    is_new = driver is not None and words.sentences[driver.first].paragraph == words.sentence.paragraph
    return driver.last if driver and is_new and not words.extent.is_a_case else words.extent.of_a_special_case


def start_in_words(notes: Notes) -> None:
    """What the x of P_x means, or else where the driver starts."""
    words, driver = notes.words, notes.scene.driver
    marks = [mark for own in words.statements if (mark := _script_of_a_measure(own))]
    if marks and words.says(r"start|initial|issued|translat|condition|given|\blaw\b|under which|when §"):
        notes.add(Measure(is_raised=marks[0] == "^"), FOR_EVER)
    elif driver is not None and driver.name is not None:
        stated = (own.sides[1].value for own in words.statements if _gives_the_start(own, driver.name))
        worded = words.values(
            r"initial (?:capital|surplus|reserve)(?: is| of)?|(?:starts?|started|starting) (?:at|from|in)"
        )
        for start in (own for own in (*stated, *worded) if own is not None and own != 0):
            notes.add(Start(start), words.extent.of_an_assumption)


def _gives_the_start(statement: Statement, driver: Spelling) -> bool:
    name = name_in(statement)
    is_at_zero = name is not None and any(own == driver and spelled(t) == "0" for own, t in name.without_time())
    return is_at_zero and [sign.text for sign in statement.signs[:1]] == ["="]


def _script_of_a_measure(statement: Statement) -> str:
    """The _ or the ^ of a lone P_x or E^x."""
    items = Cursor(statement.sides[0].items, 0).items
    is_a_measure = len(items) in (3, 4) and items[0].text in MEASURES and items[1].text in ("_", "^")
    return items[1].text if is_a_measure and mentions(items[2:3], *"xuyz") else ""
