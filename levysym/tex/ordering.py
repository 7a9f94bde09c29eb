"""The order of terms and factors: a model's parameters come before the variables of a function."""

import sympy as sp
from sympy import Expr

from levysym.algebra.names import plain_name

# From the letters that a sum names first to those that it names last. Any other letter comes before them all.
_IN_A_SUM = (("q",), ("alpha", "beta", "theta", "s"), ("t", "u", "v", "w", "x", "y", "z"))
# In an exponent, the rate comes before the level or the variable that it multiplies.
_IN_AN_EXPONENT = (("a", "b", "d", "h", "m", "K", "L", "T"), ("t", "u", "v", "w", "x", "y", "z"))


def _rank(expr: Expr, ranks: tuple[tuple[str, ...], ...]) -> int:
    letters = {plain_name(symbol.name).partition("_")[0] for symbol in expr.free_symbols if symbol.is_Symbol}
    return max((rank for rank, names in enumerate(ranks, 1) if letters & set(names)), default=0)


def term_order(term: Expr) -> tuple[bool, bool, Expr, int, str | int]:
    """Constants first, then low degrees, then terms with functions."""
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term)]
    if term.has(sp.exp) or not all(base.is_Atom for base, _ in powers):
        return True, True, _degree(powers), 0, int(sp.count_ops(term))
    name = str(sp.Mul(*(factor for factor in sp.Mul.make_args(term) if not factor.is_Number)))
    return False, not term.is_Number, _degree(powers), _rank(term, _IN_A_SUM), name


def is_in_one_letter(terms: list[Expr]) -> bool:
    """Whether they make a polynomial with numbers for coefficients, which may as well be written from the top."""
    bases = {term.as_coeff_Mul()[1].as_base_exp()[0] for term in terms if not term.is_Number}
    return len(bases) == 1 and bases.pop().is_Symbol


def _degree(powers: list[tuple[Expr, Expr]]) -> Expr:
    return abs(sp.Add(*(power for base, power in powers if base.is_Symbol and power.is_Rational)))


def with_the_rate_first(factors: list[Expr]) -> list[Expr]:
    """The factors of an exponent, with the variable last.

    >>> lam, mu, x = sp.symbols("lam mu x")
    >>> with_the_rate_first([x, mu - lam])
    [-lam + mu, x]
    """
    ranks = {factor: _lateness(factor) for factor in factors}
    last = max(ranks.values(), default=0)
    return sorted(factors, key=lambda factor: ranks[factor] == last)


def _lateness(factor: Expr) -> int:
    """A sum is a variable only if each of its terms holds one, as x − a does."""
    if not (factor.as_base_exp()[0].is_Symbol or factor.is_Add):
        return 0
    return min(_rank(term, _IN_AN_EXPONENT) for term in sp.Add.make_args(factor))


def with_the_variable_first(condition: sp.Basic) -> sp.Basic:
    """x ≥ K, and not K ≤ x."""
    if not condition.is_Relational or not all(isinstance(side, Expr) for side in condition.args):
        return condition
    is_turned = condition.rhs.is_Symbol and _rank(condition.rhs, _IN_A_SUM) > _rank(condition.lhs, _IN_A_SUM)
    return condition.reversed if is_turned else condition
