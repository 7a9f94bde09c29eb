"""Sections 5 and 6 of Starreveld, Bekker and Mandjes (2016): the numbers, and Coxian epochs."""

from starreveld_notation import a, beta, phi, product, rate, rates, up, upto, x
from starreveld_tables import ALPHAS, TABLE_1, TABLE_2, epsilons, shifted_epsilons, transforms
from sympy import log, sqrt, symbols

import levysym as ls

drift, sigma, gamma, rho, p1, p2 = symbols("d", real=True), *symbols("sigma gamma rho p_1 p_2", positive=True)
brownian = ls.Queue(ls.BrownianMotion(-1, 1))


def audit(paper):
    for part in (the_inputs, the_perturbations, first_table, second_table, the_mean, coxian_epoch):
        part(paper)


def gamma_input(gamma, beta, rho):
    return ls.GammaProcess(beta, gamma) + ls.Drift(-rho)


def exact_column():
    return [brownian.transient(1).lst(value) for value in ALPHAS]


def column(paper, queue, perturbations):
    """The entries of a table by their names."""
    names = (rf"\mathrm{{E}}e^{{-{float(value):g}Q_{{T_1+\dots+T_{len(perturbations)}}}}}" for value in ALPHAS)
    return [paper.named(*entry) for entry in zip(names, transforms(queue, perturbations), strict=True)]


def the_inputs(paper):
    motion = ls.BrownianMotion(drift, sigma**2)
    paper.claim(
        "Section 5: Brownian inverse",
        motion.right_inverse(rate),
        (drift + sqrt(drift**2 + 2 * sigma**2 * rate)) / sigma**2,
    )
    paper.unchecked("Section 5: transform at a fixed time", "a definition")
    paper.claim(
        "Section 5: Gamma exponent",
        gamma_input(gamma, beta, rho).exponent(a),
        beta * log(gamma / (gamma + a)) + rho * a,
    )


def the_perturbations(paper):
    paper.claim(
        "before (5.1)",
        lambda n: ls.Hypoexponential(rates(n)).var(),
        lambda n: sum(1 / r**2 for r in rates(n)),
        cases=upto(5),
    )
    paper.erratum(
        "after (5.1): the sum of the perturbations",
        lambda n: paper.named(rf"\sum_{{i=1}}^{{{n}}}\epsilon_i", sum(epsilons(n))),
        printed=0,
        corrected=lambda n: -(paper.named("n", n) ** 2) / 400,
        cases={"n": (4, 6, 8)},
        note="With 0.01·i in the first half and −0.01·i in the second, the mean time of the tables is below 1.",
    )


def first_table(paper):
    def entries(n):
        return lambda: column(paper, brownian, epsilons(n))

    def relative_errors():
        pairs = zip(exact_column(), transforms(brownian, epsilons(8)), strict=True)
        return [paper.named(r"\mathrm{error}", 100 * (exact - near) / near) for exact, near in pairs]

    for n in (1, 4, 6):
        paper.claim(f"Table 1: n = {n}", entries(n), TABLE_1[n])
    paper.erratum(
        "Table 1: n = 7, the perturbations for odd n",
        entries(7),
        TABLE_1[7],
        note="The text asks for −0.01·i after the middle, and the tables are computed with −0.01·(i − 1).",
    )
    paper.erratum(
        "Table 1: n = 8",
        entries(8),
        TABLE_1[8],
        note="Rounding errors of the 2ⁿ terms reach the fourth decimal. The text sees none before n = 10.",
    )
    paper.erratum(
        "Table 1: n = 7, α = 0.7",
        lambda: column(paper, brownian, shifted_epsilons(7))[6],
        TABLE_1[7][6],
        repeats="Table 1: n = 8",
        note="This one entry is off in its last digit even with the perturbations that the table uses.",
    )
    paper.claim("Table 1: exact value", exact_column, TABLE_1["exact"])
    paper.erratum(
        "Table 1: relative error",
        relative_errors,
        TABLE_1["error"],
        repeats="Table 1: n = 8",
        note="It is computed from that column, and is in per cent of it.",
    )


def second_table(paper):
    def entries(n):
        return lambda: column(paper, ls.Queue(gamma_input(1, 1, 2)), epsilons(n))

    paper.claim("Table 2: n = 1", entries(1), TABLE_2[1])
    paper.erratum(
        "Table 2: n = 4",
        entries(4),
        TABLE_2[4],
        note="From here on the columns are not those of the stated process, but of γ = 3, β = 2 and ρ = 5/3.",
    )
    for n in (5, 6, 7, 8):
        paper.erratum(f"Table 2: n = {n}", entries(n), TABLE_2[n], repeats="Table 2: n = 4")


def the_mean(paper):
    paper.unchecked("(5.2)", "an approximation with no bound on its error")
    slopes = [phi(a).diff(a, order).subs(a, 0) for order in (1, 2)]
    paper.claim("after (5.2)", up.stationary().mean(), slopes[1] / (2 * slopes[0]), up.conditions)


def coxian_epoch(paper):
    onward = [p1, p2, 0]
    paper.claim(
        "Section 6: Coxian epoch",
        lambda: up.transient(ls.Coxian(rates(3), onward[:2]), x).lst(a),
        lambda: sum(
            (1 - onward[k - 1])
            * product(lambda i: onward[i - 1], 1, k - 1)
            * up.joint_lst([0] * (k - 1) + [a], rates(k), x)
            for k in (1, 2, 3)
        ),
        [p1 < 1, p2 < 1],
        note="For three phases.",
    )
