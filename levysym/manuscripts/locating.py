"""Add to a result where it stands, and what the source shows there."""

from dataclasses import replace

from levysym.algebra.digits import long_integers
from levysym.checking.result import Excerpt, Result
from levysym.manuscripts.excerpts import excerpt, typed_span
from levysym.manuscripts.mending import Mender
from levysym.manuscripts.premises import Claim
from levysym.manuscripts.printed.text import Formula
from levysym.manuscripts.quoting import Quoter
from levysym.manuscripts.statements.document import Draft
from levysym.manuscripts.statements.statement import Document, Statement

REVERSED = {
    **{"<": ">", r"\lt": r"\gt", r"\le": r"\ge", r"\leq": r"\geq", r"\leqslant": r"\geqslant", "≤": "≥"},
    **{">": "<", r"\gt": r"\lt", r"\ge": r"\le", r"\geq": r"\leq", r"\geqslant": r"\leqslant", "≥": "≤"},
}


class Locator:
    def __init__(self, draft: Draft, document: Document) -> None:
        self._text, self._settings = draft.text, draft.settings
        self._quoter = Quoter(draft.text, document)

    @long_integers()
    def located(self, claim: Claim, result: Result) -> Result:
        if (statement := claim.statement) is None:
            return result
        formula = self._formula(statement)
        result = replace(result, row=self._quoter.row(statement, claim.index), section=self._quoter.section(statement))
        if claim.index is None:
            return result
        sign = formula.pieces[statement.signs[claim.index].position]
        at_the_sign = excerpt(sign.source, *typed_span([sign])) if result.is_finding else None
        shown = at_the_sign and self._faulty_part(claim, statement, claim.index, result, at_the_sign)
        line, column = shown.position(shown.start) if shown else (0, 0)
        column = column if line == result.line else sign.offset - sign.source.text.rfind("\n", 0, sign.offset)
        return replace(result, column=column, excerpt=shown)

    def _formula(self, statement: Statement) -> Formula:
        formula = self._text.blocks[statement.formula]
        assert isinstance(formula, Formula)
        return formula

    def _faulty_part(self, claim: Claim, statement: Statement, index: int, result: Result, sign: Excerpt) -> Excerpt:
        """What the repair changes, or else the side that it is about."""
        if result.repair.endswith("reversed"):
            return replace(sign, replacement=REVERSED.get(sign.text[sign.start : sign.end]))
        side = statement.sides[number := index + (not result.is_left_repaired)]
        if not (pieces := self._formula(statement).pieces[slice(*self._quoter.side(statement, number))]):
            return sign
        source, (start, end) = pieces[0].source, typed_span(pieces)
        link = claim.link or claim.theorem
        firm = {name: own for name, own in link.definitions.items() if own.is_firm} if link else {}
        mender = Mender(source, self._text.macros, self._settings[statement.formula], firm)
        if (change := mender.change(source.text[start:end], side.value, result.repair, result.suggestion)) is None:
            return excerpt(source, start, end)
        change = change._replace(start=start + change.start, end=start + change.end).padded(source.text)
        return excerpt(source, change.start, change.end, change.new)
