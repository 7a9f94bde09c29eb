import itertools

from flint import fmpq_mpoly_ctx

from levysym.algebra.field import Ratio

x, y = fmpq_mpoly_ctx.get(("g", 2), "lex").gens()
POLYNOMIALS = [x**0, 3 * x**0, x, 2 * x + 2 * y, x * (x + y), (x + y) * (x - y), y - x]
RATIOS = [Ratio.of(top, bottom) for top in [0 * x, *POLYNOMIALS] for bottom in POLYNOMIALS]


def lowest(top, bottom):
    common = top.gcd(bottom) * bottom.leading_coefficient()
    return Ratio(top / common, bottom / common)


def test_sums_and_products_are_in_lowest_terms():
    for a, b in itertools.product(RATIOS, repeat=2):
        assert a + b == lowest(a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom)
        assert a * b == lowest(a.top * b.top, a.bottom * b.bottom)


def test_powers_are_in_lowest_terms():
    for a in filter(None, RATIOS):
        assert a**2 == lowest(a.top**2, a.bottom**2)
        assert a**-3 == lowest(a.bottom**3, a.top**3)
