"""N. J. Starreveld, R. Bekker and M. Mandjes, "Transient analysis of one-sided Lévy-driven queues" (2016)."""

from functools import cache

from reading import SOURCE, convolution, integral
from starreveld_coefficients import (
    L_negative,
    L_positive,
    X,
    alpha,
    alphas,
    c_negative,
    c_positive,
    d,
    d_bar,
    growth,
    growths,
    indices,
    m,
    other_rates,
    phi,
    position,
    printed_gaps,
    product,
    psi,
    q,
    quotients,
    true_gaps,
    wave,
)
from starreveld_tables import ALPHAS, TABLE_1, TABLE_2, epsilons, perturbed_rates
from sympy import Integral, Limit, Ne, Rational, S, ceiling, exp, log, oo, sqrt, symbols

import levysym as ls

paper = ls.Derivation(
    "Starreveld, Bekker and Mandjes (2016)",
    f"{SOURCE} Φ and Ψ of the spectrally negative case are φ and ψ of the mirrored process. "
    "As in the proof, a coefficient "
    "for n − 1 epochs has its indices raised by one. After Definition 4.1.1, L stands for the true coefficient.",
)

a, beta, rate, x, y, z, p1, p2 = symbols("alpha beta q x y z p_1 p_2", positive=True)
W, Z, up, down = X.W, X.Z, ls.Queue(X), ls.Queue(-X)


def upto(last, first=1):
    return {"n": range(first, last + 1)}


def rates(n, first=1):
    return [q[i] for i in range(first, n + 1)]


def each(formula, first=1, row=0):
    """The formula(n, l, j) for all terms of row n + row."""
    return lambda n: [formula(n, l, j) for l, j in indices(n + row, first)]


def at_first_epoch(exponent):
    return up.transient(ls.Exponential(q[1]), x).lst(exponent)


def one_epoch(r, exponent, start):
    return r / (r - phi(exponent)) * (exp(-exponent * start) - exponent / psi(r) * exp(-psi(r) * start))


def one_density(r, start, level):
    return exp(-psi(r) * level) * psi(r) * Z(start, r) - r * W(start - level, r)


# Section 2.

epoch = ls.Exponential(rate)
paper.claim("Theorem 2.1.1", up.transient(epoch, x).lst(a), one_epoch(rate, a, x))
paper.claim("(2.1)", integral(lambda u: exp(-beta * u) * W(u, rate), 0, oo), 1 / (phi(beta) - rate), [beta > psi(rate)])
paper.claim("(2.2)", Z(x, rate), 1 + rate * integral(lambda u: W(u, rate), 0, x))
paper.claim("Theorem 2.2.1: density", down.transient(epoch, x).pdf(y), one_density(rate, x, y), [Ne(x, y)])
paper.claim(
    "Theorem 2.2.1: transform",
    down.start_transform(beta, a, epoch),
    (psi(rate) / (psi(rate) + a) + rate / (phi(beta) - rate) * (psi(rate) - beta) / (psi(rate) + a) * a / (a + beta))
    / beta,
)

# Section 3: no negative jumps.


@cache
def joint(n, first=1, start=x):
    return up.joint_lst([alpha[i] for i in range(first, n + 1)], rates(n, first), start)


@cache
def tree(n, first=1):
    return up.tree(rates(n, first), x, alphas=[alpha[i] for i in range(first, n + 1)])


def L(n, label, first=1):
    """The true coefficient. With first = 2 it is that of n − 1 epochs, with raised indices."""
    term = tree(n, first)[label - 1]
    return term.sign * term.coefficient


def exponent_of(l):
    return alphas(1, l - 1) + psi(q[l])


def leading(n, first=1):
    return product(lambda i: growth(i, alphas(i, n)), first, n)


def theorem(n):
    terms = (L_positive(position(l, j), n) * exp(-exponent_of(l) * x) for l, j in indices(n))
    return leading(n) * exp(-alphas(1, n) * x) + sum(terms)


def conditioned(n):
    """The integral of (3.3). Its integrand is a sum of exponentials in y, each of which gives a transform."""
    later = up.tree(rates(n, 2), y, alphas=[alpha[i] for i in range(2, n + 1)])
    return sum(t.sign * t.coefficient * at_first_epoch(alpha[1] - t.basis.diff(y).subs(y, 0)) for t in later)


a1, a2 = alpha[1], alpha[2]
paper.unchecked("(3.1)", "a definition")
paper.chain(
    "(3.2)",
    joint(2),
    conditioned(2),
    growth(2, a2) * (at_first_epoch(a1 + a2) - a2 / psi(q[2]) * at_first_epoch(a1 + psi(q[2]))),
    growth(2, a2) * (one_epoch(q[1], a1 + a2, x) - a2 / psi(q[2]) * one_epoch(q[1], a1 + psi(q[2]), x)),
)
paper.claim("(3.3)", joint, conditioned, cases=upto(5, 2))
paper.claim("(3.4): Theorem 3.1.1", joint, theorem, cases=upto(5))
paper.claim(
    "Definition 3.1.1",
    each(lambda n, l, j: L(n, position(l, j))),
    each(lambda n, l, j: L_positive(position(l, j), n)),
    cases=upto(5),
)
paper.erratum(
    "(3.5)",
    each(lambda n, l, j: L(n, position(l + 1, j)), row=-1),
    printed=each(lambda n, l, j: growth(1, alphas(1, l) + psi(q[l])) * L(n, position(l, j), 2), row=-1),
    corrected=each(lambda n, l, j: growth(1, alphas(1, l) + psi(q[l + 1])) * L(n, position(l, j), 2), row=-1),
    cases=upto(5, 2),
    note="The argument of φ ends in ψ of rate l + 1, as in (3.6), not of rate l.",
)
paper.claim(
    "(3.6)",
    each(lambda n, l, j: L(n, position(l + 1, j) + 1), row=-1),
    each(
        lambda n, l, j: (
            -exponent_of(l + 1) / (q[1] - phi(exponent_of(l + 1))) * q[1] / psi(q[1]) * L(n, position(l, j), 2)
        ),
        row=-1,
    ),
    cases=upto(5, 2),
)
paper.erratum(
    "(3.6): second index",
    each(lambda n, l, j: tree(n)[position(l + 1, j)].indices[0], row=-1),
    printed=each(lambda n, l, j: l + 1, row=-1),
    corrected=each(lambda n, l, j: 1, row=-1),
    cases=upto(5, 2),
    note="An even position belongs to exp(−ψ(q₁)x), so the second index is 1, as in (3.16).",
)
paper.claim(
    "Lemma 3.1.1",
    lambda n: [t.sign for t in tree(n)],
    lambda n: [c_positive(j) for j in range(1, 2**n + 1)],
    cases=upto(5),
)
paper.claim(
    "(3.7)",
    lambda n: [t.sign for t in tree(n)[: 2 ** (n - 1)]],
    lambda n: [-t.sign for t in tree(n)[2 ** (n - 1) :]],
    cases=upto(5),
)
paper.claim(
    "after (3.7): the induction",
    lambda n: [t.sign for t in tree(n + 1)],
    lambda n: [sign * c_positive(j) for sign in (1, -1) for j in range(1, 2**n + 1)],
    cases=upto(5),
)


def ceilings(label, *formulas, first=2, offsets=lambda l: [0]):
    sides = (lambda n, f=f: [f(S(l), S(j), i) for l, j in indices(n, first) for i in offsets(l)] for f in formulas)
    paper.chain(label, *sides, cases=upto(5, 3))


ceilings(
    "Remark 3.1.3 (b)",
    lambda l, j, i: ceiling(position(l, j) / 2**i),
    lambda l, j, i: ceiling(2 ** (l - 1 - i) * (2 * j - 1) + Rational(1, 2**i)),
    lambda l, j, i: 2 ** (l - 1 - i) * (2 * j - 1) + 1,
    offsets=lambda l: range(1, l - 1),
)
ceilings("Remark 3.1.3 (b): even", lambda l, j, i: ceiling(position(l, j) / 2 ** (l - 1)), lambda l, j, i: 2 * j)
ceilings(
    "Remark 3.1.3 (c)",
    lambda l, j, i: ceiling(position(l, j) / 2**l),
    lambda l, j, i: ceiling(j - S.Half + 1 / 2**l),
    lambda l, j, i: j,
)
ceilings(
    "Remark 3.1.3 (d)",
    lambda l, j, i: ceiling(position(l, j) / 2 ** (l + i)),
    lambda l, j, i: ceiling(j / 2**i - Rational(1, 2 ** (i + 1)) + 1 / 2 ** (l + i)),
    lambda l, j, i: ceiling(j / 2**i),
    offsets=lambda l: range(4),
)
paper.claim("before (3.8): first coefficient", L(2, 1), growth(2, a2) * growth(1, a1 + a2))
paper.chain(
    "before (3.8): L(2,1)",
    L(2, 2),
    -growths(2, 2) * quotients(2, 2),
    -growth(2, a2) * growth(1, a1 + a2) * (a1 + a2) / psi(q[1]),
)
paper.chain(
    "before (3.8): L(4,1)",
    L(2, 4),
    growths(4, 2) * quotients(4, 2),
    growth(2, a2) * a2 / psi(q[2]) * growth(1, a1 + psi(q[2])) * (a1 + psi(q[2])) / psi(q[1]),
)
paper.claim("before (3.8): L(3,2)", L(2, 3), -growth(1, a1 + psi(q[2])) * growth(2, a2) * quotients(3, 2, 2))
paper.claim("(3.8)", lambda n: tree(n - 1).collected(), lambda n: theorem(n - 1), cases=upto(5, 2))


def later_terms(n, transform=lambda l, exponent: at_first_epoch(exponent)):
    return sum(L(n, position(l, j), 2) * transform(l + 1, exponent_of(l + 1)) for l, j in indices(n - 1))


paper.claim("(3.9)", joint, lambda n: leading(n, 2) * at_first_epoch(alphas(1, n)) + later_terms(n), cases=upto(5, 2))
paper.chain("(3.10)", lambda n: L(n, 1), lambda n: leading(n, 2) * growth(1, alphas(1, n)), leading, cases=upto(5))
paper.unchecked("(3.11)", "an integral that is named; its value is the next claim")
paper.chain(
    "after (3.11)",
    each(lambda n, l, j: L(n, position(l, j)), 2),
    each(lambda n, l, j: L(n, position(l - 1, j), 2) * growth(1, exponent_of(l)), 2),
    each(
        lambda n, l, j: (
            c_positive(J := position(l - 1, j))
            * growths(J, n, 2, d_bar)
            * quotients(J, n, l, d_bar)
            * growth(1, exponent_of(l))
        ),
        2,
    ),
    cases=upto(5, 2),
)
ceilings(
    "before (3.12)",
    lambda l, j, i: ceiling(position(l - 1, j) / 2 ** (i - 1)),
    lambda l, j, i: ceiling(position(l, j) / 2**i),
    offsets=lambda l: range(1, 6),
)


def for_each_i(formula, low, high, first=1, row=0):
    return lambda n: [formula(n, l, j, i) for l, j in indices(n + row, first) for i in range(low(l), high(n, l) + 1)]


paper.claim(
    "(3.12)",
    for_each_i(lambda n, l, j, i: d(i, position(l, j), n), lambda l: 1, lambda n, l: n, 2),
    for_each_i(lambda n, l, j, i: d_bar(i, position(l - 1, j), n), lambda l: 1, lambda n, l: n, 2),
    cases=upto(5, 2),
)
paper.claim(
    "after (3.12)",
    for_each_i(
        lambda n, l, j, i: (alpha[i] + d(i, position(l, j), n)) / d(i - 1, position(l, j), n),
        lambda l: 1,
        lambda n, l: l - 1,
    ),
    for_each_i(lambda n, l, j, i: 1, lambda l: 1, lambda n, l: l - 1),
    cases=upto(5, 2),
)
paper.erratum(
    "(3.13)",
    each(lambda n, l, j: L(n, position(l, j)), 2),
    printed=each(lambda n, l, j: c_positive(j) * growths(J := position(l, j), n) * quotients(J, n, l), 2),
    corrected=each(lambda n, l, j: c_positive(J := position(l, j)) * growths(J, n) * quotients(J, n, l), 2),
    cases=upto(5, 2),
    kind="proof",
    note="The sign is that of the term's position, not that of j. The two are always opposite.",
)
paper.erratum(
    "after (3.13): L(2,1)",
    lambda n: L(n, 2),
    printed=lambda n: -leading(n, 2) * q[1] / (q[1] + phi(alphas(1, n))) * alphas(1, n) / psi(q[1]),
    corrected=lambda n: -leading(n, 2) * q[1] / (q[1] - phi(alphas(1, n))) * alphas(1, n) / psi(q[1]),
    cases=upto(5, 2),
    kind="transcription",
    note="q₁ + φ stands for q₁ − φ.",
)
paper.claim(
    "before (3.14): one quotient",
    lambda n: [(alpha[i] + d(i, 1, n)) / d(i - 1, 2, n) for i in range(2, n + 1)],
    lambda n: [1] * (n - 1),
    cases=upto(5, 2),
)
paper.chain(
    "before (3.14)",
    lambda n: quotients(2, n),
    lambda n: (a1 + d(1, 2, n)) / d(0, 2, n),
    lambda n: alphas(1, n) / psi(q[1]),
    cases=upto(5),
)
paper.claim("(3.14)", lambda n: L(n, 2), lambda n: -growths(2, n) * quotients(2, n), cases=upto(5))
paper.erratum(
    "(3.15)",
    each(lambda n, l, j: [t.label for t in tree(n, 2) if t.indices == (l, j)][0], row=-1),
    printed=each(lambda n, l, j: 2 ** (l + 1) * j - 2 ** (l + 2) + 1, row=-1),
    corrected=each(lambda n, l, j: position(l, j), row=-1),
    cases=upto(5, 2),
    kind="transcription",
    note="The printed position of the coefficient is negative for j = 1.",
)


def second_offspring(n, l, j, table):
    J = position(l, j)
    return (
        -c_positive(J)
        * growths(J, n, 2, table)
        * quotients(J, n, l + 1, table)
        * growth(1, exponent_of(l + 1))
        * exponent_of(l + 1)
        / psi(q[1])
    )


paper.erratum(
    "after (3.15)",
    each(lambda n, l, j: L(n, position(l + 1, j) + 1), row=-1),
    printed=each(lambda n, l, j: second_offspring(n, l, j, lambda i, J, n: d(i, J, n, lambda i: 2 ** (l - 1))), row=-1),
    corrected=each(lambda n, l, j: second_offspring(n, l, j, d_bar), row=-1),
    cases=upto(5, 2),
    kind="transcription",
    note="The table of d-bar divides by 2 to the power l − 1. The power is i − 1, as in the table after (3.11).",
)
paper.claim(
    "before (3.16): the tables agree",
    for_each_i(lambda n, l, j, i: d(i, position(l + 1, j) + 1, n), lambda l: l + 1, lambda n, l: n, row=-1),
    for_each_i(lambda n, l, j, i: d_bar(i, position(l, j), n), lambda l: l + 1, lambda n, l: n, row=-1),
    cases=upto(5, 2),
)
paper.claim(
    "before (3.16): the first entries",
    for_each_i(lambda n, l, j, i: d(i, position(l + 1, j) + 1, n), lambda l: 0, lambda n, l: l, row=-1),
    for_each_i(
        lambda n, l, j, i: alphas(i + 1, l) + psi(q[l + 1]) if i else psi(q[1]), lambda l: 0, lambda n, l: l, row=-1
    ),
    cases=upto(5, 2),
)
paper.claim(
    "(3.16)",
    each(lambda n, l, j: L(n, position(l + 1, j) + 1), row=-1),
    each(
        lambda n, l, j: -c_positive(position(l, j)) * growths(J := position(l + 1, j) + 1, n) * quotients(J, n), row=-1
    ),
    cases=upto(5, 2),
)


def first_two(n, second):
    return leading(n) * exp(-alphas(1, n) * x) + second * exp(-psi(q[1]) * x)


def even_terms(n):
    return sum(L(n, position(l, j) + 1) for l, j in indices(n, 2)) * exp(-psi(q[1]) * x)


def with_all_terms(n, sign):
    return (
        first_two(n, sign * L(n, 2))
        + sum(L(n, position(l, j)) * exp(-exponent_of(l) * x) for l, j in indices(n, 2))
        + even_terms(n)
    )


paper.erratum(
    "after (3.16): the epoch",
    joint,
    printed=lambda n: (
        first_two(n, -growths(2, n) * quotients(2, n))
        + later_terms(n, lambda l, exponent: one_epoch(q[l], exponent, x))
    ),
    corrected=lambda n: first_two(n, -growths(2, n) * quotients(2, n)) + later_terms(n),
    cases=upto(5, 2),
    kind="transcription",
    note="The integral is against the law at T₁, not at epoch l.",
)
paper.erratum(
    "after (3.16): the sign",
    joint,
    printed=lambda n: with_all_terms(n, -1),
    corrected=lambda n: with_all_terms(n, 1),
    cases=upto(5, 2),
    kind="proof",
    note="L(2,1) holds its minus sign already.",
)
paper.claim(
    "after (3.16): new labels",
    even_terms,
    lambda n: sum(L(n, 2 * i) for i in range(2, 2 ** (n - 1) + 1)) * exp(-psi(q[1]) * x),
    cases=upto(5, 2),
)

# Section 4: no positive jumps. The integrals over the workload converge if the rates fall.

apart, falling = [Ne(x, y)], [q[i] > q[i + 1] for i in range(1, 5)]


@cache
def density(n, level=y):
    return down.transient(ls.Hypoexponential(rates(n)), x).pdf(level)


@cache
def dual_tree(n, level=y):
    return down.tree(rates(n), x, at=level)


def M(n, label, level=y):
    term = dual_tree(n, level)[label - 1]
    return term.sign * term.coefficient


def chain_of_W(n, u):
    """W ⋆ … ⋆ W over the first n rates."""
    return W(u, q[1]) if n == 1 else convolution(lambda v: W(v, q[n]), lambda v: chain_of_W(n - 1, v), u)


def Ws(n, level=y):
    """The same at x − level, as the tree names it, and below with Z last. (4.13) and (4.14) check both."""
    return dual_tree(n, level)[0].basis


def Zs(l):
    return dual_tree(l)[2 ** (l - 1)].basis


def dual_theorem(n, coefficient):
    return (-1) ** n * product(q.get, 1, n) * Ws(n) + sum(coefficient(l, position(l, j)) * Zs(l) for l, j in indices(n))


def with_gaps(gaps):
    return lambda n: dual_theorem(n, lambda l, J: L_negative(l, J, n, y, gaps))


def over_z(formula):
    return Integral(formula, (z, 0, oo))


def two_epochs(first_integral):
    return (
        q[1] * q[2] * first_integral
        - q[1] * wave(2, y) * integral(lambda u: W(x - u, q[1]) * Z(u, q[2]), 0, oo)
        - q[2] * psi(q[1]) * Z(x, q[1]) * integral(lambda u: exp(-psi(q[1]) * u) * W(u - y, q[2]), 0, oo)
        + psi(q[1]) * wave(2, y) * Z(x, q[1]) * integral(lambda u: exp(-psi(q[1]) * u) * Z(u, q[2]), 0, oo)
    )


paper.claim(
    "before (4.1)",
    down.joint_pdf([z, y], rates(2), x),
    one_density(q[1], x, z) * one_density(q[2], z, y),
    [Ne(x, z), Ne(z, y)],
)
paper.unchecked("(4.1)", "a definition")
paper.erratum(
    "(4.2)",
    density(2),
    printed=two_epochs(integral(lambda u: W(x - z, q[1]) * W(z - u, q[2]), 0, z)),
    corrected=two_epochs(integral(lambda u: W(x - u, q[1]) * W(u - y, q[2]), 0, oo)),
    given=[*apart, falling[0]],
    kind="transcription",
    note=(
        "The first integral is over z, not y. "
        "The last two converge only if q₁ > q₂, although (4.3) holds for all distinct rates."
    ),
)
paper.claim(
    "(4.3)",
    density(2),
    q[1] * q[2] * chain_of_W(2, x - y)
    - q[1] * wave(2, y) * convolution(lambda v: Z(v, q[2]), lambda v: W(v, q[1]), x)
    - wave(1, y) * q[2] / (q[1] - q[2]) * Z(x, q[1])
    + wave(2, y) * q[1] / (q[1] - q[2]) * Z(x, q[1]),
    apart,
)
paper.claim(
    "(4.4) and (4.8)",
    density,
    lambda n: over_z(dual_tree(n - 1, z).sum() * one_density(q[n], z, y)),
    [*apart, *falling[:2]],
    cases=upto(3, 2),
)
paper.erratum(
    "Theorem 4.1.1",
    density,
    printed=with_gaps(printed_gaps),
    corrected=with_gaps(true_gaps),
    given=apart,
    cases=upto(5),
    note="It holds with the corrected Definition 4.1.1. As printed it fails from n = 3.",
)
paper.erratum(
    "Definition 4.1.1",
    each(lambda n, l, j: M(n, position(l, j))),
    printed=each(lambda n, l, j: L_negative(l, position(l, j), n, y, printed_gaps)),
    corrected=each(lambda n, l, j: L_negative(l, position(l, j), n, y, true_gaps)),
    cases=upto(5),
    note=(
        "The two products must be one: over k from l + 1 to n of 1/(q_p − q_k), "
        "with p the last right turn before epoch k."
    ),
)
example = {X: ls.BrownianMotion(1, 2), q[1]: 2, q[2]: 6, q[3]: 12, x: 0}
paper.erratum(
    "Definition 4.1.1: total mass",
    1,
    printed=lambda: Integral(ls.specialize(with_gaps(printed_gaps)(3), example), (y, 0, oo)),
    corrected=lambda: Integral(ls.specialize(with_gaps(true_gaps)(3), example), (y, 0, oo)),
    note="For Brownian motion with drift −1 and variance 2, rates 2, 6 and 12, and start 0.",
)
paper.erratum(
    "Remark 4.1.1: the new term",
    lambda n: M(n, 2 ** (n - 1) + 1),
    printed=lambda n: (-1) ** n * product(q.get, 1, n) * wave(n, y),
    corrected=lambda n: (-1) ** (n - 1) * product(q.get, 1, n - 1) * wave(n, y),
    cases=upto(5),
    note="The sign and the product both run to n − 1.",
)
paper.erratum(
    "Remark 4.1.1: left turn",
    each(lambda n, l, j: M(n, position(l, j)), row=-1),
    printed=each(lambda n, l, j: -q[n] * M(n - 1, position(l, j)), row=-1),
    corrected=each(lambda n, l, j: -q[n] / (q[m(J := position(l, j))] - q[n]) * M(n - 1, J), row=-1),
    cases=upto(5, 2),
    note="The factor 1/(q_m − q_n) is missing.",
)
paper.erratum(
    "(4.5)",
    each(lambda n, l, j: M(n, position(l, j) + 2 ** (n - 1)), row=-1),
    printed=each(lambda n, l, j: wave(n, y) * M(n, position(l, j)), row=-1),
    corrected=each(lambda n, l, j: -q[m(J := position(l, j))] / q[n] * wave(n, y) / wave(m(J), y) * M(n, J), row=-1),
    cases=upto(5, 2),
    note="A right turn replaces the exponential of rate m by that of rate n, and brings the factor −q_m/q_n.",
)


def signs(n):
    return [term.sign for term in dual_tree(n)]


paper.claim("Lemma 4.1.1", signs, lambda n: [c_negative(j, n) for j in range(1, 2**n + 1)], cases=upto(5))
paper.claim(
    "Lemma 4.1.1: symmetry",
    lambda n: signs(n)[: 2 ** (n - 1)],
    lambda n: [-c for c in signs(n)[2 ** (n - 1) :]],
    cases=upto(5),
)
paper.claim(
    "Lemma 4.1.1: the induction",
    lambda n: signs(n + 1),
    lambda n: [sign * c_negative(j, n) for sign in (-1, 1) for j in range(1, 2**n + 1)],
    cases=upto(5),
)
paper.chain("Remark 4.1.2", lambda n: signs(n)[0], lambda n: -signs(n + 1)[0], lambda n: (-1) ** n, cases=upto(5))
own_sign = each(lambda n, l, j: signs(n)[position(l, j) - 1])
paper.claim("Remark 4.1.3", own_sign, each(lambda n, l, j: -c_negative(position(l, j), n + 1)), cases=upto(5))
paper.erratum(
    "(4.6)",
    own_sign,
    printed=each(lambda n, l, j: c_negative(position(l, j) + 2 ** (n - 1), n + 1)),
    corrected=each(lambda n, l, j: c_negative(position(l, j) + 2**n, n + 1)),
    cases=upto(5),
    kind="proof",
    note="The shift is 2ⁿ, as in (4.7).",
)
paper.claim("(4.7)", signs, lambda n: [c_negative(2**n + j, n + 1) for j in range(1, 2**n + 1)], cases=upto(5))
paper.chain(
    "after (4.7): one epoch",
    density(1),
    c_negative(1, 1) * q[1] * W(x - y, q[1]) + L_negative(1, 2, 1, y, printed_gaps) * Z(x, q[1]),
    -q[1] * W(x - y, q[1]) + wave(1, y) * Z(x, q[1]),
    given=apart,
)
paper.unchecked("(4.9) to (4.12)", "four integrals that are named; their values are (4.13) to (4.19)")
paper.claim("(4.13)", lambda n: over_z(Ws(n - 1, z) * W(z - y, q[n])), Ws, apart, cases=upto(5, 2))
paper.claim("after (4.13)", lambda n: M(n, 1), lambda n: -c_negative(1, n - 1) * product(q.get, 1, n), cases=upto(5, 2))
paper.claim("(4.14)", lambda n: over_z(Ws(n - 1, z) * Z(z, q[n])), Zs, cases=upto(5, 2))
paper.chain(
    "after (4.14)",
    lambda n: M(n, 2 ** (n - 1) + 1),
    lambda n: c_negative(1, n - 1) * product(q.get, 1, n - 1) * wave(n, y),
    lambda n: c_negative(2 ** (n - 1) + 1, n) * other_rates(2 ** (n - 1) + 1, n) * wave(n, y),
    cases=upto(5, 2),
)


def against_W(i, n):
    return over_z(exp(-psi(q[i]) * z) * W(z - y, q[n]))


def before_integration(n, l, J, gaps):
    return -c_negative(J, n - 1) * psi(q[m(J)]) * other_rates(J, n - 1) * gaps(l, J, n - 1) * against_W(m(J), n)


left_turn = each(lambda n, l, j: M(n, position(l, j)), row=-1)
right_turn = each(lambda n, l, j: wave(n, y) * over_z(M(n - 1, position(l, j), z) * Z(z, q[n])), row=-1)
paper.erratum(
    "(4.15)",
    left_turn,
    printed=each(lambda n, l, j: before_integration(n, l, position(l, j), printed_gaps), row=-1),
    corrected=each(lambda n, l, j: q[n] * before_integration(n, l, position(l, j), true_gaps), row=-1),
    given=falling,
    cases=upto(5, 2),
    kind="proof",
    note="The factor q_k of (4.11) is missing.",
)
paper.claim("(4.16)", against_W(1, 2), exp(-psi(q[1]) * y) / (q[1] - q[2]), falling[:1])
paper.erratum(
    "(4.17)",
    left_turn,
    printed=each(lambda n, l, j: -L_negative(l, position(l, j), n, y, printed_gaps), row=-1),
    corrected=each(lambda n, l, j: L_negative(l, position(l, j), n, y, true_gaps), row=-1),
    cases=upto(5, 2),
    kind="proof",
    note="Remark 4.1.3 has taken up the minus sign already.",
)
paper.claim(
    "before (4.18)",
    integral(lambda u: exp(-psi(q[1]) * u) * Z(u, q[2]), 0, oo),
    q[1] / (q[1] - q[2]) / psi(q[1]),
    falling[:1],
)
paper.erratum(
    "(4.18)",
    right_turn,
    printed=each(
        lambda n, l, j: (
            c_negative(J := position(l, j), n) * wave(n, y) * product(q.get, 1, n - 1) * printed_gaps(l, J, n)
        ),
        row=-1,
    ),
    corrected=each(
        lambda n, l, j: (
            c_negative(J := position(l, j), n - 1) * wave(n, y) * product(q.get, 1, n - 1) * true_gaps(l, J, n)
        ),
        row=-1,
    ),
    given=falling,
    cases=upto(5, 2),
    kind="proof",
    note="The sign is that of row k − 1.",
)
paper.claim(
    "(4.19)", right_turn, each(lambda n, l, j: M(n, position(l, j) + 2 ** (n - 1)), row=-1), falling, cases=upto(5, 2)
)


def assembled(n, last_rate):
    pairs = sum((M(n, position(l, j)) + M(n, position(l, j + 2 ** (n - l - 1)))) * Zs(l) for l, j in indices(n - 1))
    return (
        c_negative(1, n) * product(q.get, 1, n) * Ws(n)
        + c_negative(2, n) * product(q.get, 1, last_rate) * wave(n, y) * Zs(n)
        + pairs
    )


paper.erratum(
    "after (4.19)",
    density,
    printed=lambda n: assembled(n, n),
    corrected=lambda n: assembled(n, n - 1),
    given=apart,
    cases=upto(5, 2),
    kind="proof",
    note="The product in the second term runs to k − 1.",
)
paper.claim(
    "after (4.19): compact form", density, lambda n: dual_theorem(n, lambda l, J: M(n, J)), apart, cases=upto(5)
)


def resolvents(n):
    return product(lambda i: 1 / (phi(beta) - q[i]), 1, n)


def third_integral(n, l, J, gaps):
    return c_negative(J, n) * psi(q[m(J)]) / (a + psi(q[m(J)])) * other_rates(J, n) * gaps(l, J, n)


def corollary(n, gaps):
    terms = (third_integral(n, l, position(l, j), gaps) * resolvents(l) * phi(beta) / beta for l, j in indices(n))
    return c_negative(1, n) * product(q.get, 1, n) / (a + beta) * resolvents(n) + sum(terms)


def in_the_start(n):
    return down.start_transform(beta, a, ls.Hypoexponential(rates(n)))


def over_y(formula):
    return Integral(exp(-a * y) * formula, (y, 0, oo))


def over_x(formula):
    return Integral(exp(-beta * x) * formula, (x, 0, oo))


far_right = [beta > psi(q[1]), *falling]
paper.erratum(
    "Corollary 4.1.1",
    in_the_start,
    printed=lambda n: corollary(n, printed_gaps),
    corrected=lambda n: corollary(n, true_gaps),
    cases=upto(5),
    note="It inherits the error of Definition 4.1.1.",
)
paper.claim(
    "(4.20)",
    lambda n: corollary(n, true_gaps),
    lambda n: (
        c_negative(1, n) * product(q.get, 1, n) * over_x(over_y(Ws(n)))
        + sum(over_x(Zs(l)) * over_y(M(n, position(l, j))) for l, j in indices(n))
    ),
    far_right,
    cases=upto(5),
    note="Against the corrected corollary.",
)
paper.claim(
    "after (4.20): K_1", lambda n: over_x(over_y(Ws(n))), lambda n: resolvents(n) / (a + beta), far_right, cases=upto(5)
)
paper.claim(
    "after (4.20): K_2", lambda n: over_x(Zs(n)), lambda n: phi(beta) / beta * resolvents(n), far_right, cases=upto(5)
)
paper.erratum(
    "after (4.20): K_3",
    each(lambda n, l, j: over_y(M(n, position(l, j)))),
    printed=each(lambda n, l, j: third_integral(n, l, position(l, j), printed_gaps)),
    corrected=each(lambda n, l, j: third_integral(n, l, position(l, j), true_gaps)),
    cases=upto(5),
    kind="proof",
    note="It inherits the error of Definition 4.1.1.",
)

# Sections 5 and 6: numbers.

drift, sigma, gamma, rho = symbols("d", real=True), *symbols("sigma gamma rho", positive=True)
motion = ls.BrownianMotion(drift, sigma**2)
brownian = ls.Queue(ls.BrownianMotion(-1, 1))


def gamma_input(gamma, beta, rho):
    return ls.GammaProcess(beta, gamma) + ls.Drift(-rho)


def column(queue, n):
    return lambda: [queue.joint_lst([0] * (n - 1) + [value], perturbed_rates(n)) for value in ALPHAS]


def exact_column():
    return [brownian.transient(1).lst(value) for value in ALPHAS]


paper.claim(
    "Section 5: Brownian inverse", motion.right_inverse(rate), (drift + sqrt(drift**2 + 2 * sigma**2 * rate)) / sigma**2
)
paper.claim(
    "Section 5: transform at a fixed time",
    lambda: brownian.transient(1, 1).lst(S.Half),
    lambda: integral(lambda u: exp(-u / 2) * brownian.transient(1, 1).pdf(u), 0, oo),
)
paper.claim(
    "Section 5: Gamma exponent", gamma_input(gamma, beta, rho).exponent(a), beta * log(gamma / (gamma + a)) + rho * a
)
paper.claim(
    "before (5.1)",
    lambda n: ls.Hypoexponential(rates(n)).var(),
    lambda n: sum(1 / r**2 for r in rates(n)),
    cases=upto(5),
)
paper.erratum(
    "(5.1): the sum of the perturbations",
    0,
    printed=lambda n: sum(epsilons(n)),
    cases=upto(8, 4),
    note=(
        "They do not sum to 0, so the tables are not for mean time 1. They are checked with the printed perturbations."
    ),
)
for n in (1, 4, 6):
    paper.claim(f"Table 1: n = {n}", column(brownian, n), TABLE_1[n])
paper.claim(
    "Table 1: n = 7, but for α = 0.7", lambda: (v := column(brownian, 7)())[:6] + v[7:], TABLE_1[7][:6] + TABLE_1[7][7:]
)
paper.erratum(
    "Table 1: n = 7, α = 0.7",
    lambda: column(brownian, 7)()[6],
    TABLE_1[7][6],
    "0.77195",
    note="A rounding error in the last digit.",
)
paper.erratum(
    "Table 1: n = 8", column(brownian, 8), TABLE_1[8], note="Rounding errors of the 2ⁿ terms reach the fourth decimal."
)
paper.claim("Table 1: exact value", exact_column, TABLE_1["exact"])
paper.unchecked("Table 1: relative error", "it follows from the column n = 8, which is wrong in its last digits")
paper.claim("Table 2: n = 1", column(ls.Queue(gamma_input(1, 1, 2)), 1), TABLE_2[1])
for n in (4, 5, 6, 7, 8):
    note = "The column is not that of the stated process."
    paper.erratum(f"Table 2: n = {n}", column(ls.Queue(gamma_input(1, 1, 2)), n), TABLE_2[n], note=note)
other = ls.Queue(gamma_input(3, 2, Rational(5, 3)))
for n in (4, 5, 6, 7):
    paper.claim(f"Table 2: n = {n}, for γ = 3, β = 2 and ρ = 5/3", column(other, n), TABLE_2[n])
paper.erratum(
    "Table 2: n = 8, for γ = 3, β = 2 and ρ = 5/3",
    column(other, 8),
    TABLE_2[8],
    note="Rounding errors reach the fourth decimal.",
)
paper.claim(
    "(5.2)",
    lambda n: up.transient(ls.Hypoexponential(rates(n)), x).mean(),
    lambda n: Limit((1 - up.joint_lst([0] * (n - 1) + [a], rates(n), x)) / a, a, 0),
    cases=upto(3),
    note="As a limit in α.",
)
slopes = [phi(a).diff(a, order).subs(a, 0) for order in (1, 2)]
paper.claim("after (5.2)", up.stationary().mean(), slopes[1] / (2 * slopes[0]), up.conditions)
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
