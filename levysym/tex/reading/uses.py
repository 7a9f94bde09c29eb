"""What a text shows of its letters: which are functions, and which are numbers."""

import re
from collections import Counter
from collections.abc import Sequence

from levysym.tex.notation import ACCENTS, FONTS, GREEK
from levysym.tex.reading.groups import Group, Item, inside, mentions, spelled
from levysym.tex.reading.spelling import EXPECTATIONS, NAME

STARS = (r"\star", "*")
MARKS_OF_SETS = (r"\cup", r"\cap", r"\setminus", r"\emptyset", r"\varnothing")
_COMMANDS = frozenset({NAME, *("\\" + name for name in GREEK | ACCENTS | FONTS)})
_CONSTANTS = {"e": "2.7", r"\pi": "3.1"}
_FORMULAS_FOR_CONSTANTS = r"\lim \sum \prod \int \exp \arctan \arcsin \arccos \dots !".split()
_LETTER = re.compile(r"[A-Za-z]|\\math(?!rm)[a-z]+\{[A-Za-z]\}")


def is_letter(item: Item) -> bool:
    return item.text in _COMMANDS or bool(_LETTER.fullmatch(item.text))


def is_single(group: Item) -> bool:
    """Whether brackets hold one letter or number, which they would not need in a product."""
    items = group.items if isinstance(group, Group) else ()
    if len(items) != 1 and not (len(items) == 3 and items[1].text == "_"):
        return False
    return items[0].is_number or is_letter(items[0]) or items[0].text in (r"\infty", r"\cdot")


def is_bracketed(script: Sequence[Item]) -> bool:
    return len(script) == 1 and script[0].text == "("


def name_length(items: Sequence[Item]) -> int:
    """The number of items of the letter at the start, with its accent and its index."""
    if not items or not is_letter(items[0]):
        return 0
    length = 2 if items[0].text[1:] in ACCENTS | FONTS and len(items) > 1 else 1
    return length + 2 if len(items) > length + 1 and items[length].text == "_" else length


def is_name(items: Sequence[Item]) -> bool:
    return 0 < name_length(items) == len(items)


def constants_set(items: Sequence[Item]) -> frozenset[str]:
    """Those of e and π that the formula gives a value of its own, as "e = 2" does."""
    found = set()
    for i, item in enumerate(items[:-2]):
        stands_alone = (i == 0 or items[i - 1].text in (",", ";", r"\quad", "\\\\", "&")) and items[i + 1].text in (
            "=",
            ":=",
        )
        if item.text in _CONSTANTS and stands_alone:
            is_its_value = items[i + 2].text.startswith(_CONSTANTS[item.text])
            if not is_its_value and not mentions(items[i + 2 : i + 40], *_FORMULAS_FOR_CONSTANTS):
                found.add(item.text)
    return frozenset(found)


class Uses:
    """How often each letter, with its index, is plainly called, and how often it plainly is not."""

    def __init__(self, whole: "Uses | None" = None) -> None:
        self.whole = whole  # of the text that this is a part of
        self.called, self.bare = Counter[str](), Counter[str]()
        self.called_with_label: set[str] = set()  # as in Z^{(q)}(x), whatever Z alone stands for
        self.called_on_sets: set[str] = set()

    def of(self, key: str) -> tuple[int, int]:
        """How often it is called, and how often not. If this part of a text uses it in one way only, that counts."""
        called, bare = self.called[key], self.bare[key]
        return (called, bare) if self.whole is None or bool(called) != bool(bare) else self.whole.of(key)

    def of_events(self) -> set[str]:
        """The letters that are probabilities, as the p of p(A ∪ B) is."""
        return (self.whole or self).called_on_sets

    def is_called_with_label(self, key: str) -> bool:
        return key in (self.whole or self).called_with_label

    def count(self, items: Sequence[Item], is_averaged: bool = False) -> "Uses":
        """In an expectation only calls count, since a bare letter there may stand for a whole process."""
        texts = ["", *(item.text for item in items), "", "", "", "", ""]
        for i, item in enumerate(items):
            before = texts[i]
            if isinstance(item, Group) and before != "_" and before[1:] not in ACCENTS:
                self.count(item.items, is_averaged or before in EXPECTATIONS)
            elif is_letter(item) and before != "_" and before not in EXPECTATIONS and before[1:] not in ACCENTS:
                key, after = item.text, i + 1
                if key[1:] in ACCENTS | FONTS and after < len(items):
                    key, after = f"{key}{{{spelled(inside(items[after]))}}}", after + 1
                if texts[after + 1] == "_" and after + 1 < len(items):
                    key, after = f"{key}_{{{spelled(inside(items[after + 1]))}}}", after + 2
                if texts[after + 1] == "(" and isinstance(group := items[after], Group):
                    is_on_sets = key in ("p", "P") and mentions(group.items, *MARKS_OF_SETS)
                    self.called[key] += is_single(group) or is_on_sets
                    self.called_on_sets |= {key} if is_on_sets else set()
                elif texts[after + 1] == "^" and texts[after + 3] == "(":
                    if is_bracketed(inside(items[after + 1])) and is_single(items[after + 2]):
                        self.called_with_label.add(key)
                elif texts[after + 1] not in ("'", r"\!", *STARS) and not (
                    texts[after + 1] == "^" and texts[after + 3] in ("_", *STARS)
                ):
                    self.bare[key] += not is_averaged
        return self
