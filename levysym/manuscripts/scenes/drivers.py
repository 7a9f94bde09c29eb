"""Recognise the process: that it has jumps in one direction, and which one it is."""

import re
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic, Gamma, Uniform
from levysym.distributions.phase_type import Erlang, Exponential
from levysym.errors import LevySymError
from levysym.manuscripts.scenes.facts import (
    FOR_EVER,
    GENERIC_JUMPS,
    ArrivalRate,
    Defined,
    Described,
    Driver,
    Forgotten,
    Form,
    Function,
    JumpLaw,
    Measure,
    Parameter,
    Special,
    Start,
)
from levysym.manuscripts.scenes.names import Name, Spelling, letters_in, spelling_of
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.operators import JUMPS, NOISE
from levysym.manuscripts.scenes.wording import Words, name_in
from levysym.manuscripts.statements.statement import Property, Statement
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.terms import Basis
from levysym.processes.exponent import Gaussian
from levysym.tex.reading.groups import Cursor, mentions, spelled
from levysym.tex.reading.spelling import EXPECTATIONS

TIMES = ("t", "s")
_NO = r"(?:no|without(?: any)?|(?:does|do) not have(?: any)?)"
_DOWN, _UP = r"(?:negative|downwards?|down)", r"(?:positive|upwards?|up)"
JUMPS_DOWN = (
    rf"spectrally[ -]negative|\bsnlp\b|{_NO} {_UP} jumps|only {_DOWN} jumps|jumps only {_DOWN}|{_DOWN} jumps only"
)
JUMPS_UP = rf"spectrally[ -]positive|\bsplp\b|{_NO} {_DOWN} jumps|only {_UP} jumps|jumps only {_UP}|{_UP} jumps only"
BOTH_WAYS = (
    r"two-sided jumps|jumps (?:in|of) (?:both|either)|both (?:\w+ and \w+) jumps|double[ -]exponential|\bkou\b"
    r"|markov[ -](?:additive|modulated)|regime[ -]switching|not spectrally|renewal risk|sparre|subordinator(?= with)"
)
OTHER_KINDS = (
    r"brownian|wiener|compound poisson|cramer|classical risk|stable (?:levy )?process|§ ?-stable|gamma process|meromorphic"
    r"|inverse gaussian|tempered|phase-type|erlang|hyperexponential|pareto|jump[ -]diffusion|poisson process .*minus"
    r"|exponential(?:ly distributed)? (?:claim|jump)|(?:claim|jump)\w*(?: sizes| amounts)? (?:are|is|have|follow)"
)
SETS_UP = r"\b(?:let|assum\w+|suppos\w+|consider\w*|take|now|henceforth|throughout|this (?:sub)?section|from here)\b"
_PROCESS = r"(?:levy|risk|surplus|input|reserve|netput) process(?:es)?|snlp|splp"
_OF_JUMPS = r"\b(?:claims?|jumps?|service|jobs?|sizes|amounts|work)\b"
_OBSERVED = r"observ|inspect|monitor|\bcheck|review|decision"
_RATE = r"(?:arrival |constant )?(?:rate|intensity|parameter)(?: parameter)?(?: is| equal to| of)?"


def process_in_words(notes: Notes) -> None:
    words, scene = notes.words, notes.scene
    if words.says(BOTH_WAYS) and words.says(SETS_UP) and not words.says(r"\b(?:see|cf|e\.g)\b"):
        if not _other_names(words, scene.driver):
            notes.add(Driver(None, None, words.sentence.section, basis=Basis.GUESS), words.end_of_a_definition)
        return
    is_down, is_up = words.says(JUMPS_DOWN), words.says(JUMPS_UP)
    direction = is_down if is_down != is_up else None
    subjects = words.named(_PROCESS) or (_subjects_of_one_sided(words) if direction is not None else [])
    names = [own for statement in subjects[:1] if (own := name_of_a_process(statement))]
    if names and not any(isinstance(fact, Defined) for fact in [scene.meaning(names[0])] if not words.says(r"\blet\b")):
        if any(own.signs and _is_made_of(own, scene.driver) for own in subjects[:1]):
            return
        is_known = scene.driver is not None and str(scene.driver.name) == str(names[0])
        is_fresh = words.says(r"\b(?:let|consider|general|arbitrary|any)\b")
        if direction is not None and not (is_known and scene.driver.is_mirrored == direction and not is_fresh):
            declare(notes, names[0], direction)
        elif direction is None and words.says("levy") and is_fresh and not is_down:
            declare(notes, names[0], None)
    elif direction is not None and scene.driver and scene.driver.name and scene.driver.is_mirrored != direction:
        is_a_heading = words.sentence.is_aside or len(words.text) < 60
        if (words.says(SETS_UP) or is_a_heading or scene.driver.is_mirrored is None) and not words.says("dual"):
            declare(
                notes, scene.driver.name, direction, Basis.FORMULAS if scene.driver.is_mirrored is None else Basis.WORDS
            )


def _subjects_of_one_sided(words: Words) -> list[Statement]:
    """As in "X is spectrally negative" and "X has no negative jumps"."""
    found = re.search(
        rf"(§) (?:is|has|be|to be)(?: now| assumed to be)? (?:an? )?(?:{JUMPS_DOWN}|{JUMPS_UP})", words.text
    )
    return list(words.at(*found.span(1))[0][:1]) if found else []


def _other_names(words: Words, driver: Driver | None) -> bool:
    """Whether the sentence is about another process than the driver."""
    names = {str(name_of_a_process(own)) for own in words.named("process|motion|model")}
    return driver is None or (bool(names) and str(driver.name) not in names)


def _is_made_of(statement: Statement, driver: Driver | None) -> bool:
    """As Y = X − δt is. X = {X_t} only spells a process out."""
    if driver is None or driver.name is None or name_of_a_process(statement) == driver.name:
        return False
    return spelling_of(statement.sides[1].items) is None and driver.name.letter in letters_in(statement.sides[1].items)


def name_of_a_process(statement: Statement) -> Spelling | None:
    """Without its time."""
    name = name_in(statement)
    timeless = (own for own, time in name.without_time() if spelled(time) in TIMES) if name else iter(())
    return next(timeless, name)


def declare(notes: Notes, name: Spelling | None, is_mirrored: bool | None, basis: Basis = Basis.FORMULAS) -> None:
    """The functions of another process end here."""
    words, scene = notes.words, notes.scene
    last = words.end_of_a_definition if name is not None or scene.driver is None else words.end_of_a_special_case
    if scene.driver is not None and str(scene.driver.name) != str(name):
        for fact in scene.all(Function):
            notes.add(Forgotten(fact.name), last)
    notes.add(Driver(name, is_mirrored, words.sentence.section, is_a_queue=name is None, basis=basis), last)


def end_of_what_the_process_is(notes: Notes) -> int:
    """What is said of it where it is introduced lasts as it does. Anything later is a special case."""
    driver, words = notes.scene.driver, notes.words
    is_new = driver is not None and words.sentences[driver.first].paragraph == words.sentence.paragraph
    return driver.last if driver and is_new and not words.is_a_case else words.end_of_a_special_case


def explicit_form(notes: Notes, statement: Statement) -> bool:
    """X_t = u + ct − Σ, with or without a Brownian part."""
    name, spelling, scene = name_of_a_process(statement), name_in(statement), notes.scene
    if name is None or name is spelling or str(name) == str(spelling):
        return False
    items, t = (
        statement.sides[1].items,
        sp.Symbol(next(spelled(time) for _, time in spelling.without_time() if spelled(time) in TIMES)),
    )
    is_the_driver = scene.driver is not None and str(scene.driver.name) == str(name)
    value = notes.value(items, *_unnamed_parts(notes, statement, name), opens_paths=True)
    form = None if value is None else _form(sp.expand(value), t)
    if form is None:
        return False
    start, drift, variance, jumps = form
    if (
        not is_the_driver
        and scene.driver is not None
        and scene.driver.name
        and scene.driver.is_mirrored is not None
        and not notes.words.says(r"process|model|surplus")
    ):
        return False
    is_mirrored = jumps < 0 if jumps else scene.is_mirrored if is_the_driver else None
    if jumps and not is_the_driver and not _speaks_of_positive_jumps(notes.words):
        return False
    if not is_the_driver or scene.driver is None or (jumps and scene.driver.is_mirrored != is_mirrored):
        declare(notes, name, is_mirrored)
    last = end_of_what_the_process_is(notes)
    notes.add(Form(drift, variance, bool(jumps)), last)
    if start != 0:
        notes.add(Start(start), last)
    return True


def _speaks_of_positive_jumps(words: Words) -> bool:
    near = " ".join(own.text for own in words.sentences[max(0, words.index - 2) : words.index + 4])
    return bool(re.search(r"claim|service|positive|exponential|risk|surplus|\bdam\b", near)) and not re.search(
        BOTH_WAYS, near
    )


def _unnamed_parts(notes: Notes, statement: Statement, name: Spelling) -> Iterator[Described]:
    """A Brownian motion or a compound Poisson process that the sentence mentions, but gives to no letter."""
    letters = {letter for letter in letters_in(statement.sides[1].items) if letter.isupper() and letter != name.letter}
    unknown = [letter for letter in sorted(letters) if not notes.scene.named(letter)]
    if len(unknown) == 1 and notes.words.says("brownian") and not mentions(statement.sides[1].items, r"\sum"):
        yield Described(Name(Spelling(unknown[0]), ()), "noise")


def _form(value: Expr, t: sp.Symbol) -> tuple[Expr, Expr, Expr, int] | None:
    noise, jumps = value.coeff(NOISE(t)), value.coeff(JUMPS(t))
    rest = sp.expand(value - noise * NOISE(t) - jumps * JUMPS(t))
    drift = rest.coeff(t)
    parts = sp.Tuple(start := sp.expand(rest - drift * t), drift, noise)
    is_plain = not parts.has(t, AppliedUndef) and jumps in (0, 1, -1) and (jumps != 0 or noise != 0)
    return (start, drift, noise**2, int(jumps)) if is_plain and (drift != 0 or noise not in (0, 1)) else None


def parts_in_words(notes: Notes) -> None:
    """The letters of a Brownian motion and of a compound Poisson process, and the start."""
    words = notes.words
    for noun, what in (
        ("(?:standard )?(?:brownian motion|wiener process)", "noise"),
        ("compound poisson process", "jumps"),
    ):
        for statement in words.named(noun):
            name, driver = name_of_a_process(statement), notes.scene.driver
            is_plain = not statement.signs or spelling_of(statement.sides[1].items) is not None
            if name and is_plain and not (driver and str(driver.name) == str(name)) and not words.says("drift §"):
                notes.add(Described(Name(name, (None,) * len(name.parts)), what), words.end_of_a_definition)


def start_in_words(notes: Notes) -> None:
    words, driver = notes.words, notes.scene.driver
    measures = [mark for own in words.statements if not own.signs and (mark := _scripts_of_a_measure(own))]
    if measures and words.says(r"start|initial|issued|translat|condition|given|\blaw\b|under which|when §"):
        notes.add(Measure(measures[0] == "^"), FOR_EVER)
        return
    for statement in words.statements if driver is not None and driver.name is not None else ():
        name = name_in(statement)
        is_at_zero = name and any(str(own) == str(driver.name) and spelled(t) == "0" for own, t in name.without_time())
        if (
            is_at_zero
            and statement.signs[:1]
            and statement.signs[0].text == "="
            and (value := statement.sides[1].value) is not None
        ):
            notes.add(Start(value), words.end_of_an_assumption)


def _scripts_of_a_measure(statement: Statement) -> str:
    """The mark of the script of a lone P_x or E^x."""
    items = Cursor(statement.sides[0].items, 0).items
    is_a_measure = len(items) in (3, 4) and items[0].text in (*EXPECTATIONS, "P", "E") and items[1].text in ("_", "^")
    return items[1].text if is_a_measure and mentions(items[2:3], "x", "u", "y", "z") else ""


def parameters_in_words(notes: Notes) -> bool:
    """The rate and the law of the jumps, and a process that words give with its parameters. Whether there was any."""
    words, count = notes.words, len(notes.facts)
    last = end_of_what_the_process_is(notes)
    arrivals = rf"poisson(?: arrivals?| process| stream)?(?: §)?,?(?: \w+){{0,2}}? (?:with|of|at) (?:an? |the )?{_RATE}"
    arrivals += rf"|\barriv\w+ (?:at|with) (?:a )?{_RATE}|\b(?:arrival|claim|jump) (?:rate|intensity)(?: is)?"
    if not words.says(_OBSERVED) and (rate := next(words.values(arrivals), None)) is not None:
        notes.add(ArrivalRate(rate), last)
    if (law := _law_of_jumps(words)) is not None:
        notes.add(JumpLaw(law), last)
    if law is None and words.says(_OF_JUMPS):
        _moments_of_jumps(notes, last)
    if (form := _form_in_words(notes)) is not None:
        notes.add(replace(form, basis=Basis.WORDS), last)
    for letter in words.values(r"(?:gaussian|diffusion|brownian) (?:coefficient|component|part)|volatility"):
        base, power = letter.as_base_exp()
        if isinstance(base, sp.Symbol) and power in (1, 2):
            notes.add(Parameter(base, sp.sqrt(Gaussian(X))), FOR_EVER)
    return any(isinstance(fact, (JumpLaw, Form)) for fact in notes.facts[count:])


def _law_of_jumps(words: Words) -> Distribution | None:
    near = " ".join(own.text for own in words.sentences[max(0, words.index - 1) : words.index + 1])
    if not re.search(
        _OF_JUMPS,
        words.text if not mentions([i for s in words.statements for i in s.sides[-1].items], r"\sum") else "claims",
    ) and not (re.search(r"i\.?i\.?d", words.text) and "poisson" in near):
        return None
    try:
        return next(_laws(words), None)
    except LevySymError:
        return None


def _laws(words: Words) -> Iterator[Distribution]:
    if words.says(r"mixture|mixed|hyper|phase-type|interarrival|inter-arrival|inter-claim|double"):
        return
    exponential = (
        r"exponential\w*(?: (?!time |random time|clock)[a-z-]+){0,4}?,? (?:with|of|having) (?:an? |the |common )?"
    )
    yield from (Exponential(1 / mean) for mean in words.values(exponential + "(?:mean|expectation)"))
    yield from map(Exponential, words.values(exponential + _RATE))
    for statement in words.statements:
        laws = [own.law for own in statement.declarations if own.property is Property.LAW and own.law is not None]
        for law in (*laws, *filter(None, [statement.law])):
            if law.family == "exponential" and len(law.parameters) == 1:
                yield Exponential(law.parameters[0] ** (-1 if law.reading == 1 else 1))
            elif law.family == "gamma" and len(law.parameters) == 2 and law.reading != 1:
                yield (Erlang if law.parameters[0].is_Integer else Gamma)(*law.parameters)
            elif law.family == "uniform" and len(law.parameters) == 2:
                yield Uniform(*law.parameters)
        yield from _by_its_formula(statement)
    fixed = (
        r"(?:deterministic|constant|fixed)(?: [a-z]+){0,2}? (?:size|time|length|requirement|amount)s?(?: equal to| of)?"
    )
    yield from map(
        Deterministic,
        words.values(rf"{fixed}|(?:size|time)s? (?:are|is) (?:deterministic|constant),?(?: and)? equal to"),
    )


def _by_its_formula(statement: Statement) -> Iterator[Distribution]:
    """An exponential law, from its distribution function or its density."""
    name, value = (side.value for side in (statement.sides[0], statement.sides[-1]))
    if (
        isinstance(name, AppliedUndef)
        and len(name.args) == 1
        and value is not None
        and len(waves := value.atoms(sp.exp)) == 1
    ):
        wave = waves.pop()
        rate = sp.expand(-wave.args[0] / name.args[0])
        if not rate.has(*name.args) and value in (1 - wave, rate * wave):
            yield Exponential(rate)


def _moments_of_jumps(notes: Notes, last: int) -> None:
    words = notes.words
    means = words.values(
        r"(?:with|and|have|has)(?: an?)?(?: finite| common)? mean|mean (?:service time|claim(?: size)?|jump size)(?: is)?"
    )
    for order, letter in (*((1, mean) for mean in means), *((2, own) for own in words.values("second moment"))):
        base, power = letter.as_base_exp()
        if isinstance(base, sp.Symbol) and power in (1, -1):
            notes.add(Parameter(base, GENERIC_JUMPS.moment(order) ** power), last)


def _form_in_words(notes: Notes) -> Form | None:
    words, driver = notes.words, notes.scene.driver
    is_about_it = any(
        driver and str(name_of_a_process(own)) == str(driver.name) for own in words.statements if not own.signs
    )
    if (
        driver is None
        or not is_about_it
        or any(isinstance(f, Form) and f.first == words.index for f in notes.scene.facts)
    ):
        return None
    premium = next(words.values(r"premium (?:income )?(?:rate|intensity)"), None)
    if (
        premium is not None
        and words.says("cramer|classical|compound poisson")
        and not words.says("brownian|perturb|diffusion")
    ):
        return Form(premium)
    drift = next(words.values(r"brownian motion with (?:a )?drift"), None)
    variances = [*words.values(r"variance(?: parameter)?"), *(own**2 for own in words.values("volatility"))]
    return Form(drift, variances[0], False) if drift is not None and variances and not words.says("jump") else None


def other_process(notes: Notes) -> None:
    """A special process that was not understood. Nothing is refuted for it."""
    words = notes.words
    is_a_remark = words.says(r"\b(?:such as|e\.g|for (?:example|instance)|includ\w+|examples|special cases|see)\b")
    is_taken_up = words.says(SETS_UP) or words.is_a_case or words.says(r"^\W*example|\bcase\b")
    if words.says(OTHER_KINDS) and is_taken_up and not is_a_remark:
        names = {str(name_of_a_process(own)) for own in words.named(OTHER_KINDS + "|process|motion")}
        driver = notes.scene.driver
        if driver is not None and (not names or str(driver.name) in names) and notes.scene.process[0] == X:
            notes.add(Special(None), words.end_of_a_special_case)
        elif driver is not None and words.says(r"erlang|phase-type|hyperexp|pareto|gamma|mixture|uniform|stable"):
            notes.add(Special(None), words.end_of_a_special_case)
