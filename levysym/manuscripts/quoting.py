"""The links and the headings of a manuscript as it prints them, for the reports that typeset it."""

from collections.abc import Sequence

from levysym.checking.result import Row
from levysym.manuscripts.printed.text import Block, Boundary, Formula, Prose
from levysym.manuscripts.statements.statement import Side, Statement


def row_of(formula: Formula, statement: Statement, index: int | None, chain: int) -> Row:
    """Of sign `index` of the statement, or with None of a formula that has no link."""
    if index is None or not statement.sides[index + 1].items:
        return Row(chain, 0, str(formula), "", "", is_displayed=statement.is_displayed)
    sign, (left, right) = (
        statement.signs[index],
        (_quoted(formula, side) for side in statement.sides[index : index + 2]),
    )
    return Row(chain, index, left, sign.text, right, sign.tag, statement.is_displayed)


def _quoted(formula: Formula, side: Side) -> str:
    return formula.quoted(side.items[0].position, side.items[-1].end) if side.items else ""


def headings(blocks: Sequence[Block]) -> list[str]:
    """For each block, that of the section in which it stands."""
    found, heading = [], ""
    for number, block in enumerate(blocks):
        if block == Boundary("section"):
            heading = " ".join(
                "".join(str(b.text) for b in blocks[number + 1 : number + 3] if isinstance(b, Prose)).split()
            )
        found.append(heading)
    return found
