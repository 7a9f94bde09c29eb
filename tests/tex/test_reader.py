import contextlib

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import levysym as ls

x, y, q, a, n, alpha, rho = sp.symbols("x y q a n alpha rho")
X, X1, F = ls.LevyProcess(), ls.LevyProcess("1"), sp.Function("F")
WORDS = r"""
    x y q e E P W Z d 0 1 2.5 + - = < / ^ _ ' ! , ( ) [ ] { } | & \\ \frac \int \sum \prod \lim \to \infty \phi
    \psi \left \right . \sqrt \star \binom \log \min \mathbb{E} \mathbf{1} \text{if} \begin{cases} \end{cases}
    \wedge \hat \operatorname{MG1} \mathsf{X} \mathrm{d} \langle \rangle \in λ ²
    """.split()


@pytest.mark.parametrize(
    ("code", "formula"),
    [
        (r"W^{(q)}(y)", X.W(y, q)),
        (r"q(\alpha-\psi(q))", q * (alpha - X.right_inverse(q))),
        (r"W_{1}^{(q)\prime}(x) - W'_-(a)", X1.W_prime(x, q) - X.W_prime(a, left=True)),
        (r"\int_0^x e^{-y} dW_1(y)", X1.W(0) + sp.Integral(sp.exp(-y) * X1.W_prime(y), (y, 0, x))),
        (r"\int_{0^+}^x y F(dy)", sp.Integral(y * F(y).diff(y), (y, 0, x))),
        (r"\int_0^1 \frac{dx}{1+x}", sp.Integral(1 / (1 + x), (x, 0, 1))),
        (r"\sum_{n\ge 1} \rho^n + 1", sp.Sum(rho**n, (n, 1, sp.oo)) + 1),
        (r"\frac{d}{d\alpha} \phi(\alpha)", sp.Derivative(X.exponent(alpha), alpha)),
        (r"\frac12 x^23", 3 * x**2 / 2),
        (r"(x \wedge a)\left[x-y\right]^+", sp.Min(x, a) * sp.Max(x - y, 0)),
        (r"{n \choose 2}\mathbf{1}_{\{x<a\}}", sp.binomial(n, 2) * sp.Piecewise((1, x < a), (0, True))),
        (r"\begin{cases} 1 & \text{if } x<0 \\ 2 & \text{otherwise} \end{cases}", sp.Piecewise((1, x < 0), (2, True))),
        (r"\mathbb{E}T_1 - \mathbb{E}\big[T_{1}\big]", 0),
        (r"F(x-y)", F(x - y)),
        ("α²/(1−ρ)", alpha**2 / (1 - rho)),
    ],
)
def test_readings(code, formula):
    assert ls.parse_latex(code) == formula


def test_a_convolution_is_its_integral():
    integral = sp.Integral(X.W(x - y, q) * X.W(y), (y, 0, x))
    assert ls.verify(ls.parse_latex(r"(W^{(q)} \star W)(x)"), integral, [x > 0]).status == "proved"


def test_the_notation_decides_between_call_and_product():
    assert ls.parse_latex("q(x+1)") == q * (x + 1)
    assert ls.parse_latex("q(x+1)", ls.Notation(functions=["q"])) == sp.Function("q")(x + 1)


@pytest.mark.parametrize(
    ("code", "position"),
    [("x -", 3), ("a/bc", 3), ("(x", 0), (r"1+\dots+n", 2), (r"x \unknown", 2), (r"\sum_n x", 0), ("", 0), ("1 2", 2)],
)
def test_it_never_guesses(code, position):
    with pytest.raises(ls.ParseError) as caught:
        ls.parse_latex(code)
    assert caught.value.position == position


@pytest.mark.parametrize(
    "code",
    ["9^{9^{9}}", "(" * 500 + "x" + ")" * 500, "(10^{9})!", "x+" * 200_000],
    ids=["tower", "nesting", "factorial", "length"],
)
def test_limits(code):
    with pytest.raises(ls.LimitError):
        ls.parse_latex(code)


@settings(max_examples=2500)
@given(st.lists(st.sampled_from(WORDS), max_size=12))
def test_only_our_errors_come_out(words):
    with contextlib.suppress(ls.LevySymError):
        assert isinstance(ls.parse_latex(" ".join(words)), sp.Basic)


@pytest.mark.parametrize(
    "text", [r"\pi^+(1-x)", r"S^K(s)", r"\int_0^1 g(y) dy \{1 + y\}", r"\int_0^x y\,dy^2", r"\int_0^x y\,de^{-y}"]
)
def test_scripts_and_differentials_with_two_readings_are_refused(text):
    with pytest.raises(ls.ParseError):
        ls.parse_latex(text)


def test_a_variance_has_one_reading():
    spellings = [
        r"\mathbb{V}\mathrm{ar}(U)",
        r"\mathbb {V}\mathrm {ar}(U)",
        r"\mathbb{V}ar[U]",
        r"\operatorname{Var} U",
    ]
    assert len({ls.parse_latex(text) for text in spellings}) == 1


@pytest.mark.parametrize("text", [r"B^*(\lambda-\lambda z)", "I_0(2x)"])
def test_usual_calls_are_no_products(text):
    assert ls.parse_latex(text).is_Function


def test_a_letter_with_a_label_is_a_function_if_the_text_calls_it():
    V, called = sp.Symbol("V"), sp.Function("V^{(q)}")
    assert ls.parse_latex("V^{(q)}(x-y) + V^{(q)}(x) + V(1-x) + V") == called(x - y) + called(x) + V * (1 - x) + V


def test_a_law_as_a_measure_is_not_its_distribution_function():
    against, times = (rf"\int_0^x y\,{measure}" for measure in (r"d\mathbb{P}(Z \le y)", r"\mathbb{P}(Z \le y)\,dy"))
    assert not ls.verify(ls.parse_latex(against), ls.parse_latex(times))


def test_the_lower_limit_chooses_between_two_differentials():
    kernels = r"^\infty \mathbb{P}_z(Q \in dy)\,\mathbb{P}_x(Q \in dz)"
    assert ls.parse_latex(r"\int_{z=0}" + kernels).variables == [sp.Symbol("z")]
    with pytest.raises(ls.ParseError, match="two differentials"):
        ls.parse_latex(r"\int_0" + kernels)
