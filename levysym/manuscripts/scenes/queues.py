"""Recognise a queue that is named in words, and the names of its workload and its waiting time."""

import re

import sympy as sp
from sympy import Expr

from levysym.distributions.base import Distribution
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
    QueueVariable,
    Variable,
)
from levysym.manuscripts.scenes.names import Name
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.wording import SETS_UP, is_a_mention, name_in, process_in
from levysym.manuscripts.statements.statement import Statement
from levysym.manuscripts.theorems.terms import UNNAMED, Basis

KENDALL = re.compile(r"\b(?P<arrivals>[mgdeh]i?[^/ ]{0,10})/(?P<service>[^/ ]{1,10})/(?P<servers>[^ ,.;:)-]+)")
VARIANTS = (
    r"\b(?:lcfs|lifo|last[ -]come|priorit\w+|processor[ -]sharing|random order|shortest|srpt|vacations?|batch\w*"
    r"|balk\w*|reneg\w+|retrial\w*|set-?up|impatien\w+|abandon\w*|feedback|tandem|network|-polic\w+|breakdowns?"
    r"|failures?|disasters?|clearing|catastroph\w+|exceptional|two classes|multi-?class|polling|hysteretic"
    r"|dependent (?:speed|rate))"
)
_LAWS: dict[str, Distribution] = {"m": Exponential(UNNAMED), "d": Deterministic(UNNAMED), "g": GENERIC_JUMPS}
_STEADY = r"stationary|steady[ -]state|equilibrium|long[ -]run|limiting"
_WORKLOAD = r"workload|virtual waiting time|(?:buffer|dam|storage) (?:content|level)|amount of work|content"
_NOUNS: dict[QueueVariable, str] = {
    "workload": rf"(?:{_WORKLOAD})(?: process)?",
    "waiting time": r"(?<!virtual )waiting time(?! in the system)(?: in the queue)?|queueing (?:time|delay)",
    "sojourn time": r"(?:waiting |total )?time (?:spent )?in the system|sojourn time|response time|system time",
    "service time": r"service (?:time|requirement)s?",
}
_AFTER_THE_NOUN = r"(?: in (?:the )?(?:steady[ -]state|equilibrium|stationarity))?(?: at time §)?"
_A_FEATURE_OF = (
    r"(?:mean|expected|average|moment of the|distribution of the|transform of the|residual|remaining) (?:[a-z-]+ )?"
)
_HAS_THE_LAW_OF = rf"(?:has|have) the (?:{_STEADY}) (?:distribution|law) of the "
_QUALIFIED = (
    r"(?: §)?,?(?: (?:of|for|seen by)\b[^,§]{0,30}?)?"
    r" (?:whom?\b|that (?:finds?|has)|given (?:that|§)|condition|class|type|just|after|until)"
)
_CAPACITY = r"(?:buffer|capacity)(?: size| of size| of)?|dam of (?:size|capacity)"
_SERVICE_TIME = r"service (?:time|requirement)s?(?: of| equal to| is)?"
_SPEED = r"(?:works|working|drains?|drained|emptied) at (?:a )?(?:constant )?(?:rate|speed)|\bspeed"


def queue_in_words(notes: Notes) -> None:
    """Any other queue, and any variant of the one at hand, ends the scene."""
    words, driver = notes.words, notes.scene.driver
    names = list(KENDALL.finditer(words.text))
    kinds = {own["service"][0] for own in names}
    is_ours = all(re.fullmatch(r"m(?:\(.*\))?", own["arrivals"]) and own["servers"] == "1" for own in names)
    is_taken_up = False
    if words.says(VARIANTS) or not is_ours or len(kinds) > 1 or not kinds <= _LAWS.keys():
        if driver is not None and driver.is_a_queue:
            notes.add(Driver(None, None), words.extent.of_a_definition)
    elif kinds and (words.says(rf"{SETS_UP}|\brate\b|^\W*(?:for|in) (?:the|an?)\b") or words.sentence.is_aside):
        _take_up(notes, *kinds)
        is_taken_up = True
    if (driver := notes.scene.driver) is not None and (driver.is_a_queue or is_taken_up):
        _service(notes)
    if notes.scene.has_a_process:
        _variables(notes)


def _take_up(notes: Notes, kind: str) -> None:
    """A queue of the same kind as the one at hand is that one. One of another kind has its arrival rate."""
    scene, driver = notes.scene, notes.scene.driver
    has_a_queue = driver is not None and driver.is_a_queue
    is_an_instance = driver is not None and driver.name is not None and driver.is_mirrored is False
    if (has_a_queue and type(scene.jump_law) is type(_LAWS[kind])) or (
        is_an_instance and not notes.words.says(r"\brate\b")
    ):
        return
    rate = scene.latest(ArrivalRate) if has_a_queue else None
    if not (has_a_queue or is_an_instance):
        drivers.declare(notes, Driver(None, False, is_a_queue=True, basis=Basis.WORDS))
    last = drivers.extent_of_its_kind(notes)
    for fact in (Form(sp.S.NegativeOne, basis=Basis.WORDS), rate or ArrivalRate(UNNAMED), JumpLaw(_LAWS[kind])):
        notes.add(fact, last)


def _service(notes: Notes) -> None:
    words, law, last = notes.words, notes.scene.jump_law, drivers.extent_of_its_kind(notes)
    means = words.values(_SERVICE_TIME if isinstance(law, Deterministic) else f"(?:mean|expected) {_SERVICE_TIME}")
    rates = [*words.values(r"service (?:rate|intensity)(?: is)?|served at rate"), *(1 / mean for mean in means)]
    if both := re.search(r"arrival and service rates (?:are )?(§) and (§)", words.text):
        arrival, service = (words.value(*both.span(i)) for i in (1, 2))
        notes.add(ArrivalRate(UNNAMED if arrival is None else arrival), last)
        rates += [] if service is None else [service]
    if rates and isinstance(law, (Exponential, Deterministic)):
        notes.add(JumpLaw(Exponential(rates[0]) if isinstance(law, Exponential) else Deterministic(1 / rates[0])), last)
    for speed in words.values(_SPEED):
        notes.add(Form(-speed, basis=Basis.WORDS), last)
    if words.says("service") and not words.says(f"waiting|{_WORKLOAD}|sojourn|busy"):
        _transform_of_the_service(notes, last)


def _transform_of_the_service(notes: Notes, last: int) -> None:
    for statement in filter(is_a_mention, notes.words.named(r"laplace[ –-]+(?:stieltjes )?transform|\blst")):
        spelling = name_in(statement)
        name = Name.of(spelling, notes.reader()) if spelling and len(spelling.args) == 1 else None
        if name is not None and (point := name.slots[-1]) is not None:
            notes.add(Function(name.keeping(point), None, GENERIC_JUMPS.lst(point), point, basis=Basis.WORDS), last)


def _variables(notes: Notes) -> None:
    words = notes.words
    if (capacity := _capacity(notes)) is None or words.says(VARIANTS):
        return
    for what, noun in _NOUNS.items():
        has_its_law = words.subjects(rf"{_HAS_THE_LAW_OF}(?:{noun})(?!{_QUALIFIED})")
        is_another = words.says(rf"{_A_FEATURE_OF}(?:{noun})|(?:{noun}){_QUALIFIED}")
        named = has_its_law or ([] if is_another else words.named(f"(?:{noun}){_AFTER_THE_NOUN}"))
        if what == "workload" or notes.scene.has_jobs:
            for statement in filter(is_a_mention, named):
                _variable(notes, statement, what, capacity)


def _variable(notes: Notes, statement: Statement, what: QueueVariable, capacity: Expr) -> None:
    """A workload is a path if it has a time, or if nothing says that it is in steady state."""
    words, spelling, timeless = notes.words, name_in(statement), process_in(statement)
    if spelling is None or timeless is None or not spelling.is_a_capital or timeless.args:
        return
    name, last = Name.literal(timeless), words.extent.of_a_definition
    if what == "workload" and (spelling != timeless or not words.says(_STEADY)):
        if not isinstance(notes.scene.meaning(timeless, has_a_time=True), Defined):
            notes.add(Described(name, "path", (sp.S.Zero, capacity), basis=Basis.WORDS), last)
    elif spelling == timeless and (what == "service time" or words.is_near(_STEADY, 3)):
        notes.add(Variable(name, what, capacity, basis=Basis.WORDS), last)


def _capacity(notes: Notes) -> Expr | None:
    """None if there is one that is not named."""
    words = notes.words
    if (capacity := next(words.values(_CAPACITY), None)) is not None:
        return capacity
    return (
        None if words.is_near(r"finite (?:buffer|dam|capacity)|doubly|two-sided reflection|bounded work", 3) else sp.oo
    )
