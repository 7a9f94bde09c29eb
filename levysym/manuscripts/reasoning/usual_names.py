"""What some names mean in most texts: F_X, M_X and G_X, the beta function, and densities such as N(x; μ, σ²)."""

from collections.abc import Callable, Sequence

import sympy as sp
from sympy import Expr

from levysym.calculus.expectation import NOTHING, IndicatorOf, MeanOf
from levysym.chance.integration import HIGHEST_ORDER, VALUE
from levysym.chance.laws import readings_of
from levysym.chance.notes import Notes
from levysym.chance.randomness import Randomness, name_of
from levysym.manuscripts.grounds import Said
from levysym.manuscripts.reasoning.declared import density_at, index_in
from levysym.manuscripts.reasoning.rules import Rule, Site, Source
from levysym.manuscripts.statements.named_laws import family_named
from levysym.manuscripts.statements.statement import Property
from levysym.proving.unknowns import Unknown, with_unknowns
from levysym.tex.reading.spelling import INDICATOR

_OF_A_VARIABLE = {
    "F": ("the distribution function", lambda X: IndicatorOf(sp.Le(X, VALUE, evaluate=False))),
    "M": ("the moment generating function", lambda X: sp.exp(VALUE * X)),
    "G": ("the generating function", lambda X: VALUE**X),
}
_CLASSICAL: dict[tuple[str, int], tuple[str, Callable[..., Expr]]] = {
    ("B", 2): ("the beta function", lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)),
    (r"\mathrm{B}", 2): ("the beta function", lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)),
    ("psi", 1): ("the digamma function", lambda x: sp.polygamma(0, x)),
    ("Phi", 1): ("the standard normal distribution function", lambda x: (1 + sp.erf(x / sp.sqrt(2))) / 2),
}


_ERF_INVERSE = r"\mathrm{erf}^{-1}"


def inverse_name(name: str) -> str:
    return name.removesuffix("^{-1}") if name.endswith("^{-1}") else name + "^{-1}"


class MonotoneRule(Rule):
    """g(X) ≤ y is an event in X alone, if g is strictly monotone. A distribution function is taken to increase."""

    cost, is_firm = 1.1, False

    def __init__(self, declarations: Sequence[Said]) -> None:
        self._said = {
            name_of(subject): said for said in reversed(declarations) for subject in said.declaration.subjects
        }

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        if not isinstance(unknown, MeanOf) or not isinstance(unknown.body, IndicatorOf):
            return None
        event = unknown.body.event
        if (
            not event.is_Relational
            or not isinstance(call := event.lhs, Unknown)
            or len(call.points) != 1
            or any(call.orders)
        ):
            return None
        name = name_of(call).removesuffix("^{-1}")
        if (said := self._said.get(name)) is not None:
            notes.sources[Source("the monotony of {}", (sp.Symbol(name),), said.where)] = None
        elif name.startswith("F_"):
            notes.add_proviso(f"${name}$ is strictly increasing")
        else:
            return None
        bound = with_unknowns(sp.Function(inverse_name(name_of(call)))(event.rhs))
        falls = said is not None and said.declaration.property is Property.DECREASING
        return unknown.with_arg(
            0, IndicatorOf((sp.Ge if falls and not event.is_Equality else event.func)(call.points[0], bound))
        )


class MomentRule(Rule):
    """E Xᵏ is a derivative of M_X at 0."""

    cost, is_firm = 1.4, False

    def __init__(self, function: str, variable: sp.Symbol) -> None:
        self._function, self._variable = function, variable

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        if not isinstance(unknown, MeanOf) or unknown.given or unknown.measure:
            return None
        base, order = unknown.body.as_base_exp()
        if base != self._variable or not (order.is_Integer and 0 < order <= HIGHEST_ORDER):
            return None
        notes.add_proviso(f"${self._function}$ is {_OF_A_VARIABLE['M'][0]} of ${base.name}$")
        return with_unknowns(sp.Function(self._function)(sp.S.Zero)).differentiated(0, order)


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
        if letter in _OF_A_VARIABLE and index in self._randomness.names:
            words, body = _OF_A_VARIABLE[letter]
            notes.add_proviso(f"${letter}_{index}$ is {words} of ${index}$")
            mean = MeanOf(body(sp.Symbol(index)), NOTHING, NOTHING).diff(VALUE, order)
            return None if self._randomness.is_random(unknown) else mean.xreplace({VALUE: points[0]})
        if order:
            return None
        if name.startswith(INDICATOR + "_"):
            whole = "0, 1, 2, …" if any(isinstance(end, sp.Ge) for end in site.around[-1:]) else "the real line"
            notes.add_proviso(f"${name.removeprefix(INDICATOR + '_')}$ may be replaced by {whole}")
            return sp.S.One
        if name == _ERF_INVERSE and (points[0] == 0 or isinstance(points[0], sp.erf)):
            return points[0].args[0] if points[0].args else sp.S.Zero
        if isinstance(inner := points[0], Unknown) and len(points) == len(inner.points) == 1 and not any(inner.orders):
            return inner.points[0] if inverse_name(name) == name_of(inner) else None
        if (name, len(points)) in _CLASSICAL:
            words, formula = _CLASSICAL[name, len(points)]
            notes.add_proviso(f"{name.removeprefix(chr(92) + 'mathrm').strip('{}')} is {words}")
            return formula(*points)
        return None


class NamedDensity(Rule):
    """As N(x; μ, σ²) is, in the reading of this number, unless a declaration has chosen another."""

    is_firm = False

    def __init__(self, reading: int, declarations: Sequence[Said]) -> None:
        self._reading, self.cost = reading, 1.4 + reading / 5
        laws = (said.declaration.law for said in declarations)
        self._excluded = {law.family for law in laws if law is not None and law.reading not in (None, reading)}

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        if not isinstance(unknown, Unknown) or any(unknown.orders):
            return None
        name, points = name_of(unknown), unknown.points
        family = family_named(name) if len(name) > 1 and len(points) > 1 else None
        if family is None or family in self._excluded:
            return None
        for reading in readings_of(family, points[1:])[self._reading :][:1]:
            notes.add_proviso(f"the {family} density is meant" + f", and {reading.clause}" * bool(reading.clause))
            return density_at(reading.law(*points[1:]), points[0], 0, notes)
        return None
