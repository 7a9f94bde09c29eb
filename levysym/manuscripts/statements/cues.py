"""What the words of a sentence say about a formula in it. The first cue that fits decides.

A pattern is held against text in lower case, in which each other formula is a §. `before` must fit up to the formula,
and `after` from it on. Each example has the formula $a=b$, and is a test.
"""

import re
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from levysym.manuscripts.statements.statement import Role


class Reach(Enum):
    """How long a formula holds that is assumed, or is concluded from an assumption."""

    LASTING = "as a definition does"
    PARAGRAPH = "to the end of the paragraph, or until another case is taken up"
    PASSAGE = "in its sentence, and in those that go on from it with a word such as 'hence'"


@dataclass(frozen=True)
class Cue:
    name: str
    role: Role
    example: str
    before: str = ""
    after: str = ""
    reach: Reach = Reach.LASTING
    only_inline: bool = False

    @cached_property
    def _patterns(self) -> tuple[re.Pattern[str], re.Pattern[str]]:
        return re.compile(rf"(?:{self.before})$"), re.compile(self.after)

    def fits(self, before: str, after: str, is_displayed: bool = False) -> bool:
        start, end = self._patterns
        return not (self.only_inline and is_displayed) and bool(end.match(after) and start.search(before))


def _without(words: str) -> str:
    """Any text in which none of these stands."""
    return rf"(?:(?!{words}).)*"


IF = (
    r"(?<!even )(?<!as )(?<!case )(?<!is )\b(?:if|iff|when|whenever|provided|unless|as long as|in case|in the (?:special )?case"
    r"|falls|wenn|si|lorsque|indien|wanneer|cuando|quando)\b(?! (?:we|you|one|on|nous|wir|man)\b)"
)
THEN = (
    r"\b(?:then|we|it|this|one|there|so|hence|thus|implies|gives|yields|becomes|reduces|dann|gilt|alors|dan|entonces)\b"
)
FOR = r"\b(?:for|für|pour|voor|para)\b"
_TURN = r"\b(?:but|instead|rather|however|correct(?:ly)?|because|since|in fact|actually|whereas|should|sondern|mais|maar)\b|;"
_CLAUSE = _without(_TURN)
_FALSE = r"(?:false|wrong|incorrect|erroneous|untrue|not (?:true|correct|valid|right)|a misprint|a typo|an error|falsch|faux|fausse|onjuist)"
_QUIZ = (
    r"prove or disprove|disprove|true or false|right or wrong|prove or (?:give|find) a counterexample"
    r"|(?:find|spot|locate) the (?:error|mistake|flaw|slip)|what is wrong|which of the following"
    r"|(?:decide|determine|check|investigate|find out|ask|wonder|unclear|unknown|not known|open|question(?: is)?) (?:whether|if)"
    r"|wahr oder falsch|beweisen? (?:sie )?oder widerlege|vrai ou faux|waar of (?:niet waar|onwaar)|verdadero o falso"
)

CUES = (
    Cue("denial", Role.DENIED, "It is not true that $a=b$.",
        before=rf"(?:(?:\bis|'s|\bbe) {_FALSE}|\bisn't true|not (?:always|necessarily|generally|in general) true"
               r"|not the case|(?:does|need) not (?:follow|imply|mean|hold)|(?:cannot|can not|not) (?:conclude|claim|say)"
               rf")(?: in general| here)?,? (?:that|to)\b{_CLAUSE}"),
    Cue("denial in other languages", Role.DENIED, "Es gilt nicht, dass $a=b$.",
        before=rf"(?:(?:gilt|stimmt) nicht|nicht wahr|ist falsch|pas vrai|est faux|niet waar|no es (?:cierto|verdad)|es falso)\b{_CLAUSE}"),
    Cue("what we do not have", Role.DENIED, "In general we do not have $a=b$.",
        before=r"(?:\b(?:do not|don't|cannot|never|no longer) (?:\w+ )?(?:have|get|obtain|write)|\b(?:and|but|,) not|instead of|rather than):? "),
    Cue("a mistake that is quoted", Role.DENIED, "Some authors wrongly write $a=b$.",
        before=rf"\b(?:wrongly|mistakenly|erroneously|incorrectly|falsely|(?:common|frequent|typical|classic) (?:mistake|error)"
               rf"|{_FALSE} (?:formula|identity|equation|claim|result|statement|answer|value|version|expression))\b{_CLAUSE}"),
    Cue("denial after it", Role.DENIED, "The formula $a=b$ is false.",
        after=rf"[ ,]*(?:(?:in|of|from) [^,;§]{{1,40}})?(?:which |this |but this |and this )?(?:(?:is|was|would be|ist|est) (?:\w+ ){{0,2}}?{_FALSE}"
              r"|(?:does|need|may|can) ?not (?:\w+ )?hold|fails|no longer holds|never holds|gilt nicht)\b"),
    Cue("a quiz", Role.ASKED, "Prove or disprove: $a=b$.", before=rf"\b(?:{_QUIZ})\b{_without(IF + '[^,]*$')}"),
    Cue("a guess", Role.POSED, "One might think that $a=b$.",
        before=rf"\b(?:(?:might|may|could|would) (?:naively )?(?:think|expect|guess|hope|believe)|tempt(?:ing|ed) to|conjecture)\b{_CLAUSE}"),
    Cue("a contradiction", Role.POSED, "Then $a=b$, a contradiction.",
        after=r"[ ,]*(?:which is |this is |which gives )?(?:an? |clearly )?(?:contradict|absurd|impossible|widerspruch)"),
    Cue("the absurd", Role.POSED, "This gives the contradiction $a=b$.", before=r"\b(?:contradiction|absurdity|absurd \w+|would (?:\w+ )?(?:have|get|give|imply|mean|be)(?: that)?):? "),
    Cue("a case that is taken up", Role.ASSUMED, "Consider the case when $a=b$.",
        before=r"(?:\b(?:consider|study|treat|take)\b[a-z ]{0,20} case(?: (?:when|where|in which|that|of))?|\bis when) "),
    Cue("an equivalence", Role.ASSUMED, "Now $a=b$ if and only if $c=0$.", after=r"[ ,]*(?:holds |is true )?(?:if and only if|iff|only (?:if|when|for))\b", reach=Reach.PASSAGE, only_inline=True),
    Cue("a hypothesis", Role.ASSUMED, "If $a=b$, the queue is empty.", before=rf"{IF}{_without(THEN + '|[,;:]')}", reach=Reach.PASSAGE, only_inline=True),
    Cue("a displayed hypothesis", Role.ASSUMED, r"It is stable if \[a=b\]", before=rf"{IF}(?: that)?:? ", reach=Reach.PASSAGE),
    Cue("a further hypothesis", Role.ASSUMED, "If $c=1$, $a=b$ and $d=2$, then it is empty.",
        before=rf"{IF}{_without(THEN)}§,(?: and)? ", after=rf"{_without(IF)}\bthen\b", reach=Reach.PASSAGE, only_inline=True),
    Cue("a case", Role.ASSUMED, "For $a=b$ the queue is empty.",
        before=rf"(?:{FOR}(?: all| any| every| each| some)?(?: integers?| real| fixed)?|\bcases?|\bat) (?:§(?:,| and|, and) )*", reach=Reach.PARAGRAPH, only_inline=True),
    Cue("a supposition", Role.ASSUMED, "Suppose that $a=b$.",
        before=r"\b(?:suppose|supposing|assume|assuming|angenommen|supposons|stel)(?: (?:now|first|next|further|also|instead))?(?:,? (?:that|dass|que|dat))? (?:§(?:,| and|, and) )*"),
    Cue("a question with its answer", Role.POSED, "Why is $a=b$?", before=r"\b(?:why|how|show|see|explain|prove)\b.*", after=r"[^.]*\?"),
    Cue("a question", Role.ASKED, "Is $a=b$?", before="^" + _without(r"\b(?:let|given|with|where)\b[^,]*$"), after=r"[^.]*\?"),
)  # fmt: skip

# A sentence with no equation that puts a question about the next formula, or about the list that it opens.
ASKS_ABOUT_THE_NEXT = re.compile(rf"\b(?:{_QUIZ})\b|\bfollowing\b.*\?")
DENIES_THE_NEXT = re.compile(rf"\bfollowing\b[^,]*\b(?:is|are) {_FALSE}")
# What the next sentence says of the formula that ends this one.
DENIES_THE_LAST = re.compile(
    rf"\W*(?:but |however, )?(?:this|that)(?: \w+)? is(?: \w+)? {_FALSE}|\W*(?:this is )?a contradiction"
)
GOES_ON = re.compile(
    r"\W*(?:hence|thus|then|so|therefore|consequently|it follows|this|in (?:this|that) case|indeed|in particular)\b"
)
ANOTHER_CASE = re.compile(
    r"\W*(?:if|when|for|in general|generally|otherwise|now|but|however|next|on the other hand|in the (?:general|other))\b"
)
# What may open a clause that explains the formula before it.
EXPLAINS = re.compile(rf"[ ,(]*(?:holds |is valid |is true )?(?:(?:where|with|wobei|où|waarbij|donde)\b|{IF}|{FOR})")
REASON = re.compile(
    r"[ ,(]*(?:as|since|because|using|by|recall|where we (?:have )?used?|da|weil|car|puisque|want|omdat)\b"
)
ENDS_IN_A_REASON = re.compile(r"\b(?:as|since|because|using(?: that)?|weil|puisque|omdat) (?:§(?:,| and|, and) )*$")
UNIVERSAL = re.compile(rf"{FOR} (?:all|any|every|each|alle|tout|elke)\b[a-z ]{{0,24}}$")
RANGE_IN_WORDS = re.compile(
    rf"(?:{FOR}|{IF})[a-z §]{{0,24}}\b(?:some|odd|even|large|small|positive|negative|nonzero|other|certain|prime)\b|\botherwise\b"
)
ROUNDS = re.compile(r"\b(?:round(?:ed|ly)?|roughly|about|approx\w*|nearly|almost|some|order of)\b")
# The role of all formulas in an environment. The innermost one that is listed decides.
ENVIRONMENTS = {
    re.compile(r"solution|answer|hint|proof"): Role.CLAIMED,
    re.compile(r"true.?(?:or.?)?false|quiz|choices|conjecture"): Role.POSED,
    re.compile(r"picture|tikzcd|axis|thebibliography|algorithm"): Role.SHOWN,
}


def cue_for(before: str, after: str, is_displayed: bool = False) -> Cue | None:
    return next((cue for cue in CUES if cue.fits(before, after, is_displayed)), None)


def role_in(environments: tuple[str, ...]) -> Role:
    roles = (
        role for name in reversed(environments) for kind, role in ENVIRONMENTS.items() if kind.search(name.lower())
    )
    return next(roles, Role.CLAIMED)
