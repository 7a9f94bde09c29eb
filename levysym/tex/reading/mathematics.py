"""A formula as it is printed: the items that the grammar reads."""

from collections.abc import Sequence
from dataclasses import dataclass

from levysym.tex.expanding.pieces import Piece
from levysym.tex.reading.choices import Choices
from levysym.tex.reading.commands import rule_for
from levysym.tex.reading.groups import Item, grouped
from levysym.tex.reading.numbers import with_numbers
from levysym.tex.reading.tokenizer import Tokenizer


@dataclass(frozen=True)
class Mathematics:
    """`notes` are the equations that labels make, such as one under a brace."""

    items: tuple[Item, ...]
    notes: tuple[tuple[Item, ...], ...] = ()


def mathematics(pieces: Sequence[Piece], choices: Choices) -> Mathematics:
    """The pieces are expanded, and their words are cut into letters."""
    tokenizer = Tokenizer(pieces, choices, rule_for)
    items, *notes = (tuple(with_numbers(grouped(t), choices)) for t in (tokenizer.tokens(), *tokenizer.notes))
    return Mathematics(items, tuple(notes))
