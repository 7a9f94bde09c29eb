"""Short forms as lines of text."""

from collections.abc import Iterable

from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym.short.abbreviation import Names
from levysym.short.trees import is_subtracted


class _Printer(StrPrinter):
    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> list[Expr]:
        """mu - lambda, where SymPy writes -lambda + mu."""
        terms = list(super()._as_ordered_terms(expr, order))
        first = next((place for place, term in enumerate(terms) if not is_subtracted(term)), 0)
        return [terms.pop(first), *terms]


def with_clauses(forms: Iterable[Expr], names: Names) -> str:
    """The forms on the first line, and then a line for each name."""
    text = _Printer().doprint
    clauses = (f"{'and' if i else 'where'} {name} = {text(value)}" for i, (name, value) in enumerate(names.items()))
    return "\n".join([", ".join(map(text, forms)), *clauses])
