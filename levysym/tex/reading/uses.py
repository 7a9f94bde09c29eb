"""What a text shows of its letters: which are functions, and which are numbers."""

import re
from collections import Counter
from collections.abc import Sequence

from levysym.tex.notation import ACCENTS, FONTS, GREEK
from levysym.tex.reading.groups import Group, Item, inside, spelled
from levysym.tex.reading.tokens import EXPECTATIONS, NAME

STARS = (r"\star", "*")
_COMMANDS = frozenset({NAME, *("\\" + name for name in GREEK | ACCENTS | FONTS)})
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


class Uses:
    """How often each letter, with its index, is plainly called, and how often it plainly is not."""

    def __init__(self) -> None:
        self.called, self.bare = Counter[str](), Counter[str]()
        self.called_with_label: set[str] = set()  # as in Z^{(q)}(x), whatever Z alone stands for
        self.pi_is_a_letter = False  # whether the text gives π a value of its own

    def count(self, items: Sequence[Item]) -> "Uses":
        texts = ["", *(item.text for item in items), "", "", "", "", ""]
        self.pi_is_a_letter |= texts[1] == r"\pi" and texts[2] in ("=", ":=") and not texts[3].startswith("3.1")
        for i, item in enumerate(items):
            before = texts[i]
            if isinstance(item, Group) and before != "_" and before not in EXPECTATIONS and before[1:] not in ACCENTS:
                self.count(item.items)
            elif is_letter(item) and before != "_" and before not in EXPECTATIONS and before[1:] not in ACCENTS:
                key, after = item.text, i + 1
                if key[1:] in ACCENTS | FONTS and after < len(items):
                    key, after = f"{key}{{{spelled(inside(items[after]))}}}", after + 1
                if texts[after + 1] == "_" and after + 1 < len(items):
                    key, after = f"{key}_{{{spelled(inside(items[after + 1]))}}}", after + 2
                if texts[after + 1] == "(" and isinstance(group := items[after], Group):
                    self.called[key] += is_single(group)
                elif texts[after + 1] == "^" and texts[after + 3] == "(":
                    if is_bracketed(inside(items[after + 1])) and is_single(items[after + 2]):
                        self.called_with_label.add(key)
                elif texts[after + 1] not in ("'", r"\!", *STARS) and not (
                    texts[after + 1] == "^" and texts[after + 3] in ("_", *STARS)
                ):
                    self.bare[key] += 1
        return self
