"""Whether a letter before round brackets is called or multiplies them. The first rule with an answer decides."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass

from levysym.tex.notation import USUALLY_CALLED
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.groups import BRACKETS, Cursor, Group, spelled
from levysym.tex.reading.heads import Head
from levysym.tex.reading.reader import RELATIONS, Reader
from levysym.tex.reading.spelling import DOTS
from levysym.tex.reading.uses import STARS, is_bracketed, is_letter, is_single

_FUNCTION_LETTERS = (r"\Gamma", r"\mathsf{L}", r"\mathsf{F}", "o", "O")


@dataclass(frozen=True)
class Question:
    r"""`is_marked` says that a \! joins the letter to the brackets."""

    reader: Reader
    head: Head
    group: Group
    is_marked: bool
    following: str

    @property
    def times_called(self) -> int:
        return self.reader.uses.of(self.head.key)[0]

    @property
    def times_bare(self) -> int:
        return self.reader.uses.of(self.head.key)[1]

    def holds(self, *texts: str) -> bool:
        return any(item.text in texts for item in self.group.items)


def has_condition(group: Group) -> bool:
    """Whether a bar stands in it that is no part of an absolute value."""
    texts = [item.text for item in group.items]
    return r"\mid" in texts or (texts.count("|") % 2 == 1 and "_" not in texts[texts.index("|") + 1 :][:1])


def _marked(question: Question) -> bool | None:
    return question.is_marked or None


def _several_arguments(question: Question) -> bool | None:
    return (question.head.letter != "e" and question.holds(",")) or None


def _the_constant_e(question: Question) -> bool | None:
    return False if question.head.letter == "e" and not question.head.below else None


def _a_bound_letter(question: Question) -> bool | None:
    return False if question.head.key in question.reader.bound and not question.head.primes else None


def _defined_as_a_number(question: Question) -> bool | None:
    """By a closing "where". The letters of the notation are functions even so, as in ψ = ψ(q)."""
    head, reader = question.head, question.reader
    is_a_function = (
        head.primes or head.has_label or head.role(reader.notation) or head.letter in reader.notation.functions
    )
    return False if head.key in reader.numbers and not is_a_function else None


def _a_power_of_a_number(question: Question) -> bool | None:
    head = question.head
    is_power = head.above and not head.has_label and not head.role(question.reader.notation)
    mostly_called = question.times_called > question.times_bare
    return False if is_power and not mostly_called and not is_single(question.group) else None


def _a_known_function(question: Question) -> bool | None:
    head, notation = question.head, question.reader.notation
    is_listed = head.role(notation) or head.letter in (*notation.functions, *_FUNCTION_LETTERS)
    is_mittag_leffler = head.letter == "E" and "," in spelled(head.below or ())
    return bool(is_listed or is_mittag_leffler or head.letter.startswith(r"\mathrm") or head.primes) or None


def _called_elsewhere_with_its_label(question: Question) -> bool | None:
    head = question.head
    return (is_bracketed(head.above or ()) and question.reader.uses.is_called_with_label(head.key)) or None


def _brackets_that_no_product_needs(question: Question) -> bool | None:
    return is_single(question.group) or question.holds(";", *RELATIONS) or has_condition(question.group) or None


def _brackets_that_hold_the_letter(question: Question) -> bool | None:
    """As in B(B + 1)."""
    texts = ["", *(item.text for item in question.group.items), ""]
    is_bare = any(a == question.head.key and b not in ("(", "_", "^", "'") for a, b in itertools.pairwise(texts))
    return False if is_bare and not question.reader.is_strict else None


def _a_raised_plus(question: Question) -> bool | None:
    if question.head.raised != "+":
        return None
    message = "A raised + before brackets may be a positive part or part of a function's name."
    question.reader.doubt(message, question.head.position)
    return True


def _as_the_text_uses_it(question: Question) -> bool | None:
    head, called, bare = question.head, question.times_called, question.times_bare
    if not (called and bare):
        return bool(called) if called or bare else None
    message = f"{head.key} stands both for a number and for a function, so this may be a call or a product."
    question.reader.doubt(message, head.position)
    inside = spelled(question.group.items)
    is_a_shift = re.fullmatch(r"[i-n][-+]\d", inside) is not None and not question.reader.is_strict
    is_a_complement = inside.startswith("1-") and not question.reader.is_strict
    return is_a_shift or _unless_flipped(question, called >= bare and not is_a_complement)


def _unless_flipped(question: Question, is_a_call: bool) -> bool:
    other = Choice.PRODUCTS if is_a_call else Choice.CALLS
    return is_a_call != question.reader.choices.flips(other, question.head.position)


def _as_it_looks(question: Question) -> bool:
    """As in B*(λ − λz), and in I₀(2x), where a product would need no brackets."""
    head = question.head
    if DOTS not in (question.following, *(item.text for item in question.group.items)):
        question.reader.mild_doubt(f"Nothing tells whether {head.key}(…) is a call or a product.")
    is_plain = all(item.is_number or is_letter(item) for item in question.group.items)
    is_plain &= question.following not in ("^", "!")
    is_a_call = head.letter.isupper() and (is_plain or head.raised in STARS)
    return _unless_flipped(question, is_a_call or bool(USUALLY_CALLED.fullmatch(head.letter)))


RULES: tuple[Callable[[Question], bool | None], ...] = (
    _marked,
    _several_arguments,
    _the_constant_e,
    _a_bound_letter,
    _defined_as_a_number,
    _a_power_of_a_number,
    _a_known_function,
    _called_elsewhere_with_its_label,
    _brackets_that_no_product_needs,
    _brackets_that_hold_the_letter,
    _a_raised_plus,
    _as_the_text_uses_it,
    _as_it_looks,
)


def is_called(reader: Reader, head: Head, cursor: Cursor) -> bool:
    is_marked = cursor.peek().text == r"\!"
    group = cursor.peek(is_marked)
    if isinstance(group, Group) and group.text == "[" and any(item.text == "," for item in group.items):
        return not reader.is_strict  # of an interval, as in D[0, t)
    if not isinstance(group, Group) or group.text != "(":
        return group.text in BRACKETS and head.letter.startswith(r"\mathrm")
    question = Question(reader, head, group, is_marked, cursor.peek(is_marked + 1).text)
    return next(answer for rule in RULES if (answer := rule(question)) is not None)
