"""Split a formula into chains a = b ≤ c, across its rows and columns."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

from levysym.tex.reading.groups import BRACKETS, Group, Item, inside, spelled, split
from levysym.tex.reading.reader import opens_a_case
from levysym.tex.reading.tokens import TEXT, Token

EQUALS, DEFINES, ORDERS = ("=", r"\equiv"), (":=", "=:"), ("<", ">", r"\le", r"\ge", r"\ne", r"\in")
IN_LAW, ASKED = r"\overset{d}{=}", r"\overset{!}{=}"
OTHERS = (
    r"\approx",
    r"\sim",
    r"\to",
    r"\propto",
    r"\ll",
    r"\gg",
    r"\subset",
    r"\subseteq",
    r"\notin",
    r"\downarrow",
    r"\uparrow",
    r"\asymp",
    IN_LAW,
    ASKED,
)
RELATIONS = frozenset((*EQUALS, *DEFINES, *ORDERS, *OTHERS))
OPERATORS = ("+", "-", r"\cdot", "/", r"\star")
BREAKS, GAPS = (",", ";", ".", r"\implies", r"\forall"), ("&", r"\quad")


@dataclass
class Chain:
    sides: list[list[Item]] = field(default_factory=lambda: [[]])
    signs: list[Item] = field(default_factory=list)
    doubts: dict[int, str] = field(default_factory=dict)  # by the number of the link
    row: int = 0  # the last one that it reaches
    column: int = 0  # of its first sign in that row
    tags: dict[int, str] = field(default_factory=dict)  # by row, shared by the chains of a formula
    rows: list[int] = field(default_factory=list)  # of each link
    is_listed: bool = False  # as in n = 1, 2, …

    @property
    def is_condition(self) -> bool:
        return bool(self.signs) and all(sign.text in ORDERS for sign in self.signs)

    @property
    def may_name_a_case(self) -> bool:
        return self.is_condition or self.is_listed or [len(side) for side in self.sides] == [1, 1]


def _normalised(items: Sequence[Item]) -> list[Item]:
    """With decorated signs as plain ones, and with an array that only lays out rows dissolved."""
    if len(items) in (1, 2) and isinstance(first := items[0], Group) and first.word == "array":
        return _normalised(first.items[1:])
    result: list[Item] = []
    rest = list(items)[::-1]
    while rest:
        item = rest.pop()
        if (
            isinstance(item, Group)
            and item.text == "{"
            and (not item.items or (len(item.items) == 1 and item.items[0].text in RELATIONS))
        ):
            if item.items or (result and result[-1].text in ("^", "_")) or (rest and rest[-1].text in ("^", "_")):
                result.append(
                    item.items[0] if item.items and not (len(result) > 1 and result[-2].text == r"\overset") else item
                )
        elif item.text in (r"\overset", r"\underset") and len(rest) > 1 and spelled(inside(rest[-2])) in RELATIONS:
            mark, sign = spelled(inside(rest.pop())), spelled(inside(rest.pop()))
            plain = mark.replace(r"\mathrm", "").replace(r"\mathcal", "").strip("{}").lower()
            special = {"d": IN_LAW, "l": IN_LAW, "law": IN_LAW, "def": ":=", r"\delta": ":=", "!": ASKED, "?": ASKED}
            result.append(Token(special.get(plain, sign) if sign == "=" else sign, item.position))
        elif item.text == r"\not" and rest:
            result.append(Token(r"\ne" if rest.pop().text == "=" else r"\notin", item.position))
        else:
            result.append(item)
    return result


def _without_tag(row: list[Item]) -> tuple[list[Item], str]:
    names = [
        f"({item.word.strip('()')})"
        for item in sorted(row, key=lambda item: item.text != r"\tag")
        if item.text in (r"\tag", r"\label")
    ]
    row = [item for item in row if item.text not in (r"\tag", r"\label")]
    if (
        len(row) > 1
        and row[-2].text == r"\quad"
        and isinstance(last := row[-1], Group)
        and last.text == "("
        and all(t.is_number for t in last.items)
    ):
        return row[:-2], f"({spelled(last.items)})"
    return row, names[0] if names else ""


def chains(items: Sequence[Item]) -> list[Chain]:
    found, tags, with_cases = [Chain()], dict[int, str](), set[int]()
    for number, whole in enumerate(split(_normalised(items), r"\\")):
        row, tags[number] = _without_tag(whole)
        real = [item for item in row if item.text not in GAPS]
        if not real:
            continue
        last = found[-1]
        hanging = (
            not last.sides[-1] and bool(last.signs) or bool(last.sides[-1]) and last.sides[-1][-1].text in OPERATORS
        )
        is_rest = bool(last.sides[-1]) and real[0].text != TEXT and not any(item.text in RELATIONS for item in real)
        if (
            not (hanging or is_rest or real[0].text in OPERATORS and (is_rest or last.sides[-1] and _carries_on(row)))
            and real[0].text not in RELATIONS
        ):
            found.append(Chain())
        _add_row(found, row, number)
        here = [chain for chain in found[-12:] if chain.row == number and chain.signs]
        if any(chain.may_name_a_case for chain in here[1:]) or any(map(opens_a_case, row)):
            with_cases.add(number)
    for chain in found:
        chain.tags = tags
        for i, (before, own) in enumerate(itertools.pairwise(chain.rows), 1):
            if before != own and {before, own} <= with_cases:
                chain.doubts[i] = "its rows may be the cases of one formula"
    return [chain for chain in found if chain.signs or chain.sides[0]]


def _carries_on(row: list[Item]) -> bool:
    """Whether a row that starts with a sign belongs to the one before, and is no new equation."""
    first = next(item for item in row if item.text not in GAPS)
    return first.text != "-" or row[0].text in GAPS


def _add_row(found: list[Chain], row: list[Item], number: int) -> None:
    texts, remark = [item.text for item in row], ""
    for i, item in enumerate(row):
        chain = found[-1]
        following = next((text for text in texts[i + 1 :] if text not in GAPS), "") if item.text in GAPS else ""
        if item.text in RELATIONS:
            column = texts[:i].count("&")
            opens_a_column = set(texts[:i]) <= set(GAPS) or texts[i - 2 : i] == ["&", "&"]
            if (
                opens_a_column
                and bool(chain.signs) == bool(chain.sides[-1])
                and (above := _above(found, number, column))
            ):
                chain = _resumed(found, above)
            elif not chain.sides[-1] and not chain.signs and (earlier := _earlier(found)):
                chain = _resumed(found, earlier)
            if chain.rows[-1:] != [number]:
                chain.column = column
            if remark:
                chain.doubts[len(chain.signs)] = chain.doubts[len(chain.signs) - 1] = remark
            chain.signs.append(item)
            chain.rows.append(number)
            chain.sides.append([])
            remark = ""
        elif item.text in GAPS:
            inside_a_side = (
                not chain.sides[-1]
                or chain.sides[-1][-1].text in OPERATORS
                or following in (*RELATIONS, *OPERATORS, "")
            )
            if not inside_a_side and chain.signs and chain.row == number:
                found.append(Chain())
            continue
        elif item.text in BREAKS or (item.text == TEXT and not _is_name(row, i)):
            if (
                item.text == TEXT
                and chain.sides[-1]
                and texts[i - 1] not in GAPS
                and chain.signs
                and item.word.split()[:1] not in (["for"], ["if"], ["and"], ["with"], ["where"], ["as"], ["so"])
            ):
                chain.doubts[len(chain.signs) - 1] = chain.doubts[len(chain.signs)] = (
                    f"the text {item.word.strip()!r} may be a unit"
                )
            if item.text == TEXT and chain.signs and not chain.sides[-1]:
                chain.sides[-1].append(item)
                continue
            chain.is_listed |= (
                item.text == ","
                and i + 1 < len(row)
                and (row[i + 1].is_number or texts[i + 1] == r"\dots")
                and not set(texts[i + 1 : i + 3]) & RELATIONS
            )
            found.append(Chain())
        else:
            chain.sides[-1].append(item)
        chain.row = number


def _is_name(row: list[Item], i: int) -> bool:
    called = i + 1 < len(row) and row[i + 1].text in BRACKETS and row[i].word.isalpha()
    return called or (i > 0 and row[i - 1].text in ("_", "^"))


def _above(found: list[Chain], number: int, column: int) -> list[Chain]:
    """The equations of the row before whose signs stand in this column."""
    near = [chain for chain in found[-12:] if chain.signs]
    row = max((row for chain in near for row in chain.rows[-3:] if row < number), default=None)
    return [c for c in near if row is not None and row <= c.row < number and c.column == column and not c.is_condition]


def _earlier(found: list[Chain]) -> list[Chain]:
    """The chains that a relation with no left side may belong to."""
    before = [
        chain
        for chain in found[-12:-1]
        if chain.sides[0] and not chain.is_condition and (chain.signs or chain is found[-2] or not found[-2].sides[0])
    ]
    return [chain for chain in before if chain.row == before[-1].row and chain.signs] or before[-1:]


def _resumed(found: list[Chain], rivals: list[Chain]) -> Chain:
    """The first of these chains becomes the last one again."""
    chain = rivals[0]
    if len(rivals) > 1:
        chain.doubts[len(chain.signs)] = "it is not clear which equation of the row before goes on here"
    found[-13:] = [other for other in found[-13:] if other is not chain and (other.signs or other.sides[0])] + [chain]
    return chain
