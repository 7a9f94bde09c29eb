"""Recognise the paths, the times and the quantities that only words define."""

import re
from collections.abc import Sequence

import sympy as sp
from sympy import Expr

from levysym.manuscripts.scenes.facts import Defined, Density, Described, Epoch, Passage, PathKind, Ruin
from levysym.manuscripts.scenes.names import Name, Spelling
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.wording import RATE, VALUE, is_a_mention, name_in, process_in
from levysym.manuscripts.statements.statement import Statement
from levysym.manuscripts.theorems.terms import Basis
from levysym.tex.reading.spelling import Token

Levels = tuple[Expr, Expr]
_FREE: Levels = (-sp.oo, sp.oo)
_EXPONENTIAL = r"exponential(?:ly distributed)?(?: random)?(?: (?:variable|time|clock|epoch|horizon|killing time))?"
_IN_PROSE = re.compile(rf"{_EXPONENTIAL} ([a-z])_\{{?([a-z])\}}? (?:with|of) {RATE} \2\b")
_OF_THE_INPUT = r"claim|service|jump size|inter-?arrival"
_CHECKS = r"(?:arrival|jump|observation|inspection|review|decision) (?:times|epochs)|epochs|times"
_RUNNING = r"(?:its |the )?(?:running |past |previous )?"
_BOTH_LEVELS = rf"reflected(?: both)?(?: from below)? at ({VALUE}),? and(?: from above)?(?: at)?(?: level)? ({VALUE})"
_HELD = rf"reflect(?:ed|ion of §) (?:from below )?(?:at|in) (?:{_RUNNING}(?:infimum|minimum)|0|zero|the origin)"
_BARRIER = (
    r"(?:barrier strategy|dividend barrier)(?: \w+){0,2}?(?: at| with)?(?: the)?(?: level| barrier)?"
    r"|reflected from above at"
)
_OTHER_CONTROLS = (
    r"parisian|poisson(?:ian)? (?:obs|dec|insp)|periodic|\btax|refract|threshold|interest|invest|reinsur|impuls"
)
_PASSAGE = r"(?:first[ -])?(?:passage|crossing) time|first time"
_BEYOND = (
    rf"(?:{_PASSAGE})(?: §)?(?: (?:of|that|when|at which))?(?: (?P<path>§))?"
    r"(?: (?:goes|passes|is|gets|drops|falls|rises))?(?: strictly)? (?P<way>above|over|exceeds|below|under)"
    rf"(?: the)?(?: level)? (?P<level>{VALUE})(?! and (?:above|below))"
)
_RUIN = r"(?:(?:ultimate|eventual|infinite[ -]time) )?ruin"


def epochs_in_words(notes: Notes) -> None:
    """An independent exponential time, and the epochs of a Poisson process."""
    words, last = notes.words, notes.words.extent.of_a_definition
    if words.says(_OF_THE_INPUT):
        return
    before = rf"{_EXPONENTIAL}(?: §)?,?(?: [a-z]+){{0,3}}? (?:with|of) "
    rates = [*words.values(before + RATE), *(1 / mean for mean in words.values(before + "mean"))]
    names = words.named(_EXPONENTIAL) or words.subjects("(?:is|be) exponential")
    found = [(names[0], rates[0])] if names and rates and words.says("independent|time|clock") else []
    laws = (
        own for own in words.statements if own.law and own.law.family == "exponential" and words.says("independent")
    )
    for statement, rate in (*found, *((own, own.law.parameters[0]) for own in laws if own.law and own.law.parameters)):
        if (spelling := name_in(statement)) is not None:
            notes.add(Epoch(Name.of(spelling, notes.reader()).keeping(*rate.free_symbols), rate), last)
    if typed := _IN_PROSE.search(words.sentence.text):
        name = Name.of(Spelling(typed[1], below=((Token(typed[2], 0),),)), notes.reader())
        notes.add(Epoch(name, sp.Symbol(typed[2]), basis=Basis.WORDS), last)
    checks = next(words.values(rf"poisson process(?: §)?,?(?: [a-z§]+,?){{0,4}}? (?:with|of|at) {RATE}"), None)
    for spelling in filter(None, map(name_in, words.named(_CHECKS))) if checks is not None else ():
        notes.add(Epoch(Name.literal(spelling), checks, is_repeated=True), last)


def paths_in_words(notes: Notes) -> None:
    words = notes.words
    if words.says(f"respectively|{_OTHER_CONTROLS}"):
        return
    if not words.says("reflect|barrier"):
        _describe(notes, words.named("(?:running|past) (?:supremum|maximum)"), "supremum")
        _describe(notes, words.named("(?:running|past) (?:infimum|minimum)"), "infimum")
    elif words.says(rf"reflected (?:at|in) {_RUNNING}(?:supremum|maximum)"):
        _describe(notes, _controlled(notes), "drawdown")
    elif (levels := _levels(notes)) != _FREE:
        dividends = words.named(r"dividends?(?: process| payments)?")
        injections = words.named(r"(?:capital )?injections?(?: process)?")
        _describe(notes, dividends, "upper push", levels)
        _describe(notes, injections, "lower push", levels)
        paths = [own for own in _controlled(notes) if own not in (*dividends, *injections)]
        _describe(notes, paths, "path", levels)
        _pushes_in_a_formula(notes, levels)


def _levels(notes: Notes) -> Levels:
    words = notes.words
    if found := re.search(_BOTH_LEVELS, words.text):
        low, high = (words.value(*found.span(i)) for i in (1, 2))
        return _FREE if low is None or high is None else (low, high)
    is_held = words.says(_HELD)
    if words.is_near("inject|bail") and not is_held:
        return _FREE
    return sp.S.Zero if is_held else -sp.oo, next(words.values(_BARRIER), sp.oo)


def _controlled(notes: Notes) -> list[Statement]:
    """The names that the sentence gives to a process other than the driver."""
    words, driver = notes.words, notes.scene.driver
    named = words.named("process|surplus|reserve|reflection|workload|drawdown")
    named += words.subjects("(?:is|be|denotes?) (?:§,? )?(?:doubly )?reflected")
    return [own for own in named if driver is None or process_in(own) != driver.name]


def _describe(notes: Notes, statements: Sequence[Statement], what: PathKind, levels: Levels = _FREE) -> None:
    for statement in statements[:1]:
        spelling, driver = process_in(statement), notes.scene.driver
        if spelling is not None and not (driver and driver.name == spelling) and not _is_defined(notes, spelling):
            name = Name.of(spelling, notes.reader()).keeping(*levels)
            notes.add(Described(name, what, levels, basis=Basis.WORDS), notes.words.extent.of_a_definition)


def _is_defined(notes: Notes, spelling: Spelling) -> bool:
    return isinstance(notes.scene.meaning(spelling), Defined)


def _pushes_in_a_formula(notes: Notes, levels: Levels) -> None:
    """In U = X + R − L for a reflected path, the signs tell the pushes apart."""
    for fact in (own for own in notes.scene.all(Defined) if own.first >= notes.words.index - 1 and own.kind == "path"):
        for sign, spelling in fact.signed_names():
            driver, level = notes.scene.driver, levels[sign < 0]
            if not (driver and driver.name == spelling) and not level.is_infinite and not notes.scene.meaning(spelling):
                name = Name.of(spelling, notes.reader()).keeping(*levels)
                push = Described(name, "upper push" if sign < 0 else "lower push", levels, basis=Basis.WORDS)
                notes.add(push, notes.words.extent.of_a_definition)


def passages_in_words(notes: Notes) -> None:
    """As in "τ_b⁺ is the first passage time above b", and "τ is the time of ruin" where nothing controls the path."""
    words = notes.words
    found, names = re.search(_BEYOND, words.text), words.named(_PASSAGE)[:1]
    level = words.value(*found.span("level")) if found and not words.says(f"respectively|{_OTHER_CONTROLS}") else None
    if found and level is not None:
        paths = (
            [own.sides[0].items for own in words.at(*found.span("path")) if own not in names] if found["path"] else []
        )
        _passage(notes, names, paths[0] if paths else None, level, found["way"] in ("above", "over", "exceeds"))
    elif _is_free_to_be_ruined(notes):
        _passage(notes, words.named(rf"time (?:of|to) {_RUIN}|ruin time"), None, sp.S.Zero, False)


def _passage(notes: Notes, names: Sequence[Statement], path: tuple | None, level: Expr, is_upwards: bool) -> None:
    for spelling in (name_in(own) for own in names[:1] if is_a_mention(own)):
        if spelling is not None and not _is_defined(notes, spelling):
            name = Name.of(spelling, notes.reader()).keeping(level)
            notes.add(Passage(name, path, level, is_upwards, basis=Basis.WORDS), notes.words.extent.of_a_definition)


def _is_free_to_be_ruined(notes: Notes) -> bool:
    driver = notes.scene.driver
    is_controlled = notes.words.is_near(
        f"dividend|barrier|inject|reflect|finite[ -](?:time|horizon)|{_OTHER_CONTROLS}", 8, 2
    )
    return driver is not None and driver.name is not None and bool(driver.is_mirrored) and not is_controlled


def quantities_in_words(notes: Notes) -> None:
    """The probability of ruin, and the density of a measure that a formula defines."""
    words, last = notes.words, notes.words.extent.of_a_definition
    ruin = words.named(rf"{_RUIN} probability|probability of {_RUIN}")
    survival = words.named(r"(?:survival|non-?ruin) probability|probability of survival")
    for statement in (*ruin, *survival) if _is_free_to_be_ruined(notes) else ():
        spelling = name_in(statement)
        if spelling and len(spelling.parts) == len(spelling.args) == 1 and notes.scene.meaning(spelling) is None:
            name = Name.of(spelling, notes.reader())
            notes.add(Ruin(name, survives=statement not in ruin, basis=Basis.WORDS), words.extent.of_a_special_case)
    measures = [notes.scene.meaning(own) for own in map(name_in, words.statements) if own is not None]
    for spelling in filter(None, map(name_in, filter(is_a_mention, words.named("density")))):
        for measure in (own for own in measures if isinstance(own, Defined) and own.kind == "quantity"):
            if spelling.args and measure.name.spelling.shape[1:] == spelling.shape[1:] and measure.name.slots[-1]:
                notes.add(Density(Name.of(spelling, notes.reader()), measure, basis=Basis.WORDS), last)
