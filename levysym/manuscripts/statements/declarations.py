"""What the words say of random variables: their laws, their moments, their values, and that they are independent.

The patterns are held against text in lower case in which each formula is a §.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.manuscripts.statements import cues
from levysym.manuscripts.statements.cues import Reach
from levysym.manuscripts.statements.framing import last_sentence
from levysym.manuscripts.statements.named_laws import NAMES
from levysym.manuscripts.statements.sentences import FORMULA, Sentence
from levysym.manuscripts.statements.statement import ARGUMENT, Declaration, NamedLaw, Property, Role, Statement
from levysym.tex.reading.groups import spelled
from levysym.tex.reading.reader import Meanings
from levysym.tex.reading.spelling import DOTS

LONGEST_SENTENCE = 1500  # in characters
RUNNING = sp.Symbol("i")
ON_THE_INTEGERS = 1  # that reading of the uniform law
_LIST = r"§(?:,? (?:and |und |et |en )?§)*"
_SUBJECTS = (
    "".join(f"(?<!{word} )" for word in "rate mean parameter variance probability scale intensity".split()) + _LIST
)
_VERB = r"(?:be|is|are|has|have|follows?|takes?|denotes?|seien|sei|ist|sind|sont|est|suit|suivent|zijn)"
# The subjects, and what is said of them up to the next clause.
_SAID = re.compile(
    rf"(?P<who>{_SUBJECTS}),?(?: (?:of|for|between|in|until)(?: [a-z-]+){{1,4}}?)?(?: which| that)? {_VERB}\b"
    rf"(?P<what>(?:(?!\b(?:let|then|so|we|hence|while|but|where)\b|{_SUBJECTS} {_VERB}\b|[;:]).){{0,200}})"
    rf"|\b(?:seien|sei|soient|soit) (?P<whom>{_LIST})(?P<that>[^;:]{{0,200}})"
)
_BEFORE_THE_NAME = re.compile(
    rf"(?P<what>(?:\b(?:independent|i\.?i\.?d\.?),? (?:[a-z-]+ ){{0,2}})?(?:random variables?|constants?))"
    rf" (?P<who>{_LIST})"
)
_IN_DOUBT = re.compile(
    r"\b(?:not|no|nicht|pas|niet|conditional(?:ly)?|given §|approx\w*|asymptotic\w*|almost|mixture|mixed"
    r"|compound|shifted|truncated|sum|product|ratio|maximum|minimum|multivariate|bivariate|vector|matrix|inverse"
    r"|in ?homogeneous|non-?homogeneous|fractional|reflected|geometric brownian|modulated|generali[sz]ed|half|double"
    r"|function|probability|moment|transform|tail|mean of|rate of)\b"
)
# What makes a law that is named only a part of the law.
_IN_PART = re.compile(
    r"\b(?:not|nicht|given|conditional\w*|conditioned|truncat\w+|censor\w+|capped|shift\w*|otherwise|mix\w+|restricted"
    r"|with probability(?! §\W*$))\b"
)
_GIVEN = re.compile(rf"\b(?:given|conditional(?:ly)? on|conditioned on) (?:that )?(?P<what>{_LIST})?")
_INDEPENDENT = r"\b(?:independent(?:ly)?|i\.?i\.?d\b|unabhangige?|independante?s|onafhankelijke?)\b"
_OTHERS = rf"them\b|(?:the (?:[a-z]+ ){{0,2}})?{_LIST}"
_BY_A_WORD = {
    Property.CONSTANT: re.compile(r"^ ?(?:[a-z-]+,? ){0,3}(?:constants?|deterministic|non-?random)(?: .*|\W*)$"),
    Property.RANDOM: re.compile(r"(?<!non-)\brandom\b|zufallsvariable|aleatoire"),
    Property.ALIKE: re.compile(r"\bi\.?i\.?d\b|identically distributed|\bcopies\b|identisch verteilt"),
    Property.UNCORRELATED: re.compile(r"\buncorrelated\b|unkorreliert"),
    Property.DISJOINT: re.compile(r"\b(?:disjoint|mutually exclusive|disjunkt)"),
}
_COUNTING = re.compile(r"(?:0,)?1,(?:\d,)*\\dots|\\mathbb\{N\}(?:_0)?|\\mathbb\{Z\}[_^]\+")
_KINDS = {
    "rate": "rate|intensity|intensitat|taux|intensite",
    "mean": "mean|expectation|expected value|erwartungswert|mittelwert|moyenne|esperance|gemiddelde",
    "variance": "variance|varianz|variantie",
    "parameters": "parameters|parametern|parametres",
    "parameter": "parameter|parametre",
    "on": "on|over|auf|sur|op",
    **{kind: kind for kind in ("standard deviation", "shape", "scale", "drift", "probability", "correlation")},
}
_PARAMETER = re.compile(
    rf"\b(?P<kind>{'|'.join(_KINDS.values())})(?: parameter| the interval| coefficient)? "
    r"(?P<value>§(?:(?<=[sn] §) (?:and|und|et|en) §)?|\d+\b)|(?P<count>§|\b\d+) (?:phases|stages|degrees of freedom)"
)
_PROCESSES = {"Poisson process": "poisson process", "Brownian motion": "brownian motion|wiener process"}
# For each family: the kinds of its parameters in words, with the reading of `chance.laws` that they choose.
_PARAMETERS: Mapping[str, Mapping[tuple[str, ...], int | None]] = {
    "exponential": {("rate",): 0, ("mean",): 1, ("scale",): 1},
    "gamma": {("shape", "rate"): 0, ("shape", "scale"): 1},
    "chi-squared": {("shape",): 0},
    "normal": {("mean", "variance"): 0, ("mean", "standard deviation"): 1},
    "uniform": {("on",): 0},
    "Poisson": {("mean",): 0, ("rate",): 0},
    "Bernoulli": {("probability",): 0, ("mean",): 0},
    "geometric": {("probability",): None},
    "Poisson process": {("rate",): 0},
    "Brownian motion": {("drift", "variance"): 0},
}


def declared_by(statement: Statement, meanings: Meanings) -> tuple[Declaration, ...]:
    """By its own ~."""
    if statement.law is None or not statement.signs or statement.subject is None:
        return ()
    subjects = (_as_a_member(statement.subject, meanings),)
    is_on_integers = statement.law.family == "uniform" and "discrete uniform" in statement.words_before
    law = replace(statement.law, reading=ON_THE_INTEGERS) if is_on_integers else statement.law
    found = [Declaration(Property.LAW, subjects, law, given=law.given)]
    if re.search(r"i\.?i\.?d|\bind\b", statement.signs[-1].label):
        found.append(Declaration(Property.INDEPENDENT, subjects, given=statement.law.given))
    return tuple(found)


def _as_a_member(subject: Expr, meanings: Meanings) -> Expr:
    meaning = meanings.get(subject)
    return meaning.value if meaning is not None and isinstance(meaning.value, AppliedUndef) else subject


@dataclass(frozen=True)
class _Words:
    """A sentence, with the statements of each of its formulas."""

    text: str
    formulas: Sequence[Sequence[Statement]]
    meanings: Meanings

    def at(self, start: int, end: int) -> Sequence[Sequence[Statement]]:
        first = self.text.count(FORMULA, 0, start)
        return self.formulas[first : first + self.text.count(FORMULA, start, end)]

    def subjects(self, start: int, end: int) -> tuple[Expr, ...]:
        """With dots, the members stand for their whole family."""
        statements = [statement for formula in self.at(start, end) for statement in formula]
        named = [_as_a_member(s.subject, self.meanings) for s in statements if s.subject is not None]
        if any(spelled(statement.sides[0].items) == DOTS for statement in statements):
            named = [name.func(RUNNING) if len(name.args) == 1 else name for name in named]
        return tuple(dict.fromkeys(named))

    def variables(self, start: int, end: int) -> tuple[Expr, ...]:
        """The subjects, if they stand there by themselves."""
        has_signs = any(statement.signs for formula in self.at(start, end) for statement in formula)
        return () if has_signs else self.subjects(start, end)

    def values(self, start: int, end: int) -> list[Expr | None]:
        """An interval gives its ends, and λ > 0 gives λ."""
        if self.text[start:end].isdigit():
            return [sp.Integer(self.text[start:end][:12])]
        found: list[Expr | None] = []
        for statement in (statement for formula in self.at(start, end) for statement in formula):
            conditions = statement.restriction.conditions if statement.restriction and not statement.signs else ()
            sides = [side.value for side in statement.sides]
            is_bounded_below = len(sides) > 1 and isinstance(sides[0], sp.Number)
            found += [c.rhs for c in conditions if c.lhs == ARGUMENT] or [sides[is_bounded_below]]
        return found


def declarations(
    sentences: Sequence[Sentence], statements: Mapping[int, Sequence[Statement]], meanings: Meanings
) -> dict[int, list[Declaration]]:
    """By the number of the formula from which on they hold."""
    found: dict[int, list[Declaration]] = {}
    for index, sentence in enumerate(sentences):
        text = re.sub(r" +", " ", re.sub(r"[\[\]*_]", "", sentence.text[:LONGEST_SENTENCE]))
        words = _Words(text, [statements[number] for number, _ in sentence.formulas], meanings)
        for start, declaration in _in_sentence(words) if sentence.formulas else ():
            before, own = text[:start], words.at(start, len(text))[0]
            if own and own[0].role in (Role.ASKED, Role.DENIED, Role.POSSIBLE, Role.POSED, Role.SHOWN):
                continue
            if re.search(r"\b(?:iff|only if)\b", text):
                continue
            is_a_case = re.search(rf"{cues.IF}|\bfor\b", before) and not re.search(r"\bthen\b", before)
            until = last_sentence(sentences, index, Reach.PASSAGE) if is_a_case else None
            is_a_clause = re.search(rf"(?:{cues.IF}|\b(?:where|for|since|as|because))[^§]*$", before)
            number = sentence.formulas[0 if is_a_clause else before.count(FORMULA)][0]
            found.setdefault(number, []).append(replace(declaration, until=until))
    return found


def _in_sentence(words: _Words) -> Iterator[tuple[int, Declaration]]:
    """Each with the place of its subject."""
    text, earlier = words.text, tuple[Expr, ...]()
    for found in (*_SAID.finditer(text), *_BEFORE_THE_NAME.finditer(text)):
        who, what = ("who", "what") if found["who"] else ("whom", "that")
        start, subjects = found.start(who), words.subjects(*found.span(who))
        condition = _GIVEN.search(text, 0, start)
        given = words.variables(*condition.span("what")) if condition and condition["what"] else ()
        is_governed = re.search(r"\b(?:of|on|to|from|by|than|in|at|rate|mean|parameter|time) $", text[:start])
        is_an_object = is_governed and not re.search(r"\b(?:the|an?|its) (?:[a-z-]+ ){0,2}time $", text[:start])
        if subjects and (given or not condition) and not is_an_object and "with probability" not in text[:start]:
            for declaration in _said(subjects, earlier, words, *found.span(what)):
                is_kept = not given or declaration.property in (Property.LAW, Property.INDEPENDENT)
                yield from [(start, replace(declaration, given=given))] * is_kept
            earlier = subjects


def _said(
    subjects: tuple[Expr, ...], earlier: tuple[Expr, ...], words: _Words, start: int, end: int
) -> Iterator[Declaration]:
    """`earlier` are the subjects before these, for which "them" stands."""
    text = words.text[start:end]
    head = re.split(r"\b(?:with|mit|de (?=param|moy|taux)|met|on|over|whose|having|and (?:with|has|have))\b|§", text)[0]
    order = re.search(r"(?<!non-)\b(?:strictly|monotonically|monotone),? (in|de)creasing\b", head)
    if order and " not " not in head:
        yield Declaration(Property.INCREASING if order[1] == "in" else Property.DECREASING, subjects)
    if _IN_DOUBT.search(head) or _IN_PART.search(text):
        return
    yield from (Declaration(own, subjects) for own, pattern in _BY_A_WORD.items() if pattern.search(head))
    for found in re.finditer(rf"{_INDEPENDENT}(?! increments)(?: (?:of|from|von|de) (?P<of>{_OTHERS}|[a-z]))?", text):
        others = words.subjects(*(start + at for at in found.span("of"))) if found["of"] else ()
        others = earlier if found["of"] == "them" else others
        if others or (not found["of"] and found.start() < len(head)):
            yield Declaration(
                Property.PAIRWISE if "pairwise" in head else Property.INDEPENDENT, subjects, others=others
            )
    if _is_counting(words, start, end):
        yield Declaration(Property.COUNTS, subjects)
    parameters = {
        _kind(found["kind"]): words.values(*(start + at for at in found.span("value" if found["kind"] else "count")))
        for found in _PARAMETER.finditer(text)
    }
    if (law := _law(head, parameters, words.at(start, start + len(head) + 1))) is not None:
        yield from _each_with_its_own(subjects, law, "respectively" in text)
        return
    for kind, moment in (
        ("mean", Property.MEAN),
        ("variance", Property.VARIANCE),
        ("correlation", Property.CORRELATED),
    ):
        if len(values := parameters.get(kind, [])) == 1 and values[0] is not None and "process" not in head:
            yield Declaration(moment, subjects, others=(values[0],))


def _kind(word: str | None) -> str:
    """A number of phases is a shape."""
    return next((kind for kind, words in _KINDS.items() if word and re.fullmatch(words, word)), "shape")


def _each_with_its_own(subjects: tuple[Expr, ...], law: NamedLaw, is_in_turn: bool) -> Iterator[Declaration]:
    if not is_in_turn:
        yield Declaration(Property.LAW, subjects, law)
    elif len(law.parameters) == len(subjects) and law.family in ("exponential", "Poisson", "Poisson process"):
        for subject, parameter in zip(subjects, law.parameters, strict=True):
            yield Declaration(Property.LAW, (subject,), replace(law, parameters=(parameter,)))


def _is_counting(words: _Words, start: int, end: int) -> bool:
    text = words.text[start:end]
    if re.search(r"\b(?:non-?negative|positive),? integer[- ]valued|values in the non-?negative integers", text):
        return True
    found = re.search(r"\bvalues (?:in )?§", text)
    formulas = words.at(start + found.start(), start + found.end()) if found else ()
    listed = ",".join(spelled(statement.sides[0].items) for formula in formulas for statement in formula)
    return bool(_COUNTING.fullmatch(listed.removeprefix(r"\{").removesuffix(r"\}")))


def _law(
    head: str, parameters: Mapping[str, Sequence[Expr | None]], formulas: Sequence[Sequence[Statement]]
) -> NamedLaw | None:
    """`formulas` has the one that follows the words at once, as in "is Exp(λ) distributed"."""
    if formulas and formulas[0] and formulas[0][0].law is not None and not formulas[0][0].signs:
        return formulas[0][0].law
    names = {**_PROCESSES, **{family: words for family, (_, words) in NAMES.items()}}
    named = head.rpartition(",")[2] if "number of" in head else head.partition("number of")[0]
    endings = r"(?:al)?(?:ly|-?verteilt\w*)?\b"
    family = next((family for family, words in names.items() if re.search(rf"\b(?:{words}){endings}", named)), "")
    if "number of" in named or not family or "discrete" in head or ("process" in head and family not in _PROCESSES):
        return None
    if family in ("normal", "Brownian motion") and "standard" in head and not parameters:
        return NamedLaw(family, (sp.S.Zero, sp.S.One), 0)
    (shape, *_), (mean, *_) = (parameters.get(kind, [None]) for kind in ("shape", "mean"))
    if family == "gamma" and shape is not None and mean is not None:
        return NamedLaw(family, (shape, shape / mean), 0)
    counted = re.search(r"number of (trials|failures)", head) if family == "geometric" else None
    kinds = {**_PARAMETERS.get(family, {}), ("parameter",): None, ("parameters",): None}
    for wanted, reading in kinds.items():
        values = [value for kind in wanted for value in parameters.get(kind, [None])]
        if known := tuple(value for value in values if value is not None and None not in values):
            return NamedLaw(family, known, int(counted[1] == "failures") if counted else reading)
    return None
