import numpy as np
import pytest
import sympy as sp

import levysym as ls
from levysym import pictures
from levysym.calculus.node import argument


class Below(ls.Distribution):
    """Half the mass is on a level, and the rest an exponential distance below it."""

    highest, lowest = argument(0), -sp.oo

    def __new__(cls, level):
        return cls.of(sp.S(level))

    def open_cdf(self, x):
        return sp.exp(x - self.highest) / 2

    def open_pdf(self, x):
        return self.open_cdf(x)

    def point_masses(self):
        return [(self.highest, sp.S.Half)]


class Logistic(ls.Distribution):
    lowest = -sp.oo

    def __new__(cls, centre):
        return cls.of(sp.S(centre))

    def open_cdf(self, x):
        return 1 / (1 + sp.exp(self.args[0] - x))


class Above(ls.Distribution):
    """An exponential distance above a level."""

    lowest = argument(0)

    def __new__(cls, level):
        return cls.of(sp.S(level))

    def open_cdf(self, x):
        return 1 - sp.exp(self.lowest - x)


def curve(ax):
    points = ax.lines[0].get_xydata()
    return points[np.isfinite(points).all(axis=1)].T


@pytest.mark.parametrize("law", [Below(-3), Below(2), Logistic(-40), Logistic(0), Above(-20), Above(0)], ids=str)
def test_a_picture_shows_the_mass_wherever_it_is(law):
    levels, chances = curve(law.plot(pictures.figure(), "cdf"))
    assert chances[0] < 0.02 and chances[-1] > 0.98
    assert levels[-1] - levels[0] < 20
    assert chances[100] == pytest.approx(float(law.cdf(levels[100])))


def test_an_atom_below_zero_is_drawn():
    assert [-3, 0.5] in [line.get_xydata()[0].tolist() for line in Below(-3).plot(pictures.figure()).lines]


def test_upto_may_be_negative_but_not_below_the_law():
    assert curve(Below(-3).plot(pictures.figure(), upto=-4))[0].max() == pytest.approx(-4, abs=0.05)
    with pytest.raises(ls.ParameterError, match="above -20"):
        Above(-20).plot(pictures.figure(), upto=-21)


def test_a_controlled_path_is_drawn_with_its_levels():
    risk = -ls.MG1(1, ls.Exponential(1), 1.5)
    model = ls.ControlledProcess(ls.Layers([risk, risk + ls.Drift(-0.25)], [1]), 0.5, ls.Stop(-1), ls.Reflect(2))
    ax = ls.simulate(model, 1).plot(pictures.figure(), upto=1000)
    _, levels = curve(ax)
    assert (levels[0], ax.get_ylabel()) == (0.5, "level")
    assert levels.max() <= 2 and levels[-1] < -1
    assert [line.get_ydata()[0] for line in ax.lines[1:]] == [-1, 1, 2]
