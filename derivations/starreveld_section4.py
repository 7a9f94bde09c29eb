"""Section 4 of Starreveld, Bekker and Mandjes (2016): the density for input with no positive jumps."""

from functools import cache

from reading import convolution
from starreveld_coefficients import L_negative, c_negative, m, other_rates, printed_gaps, trimmed_gaps, true_gaps, wave
from starreveld_notation import (
    MARKOV,
    W,
    Z,
    a,
    beta,
    distinct,
    down,
    each,
    indices,
    name_of_L,
    phi,
    position,
    product,
    psi,
    q,
    rates,
    upto,
    x,
    y,
    z,
)
from sympy import Dummy, Integral, Ne, Symbol, exp, oo

import levysym as ls

apart = [Ne(x, y)]
falling = [q[i] > q[i + 1] for i in range(1, 5)]  # then the integrals over the workload converge
DEFINITION = "Definition 4.1.1"
TRIMMED = "Even without the factor that holds the rate n + 1, as here, it fails from n = 3."
HAT = "A hat marks the corrected coefficients."


def audit(paper):
    for part in (two_epochs, the_theorem, the_recursions, the_signs, the_induction, the_sum, the_corollary):
        part(paper)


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


def over_z(formula):
    return Integral(formula, (z, 0, oo))


def named_M(paper, n, l, label):
    return paper.named(name_of_L(n, l, label) + "(y)", M(n, label))


def named_density(paper):
    return lambda n: paper.named(rf"\mathrm{{P}}_x(Q_{{{epochs(n)}}}\in\mathrm{{d}}y)", density(n))


def epochs(n):
    return "+".join(f"T_{i}" for i in range(1, n + 1))


def defined_L(paper, n, l, label, gaps):
    """The coefficient of Definition 4.1.1 by its name, which has a hat if it is corrected."""
    name = name_of_L(n, l, label, r"\hat{L}" if gaps is true_gaps else "L")
    return paper.named(f"{name}(y)", L_negative(l, label, n, y, gaps))


def dual_theorem(paper, n, gaps, first_sign):
    terms = (defined_L(paper, n, l, position(l, j), gaps) * Zs(l) for l, j in indices(n))
    return first_sign * product(q.get, 1, n) * Ws(n) + sum(terms)


def four_integrals(first):
    return (
        q[1] * q[2] * first
        - q[1] * wave(2, y) * over_z(W(x - z, q[1]) * Z(z, q[2]))
        - q[2] * psi(q[1]) * Z(x, q[1]) * against_W(1, 2)
        + psi(q[1]) * wave(2, y) * Z(x, q[1]) * against_Z(1, 2)
    )


def against_W(i, n):
    return over_z(exp(-psi(q[i]) * z) * W(z - y, q[n]))


def against_Z(i, n):
    return over_z(exp(-psi(q[i]) * z) * Z(z, q[n]))


def two_epochs(paper):
    paper.trusted("before (4.1)", MARKOV)
    paper.unchecked("(4.1)", "a definition")
    # As printed, y is bound and z is free in the first integral, unlike in the others.
    bound_y, free_z = Dummy("y", positive=True), Symbol("z", real=True, nonnegative=True)
    paper.erratum(
        "(4.2)",
        named_density(paper)(2),
        printed=four_integrals(Integral(W(x - free_z, q[1]) * W(free_z - bound_y, q[2]), (bound_y, 0, oo))),
        corrected=four_integrals(over_z(W(x - z, q[1]) * W(z - y, q[2]))),
        given=[*apart, falling[0]],
        kind="transcription",
        note="The first integral is over z, not y. Shown for q₁ > q₂, where the last two converge: see (4.16).",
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
    paper.trusted("(4.4)", MARKOV)


def the_theorem(paper):
    def short_of_n(formula):
        """For the terms whose last right turn comes before epoch n."""
        return lambda n: [formula(n, l, position(l, j)) for l, j in indices(n) if m(position(l, j)) < n]

    paper.erratum(
        "Definition 4.1.1: the rate n + 1",
        each(lambda n, l, j: named_M(paper, n, l, position(l, j))),
        printed=each(lambda n, l, j: L_negative(l, position(l, j), n, y, printed_gaps)),
        corrected=each(lambda n, l, j: L_negative(l, position(l, j), n, y, true_gaps)),
        given=distinct(2),
        cases=upto(5),
        note="Where m(j, l) = n, the product up to m(j, l) holds a rate n + 1, which does not exist.",
    )
    paper.erratum(
        DEFINITION,
        short_of_n(lambda n, l, J: named_M(paper, n, l, J)),
        printed=short_of_n(lambda n, l, J: L_negative(l, J, n, y, printed_gaps)),
        corrected=short_of_n(lambda n, l, J: L_negative(l, J, n, y, true_gaps)),
        given=distinct(4),
        cases=upto(5, 2),
        note="The products are wrong where a left turn lies between two right turns. The two must be one: "
        "over k from l + 1 to n of 1/(q_p − q_k), with p the last right turn before epoch k.",
    )
    paper.erratum(
        "Theorem 4.1.1",
        named_density(paper),
        printed=lambda n: dual_theorem(paper, n, trimmed_gaps, (-1) ** n),
        corrected=lambda n: dual_theorem(paper, n, true_gaps, (-1) ** n),
        given=apart,
        cases=upto(5),
        repeats=DEFINITION,
        note=f"{TRIMMED} {HAT}",
    )


def the_recursions(paper):
    def right_turn(n, l, j):
        last = m(position(l, j))
        return -q[last] / q[n] * wave(n, y) / wave(last, y) * named_M(paper, n, l, position(l, j))

    paper.erratum(
        "(4.5): the new term",
        lambda n: named_M(paper, n, n, 2 ** (n - 1) + 1),
        printed=lambda n: (-1) ** n * product(q.get, 1, n) * wave(n, y),
        corrected=lambda n: (-1) ** (n - 1) * product(q.get, 1, n - 1) * wave(n, y),
        given=distinct(2),
        cases=upto(5, 2),
        note="The sign and the product both run to n − 1.",
    )
    paper.erratum(
        "(4.5): a left turn",
        each(lambda n, l, j: named_M(paper, n, l, position(l, j)), row=-1),
        printed=each(lambda n, l, j: -q[n] * named_M(paper, n - 1, l, position(l, j)), row=-1),
        corrected=each(
            lambda n, l, j: -q[n] / (q[m(J := position(l, j))] - q[n]) * named_M(paper, n - 1, l, J), row=-1
        ),
        cases=upto(5, 2),
        note="The factor 1/(q_m − q_n) is missing.",
    )
    paper.erratum(
        "(4.5): a right turn",
        each(lambda n, l, j: named_M(paper, n, l, position(l, j) + 2 ** (n - 1)), row=-1),
        printed=each(lambda n, l, j: wave(n, y) * named_M(paper, n, l, position(l, j)), row=-1),
        corrected=each(right_turn, row=-1),
        cases=upto(5, 2),
        note="It replaces the exponential of rate m by that of rate n, and brings the factor −q_m/q_n.",
    )


@cache
def signs(n):
    return [term.sign for term in dual_tree(n)]


def the_signs(paper):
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

    def sign(n, label):
        return paper.named(f"c^{{({label},{n})}}", signs(n)[label - 1])

    own_sign = each(lambda n, l, j: sign(n, position(l, j)))
    paper.claim("Remark 4.1.3", own_sign, each(lambda n, l, j: -c_negative(position(l, j), n + 1)), cases=upto(5))
    paper.erratum(
        "(4.6)",
        own_sign,
        printed=each(lambda n, l, j: sign(n + 1, position(l, j) + 2 ** (n - 1))),
        corrected=each(lambda n, l, j: sign(n + 1, position(l, j) + 2**n)),
        cases=upto(5),
        kind="proof",
        note="The shift is 2ⁿ, as in (4.7), not half of that.",
    )
    paper.claim("(4.7)", signs, lambda n: [c_negative(2**n + j, n + 1) for j in range(1, 2**n + 1)], cases=upto(5))


def before_integration(n, l, J, gaps):
    return -c_negative(J, n - 1) * psi(q[m(J)]) * other_rates(J, n - 1) * gaps(l, J, n - 1) * against_W(m(J), n)


def fourth_integral(n, l, J):
    return wave(n, y) * over_z(M(n - 1, J, z) * Z(z, q[n]))


def integrated(n, l, J, row, gaps):
    """(4.18), with the sign of this row."""
    return c_negative(J, row) * wave(n, y) * product(q.get, 1, n - 1) * gaps(l, J, n)


def the_induction(paper):
    paper.claim(
        "after (4.7): one epoch",
        density(1),
        c_negative(1, 1) * q[1] * W(x - y, q[1]) + wave(1, y) * Z(x, q[1]),
        apart,
        note="With the coefficient that the proof states, which is not that of Definition 4.1.1.",
    )
    paper.unchecked(
        "(4.8) to (4.12)", "the split of (4.2) for n epochs, and its four integrals; (4.13) to (4.19) give them"
    )
    paper.claim("(4.13)", lambda n: over_z(Ws(n - 1, z) * W(z - y, q[n])), Ws, apart, cases=upto(5, 2))
    paper.claim(
        "after (4.13)", lambda n: M(n, 1), lambda n: -c_negative(1, n - 1) * product(q.get, 1, n), cases=upto(5, 2)
    )
    paper.claim("(4.14)", lambda n: over_z(Ws(n - 1, z) * Z(z, q[n])), Zs, cases=upto(5, 2))
    paper.chain(
        "after (4.14)",
        lambda n: M(n, 2 ** (n - 1) + 1),
        lambda n: c_negative(1, n - 1) * product(q.get, 1, n - 1) * wave(n, y),
        lambda n: c_negative(2 ** (n - 1) + 1, n) * other_rates(2 ** (n - 1) + 1, n) * wave(n, y),
        cases=upto(5, 2),
    )
    third = each(lambda n, l, j: paper.named(r"\mathcal{J}_3", M(n, position(l, j))), row=-1)
    paper.erratum(
        "(4.15)",
        third,
        printed=each(lambda n, l, j: before_integration(n, l, position(l, j), printed_gaps), row=-1),
        corrected=each(lambda n, l, j: q[n] * before_integration(n, l, position(l, j), true_gaps), row=-1),
        given=falling,
        cases=upto(5, 3),
        kind="proof",
        note="The factor q_n of (4.11) is missing. In later terms it also inherits the errors of Definition 4.1.1.",
    )
    paper.erratum(
        "(4.16)",
        paper.named(r"\int_0^{\infty}e^{-\psi(q_1)z}W^{(q_2)}(z-y)\mathrm{d}z", against_W(1, 2)),
        printed=exp(-psi(q[1]) * y) / (q[1] - q[2]),
        given=distinct(2),
        kind="proof",
        note="It holds only for q_m > q_n, and the integral diverges otherwise. So the splits of (4.2) and (4.8) "
        "need falling rates, although (4.3) holds for all distinct ones.",
    )
    paper.erratum(
        "(4.17)",
        third,
        printed=each(lambda n, l, j: -L_negative(l, position(l, j), n, y, printed_gaps), row=-1),
        corrected=each(lambda n, l, j: L_negative(l, position(l, j), n, y, true_gaps), row=-1),
        cases=upto(5, 2),
        kind="proof",
        note="Remark 4.1.3 has taken up the minus sign already.",
    )
    paper.erratum(
        "before (4.18)",
        paper.named(r"\int_0^{\infty}e^{-\psi(q_1)z}Z^{(q_2)}(z)\mathrm{d}z", against_Z(1, 2)),
        printed=q[1] / (q[1] - q[2]) / psi(q[1]),
        given=distinct(2),
        kind="proof",
        repeats="(4.16)",
    )
    fourth = each(lambda n, l, j: paper.named(r"\mathcal{J}_4", fourth_integral(n, l, position(l, j))), row=-1)
    paper.erratum(
        "(4.18)",
        fourth,
        printed=each(lambda n, l, j: integrated(n, l, position(l, j), n, printed_gaps), row=-1),
        corrected=each(lambda n, l, j: integrated(n, l, position(l, j), n - 1, true_gaps), row=-1),
        given=falling,
        cases=upto(5, 2),
        kind="proof",
        note="The sign is that of row n − 1, not of row n.",
    )
    paper.erratum(
        "(4.19)",
        fourth,
        printed=each(lambda n, l, j: L_negative(l, position(l, j) + 2 ** (n - 1), n, y, trimmed_gaps), row=-1),
        corrected=each(lambda n, l, j: L_negative(l, position(l, j) + 2 ** (n - 1), n, y, true_gaps), row=-1),
        given=falling,
        cases=upto(5, 2),
        kind="proof",
        repeats=DEFINITION,
        note=f"This is the gap in the proof: m becomes n, but the earlier factors keep the old m. {TRIMMED}",
    )


def the_sum(paper):
    def assembled(n, last_rate):
        pairs = (
            (named_M(paper, n, l, position(l, j)) + named_M(paper, n, l, position(l, j + 2 ** (n - l - 1)))) * Zs(l)
            for l, j in indices(n - 1)
        )
        first = c_negative(1, n) * product(q.get, 1, n) * Ws(n)
        return first + c_negative(2, n) * product(q.get, 1, last_rate) * wave(n, y) * Zs(n) + sum(pairs)

    paper.erratum(
        "after (4.19): the sum",
        named_density(paper),
        printed=lambda n: assembled(n, n),
        corrected=lambda n: assembled(n, n - 1),
        given=apart,
        cases=upto(5, 2),
        kind="proof",
        note="In the term that convolves Z with all the other W, the product runs to n − 1.",
    )
    paper.erratum(
        "after (4.19): the compact form",
        named_density(paper),
        printed=lambda n: dual_theorem(paper, n, trimmed_gaps, c_negative(1, n)),
        corrected=lambda n: dual_theorem(paper, n, true_gaps, c_negative(1, n)),
        given=apart,
        cases=upto(3),
        kind="proof",
        repeats=DEFINITION,
        note=f"It is Theorem 4.1.1 again. {TRIMMED} {HAT}",
    )


def resolvents(n):
    return product(lambda i: 1 / (phi(beta) - q[i]), 1, n)


def third_integral(n, l, J, gaps):
    return c_negative(J, n) * psi(q[m(J)]) / (a + psi(q[m(J)])) * other_rates(J, n) * gaps(l, J, n)


def corollary(n, gaps):
    terms = (third_integral(n, l, position(l, j), gaps) * resolvents(l) * phi(beta) / beta for l, j in indices(n))
    return c_negative(1, n) * product(q.get, 1, n) / (a + beta) * resolvents(n) + sum(terms)


def over_y(formula):
    return Integral(exp(-a * y) * formula, (y, 0, oo))


def over_x(formula):
    return Integral(exp(-beta * x) * formula, (x, 0, oo))


def the_corollary(paper):
    def in_the_start(n):
        name = rf"\int_0^{{\infty}}e^{{-\beta x}}\mathrm{{E}}_x e^{{-\alpha Q_{{{epochs(n)}}}}}\mathrm{{d}}x"
        return paper.named(name, down.start_transform(beta, a, ls.Hypoexponential(rates(n))))

    def termwise(n, gaps):
        terms = (over_x(Zs(l)) * over_y(defined_L(paper, n, l, position(l, j), gaps)) for l, j in indices(n))
        return c_negative(1, n) * product(q.get, 1, n) * over_x(over_y(Ws(n))) + sum(terms)

    far_right = [beta > psi(q[1]), *falling]
    paper.erratum(
        "Corollary 4.1.1",
        in_the_start,
        printed=lambda n: corollary(n, trimmed_gaps),
        corrected=lambda n: corollary(n, true_gaps),
        cases=upto(5),
        repeats=DEFINITION,
        note=TRIMMED,
    )
    paper.erratum(
        "(4.20)",
        in_the_start,
        printed=lambda n: termwise(n, trimmed_gaps),
        corrected=lambda n: termwise(n, true_gaps),
        given=far_right[:3],
        cases=upto(3),
        kind="proof",
        repeats=DEFINITION,
        note=f"{TRIMMED} {HAT}",
    )
    large = "For β above every ψ(q), from where the paper continues it analytically. The rates are in falling order."
    paper.claim(
        "after (4.20): K_1",
        lambda n: over_x(over_y(Ws(n))),
        lambda n: resolvents(n) / (a + beta),
        far_right,
        cases=upto(5),
        note=large,
    )
    paper.claim(
        "after (4.20): K_2",
        lambda n: over_x(Zs(n)),
        lambda n: phi(beta) / beta * resolvents(n),
        far_right,
        cases=upto(5),
        note=large,
    )
    paper.erratum(
        "after (4.20): K_3",
        each(lambda n, l, j: paper.named(r"\mathcal{K}_3", over_y(M(n, position(l, j))))),
        printed=each(lambda n, l, j: third_integral(n, l, position(l, j), trimmed_gaps)),
        corrected=each(lambda n, l, j: third_integral(n, l, position(l, j), true_gaps)),
        cases=upto(5),
        kind="proof",
        repeats=DEFINITION,
        note=TRIMMED,
    )
