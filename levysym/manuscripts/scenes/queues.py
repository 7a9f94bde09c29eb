"""Recognise a queue that is named in words, and the names of its workload and its waiting time."""

import re

import sympy as sp

from levysym.distributions.named import Deterministic
from levysym.distributions.phase_type import Exponential
from levysym.manuscripts.scenes import drivers
from levysym.manuscripts.scenes.facts import (
    GENERIC_JUMPS,
    ArrivalRate,
    Defined,
    Described,
    Driver,
    Form,
    Function,
    JumpLaw,
    Variable,
)
from levysym.manuscripts.scenes.names import Name
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.wording import name_in
from levysym.manuscripts.theorems.terms import Basis

KENDALL = re.compile(
    r"\b(?P<arrivals>[mgdeh]i?)(?P<batch>[^/ ]{0,10})/(?P<service>[^/ ]{1,10})/(?P<servers>[^/ ,.-]+)(?P<more>/\S+)?"
)
VARIANTS = (
    r"\b(?:lcfs|lifo|last[ -]come|priorit\w+|processor[ -]sharing|random order|shortest|srpt|vacations?|batch\w*|balk\w*"
    r"|reneg\w+|retrial\w*|set-?up|impatien\w+|abandon\w*|feedback|tandem|network|\w-polic\w+|breakdowns?|failures?"
    r"|disasters?|clearing|catastroph\w+|exceptional|two classes|multi-?class|polling|hysteretic|dependent (?:speed|rate))"
)
_STEADY = r"stationary|steady[ -]state|equilibrium|long[ -]run|limiting"
_WORKLOAD = r"workload|virtual waiting time|(?:buffer|dam|storage) (?:content|level)|amount of work|content of the dam"
_CAPACITY = r"(?:finite )?(?:buffer|capacity)(?: size| of size| of)?|dam of (?:size|capacity)"


def queue_in_words(notes: Notes) -> None:
    words, driver = notes.words, notes.scene.driver
    found = [own.groupdict() for own in KENDALL.finditer(words.text)]
    is_ours = [
        own["arrivals"] == "m" and own["batch"][:1] in ("", "(") and own["servers"] == "1" and not own["more"]
        for own in found
    ]
    kinds = {own["service"][:1] for own in found}
    is_a_variant = words.says(VARIANTS) or not all(is_ours) or len(kinds) > 1 or not kinds <= set("mgd")
    if driver is not None and driver.is_a_queue and is_a_variant:
        notes.add(Driver(None, None, words.sentence.section), words.end_of_a_definition)
    is_taken_up = (
        words.says(drivers.SETS_UP) or words.says(r"\brate\b|^\W*(?:for|in) (?:the|an?)\b") or words.sentence.is_aside
    )
    if found and not is_a_variant and is_taken_up:
        _take_up(notes, kinds.pop())
    if (driver := notes.scene.driver) is not None and driver.is_a_queue:
        _service(notes)
    if driver is not None and driver.is_mirrored is not None:
        _variables(notes)


def _take_up(notes: Notes, kind: str) -> None:
    """A queue of the same kind as the one at hand is that one."""
    scene, words = notes.scene, notes.words
    driver, law = scene.driver, scene.latest(JumpLaw)
    if driver is not None and driver.name is not None and driver.is_mirrored is False:
        return
    own = {Exponential: "m", Deterministic: "d"}.get(type(law.law), "g") if law else ""
    if driver is not None and driver.is_a_queue and own == kind and not words.says(r"\brate\b"):
        return
    rate = scene.latest(ArrivalRate) if driver is not None and driver.is_a_queue else None
    drivers.declare(notes, None, False, Basis.WORDS)
    last = notes.scene.driver.last
    notes.add(Form(sp.S.NegativeOne), last)
    notes.add(ArrivalRate(rate.value if rate else sp.Symbol("unnamed_rate")), last)
    unnamed = sp.Symbol("unnamed_service")
    notes.add(JumpLaw({"m": Exponential(unnamed), "d": Deterministic(unnamed), "g": GENERIC_JUMPS}[kind]), last)


def _service(notes: Notes) -> None:
    words, scene = notes.words, notes.scene
    law, last = scene.jump_law, drivers.end_of_what_the_process_is(notes)
    means = list(
        words.values(
            r"(?:mean |expected )?service (?:time|requirement)s?(?: of| equal to| is)?"
            if isinstance(law, Deterministic)
            else r"(?:mean|expected) service (?:time|requirement)s?(?: of| equal to| is)?"
        )
    )
    rates = [*words.values(r"service (?:rate|intensity)(?: is)?|served at rate"), *(1 / mean for mean in means)]
    both = re.search(r"arrival and service rates (§) and (§)", words.text)
    if both and None not in (values := [words.value(*both.span(i)) for i in (1, 2)]):
        notes.add(ArrivalRate(values[0]), last)
        rates.append(values[1])
    if rates and isinstance(law, (Exponential, Deterministic)):
        notes.add(JumpLaw(Exponential(rates[0]) if isinstance(law, Exponential) else Deterministic(1 / rates[0])), last)
    for speed in words.values(
        r"(?:server|service) speed|(?:works|working|drains?) at (?:a )?(?:constant )?(?:rate|speed)|\bspeed"
    ):
        notes.add(Form(-speed), last)
    for statement in (
        words.named(r"laplace[ -–]+(?:stieltjes )?transform|\blst")
        if words.says("service") and not words.says(f"waiting|{_WORKLOAD}|sojourn|busy")
        else ()
    ):
        spelling = name_in(statement)
        if (
            spelling is not None
            and not statement.signs
            and len(spelling.args) == 1
            and (name := Name.of(spelling, notes.reader())).slots[-1]
        ):
            notes.add(Function(name, None, law.lst(name.slots[-1]), name.slots[-1], basis=Basis.WORDS), last)


def _variables(notes: Notes) -> None:
    words, driver = notes.words, notes.scene.driver
    near = words.sentences[max(0, words.index - 1)].text + words.text
    capacity = next(words.values(_CAPACITY), sp.oo)
    if capacity == sp.oo and re.search(
        r"finite (?:buffer|dam|capacity)|doubly|two-sided reflection|bounded workload", near
    ):
        return
    in_the_system = r"(?:waiting |total )?time (?:spent )?in the system|sojourn time|response time|system time"
    nouns = {
        "workload": rf"(?:{_WORKLOAD})(?! process)",
        "waiting time": r"(?<!virtual )waiting time(?! in the system)(?: in the queue)?|queueing (?:time|delay)",
        "sojourn time": in_the_system,
        "service time": r"(?:generic |typical )?service (?:time|requirement)s?",
    }
    for what, noun in nouns.items():
        is_in_doubt = words.says(
            rf"(?:mean|expected|average|distribution of the|transform of the|residual|remaining) (?:[a-z-]+ )?(?:{noun})"
        )
        for statement in (
            words.named(noun)[:1] if driver and (driver.is_a_queue or what == "workload") and not is_in_doubt else ()
        ):
            spelling, timeless = name_in(statement), drivers.name_of_a_process(statement)
            if (
                spelling is None
                or timeless is None
                or statement.signs
                or isinstance(notes.scene.meaning(timeless), Defined)
            ):
                continue
            if str(spelling) != str(timeless):
                _workload_process(notes, timeless, capacity) if what == "workload" else None
            elif (what == "service time" and spelling.letter[-1].isupper() and not spelling.args) or (
                what != "service time" and re.search(_STEADY, near) and not spelling.args
            ):
                name = Name(spelling, (None,) * len(spelling.parts))
                notes.add(Variable(name, what, capacity, basis=Basis.WORDS), words.end_of_a_definition)
    for statement in words.named(rf"(?:{_WORKLOAD}) process")[:1]:
        timeless = drivers.name_of_a_process(statement)
        if timeless is not None and not isinstance(notes.scene.meaning(timeless), Defined) and not words.says(VARIANTS):
            _workload_process(notes, timeless, capacity)


def _workload_process(notes: Notes, spelling, capacity) -> None:
    name = Name(spelling, (None,) * len(spelling.parts))
    notes.add(Described(name, "path", (sp.S.Zero, capacity), basis=Basis.WORDS), notes.words.end_of_a_definition)
