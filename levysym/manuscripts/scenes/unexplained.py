"""Notice words that may change the model in a way that nothing here understands. Under them there is no alarm.

No list of such changes could be complete. So the lists here are of the words that are known to be harmless.
"""

import re

from levysym.manuscripts.scenes.facts import Unexplained
from levysym.manuscripts.scenes.notes import Notes
from levysym.manuscripts.scenes.restrictions import restricts
from levysym.manuscripts.statements import cues

_OPENS = (
    rf"{cues.IF}|\bin the limit\b|\b(?P<lasts>suppos\w+|assum(?:e|ing))\b|^\W*(?:for|under|with|as|on)\b(?=[^,§]*,)"
)
_CLOSES = r"\b(?:then|we|one (?:has|gets|obtains|finds|sees|can|may)|it follows|so that|let|where)\b"
_HYPOTHESIS = re.compile(rf"(?:{_OPENS})(?P<clause>(?:(?!{_CLOSES})[^,;:.])*)")
_LABEL = re.compile(r"\([a-z]{1,3}\d*\)|\).*")  # such as (AC); also what follows a hypothesis in brackets
_AMOUNT = re.compile(r"\b(?:hundred|per ?cent|twice|thrice|half|double)\b|\d ?%")
_CONCLUDES = re.compile(r"\W*(?:then|in (?:this|that) case)\b")
_SMALL_WORDS = """
    a an the and or that this these those it its is are be been has have hold holds of in on at to for from with by as
    not no all any every each some also again now only both further furthermore moreover addition throughout always
    here there which whose such so s ref above before below previous same following given fixed first next our we
"""
_OF_PARAMETERS = """
    section paper chapter sequel theorem lemma proposition corollary assumption assumptions condition conditions
    hypotheses notation setting standing usual general arbitrary loss without generality simplicity convenience brevity
    ease later use example instance positive negative nonnegative non strictly real number numbers constant constants
    finite integer integers level levels point points value values rate rates parameter parameters function functions
    bounded measurable borel mean moment moments second exists exist monotone paths path subordinator decreasing
    increasing nondecreasing pure drift deterministic trivial trivialities filtration satisfies independent process
    levy spectrally initial capital surplus reserve start starts started starting discount zero stable stationary
    steady state proof only completeness reference consequence result check regularity technical satisfied
    random variable variables variance input
"""
_OF_QUEUES = """
    customer customers job jobs server servers system queue work arrive arrives arriving arrival arrivals according
    poisson service services time times exponential exponentially distributed distribution identically iid i d single
    one who serves served serving order come fcfs fifo discipline load traffic intensity utilisation utilization offered
    room infinite unlimited buffer waiting wait waits workload amount unit speed brings bring requirement requirements
    busy idle empty probability fraction long run average expected see sees pasta little law input fed net m g
"""
HARMLESS = frozenset(f"{_SMALL_WORDS} {_OF_PARAMETERS}".split())
HARMLESS_IN_QUEUES = HARMLESS | frozenset(_OF_QUEUES.split())
_OPERATES = r"\b(?:servers?|machines?|clerks?|customers?|jobs?|arrivals?|work|system|queue|buffer)\b"
_ABOUT_THE_TEXT = (
    r"\b(?:we|let|denotes?|follows|formula|gives?|yields?|proof|shows?|hence|thus|therefore|recall|note)\b"
)


def unexplained(notes: Notes, is_understood: bool) -> None:
    """`is_understood` says that the sentence has told which process it is about."""
    words, driver = notes.words, notes.scene.driver
    if driver is None or is_understood or driver.first == words.index:
        return
    if _describes_the_queue(notes) and _has_more(words.text, HARMLESS_IN_QUEUES):
        notes.add(Unexplained(words.text.strip(), is_about_a_queue=True), words.extent.of_a_special_case)
    if _is_a_premise_in_words(notes) and _has_more(words.text, HARMLESS) and not restricts(notes, 0, len(words.text)):
        notes.add(Unexplained(words.text.strip()), max(words.index + 1, words.extent.of_a_passage))
    for found in _HYPOTHESIS.finditer(words.text):
        if _is_unexplained(notes, found):
            lasts = found["lasts"] and not words.extent.is_a_case
            last = words.extent.of_a_special_case if lasts else words.extent.of_a_passage
            notes.add(Unexplained(found[0].strip()), last)


def _is_unexplained(notes: Notes, hypothesis: re.Match[str]) -> bool:
    """A number that stands alone in it is the value of something that is named in words."""
    words = notes.words
    if words.text[: hypothesis.start()].endswith(("if and only ", "even ")):
        return False
    if not (hypothesis[0].startswith("in the limit") or _has_more(_LABEL.sub("", hypothesis["clause"]), HARMLESS)):
        return False
    mentions = (own for own in words.at(*hypothesis.span()) if not own.signs)
    has_a_number = any(own.sides[0].items[0].text[:1].isdigit() for own in mentions if own.sides[0].items)
    return has_a_number or bool(_AMOUNT.search(hypothesis[0])) or not restricts(notes, *hypothesis.span())


def _is_a_premise_in_words(notes: Notes) -> bool:
    """As the first sentence is in "Measure money in mean claims. Then ..."."""
    words = notes.words
    following = words.sentences[words.index + 1 : words.index + 2]
    is_concluded_from = any(_CONCLUDES.match(own.text) for own in following)
    return is_concluded_from and not words.formulas and not _HYPOTHESIS.search(words.text)


def _describes_the_queue(notes: Notes) -> bool:
    """Whether the sentence says how the queue works, and nothing was learnt from it."""
    words, driver = notes.words, notes.scene.driver
    is_by_words = driver is not None and (driver.is_a_queue or not notes.scene.is_mirrored)
    has_told_something = bool(notes.facts) and notes.facts[-1].first == words.index and not words.says("poisson")
    is_a_description = words.says(_OPERATES) and not words.says(_ABOUT_THE_TEXT) and not words.sentence.is_aside
    has_a_claim = any(own.is_displayed for own in words.statements)
    return is_by_words and is_a_description and not (has_told_something or has_a_claim)


def _has_more(text: str, harmless: frozenset[str]) -> bool:
    return not harmless.issuperset(re.findall(r"[a-z]{2,}", text))
