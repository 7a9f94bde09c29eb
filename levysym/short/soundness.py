"""The check that a new form equals the old one wherever that is defined. It shares no algebra with the search."""

from collections.abc import Mapping

import sympy as sp
from flint import fmpq_mpoly
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import Field, Ratio
from levysym.errors import LimitError
from levysym.short.skeleton import NOT_FINITE, divisors_in
from levysym.short.trees import distinct, may_swell, operations, symbols_of

LARGEST_SIGNED = 60  # in operations
LONGEST_SIGNED = 8  # in terms


def is_sound(new: Expr, old: Expr, meanings: Mapping[Expr, Expr], positive: frozenset[Expr], facts: Facts) -> bool:
    """Whether the forms are equal, and the new one divides by nothing that can vanish where the old one is finite.

    `meanings` says what the names and tokens in the new form stand for. The names in `positive` are known to be so.

    >>> from levysym.algebra.facts import NO_FACTS
    >>> a, b = sp.symbols("a b")
    >>> is_sound(a + b, (a**2 - b**2) / (a - b), {}, frozenset(), NO_FACTS)
    True
    >>> is_sound(a * (1 + b / a), a + b, {}, frozenset(), NO_FACTS)
    False
    """

    def written(expr: Expr, kept: frozenset[Expr] = frozenset()) -> Expr:
        used = (symbol for symbol in symbols_of(expr) if symbol in meanings and symbol not in kept)
        return expr.xreplace({symbol: written(meanings[symbol], kept) for symbol in used})

    reached = distinct([new], lambda e: [meanings[s] for s in sorted(symbols_of(e) & meanings.keys(), key=str)])
    divisors = dict.fromkeys(divisor for expr in reached for divisor in divisors_in(expr))
    with_signs = Facts([*facts.conditions, *(name > 0 for name in sorted(positive, key=str))])
    doubtful = [written(divisor) for divisor in divisors if not _is_nonzero(written(divisor, positive), with_signs)]
    try:
        known, whole = [*divisors_in(old), *(_gaps(facts) if doubtful else ())], written(new)
        field = Field([whole, old, *doubtful, *known])
        if field.reduced(field.ratio(whole) - field.ratio(old)):
            return False
        nonzero = [field.ratio(divisor).top for divisor in known] if doubtful else []
        return all(d in known or _follows(field, field.ratio(d).top, nonzero, facts) for d in doubtful)
    except (LimitError, ZeroDivisionError):
        return False


def _gaps(facts: Facts) -> list[Expr]:
    """What a strict condition keeps from 0."""
    gaps = (c.lhs - c.rhs for c in facts.conditions if isinstance(c, (sp.Gt, sp.Lt, sp.Ne)))
    return [gap for gap in gaps if not gap.has(*NOT_FINITE) and not may_swell(gap)]


def _is_nonzero(expr: Expr, facts: Facts) -> bool:
    if isinstance(expr, sp.exp):
        return True
    return operations(expr) <= LARGEST_SIGNED and 0 not in facts.signs(expr)


def _follows(field: Field, divisor: fmpq_mpoly, nonzero: list[fmpq_mpoly], facts: Facts) -> bool:
    """Whether a multiple of the divisor is a product of things that do not vanish."""

    known: dict[str, bool] = {}

    def is_safe(factor: fmpq_mpoly) -> bool:
        if (key := str(factor)) not in known:
            known[key] = len(factor) <= LONGEST_SIGNED and _is_nonzero(field.expanded(factor), facts)
        return known[key]

    def doubt(quotient: Ratio) -> int:
        return sum(n * p.total_degree() for p, n in quotient.bottom.factor()[1] if not is_safe(p))

    def times(quotient: Ratio, polynomial: fmpq_mpoly) -> Ratio:
        return field.rationalised(field.reduced(quotient * field.lift(polynomial)))

    quotient = field.rationalised(field.lift(divisor) ** -1)
    left = doubt(quotient)
    while left:
        shared = (p for p in nonzero if not p.is_constant())
        better = next(((q, less) for p in shared if (less := doubt(q := times(quotient, p))) < left), None)
        if better is None:
            return False
        quotient, left = better
    return True
