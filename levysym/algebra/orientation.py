"""Which way round a person writes a difference: μ − λ and 1 − ρ, and not their negatives."""

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import NO_FACTS, Facts
from levysym.algebra.names import plain_name


def is_upright(total: Expr, facts: Facts = NO_FACTS) -> bool | None:
    """Whether the sum is written as it stands, or as minus its negative. It is None if either will do.

    >>> lam, mu, rho = sp.symbols("lam mu rho")
    >>> is_upright(mu - lam), is_upright(rho - 1), is_upright(mu - rho)
    (True, False, None)
    """
    if facts.nonnegative(total) != facts.nonnegative(-total):
        return facts.nonnegative(total)
    return looks_upright(total)


def looks_upright(total: Expr) -> bool | None:
    """The same, judged by the letters and signs alone."""
    terms = sp.Add.make_args(total)
    if (shared := _shared_sign(terms)) is not None:
        return shared
    if (of_arrivals := _shared_sign(tuple(filter(_has_an_arrival_rate, terms)))) is not None:
        return not of_arrivals  # in a stable queue they are the smaller part
    return _shared_sign(tuple(term for term in terms if term.is_Number))


def _shared_sign(terms: tuple[Expr, ...]) -> bool | None:
    """Whether all terms are added. It is None unless all are added or all are subtracted."""
    signs = {not term.as_coeff_Mul()[0].is_negative for term in terms}
    return signs.pop() if len(signs) == 1 else None


def _has_an_arrival_rate(term: Expr) -> bool:
    letters = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(term))
    return any(letter.is_Symbol and plain_name(letter.name).partition("_")[0] == "lambda" for letter in letters)
