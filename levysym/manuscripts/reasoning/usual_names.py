"""What some names mean in most texts: F_X, M_X and G_X, the beta function, and densities such as N(x; μ, σ²)."""

import sympy as sp
from sympy import Expr

from levysym.calculus.expectation import NOTHING, IndicatorOf, MeanOf
from levysym.chance.integration import VALUE
from levysym.chance.laws import readings_of
from levysym.chance.notes import Notes
from levysym.chance.randomness import Randomness, name_of
from levysym.manuscripts.reasoning.declared import density_at, index_in
from levysym.manuscripts.reasoning.rules import Rule, Site
from levysym.manuscripts.statements.named_laws import family_named
from levysym.proving.unknowns import Unknown

_OF_A_VARIABLE = {
    "F": ("the distribution function", lambda X: IndicatorOf(sp.Le(X, VALUE, evaluate=False))),
    "M": ("the moment generating function", lambda X: sp.exp(VALUE * X)),
    "G": ("the generating function", lambda X: VALUE**X),
}
_CLASSICAL = {
    ("B", 2): ("the beta function", lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)),
    (r"\mathrm{B}", 2): ("the beta function", lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)),
    ("psi", 1): ("the digamma function", lambda x: sp.polygamma(0, x)),
    ("Phi", 1): ("the standard normal distribution function", lambda x: (1 + sp.erf(x / sp.sqrt(2))) / 2),
}


class UsualNames(Rule):
    """The text may mean something else, so a proof by it has a proviso, and it grounds no refutation."""

    cost, is_firm = 1.4, False

    def __init__(self, randomness: Randomness) -> None:
        self._randomness = randomness

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        if not isinstance(unknown, Unknown):
            return None
        name, points, order = name_of(unknown), unknown.points, sum(map(int, unknown.orders))
        letter, index = index_in(unknown) or ("", "")
        if letter in _OF_A_VARIABLE and index in self._randomness.names and not self._randomness.is_random(unknown):
            words, body = _OF_A_VARIABLE[letter]
            notes.add_proviso(f"${letter}_{index}$ is {words} of ${index}$")
            return MeanOf(body(sp.Symbol(index)), NOTHING, NOTHING).diff(VALUE, order).xreplace({VALUE: points[0]})
        if order:
            return None
        if (name, len(points)) in _CLASSICAL:
            words, formula = _CLASSICAL[name, len(points)]
            notes.add_proviso(f"{name.removeprefix(chr(92) + 'mathrm').strip('{}')} is {words}")
            return formula(*points)
        family = family_named(name) if len(name) > 1 and len(points) > 1 else None
        for reading in readings_of(family, points[1:])[:1] if family else ():
            notes.add_proviso(f"the {family} density is meant" + f", and {reading.clause}" * bool(reading.clause))
            return density_at(reading.law(*points[1:]), points[0], 0, notes)
        return None
