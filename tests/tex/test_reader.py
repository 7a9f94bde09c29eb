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
    \dots \cdot \pm \% \bmod \pmod 0,5 {,} \overline \mathbf \textcolor{red} \underbrace \underset \substack \cancel
    \num \qty \dv \eval \Big \mid \def \a #1 \ifnum \else \fi $ \rm \not \over \| \partial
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
        (r"2\ensuremath{x+y}+3\underbrace{a+n}_{x}+\boxed{q-y}^2", 2 * x + y + 3 * a + n + q - y**2),
        (r"\newcommand{\tot}{x+y}\frac\tot2 + a^\tot", (x + y) / 2 + a**x + y),
        (r"{x^2}^3+{2y}^2+\ln{2x}+1/{2a}+\log{a+n}", x**6 + 2 * y**2 + sp.log(2 * x) + 1 / (2 * a) + sp.log(a) + n),
        (r"0.\mathbf{5}+1.\overline{3}x+0,25y+0{,}75a", sp.S.Half + 4 * x / 3 + y / 4 + 3 * a / 4),
        (r"12\,500x+1,200,000.5y+1.200,5a", 12500 * x + 2400001 * y / 2 + 2401 * a / 2),
        (r"\num{7.5e-4}+6.25e-2+2e-1", sp.Rational(253, 4000) + 2 * sp.E - 1),
        (r"F(0,5)+(1-0,25)", F(0, 5) + sp.Rational(3, 4)),
        ("x>0,1<y", (x > 0) & sp.Lt(1, y)),
        (r"17\%5+20\%\cdot x+(17\bmod 4)+\qty{5}{\percent}y", 3 + x / 5 + y / 20),
        (r"\frac{\cancel{a}x}{\cancel{a}y}+\abs{-3}", x / y + 3),
        (r"\int_0^1 x\mathop{}\!\mathrm{d}x+\int_0^1x\dd{x}", 2 * sp.Integral(x, (x, 0, 1))),
        (r"\underset{x\to0}{\lim}F(x)", sp.Limit(F(x), x, 0, "+-")),
        (r"\pdv[2]{F(x)}{x}+\dv{y}\qty(ay)", sp.Derivative(F(x), x, 2) + sp.Derivative(a * y, y)),
        (r"\mathbb{E}\left[X\middle|Y\right]-\mathbb{E}[X|Y]+p(x\mid y)-p(x\,\vert\,y)", 0),
        (
            r"\left\{\begin{array}{ll}1&\text{if $x>0$}\\0&\text{else}\end{array}\right.",
            sp.Piecewise((1, x > 0), (0, True)),
        ),
    ],
)
def test_readings(code, formula):
    assert ls.parse_latex(code) == formula


@pytest.mark.parametrize(
    ("code", "value"),
    [
        (r"\left[\frac{y^2}{2}\right]_a^x", (x**2 - a**2) / 2),
        (r"1+x^2-x\Big|_0^2", 3),
        (r"\left.-e^{-2y}\right|_{y=0}^\infty", 1),
        (r"\eval{x\log x-x}_0^1", -1),
        (r"\sum_{\substack{n=1\\n\ne3}}^5 n", 12),
        (r"\sum_{1\le n<q\le3}nq", 11),
    ],
)
def test_values(code, value):
    assert ls.verify(ls.parse_latex(code), value)


def test_a_tail_falls_from_one():
    tail = sp.Function(r"\bar{F}")
    assert ls.parse_latex(r"\int_0^a d\overline{F}(x)") == tail(0) - 1 + sp.Integral(tail(x).diff(x), (x, 0, a))


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("1,200", "thousands"),
        (r"a\pm b", "two formulas"),
        ("[ab]_0^1", "which variable"),
        (r"\def\a{\a}\a", "recursive"),
    ],
)
def test_what_a_lone_formula_leaves_open_is_refused(code, cause):
    with pytest.raises(ls.ParseError, match=cause):
        ls.parse_latex(code)


def test_a_convolution_is_its_integral():
    integral = sp.Integral(X.W(x - y, q) * X.W(y), (y, 0, x))
    assert ls.verify(ls.parse_latex(r"(W^{(q)} \star W)(x)"), integral, [x > 0]).status == "proved"


def test_the_notation_decides_between_call_and_product():
    assert ls.parse_latex("q(x+1)") == q * (x + 1)
    assert ls.parse_latex("q(x+1)", ls.Notation(functions=["q"])) == sp.Function("q")(x + 1)


@pytest.mark.parametrize(
    ("code", "position"),
    [
        ("x -", 3),
        ("a/bc", 3),
        ("(x", 0),
        (r"1+\dots+n^2", 2),
        (r"x \unknown", 2),
        (r"\sum_n x", 0),
        ("", 0),
        ("1 2", 2),
    ],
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
