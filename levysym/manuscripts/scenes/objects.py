"""Recognise the paths, the times and the quantities that a text names, and the letters that get other meanings."""

import re
from dataclasses import replace

import sympy as sp

from levysym.manuscripts.scenes import passages
from levysym.manuscripts.scenes.drivers import TIMES, name_of_a_process
from levysym.manuscripts.scenes.facts import Defined, Density, Described, Epoch, Forgotten, Function, Parameter, Passage
from levysym.manuscripts.scenes.names import Name, Spelling, letters_in, spelling_of
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.wording import LIST, VALUE, name_in
from levysym.manuscripts.statements.statement import Role, Side, Statement
from levysym.manuscripts.theorems.terms import Basis
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.differentials import D
from levysym.tex.reading.groups import Cursor, leaves, mentions, spelled
from levysym.tex.reading.spelling import EXPECTATIONS
from levysym.tex.reading.uses import is_letter

_FOREIGN = (
    r"process(?:es)?|motion|martingale|distribution(?: function)?|cdf|density|random variables?|matrix|probability"
    r"|(?:waiting|sojourn|passage|stopping|hitting|exit) times?|time|workload|number|constant|utility|payoff|reward"
)
_ONE_VALUE = r"optimal|\broot|solution|solves|such that|maximi[sz]|minimi[sz]|unique|adjustment coefficient|satisf"
_RATE = r"(?:rate|intensity|parameter)"
_EXTREME = r"(?:its |the )?(?:running |past |previous )?"


def _literal(spelling: Spelling) -> Name:
    return Name(spelling, (None,) * len(spelling.parts))


def other_meanings(notes: Notes) -> None:
    """ "W is a Wiener process". What the same sentence defines is added afterwards, and so stays."""
    words, scene = notes.words, notes.scene
    given = re.finditer(
        rf"(?<!of )(?P<who>{LIST}) (?:is|be|are|denotes?|stands? for|its|their)(?: now)? (?:[\w-]+ ){{0,4}}?(?:{_FOREIGN})\b",
        words.text,
    )
    renamed = [
        own for found in given if "scale" not in found[0] for formula in words.at(*found.span("who")) for own in formula
    ]
    is_set_up = words.says(r"\b(?:let|now|denot\w+|from here|henceforth|where|this (?:sub)?section|stands? for)\b")
    for statement in (*(own for own in words.statements if own.role is Role.INTRODUCED), *renamed * is_set_up):
        name = name_of_a_process(statement)
        if name is None or (statement.signs and spelling_of(statement.sides[1].items) is None):
            continue
        is_own = words.says("scale function|exponent|right[ -]inverse|as (?:above|before|in)|defined (?:in|by|above)")
        if scene.named(name.letter) and not is_own and not _is_only_a_variant(notes, name):
            notes.add(Forgotten(_literal(name)), words.end_of_a_definition)
        is_the_driver = scene.driver is not None and str(scene.driver.name) == str(name)
        if (
            is_the_driver
            and statement.role is Role.INTRODUCED
            and not words.says("levy|spectrally|snlp|risk|surplus|brownian|poisson|stable|as (?:above|before)")
        ):
            notes.add(replace(scene.driver, is_mirrored=None, name=None), words.end_of_a_definition)


def _is_only_a_variant(notes: Notes, name: Spelling) -> bool:
    """T_i for the epochs of a Poisson process leaves T_b⁺ alone."""
    return not name.is_bare and not any(
        own.name.spelling.shape[:5] == name.shape[:5] for own in notes.scene.named(name.letter)
    )


def by_formula(notes: Notes, statement: Statement) -> None:
    """Its right side is kept as it is printed. A name that gets a formula of another kind is forgotten."""
    readings = [None, *([Choice.LOWER_SIGN] * (Choice.LOWER_SIGN in statement.sides[0].others))]
    for choice in readings:
        left, right = statement.sides[0].under(choice), statement.sides[1].under(choice)
        fact = _definition(notes, left, right) or (
            _definition(notes, right, left) if statement.signs[0].text == "=:" else None
        )
        if fact is not None:
            notes.add(fact, notes.words.end_of_a_definition)
    name = name_in(statement)
    known = notes.scene.meaning(name) if name is not None else None
    is_a_cdf = mentions(statement.sides[1].items, r"\pi") and mentions(statement.sides[1].items, r"\int")
    is_set = statement.role is Role.DEFINED or re.search(r"\b(?:let|define|put|set|write) $", statement.words_before)
    if (
        isinstance(known, Function)
        and (is_a_cdf or is_set)
        and known.first < notes.words.index
        and all(map(_is_a_letter, name.args))
    ):
        notes.add(Forgotten(known.name), notes.words.end_of_a_definition)


def _is_a_letter(part: tuple) -> bool:
    return len(part) == 1 and is_letter(part[0])


def _definition(notes: Notes, left: Side, right: Side) -> Defined | None:
    items, first = tuple(Cursor(right.items, 0).items), Cursor(left.items, 0).items
    is_a_rate = len(first) > 1 and first[0].text in D and any(item.text in D for item in items)
    spelling, free = spelling_of(first[is_a_rate:]), letters_in(items)
    if (
        spelling is None
        or not items
        or spelling_of(items) is not None
        and not spelling.is_bare
        and not mentions(items, *TIMES)
    ):
        return None
    section, reader = notes.words.sentence.section, notes.reader()
    if items[0].text in (r"\inf", r"\min") and len(items) > 1 and passages.is_a_set(items[1]):
        return Defined(Name.of(spelling, reader, free), items, "time")
    timed = next(((own, time) for own, time in spelling.without_time() if spelled(time) in TIMES), None)
    if any(item.text in EXPECTATIONS or (item.text in "EP" and item is items[0]) for item in items):
        if all(map(_is_simple, spelling.args)) and not spelling.primes:
            return Defined(Name.of(spelling, reader, free), items, "quantity", section=section)
        return None
    if timed is not None and _has_a_process(items) and not isinstance(notes.scene.meaning(spelling), Function):
        time = reader.variable(timed[1], 0)
        if spelling_of(items) is None or spelling_of(items).letter != spelling.letter:
            return Defined(
                Name.of(timed[0], reader, free - set(TIMES)), items, "rate of a path" if is_a_rate else "path", time
            )
    is_random = [_kind_of(notes, token.text) for token in leaves(items) if is_letter(token)]
    if "time" in is_random and mentions(items, r"\wedge", r"\min") and not spelling.args:
        return Defined(Name.of(spelling, reader, free), items, "time")
    if (
        "path" in is_random
        and not spelling.args
        and not spelling.below
        and spelling_of(items) is None
        and not mentions(items, "_", "(")
    ):
        return Defined(_literal(spelling), items, "path")
    return None


def _is_simple(part: tuple) -> bool:
    return spelling_of(part) is not None or (len(part) == 2 and part[0].text in D)


def _has_a_process(items: tuple) -> bool:
    return any(token.text[-1:].isupper() or token.text == r"\sum" for token in leaves(items))


def _kind_of(notes: Notes, letter: str) -> str:
    scene = notes.scene
    if scene.driver is not None and scene.driver.name is not None and scene.driver.name.letter == letter:
        return "path"
    fact = next(iter(scene.named(letter)), None)
    return fact.kind if isinstance(fact, Defined) else "path" if isinstance(fact, Described) else ""


def in_words(notes: Notes) -> None:
    _epochs(notes)
    if notes.scene.driver is not None:
        _paths(notes)
        _passages(notes)
        _densities(notes)
    words = notes.words
    for statement in words.statements:
        letter = statement.sides[0].value
        is_extreme = len(statement.sides) > 1 and mentions(
            statement.sides[1].items[:1], r"\sup", r"\inf", r"\arg", r"\max", r"\min", r"\operatorname"
        )
        is_called_so = not statement.signs and any(
            own is statement for own in words.named(rf"(?:{_ONE_VALUE})\w*(?: \w+){{0,2}}?")
        )
        is_called_so |= not statement.signs and bool(
            re.match(
                r",? (?:solves|satisfies|such that|be such|is such|maximi|minimi|is (?:chosen|determined))",
                statement.words_after,
            )
        )
        if isinstance(letter, sp.Symbol) and (is_extreme or is_called_so):
            notes.add(Parameter(letter, None), words.end_of_a_definition)


def _epochs(notes: Notes) -> None:
    words = notes.words
    single = r"exponential(?:ly distributed)?(?: random)?(?: (?:variable|time|clock|epoch|horizon|killing time))?"
    rates = [
        *words.values(rf"{single}(?: §)?,?(?: [a-z]+){{0,3}}? (?:with|of) {_RATE}"),
        *(1 / own for own in words.values(rf"{single}(?: §)?,? with mean")),
    ]
    names = words.named(single) or [
        own for found in re.finditer("(§) (?:is|be) exponential", words.text) for own in words.at(*found.span(1))[0][:1]
    ]
    if rates and words.says("independent|time|clock") and not words.says(r"claim|service|jump size|interarrival"):
        for spelling in filter(None, map(name_in, names[:1])):
            name = Name.of(spelling, notes.reader())
            slots = tuple(slot if slot is not None and rates[0].has(slot) else None for slot in name.slots)
            notes.add(Epoch(Name(spelling, slots), rates[0]), words.end_of_a_definition)
    for statement in (own for own in words.statements if own.law is not None and own.law.family == "exponential"):
        if (
            (spelling := name_in(statement))
            and words.says("independent")
            and len(statement.law.parameters) == 1
            and not words.says("claim|service|jump")
        ):
            notes.add(Epoch(_literal(spelling), statement.law.parameters[0]), words.end_of_a_definition)
    rate = next(words.values(rf"poisson process(?: §)?,?(?: [a-z§]+,?){{0,4}}? (?:with|of|at) {_RATE}"), None)
    if rate is not None and not words.says("claim|service"):
        for statement in words.named(
            r"(?:arrival|jump|observation|inspection|review|decision) (?:times|epochs)|epochs|times"
        ):
            if (spelling := name_in(statement)) is not None:
                notes.add(Epoch(_literal(spelling), rate, is_repeated=True), words.end_of_a_definition)


def _paths(notes: Notes) -> None:
    """Those that only words define."""
    words, zero = notes.words, sp.S.Zero

    def describe(statement: Statement, what: str, levels: tuple = (-sp.oo, sp.oo)) -> None:
        spelling, driver = name_of_a_process(statement), notes.scene.driver
        known = notes.scene.meaning(spelling) if spelling else None
        is_defined = isinstance(known, Defined) and known.kind != "quantity"
        if spelling and not is_defined and not (driver and str(driver.name) == str(spelling)):
            name = Name.of(spelling, notes.reader())
            slots = tuple(slot if slot in levels else None for slot in name.slots)
            notes.add(Described(Name(spelling, slots), what, levels, basis=Basis.WORDS), words.end_of_a_definition)

    if words.says("respectively"):
        return
    for noun, what in (
        ("(?:running|past) (?:supremum|maximum)", "supremum"),
        ("(?:running|past) (?:infimum|minimum)", "infimum"),
    ):
        for statement in words.named(noun)[:1] if not words.says("reflect") else ():
            describe(statement, what)
    both = re.search(
        rf"reflected(?: both)?(?: from below)? at ({VALUE}),? and(?: from above)?(?: at)?(?: level)? ({VALUE})",
        words.text,
    )
    levels = tuple(words.value(*both.span(i)) for i in (1, 2)) if both else ()
    barrier = next(
        words.values(
            r"(?:barrier strategy|dividend barrier)(?: \w+){0,2}?(?: at| with)?(?: the)?(?: level| barrier)?|reflected from above at"
        ),
        None,
    )
    if None in levels or not words.says("reflect|barrier"):
        return
    if not levels and words.says(rf"reflected (?:at|in) {_EXTREME}(?:supremum|maximum)"):
        for statement in _subjects(notes)[:1]:
            describe(statement, "drawdown")
        return
    is_held = words.says(
        rf"reflect(?:ed|ion of §) (?:from below )?(?:at|in) (?:{_EXTREME}(?:infimum|minimum)|0|zero|the origin)"
    )
    levels = levels or (zero if is_held else -sp.oo, sp.oo if barrier is None else barrier)
    if levels == (-sp.oo, sp.oo) or words.says(
        "parisian|poisson|periodic|tax|refract|inject" if not both else "parisian|poisson|periodic|tax|refract"
    ):
        return
    pushes = {
        "upper push": words.named(r"dividends?(?: process| payments)?"),
        "lower push": words.named(r"(?:capital )?injections?(?: process)?"),
    }
    for what, statements in pushes.items():
        for statement in (own for own in statements[:1] if not own.signs):
            describe(statement, what, levels)
    for statement in (
        own for own in _subjects(notes) if not any(own is push for found in pushes.values() for push in found)
    ):
        if not both and statement.signs:
            return
        describe(statement, "path", levels)
        return


def _subjects(notes: Notes) -> list[Statement]:
    """The names that the sentence gives to a process other than the driver."""
    words, driver = notes.words, notes.scene.driver
    named = words.named(r"process|surplus|reserve|reflection|workload|drawdown")
    named += [
        own
        for found in re.finditer(r"(§) (?:is|be|denotes?) §,? (?:doubly )?reflected", words.text)
        for own in words.at(*found.span(1))[0][:1]
    ]
    return [own for own in named if driver is None or str(name_of_a_process(own)) != str(driver.name)]


def _passages(notes: Notes) -> None:
    """ "τ_b⁺ is the first passage time above b"."""
    words = notes.words
    noun = r"(?:first[ -])?(?:passage|crossing) time|first time"
    found = re.search(
        rf"(?:{noun})(?: §)?(?: (?:of|that|when|at which))?(?: (?P<path>§))?(?: (?:goes|passes|is|gets|drops|falls|rises))?(?: strictly)? "
        rf"(?P<way>above|over|exceeds|below|under)(?: the)?(?: level)? (?P<level>{VALUE})(?! and (?:above|below))",
        words.text,
    )
    names = [own for own in words.named(noun) if not own.signs][:1]
    if (
        found is None
        or not names
        or words.says("respectively|poisson|parisian")
        or (level := words.value(*found.span("level"))) is None
    ):
        return
    spelling = name_in(names[0])
    path = words.at(*found.span("path"))[0][0].sides[0].items if found["path"] else None
    if (
        spelling is not None
        and not isinstance(notes.scene.meaning(spelling), Defined)
        and path is not names[0].sides[0].items
    ):
        name = Name.of(spelling, notes.reader())
        name = Name(spelling, tuple(slot if slot == level else None for slot in name.slots))
        fact = Passage(name, path, level, found["way"] in ("above", "over", "exceeds"), basis=Basis.WORDS)
        notes.add(fact, words.end_of_a_definition)


def _densities(notes: Notes) -> None:
    """ "The density r(x, y) of the measure R(x, A)", if a formula defines that."""
    words = notes.words
    for statement in (own for own in words.named("density") if not own.signs):
        spelling = name_in(statement)
        measures = (
            notes.scene.meaning(own) for other in words.statements if other is not statement and (own := name_in(other))
        )
        measure = next((own for own in measures if isinstance(own, Defined) and own.kind == "quantity"), None)
        if (
            spelling
            and spelling.args
            and measure
            and measure.name.spelling.shape[1:] == spelling.shape[1:]
            and measure.name.slots[-1]
        ):
            notes.add(Density(Name.of(spelling, notes.reader()), measure, basis=Basis.WORDS), words.end_of_a_definition)
