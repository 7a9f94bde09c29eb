"""Recognise a concrete driver by its parts: a drift, a Brownian motion, and jumps with their rate and their law."""

import re
from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic, Gamma, Uniform
from levysym.distributions.phase_type import Erlang, Exponential
from levysym.errors import LevySymError
from levysym.manuscripts.scenes import drivers
from levysym.manuscripts.scenes.facts import (
    GENERIC_JUMPS,
    ArrivalRate,
    Described,
    Driver,
    Form,
    JumpLaw,
    Parameter,
    Special,
    Start,
)
from levysym.manuscripts.scenes.names import Name, Spelling, letters_in
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.operators import JUMPS, NOISE
from levysym.manuscripts.scenes.reach import FOR_EVER
from levysym.manuscripts.scenes.wording import RATE, SETS_UP, TIMES, Words, is_a_mention, name_in, process_in
from levysym.manuscripts.statements.statement import NamedLaw, Property, Statement
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.terms import Basis
from levysym.processes.exponent import Gaussian
from levysym.tex.reading.groups import mentions, spelled
from levysym.tex.reading.spelling import DEFINES, EQUALS

OTHER_LAWS = r"erlang|phase-type|hyper-?exponential|pareto|gamma|mixture|mixed|uniform|stable|weibull|lognormal"
OTHER_KINDS = (
    r"brownian|wiener|compound poisson|cramer|classical (?:risk|model)|stable (?:levy )?process|-stable|gamma process"
    r"|meromorphic|inverse gaussian|tempered|phase-type|erlang|hyper-?exponential|pareto|jump[ -]diffusion"
    r"|poisson process .*minus|exponential(?:ly distributed)? (?:claim|jump)"
    r"|(?:claim|jump)s?(?: sizes| amounts)? (?:are|is|have|follow) (?:an? |of )?"
    r"(?:exp|determ|const|fixed|unif|gamma|size)"
)
_RENEWAL = (
    r"renewal (?:process|model|risk)"
    r"|(?:times between|inter-?(?:arrival|claim|occurrence))(?!(?:(?! and the )[^,;])*exponential)"
    r"|(?:non|in)-?homogeneous|cox process|hawkes|mixed poisson"
)
_OF_JUMPS = r"\b(?:claims?|jumps?|service|jobs?|sizes|amounts)\b"
_OF_CHECKS = r"observ|inspect|monitor|\bcheck|review|decision|independent poisson"
_ARRIVALS = (
    rf"poisson(?: arrivals?| process| stream)?(?: §)?,?(?: \w+){{0,2}}? (?:with|of|at) (?:an? |the )?{RATE}"
    rf"|\barriv\w+ (?:at|with) (?:a )?{RATE}|\b(?:arrival|claim|jump) (?:rate|intensity)(?: is)?"
)
_EXPONENTIAL = r"exponential\w*(?: (?!time |clock)[a-z-]+| §){0,4}?,? (?:with|of|having) (?:an? |the |common )?"
_FIXED = (
    r"(?:deterministic|constant|fixed)(?: [a-z]+){0,2}? (?:size|time|length|requirement|amount)s?(?: equal to| of)?"
    r"|(?:claim|jump|size|time)s? (?:are|is) (?:deterministic|constant),?(?: and)? (?:equal to|of size)"
    r"|(?:claims|jumps) (?:all )?(?:of|have)(?: the)?(?: same)? size"
)
_MEAN = (
    r"(?:with|and|have|has)(?: an?)?(?: finite| common)? mean|mean (?:service time|claim(?: size)?|jump size)(?: is)?"
)
_NOISE = r"(?:gaussian|diffusion|brownian) (?:coefficient|component|part)|volatility"


def parts_in_words(notes: Notes) -> None:
    """The letters of a Brownian motion and of a compound Poisson process."""
    words, driver = notes.words, notes.scene.driver
    noises = [own for own in words.named("brownian motion|wiener process") if not words.says("with (?:a )?drift")]
    for statement in (*noises, *words.named("compound poisson process")):
        name = process_in(statement)
        is_a_number = bool(statement.signs) and statement.signs[0].text not in (*EQUALS, *DEFINES)  # as in μ > 0
        if name is not None and is_a_mention(statement) and not is_a_number and not (driver and driver.name == name):
            what = Described(Name.literal(name), "noise" if statement in noises else "jumps")
            notes.add(what, words.extent.of_a_definition)


def explicit_form(notes: Notes, statement: Statement) -> bool:
    """Whether it is X_t = u + ct − Σ, with or without a Brownian part."""
    spelling, driver = name_in(statement), notes.scene.driver
    timed = [(own, time) for own, time in spelling.without_time() if spelled(time) in TIMES] if spelling else []
    if not timed:
        return False
    name, t = timed[0][0], sp.Symbol(spelled(timed[0][1]))
    value = notes.value(statement.sides[1].items, *_unnamed_noise(notes, statement, name), opens_paths=True)
    if value is None or (parts := _parts(sp.expand(value), t)) is None:
        return False
    start, form, jumps = parts
    is_the_driver = driver is not None and driver.name == name
    if not is_the_driver and not _may_be_a_new_driver(notes, has_jumps=bool(jumps)):
        return False
    if driver is None or not is_the_driver or (jumps and driver.is_mirrored != (jumps < 0)):
        drivers.declare(notes, Driver(name, jumps < 0 if jumps else None))
    notes.add(form, last := drivers.extent_of_its_kind(notes))
    if start != 0:
        notes.add(Start(start), last)
    notes.defines(statement)
    return True


def _may_be_a_new_driver(notes: Notes, has_jumps: bool) -> bool:
    words, driver = notes.words, notes.scene.driver
    has_one = driver is not None and driver.name is not None and driver.is_mirrored is not None
    are_positive = words.is_near(r"claim|service|positive|exponential|risk|surplus|\bdam\b", 2, 3)
    is_one_sided = not has_jumps or (are_positive and not words.is_near(drivers.BOTH_WAYS, 2, 3))
    return is_one_sided and (not has_one or words.says("process|model|surplus"))


def _unnamed_noise(notes: Notes, statement: Statement, name: Spelling) -> Iterator[Described]:
    """A Brownian motion that the text mentions beside the formula, without its letter."""
    items = statement.sides[1].items
    before_the_sum = items[: next((i for i, item in enumerate(items) if item.text == r"\sum"), len(items))]
    letters = {letter for letter in letters_in(before_the_sum) if letter.isupper() and letter != name.letter}
    unknown = [letter for letter in sorted(letters) if not notes.scene.meaning(Spelling(letter))]
    if len(unknown) == 1 and notes.words.is_near("brownian|wiener", 0, 1):
        yield Described(Name.literal(Spelling(unknown[0])), "noise")


def _parts(value: Expr, t: sp.Symbol) -> tuple[Expr, Form, int] | None:
    """The start, the form and the sign of the jumps. A plain Wiener process is no driver."""
    noise, jumps = value.coeff(NOISE(t)), value.coeff(JUMPS(t))
    rest = sp.expand(value - noise * NOISE(t) - jumps * JUMPS(t))
    drift = rest.coeff(t)
    start = sp.expand(rest - drift * t)
    if sp.Tuple(start, drift, noise).has(t, AppliedUndef) or jumps not in (0, 1, -1) or (jumps, noise) == (0, 0):
        return None
    return None if drift == 0 and noise in (0, 1) else (start, Form(drift, noise**2, bool(jumps)), int(jumps))


def parameters_in_words(notes: Notes) -> bool:
    """The rate and the law of the jumps, and a driver with its parameters. Whether that tells which process it is."""
    words, last = notes.words, drivers.extent_of_its_kind(notes)
    form, law = _form_in_words(notes), _law_of_jumps(notes)
    rate = None if words.says(_OF_CHECKS) and not words.says("claim") else next(words.values(_ARRIVALS), None)
    for fact in (form, None if rate is None else ArrivalRate(rate), None if law is None else JumpLaw(law)):
        if fact is not None:
            notes.add(fact, last)
    if law is None and words.says(_OF_JUMPS):
        for order, before in ((1, _MEAN), (2, "second moment")):
            _name_a_feature(notes, before, GENERIC_JUMPS.moment(order), last)
    _name_a_feature(notes, _NOISE, Gaussian(X), FOR_EVER, is_a_square=True)
    return form is not None or (law is not None and notes.scene.process[0] != X)


def _name_a_feature(notes: Notes, before: str, feature: Expr, last: int, is_a_square: bool = False) -> None:
    """Its value is a letter μ or 1/μ, or σ or σ²."""
    for value in notes.words.values(before):
        letter, power = value.as_base_exp()
        if isinstance(letter, sp.Symbol) and power in ((1, 2) if is_a_square else (1, -1)):
            notes.add(Parameter(letter, sp.sqrt(feature) if is_a_square else feature**power), last)


def _law_of_jumps(notes: Notes) -> Distribution | None:
    words, form = notes.words, notes.scene.of_the_driver.latest(Form)
    follows_the_form = form is not None and form.has_jumps and words.index - form.first < 4
    is_another = words.says(
        r"mixture|mixed|hyper|phase-type|inter-?(?:arrival|claim)|double|exponential (?:time|clock)"
    )
    if (follows_the_form or words.says(_OF_JUMPS)) and not is_another:
        with suppress(LevySymError):
            return next(_laws(words), None)
    return None


def _laws(words: Words) -> Iterator[Distribution]:
    yield from (Exponential(1 / mean) for mean in words.values(_EXPONENTIAL + "(?:mean|expectation)"))
    yield from map(Exponential, words.values(_EXPONENTIAL + RATE))
    yield from map(Deterministic, words.values(_FIXED))
    for statement in words.statements:
        declared = (own.law for own in statement.declarations if own.property is Property.LAW)
        for law in filter(None, (*declared, statement.law)):
            yield from _named(law)
        yield from _by_its_formula(statement)


def _named(law: NamedLaw) -> Iterator[Distribution]:
    if (law.family, len(law.parameters)) == ("exponential", 1):
        yield Exponential(law.parameters[0] ** (-1 if law.reading == 1 else 1))
    elif (law.family, len(law.parameters)) == ("gamma", 2) and law.reading != 1:
        yield (Erlang if law.parameters[0].is_Integer else Gamma)(*law.parameters)
    elif (law.family, len(law.parameters)) == ("uniform", 2):
        yield Uniform(*law.parameters)


def _by_its_formula(statement: Statement) -> Iterator[Distribution]:
    """An exponential law, from its distribution function or its density."""
    name, value = statement.sides[0].value, statement.sides[-1].value
    waves = list(value.atoms(sp.exp)) if value is not None else []
    if isinstance(name, AppliedUndef) and len(name.args) == len(waves) == 1:
        rate = sp.expand(-waves[0].args[0] / name.args[0])
        if not rate.has(*name.args) and value in (1 - waves[0], rate * waves[0]):
            yield Exponential(rate)


def _form_in_words(notes: Notes) -> Form | None:
    """The classical risk process with its premium, or a Brownian motion with its drift and variance."""
    words, driver, earlier = notes.words, notes.scene.driver, notes.scene.latest(Form)
    if driver is None or driver.is_a_queue or (earlier is not None and earlier.first >= words.index - 1):
        return None
    premium = next(words.values(r"premium (?:income )?(?:rate|intensity)(?: is)?"), None)
    if premium is not None and words.is_near("cramer|classical|compound poisson") and driver.is_mirrored:
        return None if words.is_near("brownian|perturb|diffusion") else Form(premium, basis=Basis.WORDS)
    drift = next(words.values(r"brownian motion with (?:a )?drift"), None)
    variances = [*words.values(r"variance(?: parameter)?"), *(own**2 for own in words.values("volatility"))]
    is_the_driver = any(process_in(own) == driver.name for own in words.statements) and not words.says("jump")
    return (
        Form(drift, variances[0], False, basis=Basis.WORDS)
        if drift is not None and variances and is_the_driver
        else None
    )


def other_process(notes: Notes, is_understood: bool) -> None:
    """The text takes up a special process that is not understood. Nothing is refuted for that."""
    words, driver = notes.words, notes.scene.driver
    is_taken_up = words.says(rf"{SETS_UP}|^\W*example|\bcase\b") or words.extent.is_a_case or words.sentence.is_aside
    is_a_remark = words.says(r"\b(?:such as|e\.g|includ\w+|special cases|see)\b")
    if driver is not None and words.says(_RENEWAL) and (is_taken_up or is_understood) and not is_a_remark:
        notes.add(Driver(None, None), words.extent.of_a_special_case)
    if driver is None or is_understood or not words.says(OTHER_KINDS) or not is_taken_up or is_a_remark:
        return
    names = [process_in(own) for own in words.named(f"{OTHER_KINDS}|process|motion")]
    is_generic = notes.scene.process[0] == X
    if (is_generic and (not names or driver.name in names)) or (not is_generic and words.says(OTHER_LAWS)):
        notes.add(Special(None), words.extent.of_a_special_case)


def other_formula(notes: Notes, statement: Statement) -> None:
    """A formula for the driver that is not understood makes it special, unless it is the general decomposition."""
    is_general = notes.words.says(r"decompos|levy.ito|general") or mentions(statement.sides[1].items, r"\iint")
    if not is_a_mention(statement) and not is_general and not re.search(r"\bfor\b", statement.words_after[:6]):
        notes.add(Special(None), notes.words.extent.of_a_special_case)
