import pytest
import sympy as sp
from helpers import x, y

import levysym as ls


@pytest.mark.parametrize("outer", [sp.Integral, sp.Sum])
def test_an_outer_binder_leaves_the_cases_inside_our_integral(outer):
    f = sp.Function("f")
    inner = ls.specialize(sp.Integral(sp.Piecewise((f(y), y < x), (0, True)), (y, 0, 1)), {})
    assert outer(inner, (x, 1, 2)).free_symbols == set()
