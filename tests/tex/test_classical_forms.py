"""Classical results print as books print them, and read back. So does what an earlier release wrote for them."""

import json
import re
from functools import cache
from pathlib import Path

import pytest
import sympy as sp
from helpers import R, article, assert_close, needs_tex, typeset
from printing import comparable

import levysym as ls

x, y, t, q, p, alpha, lam, mu, c, K, b, sigma, delta = sp.symbols(
    "x y t q p alpha lam mu c K b sigma delta", positive=True
)
B, V, X = ls.Distribution("B"), ls.Distribution("V"), ls.LevyProcess()
MG1, MM1, BROWNIAN = ls.MG1(lam, B), ls.MG1(lam, ls.Exponential(mu)), ls.BrownianMotion(-mu, sigma**2)
LOAD, SERIES = r"\lambda\,\mathrm{E}B", r"(\lambda\,\mathrm{E}B)^n"


def steady(process, capacity=sp.oo):
    return ls.Queue(process, capacity).stationary()


def at_a_time(process, time=t, start=0):
    return ls.Queue(process).transient(time, start)


# Each with its LaTeX, if books agree on it.
FORMS = {
    "M/G/1 mean": (lambda: steady(MG1).mean(), rf"\frac{{{LOAD}^2}}{{2(1-{LOAD})}}"),
    "M/G/1 variance": (lambda: steady(MG1).var(), None),
    "M/G/1 transform": (
        lambda: steady(MG1).lst(alpha),
        rf"\frac{{\alpha(1-{LOAD})}}{{\alpha-\lambda(1-\tilde{{B}}(\alpha))}}",
    ),
    "M/G/1 cdf": (lambda: steady(MG1).cdf(x), rf"(1-{LOAD})\sum_{{n=0}}^{{\infty}} {SERIES} B_e^{{*n}}(x)"),
    "M/G/1 density": (lambda: steady(MG1).pdf(x), rf"(1-{LOAD})\sum_{{n=1}}^{{\infty}} {SERIES} f_{{B_e}}^{{*n}}(x)"),
    "M/G/1 quantile": (lambda: steady(MG1).ppf(p), None),
    "M/G/1 at an epoch": (lambda: at_a_time(MG1, ls.Exponential(q), x).lst(alpha), None),
    "M/G/1 passage": (lambda: ls.Queue(MG1).mean_first_passage(K), None),
    "M/G/1 dam": (lambda: steady(MG1, K).cdf(x), None),
    "another letter": (lambda: steady(ls.MG1(lam, ls.Distribution("S"), c)).mean(), None),
    "vacations": (lambda: ls.RestrictedQueue(lam, B, vacations=V).stationary().lst(alpha), None),
    "resets": (lambda: ls.CorrectedQueue(X, q, ls.ResetTo(B)).stationary().mean(), None),
    "variance of a law": (B.var, r"\mathrm{E}B^2-(\mathrm{E}B)^2"),
    "tail of a law": (lambda: B.sf(x), r"\overline{F}_B(x)"),
    "atom of a law": (lambda: B.atom(x), "F_B(x)-F_B(x-)"),
    "Levy tail": (lambda: X.levy_tail(x), r"\overline{\Pi}(x)"),
    "M/M/1 mean": (lambda: steady(MM1).mean(), r"\frac{\lambda}{\mu(\mu-\lambda)}"),
    "M/M/1 cdf": (lambda: steady(MM1).cdf(x), r"1-\frac{\lambda}{\mu}e^{-(\mu-\lambda)x}"),
    "M/M/1 loss": (lambda: ls.Queue(MM1, K).loss_probability(), None),
    "M/M/1 at a time": (lambda: at_a_time(MM1).atom(0), None),
    "M/M/1 after many phases": (lambda: at_a_time(MM1, ls.Erlang(9, q)).mean(), None),
    "M/D/1 cdf": (
        lambda: steady(ls.MG1(lam, ls.Deterministic(b))).cdf(x),
        r"(1-\lambda b)W_{\mathrm{M/D/1}(\lambda, b)}(x)",
    ),
    "M/D/1 dam at a time": (lambda: ls.Queue(ls.MG1(1, ls.Deterministic(1)), 2).transient(t).mean(), None),
    "roots": (lambda: steady(ls.MG1(1, ls.Erlang(4, 5))).cdf(x), None),
    "Lomax": (lambda: steady(ls.MG1(lam, ls.Lomax(3, b))).lst(alpha), None),
    "Brownian mean": (lambda: at_a_time(ls.BrownianMotion(0, 1)).mean(), r"\sqrt{\frac{2t}{\pi}}"),
    "Brownian cdf": (
        lambda: at_a_time(BROWNIAN).cdf(x),
        r"\mathrm{\Phi}\!\left(\frac{x+\mu t}{\sigma\sqrt{t}}\right)"
        r"-e^{-2\mu x/\sigma^2}\mathrm{\Phi}\!\left(\frac{\mu t-x}{\sigma\sqrt{t}}\right)",
    ),
    "Brownian cdf in numbers": (
        lambda: at_a_time(ls.BrownianMotion(-1, 2), 1).cdf(x),
        r"\mathrm{\Phi}\!\left(\frac{1+x}{\sqrt{2}}\right)-e^{-x}\mathrm{\Phi}\!\left(\frac{1-x}{\sqrt{2}}\right)",
    ),
    "Brownian mean from above": (lambda: at_a_time(BROWNIAN, start=y).mean(), None),
    "Brownian dam": (
        lambda: steady(ls.BrownianMotion(-c, 2), K).mean(),
        r"\frac{1-(1+K c)e^{-c K}}{c(1-e^{-c K})}",
    ),
    "refracted": (lambda: (X + ls.Drift(delta)).W(x, q), r"W_{\mathsf{X}+\delta\mathsf{t}}^{(q)}(x)"),
    "perturbed": (lambda: (BROWNIAN + ls.CompoundPoisson(lam, B)).Z(x, q), None),
    "tilted": (lambda: MG1.tilted(c).W(x), None),
}
RELEASED = json.loads(Path(__file__).with_name("released_latex.json").read_text(encoding="utf-8"))
INPUTS = [
    ls.Exponential(mu),
    ls.MG1(lam, ls.PhaseType([1, 0], [[-2, 1], [0, -3]]), c) + BROWNIAN + ls.LevyProcess("2"),
    ls.CompoundPoisson(lam, ls.Distribution("my law")) + ls.CompoundPoisson(mu, V) + ls.Drift(c - mu),
    ls.MG1(lam, ls.Hyperexponential([0.5, 0.5], [1, 2])) + ls.GammaProcess(1, 2) + ls.StableProcess(1.5),
    ls.TemperedStableProcess(1.5, 1) + ls.InverseGaussianProcess(1, 2) + ls.Drift(-1) + ls.Drift(c),
    ls.LevyProcess.from_exponent(alpha ** R(3, 2) + c * alpha, alpha),
    -(X + ls.Drift(-c / 2)),
    X.tilted(c),
    ls.ControlledProcess(ls.Layers([-MM1, -MM1 + ls.Drift(-delta)], [b]), x, ls.Stop(0)),
]


@cache
def formula(name):
    return FORMS[name][0]()


def reads_as(code, name, notation=None):
    read = ls.parse_latex(code, notation, formula(name).free_symbols)
    return comparable(read) == comparable(formula(name)) or ls.verify(read, formula(name), repairs=False)


@pytest.mark.parametrize("name", [name for name, (_, code) in FORMS.items() if code])
def test_it_prints_as_in_a_book(name):
    assert ls.latex(formula(name)) == FORMS[name][1]


@pytest.mark.parametrize("name", FORMS)
def test_it_reads_back_and_names_no_class(name):
    for notation, width in [(None, None), (ls.Notation(r"\psi", r"\Phi", transform="*"), 60)]:
        code = ls.latex(formula(name), notation, width)
        assert set(re.findall(r"\\operatorname\{(\w+)\}", code)) <= {"U"}
        assert reads_as(code, name, notation), code


@pytest.mark.parametrize("name", ["M/G/1 variance", "M/G/1 at an epoch", "M/M/1 loss", "Brownian cdf", "vacations"])
def test_it_reads_back_with_a_where_clause(name):
    assert reads_as(ls.latex(formula(name), where=True), name)


@pytest.mark.parametrize("name", RELEASED)
def test_what_release_85d4d57_wrote_is_still_read(name):
    assert [code for code in RELEASED[name] if not reads_as(code, name)] == []


@pytest.mark.parametrize("given", INPUTS, ids=str)
def test_a_law_or_process_reads_back_as_itself(given):
    assert ls.parse_latex(ls.latex(given, width=60), symbols=given.free_symbols) == given


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (r"W_{\mathrm{M/M/1}(1)}(x)", "M/M/1 cannot take 1 parameter"),
        (r"W_{\mathrm{Exp}(1)-\mathsf{t}}(x)", "Only processes can be added"),
        (r"W_{\mathrm{M/D/1}(-1, 1)}(x)", "arrival_rate is -1"),
        (r"\mathcal{L}_{q\to t;\,2}^{-1}[1/q^2]", "after a semicolon a process"),
        (r"a, \text{ where } a=b \text{ and } b=a", "defined in terms of itself"),
    ],
)
def test_a_faulty_index_or_clause_is_named(code, cause):
    with pytest.raises(ls.ParseError, match=cause):
        ls.parse_latex(code)


def test_the_printed_series_has_the_value_of_the_closed_form():
    """The residual of Exp(2) is Exp(2) again, so the terms are Erlang distribution functions."""
    series = ls.parse_latex(FORMS["M/G/1 cdf"][1].replace(r"\infty", "12"), symbols=[lam, x])
    case = {lam: R(1, 10), x: 1}
    assert_close(ls.specialize(series, {B: ls.Exponential(2), **case}), formula("M/M/1 cdf").subs({mu: 2, **case}))


def test_the_notation_marks_the_transform():
    marks = (r"\hat", "*")
    assert [ls.latex(B.lst(q), ls.Notation(transform=mark)) for mark in marks] == [r"\hat{B}(q)", "B^{*}(q)"]
    with pytest.raises(ls.ParameterError, match="transform is"):
        ls.Notation(transform=r"\input")


def test_a_name_with_an_arrow_stays_mathematics():
    assert ls.latex(sp.Symbol(r"P^\uparrow")) == r"P^\uparrow"


@needs_tex
def test_all_of_it_fits_an_article_with_amsmath_alone(tmp_path):
    marked = sp.Symbol(r"P^{\uparrow\dagger\circ\perp\nabla}")
    body = "\n\n".join(rf"\[{ls.latex(shown, width=60)}\]" for shown in (*map(formula, FORMS), *INPUTS, marked))
    assert "Overfull \\hbox" not in typeset(article(body), tmp_path)
