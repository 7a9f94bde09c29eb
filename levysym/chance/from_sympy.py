"""The random symbols and expectations of `sympy.stats` as our letters and nodes. Importing that package is slow."""

import sympy as sp
from sympy import Basic, Expr, stats
from sympy.stats.crv import SingleContinuousPSpace
from sympy.stats.drv import SingleDiscretePSpace
from sympy.stats.frv import SingleFinitePSpace
from sympy.stats.rv import PSpace, RandomSymbol, is_random

from levysym.algebra.normal import with_args
from levysym.calculus.expectation import NOTHING, ChanceOf, CovarianceOf, MeanOf, VarianceOf
from levysym.chance.laws import FAMILIES, Law
from levysym.errors import ParameterError

Masses = tuple[tuple[Expr, Expr], ...]  # the values of a finite law, each with its probability
MOST_VALUES = 200
# The distributions whose parameters are those of one of our readings.
_SAME = {
    "ExponentialDistribution": ("exponential", 0),
    "GammaDistribution": ("gamma", 1),
    "ChiSquaredDistribution": ("chi-squared", 0),
    "NormalDistribution": ("normal", 1),
    "LogNormalDistribution": ("log-normal", 1),
    "UniformDistribution": ("uniform", 0),
    "BetaDistribution": ("beta", 0),
    "PoissonDistribution": ("Poisson", 0),
    "GeometricDistribution": ("geometric", 0),
}
_KINDS = ((stats.Probability, ChanceOf, 1), (stats.Variance, VarianceOf, 1), (stats.Covariance, CovarianceOf, 2))


def letters_for(expr: Basic) -> dict[RandomSymbol, sp.Symbol]:
    """Each with a name that nothing else in the formula has."""
    found = list(sp.ordered(expr.atoms(RandomSymbol)))
    if any(type(own) is not RandomSymbol for own in found):
        raise ParameterError("verify takes random symbols, but no random matrices and no stochastic processes.")
    plain = expr.xreplace({own: sp.Dummy() for own in found}).free_symbols
    taken, letters = {symbol.name for symbol in plain}, {}
    for own in found:
        name = own.symbol.name
        while name in taken:
            name += "'"
        taken.add(name)
        letters[own] = sp.Symbol(name, **own.symbol.assumptions0)
    return letters


def with_nodes(expr: Basic, letters: dict[RandomSymbol, sp.Symbol]) -> Basic:
    if isinstance(expr, RandomSymbol):
        return letters[expr]
    if isinstance(expr, (stats.Moment, stats.CentralMoment)):
        return with_nodes(expr.rewrite(stats.Expectation), letters)
    args = [with_nodes(arg, letters) for arg in expr.args]
    for theirs, ours, count in ((stats.Expectation, MeanOf, 1), *_KINDS):
        if isinstance(expr, theirs):
            return ours(*args[:count], sp.Tuple(*args[count:]), NOTHING)
    return with_args(expr, args)


def law_of(variable: RandomSymbol) -> Law | Masses | None:
    """None for a symbol with no distribution. Those with one are independent of each other, as SymPy has it."""
    space = variable.pspace
    if type(space) is PSpace:
        return None
    kinds = (SingleContinuousPSpace, SingleDiscretePSpace, SingleFinitePSpace)
    if not isinstance(space, kinds) or any(is_random(arg) for arg in space.distribution.args):
        raise ParameterError(f"The law of {variable} is a joint or a mixed one, which verify does not take.")
    distribution, name = space.distribution, type(space.distribution).__name__
    if name in _SAME:
        family, reading = _SAME[name]
        return FAMILIES[family][reading].law(*distribution.args)
    if name == "BinomialDistribution" and distribution.args[2:] == (1, 0):
        return FAMILIES["binomial"][0].law(*distribution.args[:2])
    values = distribution.set
    if isinstance(space, SingleFinitePSpace) and not distribution.is_symbolic and len(values) <= MOST_VALUES:
        return tuple((sp.S(value), sp.S(mass)) for value, mass in distribution.dict.items())
    if isinstance(space, SingleContinuousPSpace) and isinstance(values, sp.Interval):
        return Law(distribution.pdf, values.start, values.end, ())
    if values in (sp.S.Naturals, sp.S.Naturals0):
        return Law(distribution.pdf, values.inf, sp.oo, (), is_discrete=True)
    raise ParameterError(f"The values of {variable} are no interval, and no list of at most {MOST_VALUES} numbers.")
