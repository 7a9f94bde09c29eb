"""A model's conditions reach every tool."""

import pickle
import warnings

import numpy as np
import pytest
import sympy as sp
from helpers import claims_of, run

import levysym as ls

x, lam = sp.symbols("x lam", positive=True)
d = sp.Symbol("d")
LAW = ls.Queue(ls.MG1(lam, ls.Exponential(2))).stationary()
MEAN = "Queue(MG1(lambda, Exponential(mu))).stationary().mean()"


def test_a_law_stands_for_its_conditions():
    assert ls.simplify(abs(2 - lam), given=LAW) == 2 - lam
    assert ls.verify(abs(2 - lam), 2 - lam, given=[LAW, x > 1]).status == "proved"


def test_only_pythons_true_is_warned_of():
    with pytest.warns(UserWarning, match=r"Ne\(d, 0\)") as caught:
        ls.simplify(d, given=[d != 0])
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        ls.simplify(x, given=[x > 0])


def test_a_compiled_method_is_nan_outside_its_conditions():
    cdf = pickle.loads(pickle.dumps(ls.lambdify((x, lam), LAW.cdf)))
    with pytest.warns(RuntimeWarning, match="holds only where") as caught:
        values = cdf([-1, 0, 1, 1, 1], [1, 1, 0, 2, -1])
    assert len(caught) == 1
    np.testing.assert_array_equal(values, [0, 0.5, 1, np.nan, np.nan])
    exec(cdf.source, names := {})
    np.testing.assert_array_equal(names["f"](0, [1, 3]), [0.5, np.nan])


def test_the_edge_of_a_condition_is_found_in_decimals():
    assert ls.lambdify((x, d), x, given=x + d >= 1)(0.3, 0.7) == 0.3
    with pytest.warns(RuntimeWarning):
        assert np.isnan(ls.lambdify((x, d), x, given=x + d < 1)(0.3, 0.7))


def test_a_list_of_formulas_warns_once():
    with pytest.warns(RuntimeWarning) as caught:
        assert np.isnan(ls.lambdify(lam, [LAW.mean(), LAW.atom(0)], given=LAW)(3)).all()
    assert len(caught) == 1


def test_only_a_steady_state_method_insists_on_stability():
    passage = ls.lambdify((x, d), ls.Queue(ls.BrownianMotion(d, 1)).mean_first_passage)
    assert passage(1, 1) == pytest.approx((1 + np.exp(-2)) / 2)


def test_a_condition_that_cannot_be_tested_is_refused():
    with pytest.raises(ls.ParameterError, match="args does not list"):
        ls.lambdify(x, x, given=x < d)


def test_derive_prints_the_conditions_apart_and_guards_subs():
    result = run("derive", f"{MEAN}.subs(mu, 2)")
    assert "given" not in result.stdout
    assert result.stderr == "given lambda > 0, 1 - lambda/2 > 0\n"
    assert "no steady state" in run("derive", f"{MEAN}.subs(mu, 2).subs(lambda, 3)").stderr
    assert run("derive", f"{MEAN}.subs(mu, 2).subs(lambda, 0)").stdout == "0\n"


def test_a_let_brings_the_conditions_of_its_model(tmp_path):
    (path := tmp_path / "note.tex").write_text(
        f"% levysym: let $V$ = {MEAN}\n"
        r"\[ V = \frac{\lambda}{\mu |\lambda - \mu|} \]"
        "\n% levysym: lambda = 3\n% levysym: mu = 2\n"
        r"\[ V = -\frac{3}{2} \]"
    )
    assert [claim["status"] for claim in claims_of(path)] == ["proved", "unchecked"]
