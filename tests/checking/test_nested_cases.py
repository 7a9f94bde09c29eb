import pytest
import sympy as sp
from helpers import x, y

import levysym as ls


@pytest.mark.parametrize("outer", [sp.Integral, sp.Sum])
def test_an_outer_binder_leaves_the_cases_inside_our_integral(outer):
    f = sp.Function("f")
    inner = ls.specialize(sp.Integral(sp.Piecewise((f(y), y < x), (0, True)), (y, 0, 1)), {})
    assert outer(inner, (x, 1, 2)).free_symbols == set()


def test_the_transform_of_a_written_convolution() -> None:
    X = ls.BrownianMotion(-1, 1)
    convolution = sp.Integral(X.W(y, 1) * X.W(x - y), (y, 0, x))
    transform = sp.Integral(sp.exp(-3 * x) * convolution, (x, 0, sp.oo))
    assert transform.free_symbols == set()
    assert ls.verify(transform, 1 / (X.exponent(3) - 1) / X.exponent(3))
