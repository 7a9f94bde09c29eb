"""Section 3 of Starreveld, Bekker and Mandjes (2016): the joint transform for input with no negative jumps."""

from functools import cache

from starreveld_coefficients import L_positive, c_positive, d, d_bar, growths, quotients
from starreveld_notation import (
    MARKOV,
    alpha,
    alphas,
    distinct,
    each,
    growth,
    indices,
    name_of_L,
    one_epoch,
    phi,
    position,
    product,
    psi,
    q,
    rates,
    up,
    upto,
    x,
    y,
)
from sympy import Rational, S, ceiling, exp

import levysym as ls

a1, a2 = alpha[1], alpha[2]


def audit(paper):
    for part in (
        the_theorem,
        the_recursions,
        the_signs,
        the_ceilings,
        two_epochs,
        first_offspring,
        second_offspring,
        the_sum,
    ):
        part(paper)


def at_first_epoch(exponent):
    return up.transient(ls.Exponential(q[1]), x).lst(exponent)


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


def named_L(paper, n, l, label, first=1):
    return paper.named(name_of_L(n + 1 - first, l, label), L(n, label, first))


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


def ceilings(paper, label, *formulas, first=2, offsets=lambda l: [0]):
    sides = (lambda n, f=f: [f(S(l), S(j), i) for l, j in indices(n, first) for i in offsets(l)] for f in formulas)
    paper.chain(label, *sides, cases=upto(5, 3))


def for_each_i(formula, low, high, first=1, row=0):
    return lambda n: [formula(n, l, j, i) for l, j in indices(n + row, first) for i in range(low(l), high(n, l) + 1)]


def the_theorem(paper):
    paper.unchecked("(3.1)", "a definition")
    paper.chain(
        "(3.2)",
        joint(2),
        conditioned(2),
        growth(2, a2) * (at_first_epoch(a1 + a2) - a2 / psi(q[2]) * at_first_epoch(a1 + psi(q[2]))),
        growth(2, a2) * (one_epoch(q[1], a1 + a2, x) - a2 / psi(q[2]) * one_epoch(q[1], a1 + psi(q[2]), x)),
    )
    paper.trusted("(3.3)", MARKOV)
    paper.claim("(3.4): Theorem 3.1.1", joint, theorem, cases=upto(5))
    paper.claim(
        "Definition 3.1.1",
        each(lambda n, l, j: L(n, position(l, j))),
        each(lambda n, l, j: L_positive(position(l, j), n)),
        cases=upto(5),
        note="The rule for d is used at i = 0 too, as in the proof.",
    )


def the_recursions(paper):
    def left(n, l, j, last):
        return growth(1, alphas(1, l) + psi(q[last])) * named_L(paper, n, l, position(l, j), 2)

    def right(n, l, j, second_index):
        exponent = exponent_of(l + 1)
        factor = -exponent / (q[1] - phi(exponent)) * q[1] / psi(q[1])
        return factor * named_L(paper, n, l, position(l, j), 2) * exp(-exponent_of(second_index) * x)

    def even_term(n, l, j):
        label = position(l + 1, j) + 1
        return paper.named(rf"\mathrm{{term}}_{{{label}}}", tree(n)[label - 1].expr)

    paper.erratum(
        "(3.5)",
        each(lambda n, l, j: named_L(paper, n, l + 1, position(l + 1, j)), row=-1),
        printed=each(lambda n, l, j: left(n, l, j, l), row=-1),
        corrected=each(lambda n, l, j: left(n, l, j, l + 1), row=-1),
        cases=upto(5, 2),
        note="The argument of φ ends in ψ of rate l + 1, as in (3.6), not of rate l.",
    )
    paper.erratum(
        "(3.6)",
        each(even_term, row=-1),
        printed=each(lambda n, l, j: right(n, l, j, l + 1), row=-1),
        corrected=each(lambda n, l, j: right(n, l, j, 1), row=-1),
        given=distinct(2),
        cases=upto(5, 2),
        note="The value is right, but its second index must be 1, as in (3.16), not l + 1. "
        "It is shown with the exponential in x that this index selects.",
    )


def the_signs(paper):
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


def the_ceilings(paper):
    ceilings(
        paper,
        "Remark 3.1.3 (b)",
        lambda l, j, i: ceiling(position(l, j) / 2**i),
        lambda l, j, i: ceiling(2 ** (l - 1 - i) * (2 * j - 1) + Rational(1, 2**i)),
        lambda l, j, i: 2 ** (l - 1 - i) * (2 * j - 1) + 1,
        offsets=lambda l: range(1, l - 1),
    )
    ceilings(
        paper, "Remark 3.1.3 (b): even", lambda l, j, i: ceiling(position(l, j) / 2 ** (l - 1)), lambda l, j, i: 2 * j
    )
    ceilings(
        paper,
        "Remark 3.1.3 (c)",
        lambda l, j, i: ceiling(position(l, j) / 2**l),
        lambda l, j, i: ceiling(j - S.Half + 1 / 2**l),
        lambda l, j, i: j,
    )
    ceilings(
        paper,
        "Remark 3.1.3 (d)",
        lambda l, j, i: ceiling(position(l, j) / 2 ** (l + i)),
        lambda l, j, i: ceiling(j / 2**i - Rational(1, 2 ** (i + 1)) + 1 / 2 ** (l + i)),
        lambda l, j, i: ceiling(j / 2**i),
        offsets=lambda l: range(4),
    )


def two_epochs(paper):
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


def later_terms(n):
    return sum(L(n, position(l, j), 2) * at_first_epoch(exponent_of(l + 1)) for l, j in indices(n - 1))


def first_offspring(paper):
    paper.claim("(3.8)", lambda n: tree(n - 1).collected(), lambda n: theorem(n - 1), cases=upto(5, 2))
    paper.claim(
        "(3.9)", joint, lambda n: leading(n, 2) * at_first_epoch(alphas(1, n)) + later_terms(n), cases=upto(5, 2)
    )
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
        paper,
        "before (3.12)",
        lambda l, j, i: ceiling(position(l - 1, j) / 2 ** (i - 1)),
        lambda l, j, i: ceiling(position(l, j) / 2**i),
        offsets=lambda l: range(1, 6),
    )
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

    def with_sign(n, l, j, index):
        sign = paper.named(f"c^{{({index},{n})}}", c_positive(index))
        return sign * growths(position(l, j), n) * quotients(position(l, j), n, l)

    paper.erratum(
        "(3.13)",
        each(lambda n, l, j: named_L(paper, n, l, position(l, j)), 2),
        printed=each(lambda n, l, j: with_sign(n, l, j, j), 2),
        corrected=each(lambda n, l, j: with_sign(n, l, j, position(l, j)), 2),
        given=distinct(2),
        cases=upto(5, 2),
        kind="proof",
        note="The sign is that of the term's position, not that of j. The two are always opposite.",
    )


def printed_d_bar(l):
    """The table after (3.15)."""
    return lambda i, label, n: d(i, label, n, lambda i: 2 ** (l - 1))


def even_coefficient(n, l, j, table):
    J = position(l, j)
    return (
        -c_positive(J)
        * growths(J, n, 2, table)
        * quotients(J, n, l + 1, table)
        * growth(1, exponent_of(l + 1))
        * exponent_of(l + 1)
        / psi(q[1])
    )


def second_offspring(paper):
    paper.erratum(
        "after (3.13): L(2,1)",
        lambda n: named_L(paper, n, 1, 2),
        printed=lambda n: -leading(n, 2) * q[1] / (q[1] + phi(alphas(1, n))) * alphas(1, n) / psi(q[1]),
        corrected=lambda n: -leading(n, 2) * q[1] / (q[1] - phi(alphas(1, n))) * alphas(1, n) / psi(q[1]),
        given=distinct(2),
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

    def in_letters(formula):
        return each(lambda n, l, j: formula(paper.named("l", l), paper.named("j", j)), row=-1)

    def found_position(n, l, j):
        return paper.named(r"\mathrm{position}", next(t.label for t in tree(n, 2) if t.indices == (l, j)))

    paper.erratum(
        "(3.15)",
        each(found_position, row=-1),
        printed=in_letters(lambda l, j: 2 ** (l + 1) * j - 2 ** (l + 2) + 1),
        corrected=in_letters(position),
        cases=upto(5, 2),
        kind="transcription",
        note="The first index of the coefficient is its position, and the printed one is negative for l = j = 1.",
    )

    def entries(formula):
        return for_each_i(formula, lambda l: l + 1, lambda n, l: n, row=-1)

    def true_entry(n, l, j, i):
        return paper.named(rf"\bar{{d}}^{{({i},{position(l, j)})}}", d(i, position(l + 1, j) + 1, n))

    paper.erratum(
        "after (3.15): the table",
        entries(true_entry),
        printed=entries(lambda n, l, j, i: printed_d_bar(l)(i, position(l, j), n)),
        corrected=entries(lambda n, l, j, i: d_bar(i, position(l, j), n)),
        cases=upto(5, 2),
        kind="transcription",
        note="It divides by 2 to the power l − 1, and so always takes its second case. "
        "With the power i − 1, as after (3.11), it agrees with the table of d, as the next display says.",
    )
    paper.erratum(
        "after (3.15): the coefficient",
        each(lambda n, l, j: named_L(paper, n, 1, position(l + 1, j) + 1), row=-1),
        printed=each(lambda n, l, j: even_coefficient(n, l, j, printed_d_bar(l)), row=-1),
        corrected=each(lambda n, l, j: even_coefficient(n, l, j, d_bar), row=-1),
        given=distinct(3),
        cases=upto(5, 2),
        kind="transcription",
        repeats="after (3.15): the table",
    )

    def first_entries(n, l, j):
        return [d(i, position(l + 1, j) + 1, n) for i in (0, 1)]

    paper.claim(
        "before (3.16): the first entries",
        lambda n: [entry for l, j in indices(n - 1) for entry in first_entries(n, l, j)],
        lambda n: [entry for l, j in indices(n - 1) for entry in (psi(q[1]), alphas(2, l) + psi(q[l + 1]))],
        cases=upto(5, 2),
    )
    paper.claim(
        "before (3.16): the quotients",
        for_each_i(
            lambda n, l, j, i: (alpha[i] + d(i, J := position(l + 1, j) + 1, n)) / d(i - 1, J, n),
            lambda l: 2,
            lambda n, l: l,
            row=-1,
        ),
        for_each_i(lambda n, l, j, i: 1, lambda l: 2, lambda n, l: l, row=-1),
        cases=upto(5, 3),
    )
    paper.claim(
        "(3.16)",
        each(lambda n, l, j: L(n, position(l + 1, j) + 1), row=-1),
        each(
            lambda n, l, j: -c_positive(position(l, j)) * growths(J := position(l + 1, j) + 1, n) * quotients(J, n),
            row=-1,
        ),
        cases=upto(5, 2),
    )


def first_two(n, second):
    return leading(n) * exp(-alphas(1, n) * x) + second * exp(-psi(q[1]) * x)


def the_sum(paper):
    def whole(n):
        return paper.named(r"\mathcal{L}", joint(n))

    def at_epoch(i, exponent):
        name = rf"\mathrm{{E}}_x e^{{-({ls.latex(exponent)})Q_{{T_{i}}}}}"
        return paper.named(name, up.transient(ls.Exponential(q[i]), x).lst(exponent))

    def with_integrals(n, epoch):
        terms = (
            named_L(paper, n, l, position(l, j), 2) * at_epoch(epoch(l + 1), exponent_of(l + 1))
            for l, j in indices(n - 1)
        )
        return first_two(n, -growths(2, n) * quotients(2, n)) + sum(terms)

    def even_terms(n):
        return sum(named_L(paper, n, 1, position(l, j) + 1) for l, j in indices(n, 2)) * exp(-psi(q[1]) * x)

    def with_all_terms(n, sign):
        odd_terms = sum(named_L(paper, n, l, position(l, j)) * exp(-exponent_of(l) * x) for l, j in indices(n, 2))
        return first_two(n, sign * named_L(paper, n, 1, 2)) + odd_terms + even_terms(n)

    paper.erratum(
        "after (3.16): the epoch",
        whole,
        printed=lambda n: with_integrals(n, lambda l: l),
        corrected=lambda n: with_integrals(n, lambda l: 1),
        cases=upto(5, 2),
        kind="transcription",
        note="The integral, shown as an expectation, is against the law at T₁, not at epoch l.",
    )
    paper.erratum(
        "after (3.16): the sign",
        whole,
        printed=lambda n: with_all_terms(n, -1),
        corrected=lambda n: with_all_terms(n, 1),
        given=distinct(2),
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
