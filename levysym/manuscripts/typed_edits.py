r"""The changes to an author's LaTeX that a repair may stand for. They are guesses, which `mending.py` tries.

A repair is found on a formula, and says in words what it does: "holds if the term $\rho$ changes sign".
"""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from levysym.manuscripts.typed_parts import Part, Term, TypedFormula, tokens

_DOT = re.compile(r"\s*\\(?:cdot|times)(?![A-Za-z])\s*")


class Change(NamedTuple):
    start: int
    end: int
    new: str

    @property
    def growth(self) -> int:
        return len(self.new) - (self.end - self.start)

    def applied(self, text: str) -> str:
        """A command keeps its distance from a letter."""
        return _joined(_joined(text[: self.start], self.new), text[self.end :])

    def padded(self, text: str) -> "Change":
        """With that distance in its own text."""
        whole = self.applied(text)
        return self._replace(new=whole[self.start : len(whole) - len(text) + self.end])


def _joined(first: str, second: str) -> str:
    return first + " " * bool(second[:1].isalpha() and re.search(r"\\[A-Za-z]+\Z", first[-40:])) + second


def changes(formula: TypedFormula, repair: str, spelled: Callable[[str], str]) -> Iterator[Change]:
    """`spelled` gives the author's way to write a formula that the repair names."""
    named, words = re.findall(r"\$(.*?)\$", repair), re.sub(r"\$.*?\$", "$", repair)
    if words.endswith("changes sign"):
        yield from _signs(formula)
    elif words.endswith("is left out"):
        yield from _omissions(formula)
    elif "brackets" in words:
        yield from _brackets(formula)
    elif words.endswith("change places"):
        yield from _exchange(formula, *map(spelled, named))
    elif words.endswith(("multiplied by $", "further factor $")):
        yield from _omissions(formula)
        yield from _factors(formula, spelled(named[-1]))
    elif words.endswith("divided by $"):
        yield from _omissions(formula)
        yield from _divisors(formula, spelled(named[-1]))
    elif "$ is added" in words or "$ is subtracted" in words or words.endswith("further term $"):
        term = spelled(named[-1 if "further" in words else 0])
        yield from _omissions(formula)
        yield from _terms(formula, f"-{_factor(term)}" if "subtracted" in words else term)
    elif words.endswith(" is $") and len(named) > 1:
        yield from _without_an_exponent(formula)
        yield from _omissions(formula) if named[-1] in ("0", "1") else ()
        yield from _by_their_difference(formula, named[0], named[-1])
        yield from _replacements(formula, spelled(named[-1]))


def rewritten_terms(formula: TypedFormula, suggestion: str) -> Iterator[Change]:
    """Each term in turn as one of the repaired side, where a factor may have cancelled."""
    for old, new in itertools.product(formula.sums[0].terms, TypedFormula(suggestion).sums[0].terms):
        sign = "+" * (not old.is_first and not new.sign)
        yield Change(old.start, old.end, sign + suggestion[new.start : new.end].removeprefix("+" * old.is_first))


def _factor(text: str) -> str:
    """In brackets if it is a sum."""
    terms = TypedFormula(text).sums[0].terms
    return _bracketed(text) if len(terms) > 1 or text.startswith("-") else text


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)" if re.search(r"\\(?:[dt]?frac|int|sum)", text) else f"({text})"


def _in_place(part: Part | Term, new: str) -> Change:
    """A script of one character needs braces to hold more."""
    return Change(part.start, part.end, f"{{{new}}}" if part.is_bare and len(tokens(new)) + len(new) > 2 else new)


def _signs(formula: TypedFormula) -> Iterator[Change]:
    for term in formula.terms:
        body = formula.text[term.start + len(term.sign) : term.end]
        yield _in_place(term, "-" + body if term.sign != "-" else body.lstrip() if term.is_first else "+" + body)
    for whole in (own for own in formula.sums if len(own.terms) > 1):
        yield Change(whole.start, whole.end, "-" + _bracketed(formula.text[whole.start : whole.end]))


def _omissions(formula: TypedFormula) -> Iterator[Change]:
    text = formula.text
    for whole in (own for own in formula.sums if len(own.terms) > 1):
        first, second, *_ = whole.terms
        yield Change(first.start, second.end, text[second.start : second.end].removeprefix("+").lstrip())
        for before, term in zip(whole.terms, whole.terms[1:], strict=False):
            yield Change(before.end, term.end, "")
    for part in formula.parts:
        if fraction := re.fullmatch(r"\\[dt]?frac\s*\{(.*)\}\s*\{.*\}", text[part.start : part.end], re.DOTALL):
            yield from (Change(part.start, part.end, own) for own in (fraction[1], _factor(fraction[1])))
    for part in formula.parts:
        dot = _DOT.match(text, part.end)
        yield from (Change(part.start, end, "") for end in ([dot.end()] if dot else []) + [part.end])
    yield from (Change(part.start, part.end, "1") for part in formula.parts)


def _brackets(formula: TypedFormula) -> Iterator[Change]:
    for part in formula.parts:
        text = formula.text[part.start : part.end]
        yield Change(part.start, part.end, _bracketed(text[1:-1] if text[0] + text[-1] == "{}" else text))


def _exchange(formula: TypedFormula, first: str, second: str) -> Iterator[Change]:
    other = {first: second, second: first}
    found = sorted({part[:2] for part in formula.parts if formula.text[part.start : part.end] in other})
    text = formula.text
    for start, end in reversed(found):
        text = Change(start, end, other[formula.text[start:end]]).applied(text)
    if found:
        yield Change(found[0][0], found[-1][1], text[found[0][0] : len(text) - len(formula.text) + found[-1][1]])


def _products(formula: TypedFormula) -> Iterator[tuple[Part, str]]:
    """Each term without its sign and each sum, with its text as a factor."""
    for term in formula.terms:
        text = formula.text[term.start + len(term.sign) : term.end].lstrip()
        yield Part(term.end - len(text), term.end, term.is_bare), text
    for whole in (own for own in formula.sums if len(own.terms) > 1):
        yield Part(whole.start, whole.end), _bracketed(formula.text[whole.start : whole.end])


def _factors(formula: TypedFormula, factor: str) -> Iterator[Change]:
    factor = _factor(factor)
    for part, text in _products(formula):
        if text[:1].isdigit() and not factor[0].isdigit() and (number := re.match(r"[\d.]+", text)):
            yield _in_place(part, _joined(number[0] * (number[0] != "1") + factor, text[number.end() :]))
        yield _in_place(part, _joined(factor, r"\cdot " * text[:1].isdigit() + text))
        yield _in_place(part, rf"{text}\cdot {factor}")


def _divisors(formula: TypedFormula, divisor: str) -> Iterator[Change]:
    for part, _ in _products(formula):
        yield _in_place(part, rf"\frac{{{formula.text[part.start : part.end]}}}{{{divisor}}}")
    yield from _factors(formula, divisor)  # in a denominator


def _terms(formula: TypedFormula, term: str) -> Iterator[Change]:
    signed = term if term.startswith("-") else f"+{term}"
    for last in (whole.terms[-1] for whole in formula.sums if whole.terms):
        yield _in_place(last, formula.text[last.start : last.end] + signed)
    for part in formula.parts:
        yield _in_place(part, _bracketed(formula.text[part.start : part.end] + signed))


def _without_an_exponent(formula: TypedFormula) -> Iterator[Change]:
    return (Change(*found.span(), "") for found in re.finditer(r"\^\s*(?:\d|\{\s*\d\s*\})", formula.text))


def _replacements(formula: TypedFormula, new: str) -> Iterator[Change]:
    for part in (*formula.parts, *(Part(whole.start, whole.end) for whole in formula.sums)):
        yield from (_in_place(part, own) for own in dict.fromkeys([new, _factor(new)]))


def _by_their_difference(formula: TypedFormula, old: str, new: str) -> Iterator[Change]:
    """What our own spellings of the old and the new part do not share, such as a prime or a square."""
    removed, added = _without_common_ends(*([token[0] for token in tokens(text)] for text in (old, new)))
    typed, inserted = tokens(formula.text), reduce(_joined, added, "")
    for i, first in enumerate(typed):
        if removed and [token[0] for token in typed[i : i + len(removed)]] == removed:
            yield Change(first.start(), typed[i + len(removed) - 1].end(), inserted)
        elif not removed and first[0] not in "{([^_":
            yield from (Change(*first.span(), _joined(*pair)) for pair in ((first[0], inserted), (inserted, first[0])))


def _without_common_ends(old: Sequence[str], new: Sequence[str]) -> tuple[list[str], list[str]]:
    while old and new and old[0] == new[0]:
        old, new = old[1:], new[1:]
    while old and new and old[-1] == new[-1]:
        old, new = old[:-1], new[:-1]
    return list(old), list(new)
