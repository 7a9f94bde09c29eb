"""M. R. Pistorius, "On doubly reflected completely asymmetric Lévy processes" (2003)."""

from reading import RENEWAL_REWARD, SOURCE, TRANSFORM_OF_W, convolution, indicator, integral, stieltjes, time_below
from sympy import (
    Lambda,
    Limit,
    Matrix,
    Ne,
    Rational,
    S,
    Sum,
    cosh,
    exp,
    eye,
    factorial,
    gamma,
    oo,
    sign,
    sinh,
    sqrt,
    symbols,
)

import levysym as ls

paper = ls.Derivation(
    "Pistorius (2003)", f"{SOURCE} The paper's ψ and Φ are shown as φ and ψ, and its right derivative W′₊ as W′."
)
named = paper.named

x, y, a, q, r, theta, lam, mu, nu, sigma, alpha, epsilon = symbols(
    "x y a q r theta lambda mu nu sigma alpha epsilon", positive=True
)
n, drift = symbols("n", integer=True), symbols("mu", real=True)
X = ls.LevyProcess()
psi, Phi, W, Z, dW = X.exponent, X.right_inverse, X.W, X.Z, X.W_prime
dam, inside = ls.Queue(X, a), [x <= a, y < a]
brownian, markovian = ls.BrownianMotion(drift, sigma**2), ls.MG1(lam, ls.Exponential(nu), r)
examples = {"X": [brownian, markovian]}


def Wq(u):
    return W(u, q)


def until_above(process, start):
    """Y until τ_a, the first time that it is strictly above a."""
    return ls.ControlledProcess(process, start, ls.Reflect(0), ls.Stop(a))


# Section 1.

paper.unchecked("(1) and (2)", "definitions")
paper.trusted("Definition 1", TRANSFORM_OF_W)
paper.claim(
    "after Definition 1: W(0)", lambda X: X.W(0), lambda X: Limit(theta / X.exponent(theta), theta, oo), cases=examples
)


def power(k, u):
    return W(u) if k == 1 else convolution(W, lambda v: power(k - 1, v), u)


paper.claim(
    "(3)",
    lambda k: Wq(x).diff(q, k).subs(q, 0) / factorial(k),
    lambda k: power(k + 1, x),
    cases={"the coefficient k": range(2)},
)
paper.unchecked("after (3)", "an inequality")
paper.claim("(4)", ls.ControlledProcess(X, x, ls.Stop(0), ls.Stop(a)).exit("lower", q), Wq(a - x) / Wq(a), [x <= a])
paper.unchecked("(5)", "a definition")
paper.claim("after (5)", until_above(-X, x).exit("upper", q), Z(x, q) / Z(a, q), [x <= a])
paper.claim(
    "(6)",
    time_below(until_above(-X, x), y, q),
    integral(lambda u: Z(x, q) * Wq(a - u) / Z(a, q) - Wq(x - u), 0, y),
    inside,
)
paper.claim(
    "(7)",
    time_below(until_above(X, x), y, q),
    Wq(a - x) * Wq(y) / dW(a, q) - integral(lambda u: Wq(u - x), 0, y),
    inside,
)

stable, index = ls.StableProcess(alpha), [alpha > 1, alpha <= 2]
mittag_leffler = Lambda(y, Sum(y**n / gamma(1 + alpha * n), (n, 0, oo)))
its_slope = Lambda(y, Sum(n * y ** (n - 1) / gamma(1 + alpha * n), (n, 1, oo)))
paper.claim("(8): W", stable.W(x, q), alpha * x ** (alpha - 1) * its_slope(q * x**alpha), index)
paper.claim("(8): Z", stable.Z(x, q), mittag_leffler(q * x**alpha), index)
square, printed = ls.StableProcess(2), [sinh(x * sqrt(q)) / sqrt(q), cosh(x * sqrt(q))]
paper.claim("(9)", [square.W(x, q), square.Z(x, q)], printed)
standard = ls.BrownianMotion(0, 1)
paper.claim(
    "after (9)",
    [standard.W(x, q), standard.Z(x, q)],
    [f.subs({x: 2 * x, q: q / 2}, simultaneous=True) for f in printed],
)


class PhaseTypeExample:
    """Example 2, at the q for which Φ(q) is `root`."""

    def __init__(self, rate, speed, initial, generator, root):
        self.X, self.root, T = ls.MG1(rate, ls.PhaseType(initial, generator), speed), root, Matrix(generator)
        resolvent, self.t = (root * eye(T.rows) - T).inv(), -T * Matrix([1] * T.rows)
        lower = rate / S(speed) * Matrix([initial]) * resolvent
        self.upper, self.ladder = lower * resolvent, T + self.t * lower
        self.slope = named(r"\phi'(\psi(q))", self.X.exponent(y).diff(y).subs(y, root))
        self.mu, self.product = named(r"\mu", speed), named(r"\alpha^{*}t", (self.upper * self.t)[0])

    def __repr__(self):
        return f"{self.X} with psi(q) = {self.root}"

    def printed_W(self):
        return (exp(self.root * x) - (self.upper * (self.ladder * x).exp() * self.t)[0]) / self.slope


phases = {
    "the process": [
        PhaseTypeExample(1, 2, [1], [[-2]], 1),
        PhaseTypeExample(1, 2, [Rational(1, 3), Rational(2, 3)], [[-1, 0], [0, -3]], 2),
    ]
}
paper.claim(
    "Example 2: W",
    lambda e: e.X.W(x, e.X.exponent(e.root)),
    lambda e: e.printed_W(),
    cases=phases,
    note="The vector p, which the paper does not define, is the initial vector α.",
)
paper.erratum(
    "Example 2: the slope",
    lambda e: e.slope,
    printed=lambda e: e.mu - e.product,
    corrected=lambda e: e.mu * (1 - e.product),
    cases=phases,
    note="The slope is μ(1 − α*t). The printed form is right for μ = 1 only.",
)
poisson, uniform_power = ls.MG1(1, ls.Deterministic(1), mu), named("F^{*n}(x)", x**n / factorial(n))
paper.claim("Example 3: the exponent", poisson.exponent(theta), mu * theta + exp(-theta) - 1)
paper.erratum(
    "Example 3: W",
    named("W(x)", poisson.W(x)),
    printed=Sum(uniform_power / mu**n, (n, 1, oo)),
    corrected=Sum(uniform_power / mu ** (n + 1), (n, 0, oo)),
    given=[x <= 1, Ne(mu, 1)],
    note=(
        "The series starts at n = 0 and has one more factor 1/μ. "
        "Checked up to x = 1, where the n-th convolution of the uniform law is xⁿ/n!."
    ),
)

# Section 2.1: the resolvent.

paper.unchecked("before Theorem 1: the map and the resolvent", "definitions")


def at_epoch(start):
    return dam.transient(ls.Exponential(q), start)


paper.claim("Theorem 1: the atom", at_epoch(x).atom(0) / q, Z(a - x, q) * Wq(0) / (q * Wq(a)), [x <= a])
paper.erratum(
    "(10)",
    named(r"\tilde{u}^{q}(x,y)", dam.resolvent(q, x).density(y)),
    printed=Z(a - x, q) * named("W^{(q)}_{+}(y)", Wq(y)) / (q * Wq(a)) - Wq(y - x),
    corrected=Z(a - x, q) * dW(y, q) / (q * Wq(a)) - Wq(y - x),
    given=inside,
    kind="transcription",
    note="The prime of the right derivative is missing.",
)
killed, below = dam.resolvent(q, x, killed=True), [x < a, y < a]
reached = named(r"\mathrm{E}_x[e^{-qT'_a}]", 1 - q * killed.mass())
paper.claim("(11)", at_epoch(x).cdf(y), q * killed.cumulative(y) + reached * at_epoch(a).cdf(y), below)

VISIT = "after (11): the same law"
paper.erratum(
    VISIT,
    reached,
    printed=named(r"\mathrm{E}_x[e^{-q\tau_a}]", until_above(X, x).exit("upper", q)),
    given=[x < a],
    kind="proof",
    note=(
        "Z until its first visit to a is said to have the law of Y until it exceeds a. "
        "A jump from 0 of the exact size a ends the first and not the second. Theorem 1 is not affected."
    ),
)


def before_the_visit(slope):
    return q * Wq(a - x) * Wq(y) / slope - q * integral(lambda u: Wq(u - x), 0, y)


paper.erratum(
    "after (11): the first probability",
    named(r"\mathrm{P}_x(Z_{\eta(q)}\le y, \eta(q)<T'_a)", q * killed.cumulative(y)),
    printed=before_the_visit(dW(a, q)),
    corrected=before_the_visit(dW(a, q, left=True)),
    given=below,
    kind="proof",
    repeats=VISIT,
    note="The derivative at a must be the left one. The printed measure is integrated over [0, y].",
)
paper.erratum(
    "after (11): the Laplace transform",
    reached,
    printed=Z(a - x, q) - q * Wq(a) * Wq(a - x) / dW(a, q),
    corrected=Z(a - x, q) - q * Wq(a) * Wq(a - x) / dW(a, q, left=True),
    given=[x < a],
    kind="proof",
    repeats=VISIT,
    note="The derivative at a must be the left one.",
)
paper.claim("(12)", at_epoch(a).pdf(y), (at_epoch(x).pdf(y) + q * Wq(y - x)) / Z(a - x, q) - q * Wq(y - a), inside)
paper.unchecked("Proposition 1", "statements about continuity, with an inequality in their proof")
paper.trusted("(13)", "the Markov property")

# Section 2.2: ergodicity.

steady = dam.stationary()
paper.claim("Theorem 2 (ii)", steady.cdf(y), W(y) / W(a), [y < a])
paper.unchecked("Theorem 2 (i) and (iv)", "statements about recurrence and total variation")
paper.claim(
    "(14)", Limit(at_epoch(x).cdf(y), q, 0), W(y) / W(a), inside, note="As the rate of an exponential time falls to 0."
)
paper.erratum(
    "after (14): Brownian motion",
    named(r"\tilde{\Pi}_a(dy)/dy", ls.Queue(ls.BrownianMotion(drift, 1), a).stationary().pdf(y)),
    printed=2 * drift * exp(-2 * drift * y) / (1 - exp(-2 * drift * a)),
    corrected=2 * drift * exp(2 * drift * y) / (exp(2 * drift * a) - 1),
    given=[y < a],
    note="The printed density belongs to the opposite drift.",
)
paper.claim(
    "after (14): stable process",
    ls.Queue(stable, a).stationary().pdf(y),
    (alpha - 1) / a * (y / a) ** (alpha - 2),
    [y < a, *index],
)


def drifts(process, direction):
    mean = -process.exponent(theta).diff(theta).subs(theta, 0)
    return named(rf"\mathbf{{1}}(X_t\to{'+' if direction > 0 else '-'}\infty)", indicator(direction * mean > 0))


paper.erratum(
    "after (14): the drift",
    lambda X: named(r"\mathbf{1}(W(\infty)<\infty)", sign(ls.specialize(1 / X.W(x), {x: oo}))),
    printed=lambda X: drifts(X, +1),
    corrected=lambda X: drifts(X, -1),
    cases={"X": [*(ls.MG1(rate, ls.Exponential(2)) for rate in (3, 2, 1)), *map(ls.BrownianMotion, (1, 0, -1))]},
    note=(
        "W(∞) is said to be finite if X drifts to +∞. It is so for a drift to −∞, as Section 1.2 has it. "
        "With the printed drift Y has no invariant law, so the proportionality that follows has no meaning."
    ),
)
B = ls.Distribution("B")
general = ls.MG1(lam, B)
paper.claim("Remark: no waiting", ls.Queue(general, a).stationary().atom(0), general.W(0) / general.W(a))
services = {"F": [ls.Exponential(nu), ls.Erlang(2, 3)]}
paper.chain(
    "Remark: loss probability",
    lambda F: ls.Queue(ls.MG1(lam, F), a).loss_probability(),
    lambda F: F.sf(a) + integral(lambda u: (1 - ls.MG1(lam, F).W(a - u) / ls.MG1(lam, F).W(a)) * F.pdf(u), 0, a),
    lambda F: ls.MG1(lam, F).W_prime(a) / ls.MG1(lam, F).W(a) / lam,
    cases=services,
)
exponent = named(r"\phi(\theta)", general.exponent(theta))
paper.erratum(
    "Remark: the transform",
    named(r"\int(1-e^{-\theta x})F(dx)/\phi(\theta)", (1 - B.lst(theta)) / exponent),
    printed=theta / exponent - 1,
    corrected=(theta / exponent - 1) / lam,
    kind="proof",
    note="The factor 1/λ is missing. The loss probability is not affected.",
)
paper.claim(
    "(15)",
    oo,
    Limit(Z(a - x, q) / (q * Wq(a)) * Wq(y) - integral(lambda u: Wq(u - x), 0, y), q, 0),
    inside,
    note="For A = [0, y].",
)
paper.claim("after (15): first identity", q * convolution(W, Wq, a), Wq(a) - W(a))
paper.erratum(
    "after (15): second identity",
    named(r"q\int_0^a W^{(q)}(a-x)W(dx)", q * stieltjes(lambda u: Wq(a - u), W, a)),
    printed=named("W^{(q)}_{+}(a)", Wq(a)) - dW(a),
    corrected=dW(a, q) - dW(a),
    kind="transcription",
    note="The prime of the right derivative is missing.",
)
paper.erratum(
    "after (15): third identity",
    named(r"\int_0^a Z^{(q)}(a-x)W(dx)", stieltjes(lambda u: Z(a - u, q), W, a)),
    printed=W(a) + convolution(Wq, W, a),
    corrected=W(a) + q * convolution(Wq, W, a),
    kind="proof",
    note="The factor q is missing.",
)
paper.claim(
    "after (15): invariance",
    stieltjes(lambda u: dam.resolvent(q, u).density(y), W, a) / W(a),
    dW(y) / W(a) / q,
    [y < a],
)
paper.unchecked("after (15): the semigroup, the cycle and the norm", "three steps about measures at a fixed time")

# Section 2.3: long time averages.

paper.trusted("Proposition 2 (i)", RENEWAL_REWARD)
paper.unchecked("Proposition 2 (ii)", "a central limit theorem; its variance is checked with Lemma 1 (ii)")
paper.erratum(
    "Lemma 1 (i): E C",
    named(r"\mathrm{E}_0[C]", dam.cycle_moment(1)),
    printed=W(a) ** 2 / dW(a),
    corrected=W(a) ** 2 / dW(a, left=True),
    repeats=VISIT,
    note="The derivative must be the left one. The two differ only if a jump can have the exact size a.",
)


def going_down(process):
    """Z from a until T′₀."""
    return ls.ControlledProcess(process, a, ls.Stop(0), ls.Reflect(a))


share = named(r"\tilde{\Pi}_a(f)", W(y) / W(a))
paper.erratum(
    "Lemma 1 (i): E U",
    named(r"\mathrm{E}_0[U]", dam.resolvent(0, killed=True).cumulative(y) + time_below(going_down(X), y, 0)),
    printed=W(a) ** 2 * share / dW(a),
    corrected=W(a) ** 2 * share / dW(a, left=True),
    given=[y < a],
    repeats=VISIT,
    note="For the indicator f of [0, y].",
)
bar = integral(W, 0, a)
paper.claim("Lemma 1 (i): time down", until_above(-X, 0).mean_time(), bar)
paper.erratum(
    "Lemma 1 (i): time up",
    named(r"W(a)^2/W'(a)-\bar{W}(a)", W(a) ** 2 / dW(a) - bar),
    printed=named(r"\mathrm{E}_a[\tau_0]", ls.ControlledProcess(X, a, ls.Stop(0)).mean_time()),
    corrected=named(r"\mathrm{E}_0[\tau_a]", until_above(X, 0).mean_time()),
    given=ls.Queue(X).conditions,
    kind="proof",
    note="The indices are swapped: the formula is the mean time from 0 to above a.",
)


def pairs(X, f):
    """The integral of f(y, z) against the measure of Lemma 1 (ii)."""
    W, slope = X.W, X.W_prime(a)

    def first_two(u):
        return W(a - u) * stieltjes(lambda v: f(u, v), W, a)

    def third(u):
        return integral(lambda v: W(v) * f(u, v), 0, a) - integral(lambda v: W(v - u) * f(u, v), u, a)

    return (
        W(a) / slope**2 * stieltjes(first_two, W, a)
        - integral(lambda u: W(u) * first_two(u), 0, a) / slope
        + W(a) / slope * stieltjes(third, W, a)
    )


def mixed_as_printed(f):
    return lambda u, v: u * f(v) + v * f(u)


def mixed_corrected(f):
    return lambda u, v: f(v) + f(u)


simple = {"X": [ls.BrownianMotion(drift, 2), ls.MG1(1, ls.Exponential(2))]}
paper.claim(
    "Lemma 1 (ii): E C²",
    lambda X: ls.Queue(X, a).cycle_moment(2),
    lambda X: pairs(X, lambda u, v: 2),
    cases=simple,
    note="For inputs with no jump of the exact size a, which the error after (11) does not touch.",
)
MIXED = "Lemma 1 (ii): E CU"
AS_PRINTED, CORRECTED = r"\int(yf(z)+zf(y))M(dy,dz)", r"\int(f(z)+f(y))M(dy,dz)"
paper.erratum(
    MIXED,
    lambda X: named(r"\mathrm{E}_0[CU]", ls.Queue(X, a).cycle_moment(2)),
    printed=lambda X: named(AS_PRINTED, pairs(X, mixed_as_printed(lambda _: 1))),
    corrected=lambda X: named(CORRECTED, pairs(X, mixed_corrected(lambda _: 1))),
    cases=simple,
    note="The factors y and z must go. M is the measure of the lemma. Checked for f = 1, where U is C.",
)


def variance(X, mixed, name):
    """σ²/E C for f(x) = x, with the moments of Lemma 1 (ii)."""
    queue = ls.Queue(X, a)
    mean, length = (
        named(r"\tilde{\Pi}_a(f)", queue.stationary().mean()),
        named(r"\mathrm{E}_0[C]", queue.cycle_moment(1)),
    )
    area = named(r"\mathrm{E}_0[U]", mean * length)
    var_U = named(r"\mathrm{Var}(U)", pairs(X, lambda u, v: 2 * u * v) - area**2)
    var_C = named(r"\mathrm{Var}(C)", pairs(X, lambda u, v: 2) - length**2)
    covariance = named(name, pairs(X, mixed(lambda u: u))) - area * length
    return (var_U + mean**2 * var_C - 2 * mean * covariance) / length


paper.erratum(
    "Lemma 1 (ii): the variance",
    lambda X: named(r"\sigma^2/\mathrm{E}_0[C]", ls.Queue(X, a).time_average_variance(Lambda(x, x))),
    printed=lambda X: variance(X, mixed_as_printed, AS_PRINTED),
    corrected=lambda X: variance(X, mixed_corrected, CORRECTED),
    cases=simple,
    repeats=MIXED,
    note="The variance of Proposition 2 (ii), with the moments of the lemma, for f(x) = x.",
)

# In the proof of Lemma 1 (ii), a factor that stands on both sides of a term is left out.

paper.trusted("Lemma 1 (ii): the first term", "the Markov property")


def visit(X, start, rate):
    """E exp(−rate·T′_a)."""
    return 1 - rate * ls.Queue(X, a).resolvent(rate, start, killed=True).mass()


def dual_above(X, level, rate):
    """P(Ŷ ≥ level at an exponential time, which comes before Ŷ exceeds a)."""
    time = ls.Queue(-X, a).resolvent(rate, killed=True)
    return rate * (time.mass() - time.cumulative(level))


def second_term(X, event, chance):
    return named(
        rf"\mathrm{{P}}(Z_{{\eta(q)\wedge\eta(r)}}\le y, {event}, \eta(q)<\eta(r))",
        q / (q + r) * visit(X, 0, q + r) * chance,
    )


paper.erratum(
    "Lemma 1 (ii): the second term",
    lambda X: named(
        r"\frac{q}{q+r}\mathrm{E}[e^{-(q+r)\tau_a}]\mathrm{P}_0(\hat{Y}_{\eta(q+r)}\ge a-y, \eta(q+r)<\hat{\tau}_a)",
        q / (q + r) * until_above(X, 0).exit("upper", q + r) * dual_above(X, a - y, q + r),
    ),
    printed=lambda X: second_term(X, r"T'_a<\eta(q)", ls.Queue(X, a).transient(ls.Exponential(q + r), a).cdf(y)),
    corrected=lambda X: second_term(X, r"T'_a<\eta(q)<C", (q + r) * time_below(going_down(X), y, q + r)),
    given=[y < a],
    cases=simple,
    kind="proof",
    note="The event lacks η(q) < C, so it also counts later cycles. The other side is the one that the proof needs.",
)


def third_term(X, rate, name):
    down = named(r"\mathrm{P}_0(\hat{Y}_{\eta(r)}\ge a-x, \eta(r)<\hat{\tau}_a)", dual_above(X, a - x, r))
    return named(rf"\mathrm{{E}}_y[e^{{-{name}\tau_a}}]", until_above(X, y).exit("upper", rate)) * down


paper.erratum(
    "Lemma 1 (ii): the third term",
    lambda X: named(
        r"\mathrm{P}_y(Z_{\eta(r)}\le x, T'_a<\eta(r)<C)", visit(X, y, r) * r * time_below(going_down(X), x, r)
    ),
    printed=lambda X: third_term(X, q + r, "(q+r)"),
    corrected=lambda X: third_term(X, r, "r"),
    given=below,
    cases=simple,
    kind="proof",
    note="From y on, only the clock of rate r still runs. The lemma is not affected, since q and r then fall to 0.",
)
paper.unchecked("before (16): local time", "a definition")
paper.claim("(16) and (17)", dam.local_time_rate(x), (dW(x) + dW(x, left=True)) / 2 / W(a), [x < a])


def near_a_barrier(label, name, chance, slope, repeats=""):
    c = slope / named("W(a)", brownian.W(a))
    paper.erratum(
        label,
        named(name, Limit(ls.simplify(chance, [epsilon < a]) / (2 * epsilon), epsilon, 0)),
        printed=c,
        corrected=c / 2,
        repeats=repeats,
        note="The local time divides by 2ε, but at a barrier only half that interval is visited. For Brownian input.",
    )


law, CAPACITY = ls.Queue(brownian, a).stationary(), "after (16): at the capacity"
near_a_barrier(CAPACITY, r"\lim L_t^a/t", law.sf(a - epsilon), named("W'_{-}(a)", brownian.W_prime(a, left=True)))
near_a_barrier("after (16): at 0", r"\lim L_t^0/t", law.cdf(epsilon), named("W'_{+}(0)", brownian.W_prime(0)), CAPACITY)
paper.unchecked("before (17)", "limits of local times on one path; their mean is the density of (10)")
paper.unchecked("(18)", "a renewal theorem for the inverse local time")
