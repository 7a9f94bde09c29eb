import pytest
from flint import acb, arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from levysym.numerics.precision import working
from levysym.numerics.roots import crossing

SHAPES = {
    "smooth": lambda d: acb(d).sinh(),
    "flat at the root": lambda d: acb(d) ** 7,
    "steep": lambda d: acb(200 * d).expm1(),
    "levelling off": lambda d: acb(10**6 * d).tanh(),
    "a jump": lambda d: acb(1 if d >= 0 else -3),
    "noisy": lambda d: acb(d) + acb(arb(0, 2.0**-100)),
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("rough_bits", [None, 28])
@given(st.integers(1, 10**6), st.sampled_from([7, 1024, 10**6 + 3]))
def test_a_crossing_is_enclosed_narrowly(shape, rough_bits, top, bottom):
    root = fmpq(top, bottom)
    with working(96):
        found = crossing(lambda x: shape(x - root), fmpq(0), rough_bits=rough_bits).real
    with working(400):
        assert found.lower().fmpq() <= root <= found.upper().fmpq()
    assert found.rel_accuracy_bits() >= 72


def test_a_function_that_stays_negative_has_no_crossing():
    with working(96):
        assert not crossing(lambda x: -acb(-x).exp(), fmpq(0), rough_bits=28).is_finite()
