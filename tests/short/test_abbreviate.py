import os
import pickle
import subprocess
import sys

import pytest
import sympy as sp
from helpers import script
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import levysym as ls
from levysym.algebra.facts import Facts
from levysym.calculus.where import Names, Where
from levysym.short import abbreviation
from levysym.short.abbreviation import abbreviated_together
from levysym.short.trees import operations

BENCHMARK = script("benchmarks/short_forms.py")
x, q, alpha, lam, mu, c, sigma = sp.symbols("x q alpha lam mu c sigma", positive=True)
rho, gamma, eta = sp.symbols("rho gamma eta")
MM1 = ls.Queue(ls.MG1(lam, ls.Exponential(mu)))
ROOT = sp.sqrt(c**2 + 2 * q * sigma**2)


def written_out(form, names):
    for name, value in reversed(names.items()):
        form = form.subs(name, value)
    return form


def reflected(drift=-c, variance=sigma**2, rate=q):
    return ls.Queue(ls.BrownianMotion(drift, variance)).transient(ls.Exponential(rate))


def test_a_root_cancels_the_common_factor():
    assert ls.abbreviate(reflected().lst(alpha)) == (gamma / (gamma + alpha), {gamma: (c + ROOT) / sigma**2})


def test_the_load_and_the_drift_get_their_letters():
    assert ls.abbreviate(MM1.stationary().atom(0)) == (1 - rho, {rho: lam / mu})
    dam = ls.Queue(ls.BrownianMotion(-c, sigma**2), 1).stationary().cdf(x)
    assert ls.abbreviate(dam, x < 1) == ((1 - sp.exp(-eta * x)) / (1 - sp.exp(-eta)), {eta: 2 * c / sigma**2})


@pytest.mark.parametrize("case", BENCHMARK["CASES"][::4], ids=lambda case: case["name"])
def test_a_classical_form_is_matched(case):
    formula, conditions, classical = BENCHMARK["loaded"](case)
    short = ls.abbreviate(formula, conditions)
    assert BENCHMARK["is_short"](BENCHMARK["size"](*short), BENCHMARK["size"](*classical))
    values = "1/2 1/3 2/5 3/7 5/7 3/10 17/10 13/10 9/10 6/5 11/10 2/7".split()
    point = dict(zip(BENCHMARK["SYMBOLS"], map(sp.Rational, values), strict=True))
    assert abs(sp.N((written_out(*short) - written_out(*classical)).xreplace(point), 30, chop=True)) < 1e-25


def test_threshold_dividends_are_within_reach():
    b, delta, level = *sp.symbols("b delta", positive=True), sp.Symbol("level", real=True)
    surplus = -ls.MG1(lam, ls.Exponential(mu), c)
    model = ls.ControlledProcess(ls.Layers([surplus, surplus + ls.Drift(-delta)], [b]), x, ls.Stop(0))
    dividends = model.reward(sp.Lambda(level, sp.Piecewise((delta, level > b), (0, True))), q)
    assert BENCHMARK["size"](*ls.abbreviate(dividends, [x <= b, model.process])) < 75


def test_no_name_is_a_letter_of_the_formula_or_of_its_conditions():
    own, other = sp.Symbol("γ", positive=True), sp.Symbol(r"\kappa_1")
    _, names = ls.abbreviate(reflected().lst(own), other > 0)
    assert [name.name for name in names] == ["nu"]


def test_formulas_share_their_names():
    law = reflected()
    forms, names = abbreviated_together([law.lst(alpha), sp.Eq(x, law.sf(x))], Facts(), taken=["gamma"])
    (kappa,) = names
    assert (kappa.name, forms) == ("kappa", [kappa / (kappa + alpha), sp.Eq(x, sp.exp(-kappa * x))])


def test_no_pole_is_added_where_a_variance_may_vanish():
    s = sp.Symbol("s", nonnegative=True)
    formula = reflected(variance=s**2).lst(alpha)
    short = ls.abbreviate(formula)
    assert BENCHMARK["size"](*short) < sp.count_ops(formula)
    point = {s: 0, c: 2, q: 3, alpha: 1}
    assert written_out(*short).xreplace(point) == formula.xreplace(point) == 1


def test_plain_symbols_do_with_conditions():
    d, s, r = sp.symbols("d s r")
    form, _ = ls.abbreviate(reflected(-d, s**2, r).lst(alpha), [s**2 > 0, r > 0])
    assert form == gamma / (gamma + alpha)


def test_no_name_holds_a_bound_variable():
    y = sp.Symbol("y", positive=True)
    part = sp.Function("f")(y**2 + 3 * x * y + 1)
    form, names = ls.abbreviate(sp.Integral(sp.sin(part) + part**2 + 1 / part, (y, 0, x)))
    assert form.free_symbols - names.keys() == {x}
    assert all(value.free_symbols <= {x, *names} for value in names.values())


def test_the_constants_of_a_recursion_become_names_in_order():
    constants, last = Names(), x
    for k in range(1, 13):
        last = constants.of((last + k * lam) / (last * mu + sp.exp(-k * x)))
    formula = constants.around(last)
    form, names = ls.abbreviate(formula)
    assert formula.has(Where)
    assert not form.has(Where)
    point = {symbol: sp.Rational(i + 2, 7) for i, symbol in enumerate(sorted(formula.free_symbols, key=str))}
    expected = sp.N(formula.xreplace(point), 30)
    for name, value in names.items():
        point[name] = sp.N(value.xreplace(point), 80)
    assert abs(sp.N(form.xreplace(point), 30) / expected - 1) < 1e-25


@pytest.mark.parametrize("work", [0, 20, 90])
def test_little_work_still_gives_an_equal_form(work, monkeypatch):
    monkeypatch.setattr(abbreviation, "WORK", work)
    formula = reflected().lst(alpha)
    assert ls.verify(written_out(*ls.abbreviate(formula)), formula).status == "proved"


def test_a_formula_that_would_swell_is_not_multiplied_out():
    formula = x
    for k in range(1, 10):
        formula = (formula + k * lam) / (formula * mu + k)
    form, names = ls.abbreviate((1 + x + lam + mu) ** 900 / (1 + c) + sp.exp((x + mu + q) ** 300))
    assert sum(map(operations, (form, *names.values()))) <= 11
    (form,), names = abbreviated_together([formula], Facts())
    assert sum(map(operations, (form, *names.values()))) < 300


def test_the_result_is_the_same_in_every_run():
    code = (
        "import levysym as ls, sympy as sp; x, q, lam, mu = sp.symbols('x q lam mu', positive=True); "
        "print(ls.abbreviate(ls.MG1(lam, ls.Exponential(mu)).W(x, q)))"
    )
    other = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": "7"}, text=True)
    assert other.strip() == str(ls.abbreviate(MM1.process.W(x, q)))


def test_the_result_is_a_pair_that_keeps_its_conditions():
    short = pickle.loads(pickle.dumps(ls.abbreviate(MM1.stationary().atom(0), MM1)))
    assert (tuple(short), short.conditions) == ((1 - rho, {rho: lam / mu}), MM1.conditions)


@pytest.mark.parametrize("value", [0, 0.5, sp.oo, x, sp.pi])
def test_an_atom_is_left_alone(value):
    assert ls.abbreviate(value) == (sp.nsimplify(value), {})


@pytest.mark.parametrize(("formula", "conditions"), [("x + 1", ()), (MM1, ()), (x, [x < 1, x > 2]), (x, [x])])
def test_bad_input_is_refused(formula, conditions):
    with pytest.raises(ls.ParameterError):
        ls.abbreviate(formula, conditions)


def test_simplify_cancels_by_the_roots_too():
    formula = reflected().lst(alpha)
    short = ls.simplify(formula)
    assert sp.count_ops(short) <= 13
    assert ls.verify(short, formula).status == "proved"


a, b = sp.symbols("a b", real=True)
LEAVES = [a, b, lam, mu, mu - lam, sp.S(2), sp.sqrt(a**2 + 4 * mu), sp.sqrt(lam), sp.sqrt(lam + mu), sp.exp(a * mu)]
STEPS = [sp.Add, sp.Mul, lambda u, v: u - v, lambda u, v: u / v, lambda u, v: sp.expand(u * v) / v]
FORMULAS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: st.builds(lambda step, u, v: step(u, v), st.sampled_from(STEPS), inner, inner),
    max_leaves=7,
)


def value_at(formula, point):
    """It is None where something is divided by 0."""
    divisors = (power.base.xreplace(point) for power in formula.atoms(sp.Pow) if power.exp.is_negative)
    if any(not divisor.is_finite or abs(sp.N(divisor, 40)) < 1e-30 for divisor in divisors):
        return None
    return sp.N(formula.xreplace(point), 40)


@settings(max_examples=60)
@given(FORMULAS)
def test_the_value_is_kept_also_where_parts_vanish(formula):
    assume(not formula.has(sp.nan, sp.zoo))
    short = written_out(*ls.abbreviate(formula))
    for values in [(0, 0, 1, 1), (1, -1, 1, 3), (-2, 2, 4, 3), (2, 1, 2, 1)]:
        point = dict(zip((a, b, lam, mu), map(sp.S, values), strict=True))
        if (expected := value_at(formula, point)) is not None:
            assert abs(value_at(short, point) - expected) <= 1e-25 * (1 + abs(expected))


def test_a_formula_may_be_the_definition_of_a_name_that_another_uses():
    rate = 2 * mu / sigma**2
    formulas = [alpha**2 * sigma**2 / 2 - alpha * mu, rate, (sp.exp(rate * q) - 1) / mu, 1 - sp.exp(-rate * x)]
    forms, names = abbreviated_together(formulas, Facts([]), set())
    assert [sp.simplify(written_out(form, names) - old) for form, old in zip(forms, formulas, strict=True)] == [0] * 4
