"""Add to a result where it stands, and what the source shows there."""

from dataclasses import replace

from levysym.checking.result import Result
from levysym.manuscripts.premises import Claim
from levysym.manuscripts.printed.text import Formula, PrintedText
from levysym.manuscripts.quoting import headings, row_of
from levysym.manuscripts.statements.statement import Document


class Locator:
    def __init__(self, text: PrintedText, document: Document) -> None:
        self._text, self._document, self._headings = text, document, headings(text.blocks)
        self._chains = {id(statement): number for number, statement in enumerate(document.statements)}

    def located(self, claim: Claim, result: Result) -> Result:
        if (statement := claim.statement) is None:
            return result
        formula = self._text.blocks[statement.formula]
        assert isinstance(formula, Formula)
        row = row_of(formula, statement, claim.index, self._chains.get(id(statement), -1))
        return replace(result, row=row, section=self._headings[statement.formula])
