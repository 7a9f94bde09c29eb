"""A model's derivation is one that a referee can follow: it fits a page, each step holds, and it reads back."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest
import sympy as sp
from helpers import FAMILIES, R, alpha, article, claims_of, needs_tex, q, typeset, x

import levysym as ls
from levysym.calculus.quantity import Quantity
from levysym.models.identities import COMPENSATION, CROSSING, DYNKIN, KENDALL, MARKOV, REGENERATION, SUPREMUM

lam, mu, nu, sigma, b, K, r = sp.symbols("lambda mu nu sigma b K r", positive=True)
JOBS, GENERIC = ls.Exponential(mu), ls.LevyProcess()
BROWNIAN, POISSON = ls.BrownianMotion(-mu, sigma**2), ls.MG1(lam, JOBS)
MAIN = {
    "Brownian queue": ls.Queue(BROWNIAN),
    "M/M/1": ls.Queue(POISSON),
    "dam": ls.Queue(POISSON, K),
    "mirrored dam": ls.Queue(-POISSON, K),
    "Brownian stages": ls.HystereticQueue(BROWNIAN, ls.BrownianMotion(-nu, sigma**2), K, b),
    "M/M/1 stages": ls.HystereticQueue(POISSON, ls.MG1(lam, JOBS, r), K, b),
    "balking": ls.RestrictedQueue(lam, JOBS, balk_above=b),
    "vacations": ls.RestrictedQueue(lam, JOBS, speed=r, vacations=b),
    "Brownian reset": ls.CorrectedQueue(BROWNIAN, q, ls.ResetTo(b)),
    "M/M/1 complement": ls.CorrectedQueue(POISSON, q, ls.Complement(ls.Exponential(nu))),
    "Brownian reflection": ls.ControlledProcess(BROWNIAN, 0, ls.Reflect(0)),
    "ruin": ls.ControlledProcess(-POISSON, x, ls.Stop(0)),
    "ruin under a barrier": ls.ControlledProcess(-BROWNIAN, x, ls.Stop(0), ls.Reflect(b)),
}
QUICK = ("M/M/1", "mirrored dam", "Brownian reset", "Brownian reflection")


def every_model(quick=QUICK):
    names = [pytest.param(name, marks=() if name in quick else pytest.mark.slow) for name in MAIN]
    return pytest.mark.parametrize("name", names)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


CLASS_NAMES = [name for name in ls.__all__ if isinstance(getattr(ls, name), type) and re.match(r"[A-Z].*[A-Z]", name)]


@cache
def main(name):
    return MAIN[name].derivation()


def statuses(steps):
    return {result.status for result in steps.check()}


@every_model(quick=MAIN)
def test_the_main_derivation_fits_a_page_and_ends_in_the_result(name):
    code = main(name).latex()
    assert len(code) < 3000
    assert not re.search("|".join([*CLASS_NAMES, "operatorname"]), code)
    assert main(name)[-1].sides[-1] == MAIN[name].main_formula()


@every_model(quick=(*QUICK, "Brownian stages", "balking", "ruin"))
def test_each_step_is_proved(name):
    assert statuses(main(name)) == {"proved"}


@every_model()
def test_checked_as_a_manuscript_it_has_no_alarm_and_most_links_are_true(name, tmp_path):
    (tmp_path / "paper.tex").write_text(article(main(name).latex()))
    claims = claims_of(tmp_path / "paper.tex")
    counts = Counter(claim["status"] for claim in claims)
    assert not counts["refuted"]
    assert not any(claim.get("suspect") for claim in claims)
    assert counts["proved"] + counts["supported"] > counts["undecided"]


@needs_tex
def test_they_are_typeset_within_the_margins(tmp_path):
    assert "Overfull" not in typeset(article("\n\\newpage\n".join(main(name).latex() for name in MAIN)), tmp_path)


def test_the_input_is_put_in_once_at_the_end():
    general, special = main("ruin").latex().split("Now we specialise")
    assert r"\lim_{u\to\infty}" in general
    assert r"C &= -\frac{q}{\psi(q)}" in general
    assert r"\sqrt" not in general
    assert special.count(r"\sqrt") == 1


def test_a_wrong_step_is_refuted():
    steps = ls.Derivation("A slip")
    steps.claims += [replace(step, sides=(*step.sides[:-1], step.sides[-1] + 1)) for step in main("dam")]
    assert statuses(steps) == {"refuted"}


@pytest.mark.parametrize(
    ("model", "quantity", "identity"),
    [
        (ls.Queue(GENERIC), ("mean",), DYNKIN),
        (ls.Queue(GENERIC, K), ("pdf",), REGENERATION),
        (ls.Queue(GENERIC, K), ("cycle_moment", 1), MARKOV),
        (ls.Queue(GENERIC), ("transient.lst", ls.Exponential(q), x), DYNKIN),
        slow(ls.Queue(FAMILIES["fixed size"]), ("transient", 2, 1), KENDALL),
        (ls.ControlledProcess(-GENERIC, x, ls.Stop(0), ls.Stop(b)), ("creeping",), DYNKIN),
        (ls.HystereticQueue(GENERIC, ls.LevyProcess("2"), K, b), ("mean_cycle_time",), MARKOV),
        (ls.RestrictedQueue(1, ls.Exponential(2), capacity=2, vacations=1), (), CROSSING),
        (ls.RestrictedQueue(1, ls.Exponential(2), balk_above=1, vacations=2), ("join_probability",), COMPENSATION),
        (ls.RestrictedQueue(1, ls.Exponential(2), speed=sp.Lambda(x, x)), (), CROSSING),
        (ls.CorrectedQueue(GENERIC, 1, ls.ResetTo(ls.Distribution("B"))), (), SUPREMUM),
        (ls.CorrectedQueue(FAMILIES["Brownian"], 2, ls.Complement(ls.Exponential(1))), (), MARKOV),
        slow(ls.CorrectedQueue(FAMILIES["Brownian"], 2, ls.ScaleBy(R(1, 2))), (), SUPREMUM),
    ],
    ids=lambda value: getattr(value, "name", None) or str(value)[:30],
)
def test_any_quantity_has_steps_that_hold_and_are_the_same_each_time(model, quantity, identity):
    steps = model.derivation(*quantity)
    assert steps.latex() == model.derivation(*quantity).latex()
    assert identity.name in {step.note for step in steps}
    assert statuses(steps) <= {"proved", "supported"}
    assert not any(symbol.is_Dummy for step in steps for side in step.sides for symbol in side.free_symbols)


def test_a_value_at_a_fixed_time_has_the_name_of_its_quantity():
    code = ls.Queue(-GENERIC, K).derivation("transient").latex()
    assert r"\mathrm{P}(R(t)\le K-x) &= \mathcal{L}" in code


@pytest.mark.parametrize("quantity", ["cdf", "pdf", "mean", "lst", "transient.mean"])
def test_the_law_with_the_other_input_is_that_of_the_room(quantity):
    code = ls.Queue(-GENERIC, K).derivation(quantity).latex()
    assert "Consider the room $R$" in code
    assert not re.search(r"\{P\}\(Q[^&]*&= \\frac\{W", code)


def test_the_second_moment_of_a_push_names_the_first():
    code = ls.ControlledProcess(-GENERIC, 0, ls.Stop(0), ls.Reflect(b)).derivation("regulator", "upper", q, 2).latex()
    assert r"C_2 &= \frac{2V_1(b)}{W^{(2q)\prime}(b)}" in code


def test_no_name_hides_the_argument_of_the_exponent():
    (exponent,) = re.findall(r"\\phi\(\\alpha\) &= .*", ls.Queue(BROWNIAN).derivation("transient.lst").latex())
    assert exponent.count(r"\alpha") > 2


def test_its_letters_are_not_the_users():
    C, V, u, y = sp.symbols("C V u y", positive=True)
    model = ls.Queue(ls.BrownianMotion(-C * alpha, V * u), y)
    steps = model.derivation()
    assert "V(u)" not in steps.latex()
    assert r"\phi(\alpha)" not in steps.latex()
    assert statuses(steps) == {"proved"}


def test_the_names_stay_out_of_later_results():
    model = ls.CorrectedQueue(POISSON, r, ls.ResetTo(1))
    model.derivation("pdf")
    assert not sp.Tuple(model.stationary().pdf(x), model.stationary().mean()).has(Quantity)


def test_a_notation_renames_the_functions_in_the_words_too():
    code = main("ruin").latex("fluctuation")
    assert r"Let $\Phi$ be its right inverse" in code
    assert r"\phi" not in code


def test_jupyter_gets_prose_that_mathjax_can_show():
    steps = main("M/M/1")
    assert "$$" in steps._repr_markdown_()
    assert r"\intertext" not in steps._repr_markdown_()


def test_a_claim_that_a_user_adds_is_printed_and_checked():
    steps = ls.Queue(GENERIC).derivation()
    steps.claim("(7)", x, 2 * x)
    assert "(7)" in steps.latex()
    assert "refuted" in statuses(steps)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("median",), "must be one of stationary"),
        (("loss_rate.mean",), "gives a formula and no law"),
        ((None, 1), "need a quantity"),
        (("resolvent",), "no single formula"),
    ],
)
def test_a_quantity_that_has_no_derivation_is_refused(arguments, words):
    with pytest.raises(ls.ParameterError, match=words):
        ls.Queue(GENERIC, K).derivation(*arguments)
