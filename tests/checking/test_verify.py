import pytest
import sympy as sp
from helpers import alpha, q, script, x

import levysym as ls

X = ls.LevyProcess()
a, b = sp.symbols("a b")
k = sp.Symbol("k", integer=True)


@pytest.mark.parametrize(
    ("lhs", "rhs", "given", "status"),
    [
        (X.Z(x, q).diff(x), q * X.W(x, q), [], "proved"),
        (
            X.right_inverse(q).diff(q) * X.exponent(alpha).diff(alpha).subs(alpha, X.right_inverse(q)),
            1,
            [q > 0],
            "proved",
        ),
        (sp.Sum(k * a**k, (k, 0, sp.oo)), a / (1 - a) ** 2, [a > 0, a < 1], "proved"),
        (sp.Sum(a**k, (k, 0, sp.oo)), 1 / (1 - a), [], "refuted"),
        (sp.Sum(sp.Piecewise((2**-k, k > 200), (0, True)), (k, 0, sp.oo)), 0, [], "refuted"),
        (X.W_prime(x + q, left=True), X.W_prime(x + q), [], "refuted"),
        (sp.Integral(sp.exp(-a * b), (b, 0, sp.oo)), 1 / a, [], "refuted"),
        (X.W(x) / X.W(q), X.W(x) / X.W(-q), [], "refuted"),
        (sp.exp(-50), 2 * sp.exp(-50), [], "refuted"),
        (sp.Min(a, 10**5), a, [], "refuted"),
        (sp.Abs(a - b), b - a, [a < b], "proved"),
        (sp.erf(a) + sp.erf(b), 2 - sp.erfc(a) - sp.erfc(b), [], "proved supported"),
        (sp.Integral(sp.exp(-(b**2)), (b, 0, x)), sp.sqrt(sp.pi) / 2 * sp.erf(x), [], "proved"),
        (sp.Integral(sp.exp(sp.cos(b) * x), (b, 0, sp.pi)), sp.pi * sp.besseli(0, x), [], "supported"),
    ],
)
def test_verdicts(lhs, rhs, given, status):
    assert ls.verify(lhs, rhs, given).status in status.split()


def test_a_counterexample_satisfies_the_conditions():
    verdict = ls.verify(sp.sqrt((a - b) ** 2), a - b, [a > 5, b > 3])
    assert verdict.counterexample[b] > verdict.counterexample[a] > 5


def test_a_refutation_names_its_class_and_its_repair():
    verdict = ls.verify(ls.Queue(X).transient(ls.Exponential(q)).atom(0), X.W(0, q))
    assert "only for bounded variation" in verdict.evidence
    assert "q/psi(q)" in verdict.repair


def test_the_evidence_shows_where_close_sides_differ():
    near, nearer = (ls.verify(sp.exp(-x), sp.exp(-x) + sp.exp(-n - x), repairs=False).evidence for n in (20, 333))
    assert "0.367879441171 and the right side is 0.367879441930" in near
    assert "differ only after 60 digits" in nearer


def test_a_chain_names_its_first_wrong_link():
    paper = ls.Derivation("A note")
    paper.chain("(1)", (a + 1) ** 2, a**2 + 2 * a + 1, a**2 + a + 1, 0)
    assert paper.check()[0].evidence.startswith("link 2 of 3")


def test_an_erratum_must_fail_and_its_correction_hold():
    paper = ls.Derivation("A note")
    for printed, corrected in ((a, 2 * a), (2 * a, 2 * a), (a, 3 * a)):
        paper.erratum("(1)", a + a, printed, corrected)
    assert [result.failed for result in paper.check()] == [False, True, True]


@pytest.mark.parametrize("nothing", [sp.zoo, sp.nan, float("nan")])
def test_no_value_is_no_agreement(nothing):
    with pytest.raises(ls.ParameterError):
        ls.verify(nothing, nothing)


def test_nothing_is_proved_from_a_contradiction():
    with pytest.raises(ls.ParameterError):
        ls.verify(a, b, [a < b, b < a])


@pytest.mark.slow
def test_a_sample_of_mutants_is_caught():
    mutation = script("benchmarks/mutation.py")
    statuses = [mutation["outcome"](mutant)[0] for mutant in mutation["mutants"](16, 0, ["pistorius2003"])]
    assert set(statuses) <= {"refuted", "equivalent"}
    assert statuses.count("refuted") > 10


def test_a_series_may_start_with_many_zeros():
    k = sp.Symbol("k", integer=True)
    series = sp.Sum(sp.binomial(k, 60) / 2**k, (k, 0, sp.oo))
    assert [ls.verify(series, value).status for value in (2, 0)] == ["proved", "refuted"]


def test_a_truncated_series_is_not_its_limit():
    k = sp.Symbol("k", integer=True)
    assert ls.verify(sp.Sum(sp.S.Half**k, (k, 0, 100)), 2, repairs=False).status == "refuted"


def test_mass_that_a_quadrature_cannot_reach_refutes_nothing():
    a, s, y = sp.symbols("a s y", positive=True)
    density = sp.exp(-((sp.log(y) - a) ** 2) / (2 * s**2)) / (y * s * sp.sqrt(2 * sp.pi))
    assert ls.verify(sp.Integral(y * density, (y, 0, sp.oo)), sp.exp(a + s**2 / 2))


@pytest.mark.parametrize("X", [ls.LevyProcess(), ls.MG1(2, ls.Exponential(1)), ls.BrownianMotion(1, 2)], ids=str)
def test_the_right_inverse_is_no_left_inverse(X):
    a = sp.Symbol("a", positive=True)
    assert ls.verify(X.right_inverse(X.exponent(a)), a).status == "refuted"
    assert ls.verify(X.right_inverse(X.exponent(a)), a, [a > X.right_inverse(0)])


def test_adjacent_ranges_are_joined():
    a, p, q, x, y = sp.symbols("a p q x y", positive=True)
    W = ls.LevyProcess().W
    low, high = ((q - p) * sp.Integral(W(x - y, q) * W(y, p), (y, *ends)) for ends in ((0, a), (a, x)))
    assert ls.verify(W(x, p) + high, W(x, q) - low).status == "proved"
    assert ls.verify(W(x, p) + high, W(x, q) + low, repairs=False).status == "refuted"


def test_a_border_that_no_rational_point_lies_on_is_tried():
    s, y = sp.symbols("s y", positive=True)
    scaled = sp.Integral((X.exponent(s) - q) * sp.exp(-s * y) * X.W(y, q), (y, 0, sp.oo))
    assert ls.verify(scaled, 1, [s > X.right_inverse(q)]).status == "proved"
    verdict = ls.verify(scaled, 1, [s >= X.right_inverse(q), q > 0])
    assert verdict.status == "refuted"
    point = verdict.counterexample
    assert sp.simplify(point[X].exponent(point[s]) - point[q]) == 0
    gap = s - sp.sqrt(2)
    assert ls.verify(sp.Integral(gap * sp.exp(-gap * y), (y, 0, sp.oo)), 1, [gap >= 0]).status == "refuted"


def test_a_strict_inequality_is_tried_on_the_function_that_is_zero():
    y, f = sp.Symbol("y", real=True), sp.Function("f", real=True)
    energy = sp.Integral(f(y) ** 2, (y, 0, 1))
    assert ls.verify(sp.Gt(energy, 0, evaluate=False)).status == "refuted"
    assert ls.verify(sp.Ge(energy, 0, evaluate=False))


def test_a_side_that_touches_zero_at_an_irrational_point_is_not_supported_as_positive():
    assert not ls.verify(sp.Gt(sp.sin(x) ** 2, 0, evaluate=False), [x > 0])


def test_a_proof_names_the_border_at_which_a_limit_has_no_formula():
    lam, mu = sp.symbols("lam mu", positive=True)
    growth = sp.Limit(ls.MG1(lam, ls.Exponential(mu)).W(x) / x, x, sp.oo)
    assert "but not for lam - mu = 0" in ls.verify(growth, 0, [lam <= mu]).evidence
    assert "but not" not in ls.verify(growth, 0, [lam < mu]).evidence


def test_the_class_that_fails_holds_the_counterexample():
    rate = sp.Symbol("q", positive=True)
    slope = X.exponent(alpha).diff(alpha).subs(alpha, 0)
    verdict = ls.verify(sp.Limit(X.right_inverse(rate) * X.W(x, rate), rate, 0) > 0, [slope <= 0])
    assert verdict.status == "refuted"
    assert "jumps" not in verdict.evidence


def test_the_search_for_a_repair_may_edit_a_derivative():
    f, g, y = sp.Function("f"), sp.Function("g"), sp.Symbol("y", positive=True)
    without_the_start = f(x) * g(x) - sp.Integral(f(y).diff(y) * g(y), (y, 0, x))
    assert ls.verify(sp.Integral(f(y) * g(y).diff(y), (y, 0, x)), without_the_start).status == "refuted"
