"""The laws that a text can name, each in the readings that books give its parameters. The usual reading comes first."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from inspect import signature

import sympy as sp
from sympy import Basic, Expr, exp, gamma, oo, sqrt

Formula = Callable[[Expr], Expr]


@dataclass(frozen=True)
class Law:
    """`density` is a mass function if it `is_discrete`. The generating function and the moments only save work."""

    density: Formula
    low: Expr
    high: Expr
    conditions: tuple[Basic, ...]
    is_discrete: bool = False
    generating: Formula | None = None  # E exp(tX)
    converges: Callable[[Expr], Basic] = lambda t: sp.true  # where that is finite
    moment: Formula | None = None  # E Xᵏ, for any k > 0
    clause: str = ""  # says which reading it is, after "if"


def _gamma(shape: Expr, rate: Expr) -> Law:
    return Law(
        lambda x: rate**shape * x ** (shape - 1) * exp(-rate * x) / gamma(shape),
        sp.S.Zero,
        oo,
        (shape > 0, rate > 0),
        generating=lambda t: (rate / (rate - t)) ** shape,
        converges=lambda t: t < rate,
        moment=lambda k: gamma(shape + k) / gamma(shape) / rate**k,
    )


def _normal(mean: Expr, variance: Expr) -> Law:
    return Law(
        lambda x: exp(-((x - mean) ** 2) / (2 * variance)) / sqrt(2 * sp.pi * variance),
        -oo,
        oo,
        (_root(variance) > 0,),
        generating=lambda t: exp(mean * t + variance * t**2 / 2),
    )


def _root(variance: Expr) -> Expr:
    return variance.base if variance.is_Pow and variance.exp == 2 else variance


def _log_normal(mean: Expr, variance: Expr) -> Law:
    normal = _normal(mean, variance)
    return Law(lambda x: normal.density(sp.log(x)) / x, sp.S.Zero, oo, normal.conditions, moment=normal.generating)


def _uniform(low: Expr, high: Expr) -> Law:
    return Law(lambda x: 1 / (high - low), low, high, (low < high,))


def _uniform_on_integers(low: Expr, high: Expr) -> Law:
    return Law(lambda x: 1 / (high - low + 1), low, high, (low <= high,), is_discrete=True)


def _beta(a: Expr, b: Expr) -> Law:
    return Law(
        lambda x: gamma(a + b) / gamma(a) / gamma(b) * x ** (a - 1) * (1 - x) ** (b - 1),
        sp.S.Zero,
        sp.S.One,
        (a > 0, b > 0),
        moment=lambda k: gamma(a + k) * gamma(a + b) / gamma(a) / gamma(a + b + k),
    )


def _lomax(shape: Expr, scale: Expr) -> Law:
    return Law(lambda x: shape * scale**shape / (scale + x) ** (shape + 1), sp.S.Zero, oo, (shape > 0, scale > 0))


def _poisson(mean: Expr) -> Law:
    def mass(k: Expr) -> Expr:
        return exp(-mean) * mean**k / sp.factorial(k)

    return Law(mass, sp.S.Zero, oo, (mean > 0,), True, lambda t: exp(mean * (exp(t) - 1)))


def _binomial(n: Expr, p: Expr) -> Law:
    def mass(k: Expr) -> Expr:
        return sp.binomial(n, k) * p**k * (1 - p) ** (n - k)

    return Law(mass, sp.S.Zero, n, (n >= 0, p > 0, p < 1), True, lambda t: (1 - p + p * exp(t)) ** n)


def _failures(r: Expr, p: Expr, first: Expr = sp.S.Zero) -> Law:
    """The number of failures before success number r, counted from `first`."""
    return Law(
        lambda k: (1 if r == 1 else sp.binomial(k - first + r - 1, k - first)) * p**r * (1 - p) ** (k - first),
        first,
        oo,
        (r > 0, p > 0, p < 1),
        is_discrete=True,
        generating=lambda t: exp(first * t) * (p / (1 - (1 - p) * exp(t))) ** r,
        converges=lambda t: (1 - p) * exp(t) < 1,
    )


@dataclass(frozen=True)
class Reading:
    """One that `is_rare` shows a claim true only if the text's own formulas choose it."""

    clause: str
    law: Callable[..., Law]
    is_rare: bool = False


def _spread(law: Callable[[Expr, Expr], Law]) -> tuple[Reading, ...]:
    return (
        Reading("the second parameter is the variance", law),
        Reading("the second parameter is the standard deviation", lambda mean, sd: law(mean, sd**2)),
    )


FAMILIES: Mapping[str, tuple[Reading, ...]] = {
    "exponential": (
        Reading("the parameter is the rate", lambda rate: _gamma(sp.S.One, rate)),
        Reading("the parameter is the mean", lambda mean: _gamma(sp.S.One, 1 / mean), is_rare=True),
    ),
    "gamma": (
        Reading("the second parameter is the rate", _gamma),
        Reading("the second parameter is the scale", lambda shape, scale: _gamma(shape, 1 / scale)),
    ),
    "chi-squared": (Reading("", lambda n: _gamma(n / 2, sp.S.Half)),),
    "normal": _spread(_normal),
    "log-normal": _spread(_log_normal),
    "uniform": (
        Reading("the law is continuous", _uniform),
        Reading("the law is that on the integers", _uniform_on_integers, is_rare=True),
    ),
    "beta": (Reading("", _beta),),
    "Lomax": (Reading("the shape comes first", _lomax), Reading("the scale comes first", lambda a, b: _lomax(b, a))),
    "Poisson": (Reading("", _poisson),),
    "Bernoulli": (Reading("", lambda p: _binomial(sp.S.One, p)),),
    "binomial": (Reading("", _binomial),),
    "geometric": (
        Reading("it counts from 1", lambda p: _failures(sp.S.One, p, sp.S.One)),
        Reading("it counts from 0", lambda p: _failures(sp.S.One, p)),
        Reading("it counts from 0, and the parameter is the ratio", lambda q: _failures(sp.S.One, 1 - q), True),
        Reading(
            "it counts from 1, and the parameter is the ratio", lambda q: _failures(sp.S.One, 1 - q, sp.S.One), True
        ),
    ),
    "negative binomial": (
        Reading("it counts the failures", lambda r, p: _failures(r, p)),
        Reading("it counts the trials", lambda r, p: _failures(r, p, r)),
        Reading("it counts the successes", lambda r, q: _failures(r, 1 - q), is_rare=True),
    ),
}
# The law of an increment over a time, which is the last parameter.
PROCESSES: Mapping[str, tuple[Reading, ...]] = {
    "Poisson process": (Reading("", lambda rate, time: _poisson(rate * time)),),
    "Brownian motion": (Reading("", lambda drift, variance, time: _normal(drift * time, variance * time)),),
}


def readings_of(family: str, parameters: Sequence[Expr]) -> tuple[Reading, ...]:
    """Those that these parameters leave open: λ is no mean, and σ² is no standard deviation."""
    found = FAMILIES.get(family) or PROCESSES[family]
    if len(signature(found[0].law).parameters) != len(parameters) + (family in PROCESSES):
        return ()
    last = parameters[-1]
    is_a_rate = family in ("exponential", "gamma") and str(last).startswith("lam")
    is_a_variance = family.endswith("normal") and (last == 1 or _root(last) != last)
    return (replace(found[0], clause=""),) if is_a_rate or is_a_variance else found
