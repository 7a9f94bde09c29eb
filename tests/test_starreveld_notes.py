"""What the notes of the Starreveld audit say beyond its claims, which hold only what the paper prints."""

import pytest
import sympy as sp
from helpers import audit, script

import levysym as ls

TABLES = script("derivations/starreveld_tables.py")
BROWNIAN = ls.BrownianMotion(-1, 1)
OTHER_GAMMA = ls.GammaProcess(2, 3) + ls.Drift(-sp.Rational(5, 3))


def wrong_entries(process, table, n):
    """The α whose printed digits are not those of this process, with the perturbations that the tables use."""
    perturbations = TABLES["shifted_epsilons" if n % 2 else "epsilons"](n)
    rows = zip(TABLES["ALPHAS"], TABLES["transforms"](ls.Queue(process), perturbations), TABLES[table][n], strict=True)
    return [alpha for alpha, value, printed in rows if f"{float(value):.5f}" != printed]


def test_the_first_table_shifts_the_perturbations_for_odd_n():
    assert wrong_entries(BROWNIAN, "TABLE_1", 7) == [sp.Rational(7, 10)]


@pytest.mark.parametrize("n", [4, 5, 6, 7])
def test_the_second_table_is_that_of_another_process(n):
    assert wrong_entries(OTHER_GAMMA, "TABLE_2", n) == []


def test_its_last_column_is_too_but_for_rounding_errors():
    values = TABLES["transforms"](ls.Queue(OTHER_GAMMA), TABLES["epsilons"](8))
    assert [*map(float, TABLES["TABLE_2"][8])] == pytest.approx([*map(float, values)], abs=1e-3)


@pytest.mark.parametrize("label", ["(4.16)", "before (4.18)"])
def test_the_divergent_integrals_are_right_for_falling_rates(label):
    (claim,) = (claim for claim in audit("starreveld2016") if claim.label == label)
    first, second = sp.symbols("q_1 q_2", positive=True)
    assert ls.verify(*claim.sides, [first > second]).status == "proved"
