"""The tools of the library work on a controlled process."""

import pickle

import numpy as np
import pytest
import sympy as sp
from helpers import FAMILIES, R, article, assert_close, claims_of, needs_tex, q, run, typeset, x

import levysym as ls
from levysym import ControlledProcess, Layers, Reflect, Stop

b, delta = sp.symbols("b delta", positive=True)
u = sp.Symbol("u", real=True)
G, MM1 = ls.LevyProcess(), FAMILIES["M/M/1"]


def threshold(X, start=x, level=b, rate=delta):
    return ControlledProcess(Layers([-X, -X + ls.Drift(-rate)], [level]), start, Stop(0))


def dividends(X, start=x, level=b, rate=delta, discount=q):
    paid = sp.Lambda(u, sp.Piecewise((rate, u > level), (0, True)))
    return threshold(X, start, level, rate).reward(paid, discount)


@pytest.mark.parametrize("name", ["Brownian", "Erlang", "gamma process"])
def test_the_generic_formula_specialises(name):
    case = {G: FAMILIES[name], x: 2, b: 1, delta: R(1, 4), q: R(1, 2)}
    value = dividends(FAMILIES[name], 2, 1, R(1, 4), R(1, 2))
    assert_close(ls.specialize(dividends(G), case, given=threshold(G)), value)


def test_a_case_that_makes_a_layer_monotone_is_refused():
    with pytest.raises(ls.ParameterError, match="monotone"):
        ls.specialize(dividends(G), {G: MM1, delta: 2}, given=threshold(G))


def test_a_special_case_may_lack_an_exponential_moment():
    growing, B = sp.Lambda((x, u), sp.exp(3 * u)), ls.Distribution("B")
    assert ls.specialize(ControlledProcess(G, 1).reward(sp.Lambda(u, sp.exp(3 * u)), 1), {G: MM1}) == sp.oo
    transform = ls.specialize(ControlledProcess(-G, 0, None, Reflect(0)).stationary().lst(q), {G: MM1})
    assert (transform.subs(q, 3), transform.subs(q, R(1, 2))) == (sp.oo, R(3, 2))
    for X, case in ((G, {G: MM1}), (ls.MG1(1, B, 4), {B: ls.Exponential(3)})):
        with pytest.raises(ls.ParameterError, match="infinite"):
            ls.specialize(ControlledProcess(-X, 1, Stop(0)).penalty("lower", growing, 1), case)


def test_a_special_case_may_lack_a_mean():
    heavy = ls.MG1(1, ls.Lomax(1, 1))
    general, direct = (ControlledProcess(-X, 1, Stop(0)) for X in (G, heavy))
    assert_close(ls.specialize(general.mean_time(), {G: heavy}), direct.mean_time())
    with pytest.raises(ls.ParameterError, match="directly"):
        ls.specialize(general.penalty("lower", sp.Lambda((x, u), u), 1), {G: heavy})


def test_instant_checks_are_ordinary_ruin():
    parisian = ControlledProcess(-MM1, x, Stop(0, checks=q)).exit("lower")
    assert ls.specialize(parisian, {q: sp.oo}) == ControlledProcess(-MM1, x, Stop(0)).exit("lower")


def test_compiled_and_pickled():
    start = sp.Symbol("x")
    model = ControlledProcess(-FAMILIES["jump diffusion"], start, Stop(0, checks=1), Reflect(b))
    value = model.regulator("upper", R(1, 10))
    assert pickle.loads(pickle.dumps((model, value))) == (model, value)
    true = [float(value.subs({start: point, b: 2})) for point in (-1, 0, 1, 3)]
    np.testing.assert_allclose(ls.lambdify((start, b), value)([-1, 0, 1, 3], 2), true, rtol=1e-11)


def test_latex_reads_back():
    symbols = {sp.Symbol(symbol.name): symbol for symbol in (x, q, b, delta)}
    assert ls.verify(ls.parse_latex(ls.latex(dividends(G))).xreplace(symbols), dividends(G)).status == "proved"


def test_derive():
    done = run("derive", "ControlledProcess(-MG1(1, Exponential(1), 2), 2, Stop(0)).exit('lower')")
    assert done.stdout.strip() == "exp(-1)/2"


def test_a_theorem_in_a_manuscript(tmp_path):
    (tmp_path / "paper.tex").write_text(
        article(
            "% levysym: notation fluctuation\n% levysym: given 0 < x < b, q > 0\n"
            "% levysym: let $V$ = ControlledProcess(-X, x, Stop(0), Reflect(b)).regulator('upper', q)\n"
            "\\[ V = \\frac{W^{(q)}(x)}{W^{(q)\\prime}(b)} \\]\n\\[ V = \\frac{W^{(q)}(x)}{W^{(q)}(b)} \\]"
        )
    )
    assert [claim["status"] for claim in claims_of(tmp_path / "paper.tex")] == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("model", "quantity"),
    [
        pytest.param(threshold(MM1, x, 1, R(1, 4)), None, marks=pytest.mark.slow),
        (ControlledProcess(-G, x, Stop(0, checks=delta), Reflect(b)), "regulator"),
        (ControlledProcess(FAMILIES["Brownian"], 0, Reflect(0)), None),
        pytest.param(ls.HystereticQueue(MM1, FAMILIES["Brownian"], 2, 1, 3), "loss_rate", marks=pytest.mark.slow),
        (ls.Queue(MM1), "mean_first_passage"),
    ],
    ids=str,
)
def test_a_derivation_is_the_record_of_the_computation(model, quantity):
    steps = model.derivation(quantity)
    assert len(steps) > 2
    assert {result.status for result in steps.check()} <= {"proved", "supported"}
    assert repr(model.derivation(quantity)) == repr(steps)


def test_a_derivation_ends_in_the_result():
    model = ControlledProcess(-MM1, x, Stop(0), Reflect(b))
    assert model.derivation("regulator", "upper", q)[-1].sides[-1] == model.regulator("upper", q)


@needs_tex
def test_a_derivation_can_be_typeset(tmp_path):
    steps = ControlledProcess(-G, x, Stop(0, checks=delta)).derivation()
    assert "Overfull" not in typeset(article(steps.latex(width=60)), tmp_path)
