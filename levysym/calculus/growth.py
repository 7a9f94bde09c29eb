"""How an exponential polynomial grows, and so whether its integral diverges."""

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError
from levysym.algebra.facts import NO_FACTS, Facts
from levysym.algebra.normal import is_zero, normal, refined
from levysym.calculus.integral import Integral
from levysym.calculus.integration import Term, terms_in

FAR = 10**9  # a range of cases that ends beyond this is not seen to end


def dominant(expr: Expr, x: sp.Symbol, facts: Facts) -> Term | None:
    """The term of an exponential polynomial that outgrows the others."""
    try:
        terms = terms_in(expr, x)
    except NoRuleError:
        return None
    weights: dict[tuple[Expr, Expr], Expr] = {}
    for term in terms:
        if term.others:
            return None
        key = (normal(term.rate, facts), term.degree)
        weights[key] = weights.get(key, 0) + term.weight
    kept = [Term(weight, degree, rate) for (rate, degree), weight in weights.items() if not is_zero(weight, facts)]

    def beats(a: Term, b: Term) -> bool:
        return a is b or facts.positive(a.rate - b.rate) or (a.rate == b.rate and facts.positive(a.degree - b.degree))

    return next((a for a in kept if all(beats(a, b) for b in kept)), None)


def with_divergence(expr: Expr) -> Expr:
    """±oo for a formula in numbers that a divergent integral makes infinite, and else the formula."""
    integrals = (part for part in expr.atoms(Integral) if part.high == sp.oo and not part.free_symbols)
    whole = expr.xreplace({part: value for part in integrals if (value := _infinite_value(part)) is not None})
    return whole if whole in (sp.oo, -sp.oo) else expr


def _infinite_value(node: Integral) -> Expr | None:
    facts = NO_FACTS.plus(node.variable > FAR)
    lead = dominant(refined(node.body, facts), node.variable, facts)
    if lead is None or not (facts.positive(lead.rate) or (lead.rate == 0 and facts.nonnegative(lead.degree + 1))):
        return None
    return sp.oo if facts.positive(lead.weight) else -sp.oo if facts.negative(lead.weight) else None
