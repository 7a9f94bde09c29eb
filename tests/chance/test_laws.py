"""Each reading of each law against SciPy."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from levysym.chance.laws import FAMILIES, PROCESSES

R = sp.Rational
PEERS = {
    ("exponential", 3): [stats.expon(scale=1 / 3), stats.expon(scale=3)],
    ("gamma", R(5, 2), 3): [stats.gamma(2.5, scale=1 / 3), stats.gamma(2.5, scale=3)],
    ("chi-squared", 5): [stats.chi2(5)],
    ("normal", 1, 4): [stats.norm(1, 2), stats.norm(1, 4)],
    ("log-normal", 1, R(1, 4)): [stats.lognorm(0.5, scale=np.e), stats.lognorm(0.25, scale=np.e)],
    ("uniform", 1, 6): [stats.uniform(1, 5), stats.randint(1, 7)],
    ("beta", 2, 3): [stats.beta(2, 3)],
    ("Lomax", 5, 4): [stats.lomax(5, scale=4), stats.lomax(4, scale=5)],
    ("Poisson", 3): [stats.poisson(3)],
    ("Bernoulli", R(1, 4)): [stats.bernoulli(0.25)],
    ("binomial", 7, R(1, 4)): [stats.binom(7, 0.25)],
    ("geometric", R(1, 4)): [stats.geom(0.25), stats.geom(0.25, loc=-1), stats.geom(0.75, loc=-1), stats.geom(0.75)],
    ("negative binomial", 3, R(1, 4)): [stats.nbinom(3, 0.25), stats.nbinom(3, 0.25, loc=3), stats.nbinom(3, 0.75)],
    ("Poisson process", 3, 2): [stats.poisson(6)],
    ("Brownian motion", 1, 2, 8): [stats.norm(8, 4)],
}


def test_every_family_has_its_peers():
    assert {family for family, *_ in PEERS} == {*FAMILIES, *PROCESSES}


@pytest.mark.parametrize("case", PEERS, ids=str)
def test_a_law_is_the_one_that_its_reading_names(case):
    family, *parameters = case
    for reading, peer in zip({**FAMILIES, **PROCESSES}[family], PEERS[case], strict=True):
        law, t = reading.law(*map(sp.S, parameters)), sp.Symbol("t")
        assert (float(law.low), float(law.high)) == peer.support()
        point = sp.Rational(peer.ppf(0.7))
        assert float(law.density(point)) == pytest.approx((peer.pmf if law.is_discrete else peer.pdf)(float(point)))
        if law.moment is not None:
            assert float(law.moment(sp.S(3))) == pytest.approx(peer.moment(3))
        if law.generating is not None:
            assert float(law.generating(t).diff(t, 3).subs(t, 0)) == pytest.approx(peer.moment(3))
