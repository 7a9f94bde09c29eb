"""What every printed formula must do. Formulas come in pairs with their conditions."""

from helpers import article, typeset

import levysym as ls
from levysym.calculus.causal import Inverse, S
from levysym.calculus.integral import with_our_nodes
from levysym.calculus.node import unguarded
from levysym.checking.statement import Statement
from levysym.checking.verify import Effort, proof_of


def comparable(formula):
    """An inverse transform prints without the order that it is computed at."""
    return with_our_nodes(unguarded(formula)).replace(
        lambda e: type(e) is Inverse, lambda e: Inverse(e.point, 2, e.from_left, e.formal_transform / S**2, e.poles)
    )


def is_same(read, formula, given):
    if ls.latex(read) == ls.latex(formula):
        return True
    statement = Statement.of(comparable(read), comparable(formula), given)
    return bool(proof_of(statement, Effort.work) or ls.verify(read, formula, given, repairs=False))


def misread(formulas):
    """The LaTeX that does not read back as its formula."""
    printed = ((ls.latex(formula, width=60), formula, given) for formula, given in formulas)
    return [
        code
        for code, formula, given in printed
        if not is_same(ls.parse_latex(code, symbols=formula.free_symbols), formula, given)
    ]


def fit_an_article(formulas, folder):
    body = "\n\n".join(f"\\[{ls.latex(formula, width=60)}\\]" for formula, _ in formulas)
    return "Overfull \\hbox" not in typeset(article(body), folder)
