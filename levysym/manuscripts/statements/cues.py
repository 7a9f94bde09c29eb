"""What the words of a sentence say about a formula in it. The first cue that fits decides.

A pattern is held against text in lower case and without accents, in which each other formula is a §. `before` must fit
up to the formula, and `after` from it on. Each example is a test, of its first formula that starts with a.
"""

import re
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from levysym.manuscripts.printed.text import Formula
from levysym.manuscripts.statements.statement import Role


class Reach(Enum):
    """How long a formula holds that is assumed, or is concluded from an assumption."""

    LASTING = "as a definition does"
    CASE = "until the text turns to another case"
    PARAGRAPH = "to the end of the paragraph, or until a sentence opens with a new condition"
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
    formula: str = ""  # a pattern for the formula itself, as it is typed

    @cached_property
    def _patterns(self) -> tuple[re.Pattern[str], re.Pattern[str]]:
        return re.compile(rf"(?:{self.before})$"), re.compile(self.after)

    def fits(self, before: str, formula: Formula, after: str) -> bool:
        start, end = self._patterns
        if (self.only_inline and formula.is_displayed) or not (end.match(after) and start.search(before)):
            return False
        return not self.formula or bool(re.fullmatch(self.formula, str(formula)))


def _any(phrases: str) -> str:
    """One of these, which commas part."""
    return rf"\b(?:{'|'.join(' '.join(phrase.split()) for phrase in phrases.split(','))})\b"


def _without(words: str) -> str:
    """Any text in which none of these stands."""
    return rf"(?:(?!{words}).)*"


PERSON = _any("we, you, one, on, nous, wir, man")
IF = r"(?<!even )(?<!as )(?<!case )(?<!is )" + _any(
    """if, iff, when, whenever, provided, as long as, in case, in the (?:special )?case, falls, wenn, sofern, si,
    lorsque, indien, wanneer, cuando, quando"""
)
IF += f"(?! {PERSON})"
THEN = _any(
    """then, we, it, this, one, there, so, hence, thus, implies, gives, yields, becomes, reduces, dann, gilt, alors,
    dan, entonces"""
)
FOR = _any("for, fur, pour, voor, para")
_SUPPOSE = _any("suppose, supposing, assume, assuming, angenommen, supposons, stel")
_THAT = r"(?:,? (?:that|dass|que|dat))?"
_OTHERS = r"(?:§(?:,| and|, and) )*"  # earlier formulas of a list
_CLAUSE = _without(
    _any("but, instead, rather, however, correct, correctly, because, since, in fact, actually, whereas, should")
    + f"|{_any('sondern, aber, mais, maar')}|;"
)
_FALSE = _any(
    """false, wrong, incorrect, erroneous, untrue, not (?:true|correct|valid|right), a misprint, a typo, an error,
    falsch, faux, fausse, onjuist"""
)
_QUIZ = _any(
    r"""prove or \w+, disprove, refute, true or false, right or wrong, (?:find|spot|locate) the (?:error|mistake|flaw),
    what is wrong, which of the following, wahr oder falsch, widerlegen?, vrai ou faux, refuter, infirmer,
    waar of (?:niet waar|onwaar), weerleg, verdadero o falso"""
)
_WHETHER = _any("decide, determine, check, investigate, find out, ask, wonder, unclear, unknown, known, open, question")
_WHETHER += "(?: is)? (?:whether|if) "
_A_NAME, _A_VALUE = r"[^=<>+]{1,24}", r"[^=]{1,16}= ?(?:-?[\d.,/]+|\\infty)"
_DENIAL = _any(
    """not (?:always |necessarily |generally |in general )?true, isn't true, not the case,
    (?:does|need) not (?:follow|imply|mean|hold), (?:cannot|not) (?:conclude|claim|say|assume|expect|infer)"""
)
_FAILS = _any(
    r"""(?:does|need|may|can) ?not (?:\w+ )?(?:hold|be (?:right|true|correct)), fails, no longer holds, never holds,
    should (?:read|be replaced), is excluded, is ruled out, gilt nicht, stimmt nicht"""
)
_FOREIGN_DENIAL = _any(
    "gilt nicht, stimmt nicht, nicht wahr, ist falsch, pas vrai, est faux, n'a pas, niet waar, no es cierto, es falso"
)
_MISTAKE = _any("wrongly, mistakenly, erroneously, incorrectly, falsely, (?:common|frequent|typical) (?:mistake|error)")
_FORMULA = _any("formula, identity, equation, claim, result, statement, answer, value, version, expression")
_GUESS = _any(
    "(?:might|may|could|would) (?:naively )?(?:think|expect|guess|hope|believe), tempting to, tempted to, conjecture"
)

CUES = (
    Cue(
        "a denial",
        Role.DENIED,
        "It is not true that $a=b$.",
        before=rf"(?:(?:\bis|'s|\bbe) {_FALSE}|{_DENIAL})(?: in general| here)?,? (?:that|to)\b{_CLAUSE}",
    ),
    Cue("a denial in another language", Role.DENIED, "Es gilt nicht, dass $a=b$.", before=_FOREIGN_DENIAL + _CLAUSE),
    Cue(
        "what we do not have",
        Role.DENIED,
        "In general we do not have $a=b$.",
        before=_any(r"(?:do not|don't|cannot|never|no longer) (?:\w+ )?(?:have|get|obtain|write|assume)") + ":? ",
    ),
    Cue(
        "what is set aside",
        Role.DENIED,
        "We get $c=d$, not $a=b$.",
        before=r"(?:\band|\bbut|,) not |rather than |\breplace |\bif we had "
        r"|\b(?:exclud\w+|rul\w+ out|ignor\w+|avoid\w*|omit\w*)(?: [a-z]+){0,4} ",
    ),
    Cue(
        "a mistake that is quoted",
        Role.DENIED,
        "Some authors wrongly write $a=b$.",
        before=f"(?:{_MISTAKE}|{_FALSE} {_FORMULA}){_CLAUSE}",
    ),
    Cue(
        "a denial that follows",
        Role.DENIED,
        "The formula $a=b$ is false.",
        after=rf"[ ,]*(?:(?!{THEN}|\b(?:and|but|that|if|shows?)\b)[^,;§]){{0,50}}?(?:(?:but |and )?(?:which|this) )?"
        rf"(?:(?:is|was|would be|ist|est) (?:\w+ ){{0,2}}?{_FALSE}|{_FAILS})",
    ),
    Cue("a quiz", Role.ASKED, "Prove or disprove: $a=b$.", before=_QUIZ + _without(IF + "[^,]*$")),
    Cue(
        "a doubt",
        Role.ASKED,
        "Decide whether $a=b$.",
        before=_WHETHER + _without(_any("we, which, note") + r"|[;,] (?!§)"),
    ),
    Cue(
        "one of several possibilities",
        Role.POSSIBLE,
        "Either $a=b$ or the chain is transient.",
        before=_any("either, unless, except, null hypothesis") + _without(THEN + "|[,;]") + r"|\beither\b.*\bor ",
        only_inline=True,
    ),
    Cue("a guess", Role.POSED, "One might think that $a=b$.", before=_GUESS + _CLAUSE, reach=Reach.PASSAGE),
    Cue(
        "a contradiction",
        Role.POSED,
        "Then $a=b$, a contradiction.",
        after=r"[ ,]*(?:which is |this is |which gives )?(?:an? |clearly )?(?:contradict|absurd|impossible)",
        reach=Reach.PASSAGE,
    ),
    Cue(
        "what would follow",
        Role.POSED,
        "This would give $a=b$.",
        before=_any(r"contradiction, absurdity, absurd \w+, would (?:\w+ )?(?:have|get|give|imply|mean|be)")
        + f"{_THAT}:? ",
        reach=Reach.PASSAGE,
    ),
    Cue(
        "a case that is taken up",
        Role.ASSUMED,
        "Consider the case when $a=b$.",
        before=r"(?:\b(?:consider|study|treat|take)\b[a-z ]{0,20} case(?: when| where| in which| that| of)?|\bis when"
        rf"|\bcase \w{{1,3}}[.:)]+|{_SUPPOSE} (?:first|next)\b{_THAT}|\b(?:first|next),? {_SUPPOSE}{_THAT}) {_OTHERS}",
        reach=Reach.CASE,
    ),
    Cue(
        "an equivalence",
        Role.ASSUMED,
        "Now $a=b$ if and only if $c=0$.",
        after=r"[ ,]*(?:holds |is true )?(?:if and only if|iff|only (?:if|when|for))\b",
        reach=Reach.PASSAGE,
        only_inline=True,
    ),
    Cue(
        "a hypothesis",
        Role.ASSUMED,
        "If $a=b$, the queue is empty.",
        before=IF + _without(THEN + "|[,;:]"),
        reach=Reach.PASSAGE,
        only_inline=True,
    ),
    Cue("a displayed hypothesis", Role.ASSUMED, r"It is stable if \[a=b\]", f"{IF}{_THAT}:? ", reach=Reach.PASSAGE),
    Cue(
        "a further hypothesis",
        Role.ASSUMED,
        "If $c=1$, $a=b$ and $d=2$, then it is empty.",
        before=f"{IF}{_without(THEN)}§,(?: and)? ",
        after=rf"{_without(IF)}\bthen\b",
        reach=Reach.PASSAGE,
        only_inline=True,
    ),
    Cue(
        "an end of a stretch",
        Role.SHOWN,
        "We sum from $a=1$ onwards.",
        before=_any("from, up to, until, near, around, beyond") + " ",
        after=r"(?!,? (?:we|it follows|one)\b| and §)",
        formula=_A_VALUE,
        only_inline=True,
    ),
    Cue(
        "a point that is mentioned",
        Role.ASSUMED,
        "It has a pole at $a=b$.",
        before=_any("at, at time, at level, at the point") + " ",
        after=r"(?! (?:per|and the|we|it follows)\b)",
        formula=r"[^=]{1,12}=[^=]{1,12}",
        reach=Reach.PASSAGE,
        only_inline=True,
    ),
    Cue(
        "a value that is put in",
        Role.ASSUMED,
        "Setting $a=1$ gives the mass.",
        before=_any("setting, substituting, inserting, plugging in, letting") + f" {_OTHERS}",
        formula=_A_VALUE,
        reach=Reach.PASSAGE,
        only_inline=True,
    ),
    Cue(
        "a name that is introduced",
        Role.INTRODUCED,
        "Let $a$ now be any convex function.",
        before=rf"\b(?:let|sei|soit) (?:now )?{_OTHERS}",
        after=rf"(?:,? (?:and )?§)* (?:now |instead )?{_any('be, denote, stand, eine?, une?')}",
        formula=_A_NAME,
    ),
    Cue(
        "a name with a new meaning",
        Role.INTRODUCED,
        "From now on $a$ denotes the load per server.",
        before=_any("now, now on, henceforth, this section") + ",? ",
        after=" " + _any("denotes, is, stands for, will"),
        formula=_A_NAME,
    ),
    Cue(
        "a name that is set free",
        Role.INTRODUCED,
        "For a general distribution $a$ it is harder.",
        before=_any("redefine, general, arbitrary, any, another") + r"(?: [a-z-]+){0,3} ",
        formula=_A_NAME,
    ),
    Cue(
        "a case",
        Role.ASSUMED,
        "For $a=b$ the queue is empty.",
        before=rf"(?:{FOR}(?: all| any| every| each| some)?(?: integers?| real| fixed)?|\bcases?) {_OTHERS}",
        reach=Reach.PARAGRAPH,
        only_inline=True,
    ),
    Cue(
        "a supposition",
        Role.ASSUMED,
        "Suppose that $a=b$.",
        before=f"{_SUPPOSE}(?: now| further| also| instead)?{_THAT} {_OTHERS}",
    ),
    Cue(
        "a question with its answer",
        Role.POSED,
        "Why is $a=b$?",
        before=_any("why, how, show, see, explain, prove") + ".*",
        after=r"[^.]*\?",
    ),
    Cue("a question", Role.ASKED, "Is $a=b$?", "^" + _without(_any("let, given, with, where") + "[^,]*$"), r"[^.]*\?"),
)

# A sentence with no equation that speaks of the next formula, or of the list that it opens.
ASKS_ABOUT_THE_NEXT = re.compile(rf"{_QUIZ}|\bfollowing\b.*\?|{_WHETHER}.*\b(?:following|below)\b")
DENIES_THE_NEXT = re.compile(rf"\bfollowing\b[^,]*\b(?:is|are) {_FALSE}")
# What the next sentence says of the formula that ends this one.
DENIES_THE_LAST = re.compile(
    rf"\W*(?:but |however, )?(?:this|that)(?: \w+)? is(?: \w+)? {_FALSE}|\W*(?:this is )?a contradiction"
)
# How a sentence opens that goes on from the last one, that has a condition of its own, or that turns to another case.
GOES_ON = re.compile(
    r"\W*"
    + _any(
        """hence, thus, then, so, therefore, consequently, it follows, this, in this case, in that case, indeed,
        in particular, dann, also gilt, somit, daher, alors, donc"""
    )
)
NEW_CONDITION = re.compile(
    r"\W*" + _any("if, when, for, in general, generally, otherwise, now, but, however, next, on the other hand")
)
ANOTHER_CASE = re.compile(
    r"\W*(?:(?:now|next|finally|conversely|but|however),? )?"
    + _any(
        rf"""in general, in the (?:general|other|second|remaining|opposite) case, otherwise, under the alternative,
        under .*on the other hand,
        for (?:the )?(?:other|general|arbitrary|non\w+), case \w\w?\w?, {_SUPPOSE} (?:now|next),
        (?:now|next) {_SUPPOSE}, (?:if|when) (?:it|they|this|the \w+) (?:is|are) (?:not|un\w+|non\w+)"""
    )
)
# How a sentence opens whose formulas hold for one case that it names in words.
OPENS_A_CASE = {
    re.compile(r"\W*(?:for|as an) (?:example|instance)\b"): Reach.PARAGRAPH,
    re.compile(
        rf"\W*(?:{FOR} (?!§|conven|simplic|brevity|later|ease|all §)[^,§]{{1,60}},|{_SUPPOSE}|under\b)"
    ): Reach.CASE,
}
# What may open a clause that explains the formula before it, or that gives a reason for it.
EXPLAINS = re.compile(
    rf"[ ,(]*(?:holds |is valid |is true )?(?:{_any('where, with, wobei, waarbij, donde')}|{IF}|{FOR})"
)
REASON = re.compile("[ ,(]*" + _any("as, since, because, using, by, recall, where we (?:have )?used?, da, weil, car"))
ENDS_IN_A_REASON = re.compile(f"{_any('as, since, because, using, using that, weil, puisque, omdat')} {_OTHERS}$")
# What stands before a range, and what shows that there is one which no formula gives.
UNIVERSAL = re.compile(rf"{FOR} (?:all|any|every|each|alle|tout|elke)\b[a-z ]{{0,24}}$")
FOR_ALL = re.compile(rf"{FOR} (?:all|any|every|each|alle|tout|elke)\b")
ON_AN_INTERVAL = re.compile(r"\b(?:on|over|in|auf|sur|op)\b[a-z ]{0,24}$")
EXCLUDES = re.compile(_any("except, unless, not, outside, apart from, ausser, sauf"))
ENDS_A_RANGE = re.compile(rf";|{_any('while, but, whereas, then, hence, thus, so, we')}|\band (?:{FOR}|{IF})")
RANGE_IN_WORDS = re.compile(
    rf"(?:{FOR}|{IF})[a-z §]{{0,24}}{_any('some, odd, even, large, small, positive, negative, nonzero, other, prime')}"
    rf"|{_any('otherwise, except, unless, near, outside, inside, sonst, sinon')}|\b(?:on|over|within) (?:the|an?|its)\b"
)
# What says that a formula follows from those before it, and that it gives a name its meaning.
FOLLOWS = re.compile(
    _any(
        r"""hence, thus, therefore, so, whence, follows?, gives?, giving, yields?, yielding, implies, becomes?, get,
        obtain\w*, arrive, find, conclude, simplif\w+, reduces?, rearrang\w+, solving, substitut\w+, insert\w+,
        combin\w+, dividing, multiplying, differentiating, equivalently, that is, i\.e, also, folgt, ergibt, liefert,
        show that, prove (?:by induction )?that, claim that, erhalten, daher, somit, donc, d'ou, obtient, donne,
        c'est-a-dire, vaut, devient, dus, volgt, geeft"""
    )
)
SPECIAL_CASE = re.compile(
    f"{IF}|" + _any(r"limit\w*, case, reduces?, in particular, special\w*, approx\w*, instead, neglect\w*, for large")
)
# What says that a formula is about a part of the outcomes, or another measure, so that a law need not apply.
ANOTHER_LAW = re.compile(
    _any(r"for (?:these|those|such), for the \w+ (?:that|which), however, among, given, condition(?:al|ed)\w*, under")
)
NAMES_IT = re.compile(
    rf"{_any('let, put, set, define, write, where, with, take, choose, sei, soit, wobei')} {_OTHERS}$"
)
ROUNDS = re.compile(_any(r"round, rounded, roughly, about, approx\w*, nearly, almost, some, order of, etwa, environ"))
# The role of all formulas in an environment. The innermost one that is listed decides.
ENVIRONMENTS = {
    re.compile(r"solution|answer|hint|proof"): Role.CLAIMED,
    re.compile(r"true.?(?:or.?)?false|quiz|choices|conjecture"): Role.POSED,
    re.compile(r"picture|tikzcd|axis|thebibliography|algorithm"): Role.SHOWN,
}


def cue_for(before: str, formula: Formula, after: str) -> Cue | None:
    return next((cue for cue in CUES if cue.fits(before, formula, after)), None)


def role_in(environments: tuple[str, ...]) -> Role:
    names = (name.lower() for name in reversed(environments))
    return next((role for name in names for kind, role in ENVIRONMENTS.items() if kind.search(name)), Role.CLAIMED)
