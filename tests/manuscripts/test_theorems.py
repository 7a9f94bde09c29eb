"""What is shown of a recognition, and how its grounds set the verdict. The marked manuscripts have the wordings."""

import pytest
from helpers import claims_of, run

PROCESS = r"""
Let $X$ be a spectrally negative L\'evy process with $\kappa(s)=\log E e^{sX_1}$.
It starts at $x$ under $P_x$. Let $G_r$ satisfy
\[ \int_0^\infty e^{-sx}G_r(x)\,dx=\frac{1}{\kappa(s)-r}. \]
Put $T_b=\inf\{t>0:X_t>b\}$ and $S=\inf\{t>0:X_t<0\}$.

"""
EXIT = r"For $r>0$ and $0<x<b$, \[ E_x[e^{-rT_b};T_b<S] = %s. \]"
RIGHT, WRONG = EXIT % r"\frac{G_r(x)}{G_r(b)}", EXIT % r"\frac{G_r(x)}{G_r(b+x)}"
QUEUE = r"""
Consider an M/M/1 queue with arrival rate $a$ and service rate $m>a$. Let $V$ be the stationary workload.
\[ P(V>0) = \frac{a}{m+a}. \]
"""


@pytest.fixture
def check(tmp_path):
    def checked(text):
        (tmp_path / "paper.tex").write_text(text, encoding="utf-8")
        claims = claims_of(tmp_path / "paper.tex")
        judged = [claim for claim in claims if claim["status"] != "unchecked"]
        return judged[-1], [claim["annotation"] for claim in claims if "annotation" in claim]

    return checked


def test_a_theorem_is_proved_or_refuted_under_any_letters(check):
    assert check(PROCESS + RIGHT)[0]["status"] == "proved"
    assert check(PROCESS + WRONG)[0]["status"] == "refuted"


def test_the_usual_letters_alone_decide_nothing(check):
    claim, shown = check(r"\[ E_x[e^{-q\tau_b^+};\tau_b^+<\tau_0^-] = \frac{W^{(q)}(b)}{W^{(q)}(x)}. \]")
    assert (claim["status"], claim["suspect"], shown) == ("undecided", False, [])


def test_a_tie_by_words_gives_a_suspicion(check):
    claim, _ = check(QUEUE)
    assert (claim["status"], claim["suspect"]) == ("undecided", True)


def test_pasted_recognitions_turn_a_suspicion_into_a_refutation(check):
    _, shown = check(QUEUE)
    pasted = "".join(f"% levysym: {annotation}\n" for annotation in shown)
    assert check(QUEUE.replace("\\[", pasted + "\\["))[0]["status"] == "refuted"


@pytest.mark.parametrize(("theorem", "status"), [(RIGHT, "proved"), (WRONG, "refuted")])
def test_pasted_recognitions_keep_a_verdict(check, theorem, status):
    _, shown = check(PROCESS + theorem)
    assert len(shown) == 3
    pasted = "".join(f"% levysym: {annotation}\n" for annotation in shown)
    assert check(PROCESS + pasted + theorem)[0]["status"] == status


def test_an_annotation_overrules_a_recognition(check):
    *_, tie = check(PROCESS + RIGHT)[1]
    other = tie.replace('"upper"', '"lower"')
    assert check(f"{PROCESS}% levysym: {other}\n{RIGHT}")[0]["status"] == "refuted"


def test_a_recognised_model_can_be_derived(check):
    process, tie = (annotation.rpartition(" = ")[2] for annotation in check(QUEUE)[1])
    assert run("derive", tie.replace("X", process)).stdout.splitlines()[0] == "a/m"


def test_a_failure_for_some_processes_names_them(check):
    claim, _ = check(PROCESS + r"For $r>0$, \[ P_0(T_b<S) = 0. \]")
    assert claim["status"] == "refuted" or claim["suspect"]
    assert "fails only for bounded variation" in claim["evidence"]


def test_a_class_that_the_text_excludes_raises_no_alarm(check):
    claim, _ = check(PROCESS + r"Suppose that $X$ has unbounded variation. For $b>0$, \[ P_0(T_b<S) = 0. \]")
    assert claim["status"] in ("proved", "supported")


def test_an_exponent_may_be_of_the_increment_of_a_surplus(check):
    surplus = r"""
The surplus is $R_t=u+ct-\sum_{i=1}^{N_t}C_i$, where $N$ is a Poisson process with rate $\lambda$ and the claims $C_i$
are i.i.d. Let $k(s)=\log E[e^{s(R_1-u)}]$. Then \[ k(0) = 0. \]
"""
    assert "let $k(s)$ = X.exponent(s)" in check(surplus)[1]


def test_a_parameter_beside_a_brownian_motion_is_not_one(check):
    surplus = r"""
Let $X_t=\mu t+\sigma B_t$, where $B$ is a standard Brownian motion, $\mu>0$ and $\sigma>0$. It starts at $x$ under
$P_x$. Put $T=\inf\{t>0:X_t<0\}$. For $x>0$, \[ P_x(T<\infty)=e^{-2\mu x/\sigma^2}. \]
"""
    assert check(surplus)[0]["status"] in ("proved", "supported")


def test_a_name_is_held_to_its_general_formula_in_a_special_case(check):
    general = PROCESS + r"\[ h(x) = \frac{G_r(x)}{G_r'(b)}. \] Now let \[ \kappa(s) = s^2/2. \] Then \[ h(x) = %s. \]"
    special = r"\frac{e^{\sqrt{2r}x}-e^{-\sqrt{2r}x}}{\sqrt{2r}(e^{\sqrt{2r}b}%se^{-\sqrt{2r}b})}"
    assert check(general % (special % "+"))[0]["status"] in ("proved", "supported")
    assert check(general % (special % "-"))[0]["status"] not in ("proved", "supported")
