"""What a draft asks of its reader, in operations. The search keeps the cheapest."""

import sympy as sp
from sympy import Expr

from levysym.short.draft import Draft, Role
from levysym.short.terms import stacking
from levysym.short.trees import distinct, is_square_root, unsigned

TINY, SHORT = 3, 6  # formulas of this size need no load, and no other name
ROOTS = (Role.RADICAL, Role.DECAY, Role.GROWTH)
ANY_NAME = 1.5
SMALL_PRINT = 0.4


def price(draft: Draft) -> float:
    """The size, the fractions within fractions, and the names. A load or a root is welcome, and lowers the price."""
    uses, size = draft.uses(), sum(map(unsigned, draft.formulas))
    in_sums = {term.as_coeff_Mul()[1] for part in distinct(draft.forms) if part.is_Add for term in part.args}
    total = size + sum(count * stacking(part) for part, count in uses.items())
    total += sum(count * _of_an_exponent(part.exp) for part, count in uses.items() if isinstance(part, sp.exp))
    is_bare = sum(map(unsigned, draft.forms)) <= 1 and not any(isinstance(form, sp.exp) for form in draft.forms)
    for name, value in draft.names.items():
        if name.role is Role.LOAD:
            total += -1.4 if uses[name] > 1 else -0.7 if size > TINY or name in in_sums else 0.5
        elif name.role is Role.DRIFT:
            total += -0.5 if uses[name] > 1 and size > SHORT else 0.5
        elif name.role in (Role.DECAY, Role.GROWTH):
            total += _of_a_rate(value, size > SHORT and not is_bare)
        else:
            total += ANY_NAME
    return total


def _of_an_exponent(exponent: Expr) -> float:
    """It is in small print, where a reader expects a rate times a level."""
    return SMALL_PRINT * max(unsigned(exponent) - 2, 0)


def _of_a_rate(value: Expr, is_needed: bool) -> float:
    if is_needed and any(is_square_root(part) or getattr(part, "role", None) in ROOTS for part in distinct([value])):
        return -ANY_NAME
    return 0.5 if unsigned(value) > 1 else ANY_NAME
