"""Split a formula into chains a = b ≤ c, across its rows and columns."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from levysym.manuscripts.statements.rows import GAPS, MODULUS, Row, rows_of
from levysym.tex.reading.cases import first_word, opens_a_case
from levysym.tex.reading.groups import BRACKETS, Group, Item, spelled, split
from levysym.tex.reading.spelling import ASIDE, DOTS, ORDERS, RELATION_SIGNS, TEXT, WORD, Token

OPERATORS = ("+", "-", r"\cdot", "/", r"\star")
IMPLIES, IFF, FOR_ALL = r"\implies", r"\iff", r"\forall"
BREAKS = (",", ";", ":", ".", IMPLIES, IFF, FOR_ALL)
_JOINING_WORDS = frozenset(
    "for if and with where as so or when since because then hence thus i.e that by otherwise else whenever".split()
)
NEAR = 12  # the chains that a later row may go on with
Items = tuple[Item, ...]


@dataclass(frozen=True)
class Chain:
    """`lead` is the word or the arrow before it in its row, and `trail` is the one after it."""

    sides: tuple[Items, ...]
    signs: Items
    tags: tuple[str, ...]  # for each link, or for the chain if it has none
    doubts: Mapping[int, str]  # by the number of the link
    rows: tuple[int, ...]  # of each link, or of the chain if it has none
    last_row: int
    lead: str = ""
    trail: str = ""
    listed: tuple[Items, ...] = ()  # the values after the first, as in n = 1, 2, …
    modulus: Items = ()
    keys: tuple[str, ...] = ()  # by which the text can cite it
    has_own_tag: bool = True  # false if its tags stand in the rows of another chain

    @property
    def is_condition(self) -> bool:
        return _are_orders(self.signs)

    @property
    def items(self) -> list[Item]:
        return [
            *self.sides[0],
            *(i for sign, side in zip(self.signs, self.sides[1:], strict=True) for i in (sign, *side)),
        ]


def _are_orders(signs: Sequence[Item]) -> bool:
    return bool(signs) and all(sign.text in (*ORDERS, r"\notin") for sign in signs)


@dataclass(eq=False)
class _Draft:
    lead: str = ""
    trail: str = ""
    sides: list[list[Item]] = field(default_factory=lambda: [[]])
    signs: list[Item] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)  # of each link
    row: int = 0  # the last one that it reaches
    column: int = 0  # of its first sign in that row
    doubts: dict[int, str] = field(default_factory=dict)
    units: dict[int, set[str]] = field(default_factory=dict)  # by the number of the side
    listed: list[list[Item]] = field(default_factory=list)
    modulus: Items = ()

    @property
    def is_empty(self) -> bool:
        return not (self.signs or self.sides[0])

    @property
    def is_hanging(self) -> bool:
        """Whether it ends in a sign or an operator."""
        return self.sides[-1][-1].text in OPERATORS if self.sides[-1] else bool(self.signs)

    @property
    def may_name_a_case(self) -> bool:
        return _are_orders(self.signs) or bool(self.listed) or [len(side) for side in self.sides] == [1, 1]


def chains(items: Sequence[Item]) -> list[Chain]:
    """In the order in which they end."""
    rows, builder = rows_of(items), _Builder()
    for row in rows:
        builder.add_row(row)
    tags, upcoming = [""] * (len(rows) + 1), next((row.tag for row in rows if row.tag), "")
    for row in reversed(rows):  # the number of a formula may stand in any later row
        upcoming = tags[row.number] = row.tag or upcoming
    return [
        replace(
            _finished(draft, tags, builder.rows_with_cases),
            keys=_keys(draft, rows),
            has_own_tag=any(row.tag for row in _rows_of(draft, rows)),
        )
        for draft in builder.drafts + builder.asides
        if not draft.is_empty
    ]


def _rows_of(draft: _Draft, rows: Sequence[Row]) -> Sequence[Row]:
    return rows[min(draft.rows, default=draft.row) : draft.row + 1]


def _keys(draft: _Draft, rows: Sequence[Row]) -> tuple[str, ...]:
    """Those of its own rows, or else those of the whole formula."""
    own = [key for row in _rows_of(draft, rows) for key in row.keys]
    return tuple(own or next((row.keys for row in (*rows[draft.row :][:NEAR], *rows[:1]) if row.keys), ()))


def _finished(draft: _Draft, tags: Sequence[str], rows_with_cases: set[int]) -> Chain:
    doubts = dict(draft.doubts)
    for i, (before, own) in enumerate(itertools.pairwise(draft.rows), 1):
        if before != own and {before, own} <= rows_with_cases:
            doubts[i] = "its rows may be the cases of one formula"
    for i, sign in enumerate(draft.signs):
        left, right = (draft.units.get(side, set()) for side in (i, i + 1))
        if left != right or len(left) > 1:
            doubts[i] = f"the text {min(left | right)!r} may be a unit"
        elif sign.word:
            doubts[i] = "a condition stands at its sign"
    rows = draft.rows or [draft.row]
    return Chain(
        tuple(map(tuple, draft.sides)),
        tuple(draft.signs),
        tuple(tags[row] for row in rows),
        doubts,
        tuple(rows),
        draft.row,
        draft.lead,
        draft.trail,
        tuple(map(tuple, draft.listed)),
        draft.modulus,
    )


class _Builder:
    def __init__(self) -> None:
        self.drafts, self.asides = [_Draft()], list[_Draft]()
        self.rows_with_cases: set[int] = set()

    @property
    def last(self) -> _Draft:
        return self.drafts[-1]

    def add_row(self, row: Row) -> None:
        real = [item for item in row.items if item.text not in GAPS]
        if not real:
            return
        if not self._goes_on(row, real):
            self.drafts.append(_Draft())
        index, column = 0, 0
        while index < len(row.items):
            self.last.row = row.number if self.last.is_empty else self.last.row
            column += row.items[index].text == "&"
            index = self._add(row, index, column)
        here = [draft for draft in (*self.drafts[-NEAR:], *self.asides[-2:]) if draft.row == row.number and draft.signs]
        if any(draft.may_name_a_case for draft in here[1:]) or any(map(opens_a_case, real)):
            self.rows_with_cases.add(row.number)

    def _goes_on(self, row: Row, real: Sequence[Item]) -> bool:
        """Whether the row belongs to the chain before it."""
        first, has_side = real[0].text, bool(self.last.sides[-1]) and not self.last.listed
        is_the_rest = has_side and first != TEXT and not any(item.text in RELATION_SIGNS for item in real)
        is_a_further_term = has_side and first in OPERATORS and (first != "-" or row.items[0].text in GAPS)
        return self.last.is_hanging or is_the_rest or is_a_further_term or first in RELATION_SIGNS

    def _add(self, row: Row, index: int, column: int) -> int:
        """Returns the index of the next item."""
        item = row.items[index]
        if item.text in RELATION_SIGNS:
            self._add_sign(row, index, column)
        elif item.text in GAPS:
            self._add_gap(row, index)
        elif item.text == "," and (values := self._listed_values(row, index)):
            self.last.listed = split(values[1:], ",")
            self._break("")
            return index + len(values)
        elif item.text in BREAKS:
            self._break(item.text)
        elif item.text == TEXT and not _is_a_function(row.items, index):
            return self._add_words(row, index)
        elif isinstance(item, Group) and item.text == MODULUS:
            next((draft for draft in self.drafts[::-1][:NEAR] if draft.signs), self.last).modulus = item.items
        elif isinstance(item, Group) and item.text == ASIDE:
            self._add_aside(item, row)
        else:
            self.last.sides[-1].append(item)
            self.last.row = row.number
        return index + 1

    def _break(self, mark: str) -> None:
        """After an equation, one "if" leads all the cases that commas or "and" join."""
        follows_another = len(self.drafts) > 1 and self.drafts[-2].row == self.last.row and bool(self.drafts[-2].signs)
        lead = "" if mark in (",", ";", ":", ".") else mark
        if mark in (",", "and") and follows_another and self.last.lead not in (IMPLIES, IFF):
            lead = self.last.lead
        if self.last.is_empty:
            self.last.lead = lead or self.last.lead
        else:
            self.drafts.append(_Draft(lead, row=self.last.row))
        if len(self.drafts) > 1 and lead and not self.drafts[-2].trail:
            self.drafts[-2].trail = lead

    def _add_sign(self, row: Row, index: int, column: int) -> None:
        before = [item.text for item in row.items[max(0, index - 2) : index]]
        opens_a_column = index <= row.leading_gaps or before == ["&", "&"]
        is_complete = bool(self.last.signs) == bool(self.last.sides[-1])
        if opens_a_column and is_complete and (above := self._above(row.number, column)):
            self._resume(above)
        elif self.last.is_empty and (earlier := self._earlier()):
            self._resume(earlier)
        draft = self.last
        draft.column = draft.column if draft.rows[-1:] == [row.number] else column
        draft.signs.append(row.items[index])
        draft.rows.append(row.number)
        draft.sides.append([])
        draft.row = row.number

    def _add_gap(self, row: Row, index: int) -> None:
        """A gap between two complete things ends a chain. One with a sign that comes next does not."""
        following = _following(row, index)
        is_inside = not self.last.sides[-1] or self.last.is_hanging or following in (*RELATION_SIGNS, *OPERATORS, "")
        if not is_inside and self.last.signs and self.last.row == row.number:
            self._break("")

    def _listed_values(self, row: Row, index: int) -> Sequence[Item]:
        """The items from this comma on, if they go on with the values of "n = 1"."""
        if [sign.text for sign in self.last.signs] != ["="] or not self.last.sides[-1]:
            return ()
        ends = (*RELATION_SIGNS, *GAPS, TEXT, ";", ".", IMPLIES, IFF)
        end = next(
            (i for i in range(index, min(len(row.items), index + 200)) if row.items[i].text in ends), len(row.items)
        )
        if end < len(row.items) and row.items[end].text in RELATION_SIGNS:  # its last entry starts another chain
            end = max(i for i in range(index, end) if row.items[i].text == ",")
        values = row.items[index : end - (end > index and row.items[end - 1].text == ",")]
        is_a_list = len(values) > 1 and (values[1].is_number or any(item.text == DOTS for item in values))
        return values if is_a_list and len(self.last.sides[0]) <= 3 else ()

    def _add_words(self, row: Row, index: int) -> int:
        item, draft = row.items[index], self.last
        end = index + 1
        while end + 1 < len(row.items) and row.items[end].text in ("^", "_"):
            end += 2
        following = _following(row, end)
        is_a_phrase = first_word(item) not in _JOINING_WORDS and not re.search(r"[():]|const", item.word)
        stands_for_a_side = following in (*RELATION_SIGNS, *OPERATORS) or (
            following in ("", ".", ",") and bool(draft.signs)
        )
        if is_a_phrase and (not draft.sides[-1] or draft.is_hanging) and stands_for_a_side:
            draft.sides[-1].append(Token(WORD, item.position, item.word.strip()))
            return index + 1
        if draft.signs and not draft.sides[-1]:
            draft.sides[-1].append(item)
        elif draft.sides[-1] and row.items[index - 1].text not in GAPS and first_word(item) not in _JOINING_WORDS:
            draft.units.setdefault(len(draft.signs), set()).add(item.word.strip() + spelled(row.items[index + 1 : end]))
            if following not in (*RELATION_SIGNS, *OPERATORS):
                self._break(item.word.strip().lower())
        else:
            self._break(item.word.strip().lower())
        return end

    def _add_aside(self, group: Group, row: Row) -> None:
        """A formula among words is never one that a later row goes on with."""
        inner = _Builder()
        inner.last.lead = self.last.lead
        inner.add_row(Row(row.number, group.items))
        self.asides += inner.drafts + inner.asides

    def _above(self, number: int, column: int) -> list[_Draft]:
        """The equations of the row before whose signs stand in this column."""
        near = [draft for draft in self.drafts[-NEAR:] if draft.signs]
        row = max((row for draft in near for row in draft.rows[-3:] if row < number), default=None)
        in_that_row = [draft for draft in near if row is not None and row <= draft.row < number]
        return [draft for draft in in_that_row if draft.column == column and not _are_orders(draft.signs)]

    def _earlier(self) -> list[_Draft]:
        """The chains that a relation with no left side may belong to."""
        near = self.drafts[-NEAR:-1]
        may_go_on = [d for d in near if d.sides[0] and not _are_orders(d.signs) and not d.listed]
        before = [d for d in may_go_on if d.signs or d is near[-1] or not near[-1].sides[0]]
        return [draft for draft in before if draft.row == before[-1].row and draft.signs] or before[-1:]

    def _resume(self, rivals: list[_Draft]) -> None:
        """The first of these chains becomes the last one again."""
        draft = rivals[0]
        if len(rivals) > 1:
            draft.doubts[len(draft.signs)] = "it is not clear which equation of the row before goes on here"
        others = [other for other in self.drafts[-NEAR - 1 :] if other is not draft and not other.is_empty]
        self.drafts[-NEAR - 1 :] = [*others, draft]


def _following(row: Row, index: int) -> str:
    """The next thing from here on that is no gap."""
    return next((item.text for item in row.items[index : index + 20] if item.text not in GAPS), "")


def _is_a_function(items: Sequence[Item], index: int) -> bool:
    word = items[index].word
    return (
        index + 1 < len(items)
        and items[index + 1].text in BRACKETS
        and word.replace("-", "").isalpha()
        and word not in _JOINING_WORDS
    )
