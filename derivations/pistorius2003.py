"""M. R. Pistorius, "On doubly reflected completely asymmetric Lévy processes" (2003)."""

from reading import SOURCE, convolution, integral, stieltjes
from sympy import Lambda, Limit, Matrix, Ne, Rational, S, Sum, cosh, exp, eye, factorial, gamma, oo, sinh, sqrt, symbols

import levysym as ls

paper = ls.Derivation(
    "Pistorius (2003)",
    f"{SOURCE} The paper's ψ and Φ are shown as φ and ψ. Its passage is strictly above a and ours is at or above, "
    "so in (7) and after (11) its right derivative at a is read as the left one.",
)

x, y, a, q, theta, lam, mu, nu, sigma, alpha, epsilon = symbols(
    "x y a q theta lambda mu nu sigma alpha epsilon", positive=True
)
n, drift = symbols("n", integer=True), symbols("d", real=True)
X = ls.LevyProcess()
psi, Phi, W, Z, dW = X.exponent, X.right_inverse, X.W, X.Z, X.W_prime
dam, inside = ls.Queue(X, a), [x <= a, y < a]
brownian, markovian = ls.BrownianMotion(drift, sigma**2), ls.MG1(lam, ls.Exponential(nu), mu)
examples = {"X": [brownian, markovian]}


def Wq(u):
    return W(u, q)


# Section 1.

paper.unchecked("(1) and (2)", "definitions")
paper.claim("Definition 1", integral(lambda u: exp(-theta * u) * Wq(u), 0, oo), 1 / (psi(theta) - q), [theta > Phi(q)])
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
paper.claim("(4)", dam.two_sided_exit(x, q), Wq(a - x) / Wq(a), [x <= a])
paper.claim("(5)", Z(x, q), 1 + q * integral(Wq, 0, x))
killed, dual = (ls.Queue(process, a).resolvent(q, x, killed=True) for process in (X, -X))
paper.claim("after (5)", 1 - q * dual.mass(), Z(x, q) / Z(a, q), [x < a])
paper.claim("(6)", dual.density(y), Z(x, q) * Wq(a - y) / Z(a, q) - Wq(x - y), [x < a, y < a, Ne(x, y)])
paper.claim(
    "(7)",
    killed.cumulative(y),
    Wq(a - x) * Wq(y) / dW(a, q, left=True) - integral(lambda u: Wq(u - x), 0, y),
    [x < a, y < a],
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
        self.X, self.speed, self.root, T = (
            ls.MG1(rate, ls.PhaseType(initial, generator), speed),
            speed,
            root,
            Matrix(generator),
        )
        resolvent, self.t = (root * eye(T.rows) - T).inv(), -T * Matrix([1] * T.rows)
        lower = rate / S(speed) * Matrix([initial]) * resolvent
        self.upper, self.ladder = lower * resolvent, T + self.t * lower
        self.slope = self.X.exponent(y).diff(y).subs(y, root)

    def __repr__(self):
        return f"{self.X} at {self.root}"

    def printed_W(self):
        return (exp(self.root * x) - (self.upper * (self.ladder * x).exp() * self.t)[0]) / self.slope


phases = {
    "the process": [
        PhaseTypeExample(1, 2, [1], [[-2]], 1),
        PhaseTypeExample(1, 2, [Rational(1, 3), Rational(2, 3)], [[-1, 0], [0, -3]], 2),
    ]
}
paper.claim("Example 2: W", lambda e: e.X.W(x, e.X.exponent(e.root)), lambda e: e.printed_W(), cases=phases)
paper.erratum(
    "Example 2: the slope",
    lambda e: e.slope,
    printed=lambda e: e.speed - (e.upper * e.t)[0],
    corrected=lambda e: e.speed * (1 - (e.upper * e.t)[0]),
    cases=phases,
    note="The slope is μ(1 − α*t). The printed form is right for μ = 1 only.",
)
poisson = ls.MG1(1, ls.Deterministic(1), mu)
paper.claim("Example 3: the exponent", poisson.exponent(theta), mu * theta + exp(-theta) - 1)
paper.erratum(
    "Example 3: W",
    poisson.W(x),
    printed=Sum(x**n / factorial(n) / mu**n, (n, 1, oo)),
    corrected=Sum(x**n / factorial(n) / mu ** (n + 1), (n, 0, oo)),
    given=[x <= 1],
    note=(
        "The series starts at n = 0 and has one more factor 1/μ. "
        "Up to 1, the n-th convolution of the uniform law is xⁿ/n!."
    ),
)

# Section 2.1: the resolvent.

paper.unchecked("before Theorem 1: the map and the resolvent", "definitions")


def at_epoch(start):
    return dam.transient(ls.Exponential(q), start)


paper.claim("Theorem 1: the atom", at_epoch(x).atom(0) / q, Z(a - x, q) * Wq(0) / (q * Wq(a)), [x <= a])
paper.erratum(
    "(10)",
    dam.resolvent(q, x).density(y),
    printed=Z(a - x, q) * Wq(y) / (q * Wq(a)) - Wq(y - x),
    corrected=Z(a - x, q) * dW(y, q) / (q * Wq(a)) - Wq(y - x),
    given=inside,
    kind="transcription",
    note="The prime of the right derivative is missing.",
)
reached = 1 - q * killed.mass()
paper.claim("(11)", at_epoch(x).cdf(y), q * killed.cumulative(y) + reached * at_epoch(a).cdf(y), [x < a, y < a])
ratio = Wq(a - x) / dW(a, q, left=True)
paper.claim(
    "after (11)",
    [q * killed.cumulative(0), q * killed.density(y), reached],
    [q * ratio * W(0), q * (ratio * dW(y, q) - Wq(y - x)), Z(a - x, q) - q * Wq(a) * ratio],
    [x < a, y < a],
)
paper.claim("(12)", at_epoch(a).pdf(y), (at_epoch(x).pdf(y) + q * Wq(y - x)) / Z(a - x, q) - q * Wq(y - a), inside)
paper.unchecked("Proposition 1", "statements about continuity, with an inequality in their proof")
paper.unchecked("(13)", "the Markov property at a fixed time; its transform is (11)")

# Section 2.2: ergodicity.

steady = dam.stationary()
paper.claim("Theorem 2 (ii)", steady.cdf(y), W(y) / W(a), [y < a])
paper.unchecked("Theorem 2 (i) and (iv)", "statements about recurrence and total variation")
paper.claim(
    "(14)", Limit(at_epoch(x).cdf(y), q, 0), W(y) / W(a), inside, note="As the rate of an exponential time falls to 0."
)
paper.erratum(
    "after (14): Brownian motion",
    ls.Queue(ls.BrownianMotion(drift, 1), a).stationary().pdf(y),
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
unbounded = ls.Queue(X)
paper.claim(
    "after (14): proportionality",
    steady.cdf(y),
    unbounded.stationary().cdf(y) / unbounded.stationary().cdf(a),
    [y < a, *unbounded.conditions],
    note="For a process that drifts to −∞. The paper says +∞ here, against its own Section 1.2.",
)
B = ls.Distribution("B")
general = ls.MG1(lam, B)
paper.chain(
    "after (14): the dam by three routes",
    Limit(ls.Queue(general, a).transient(ls.Exponential(q), x).cdf(y), q, 0),
    ls.HystereticQueue(general, general, a, 0, a).stationary().cdf(y),
    ls.RestrictedQueue(lam, B).stationary().cdf(y) / ls.RestrictedQueue(lam, B).stationary().cdf(a),
    given=[*inside, *ls.Queue(general).conditions],
    note="This paper's resolvent, Bekker's cycle, and the proportionality of Hu and Zazanis.",
)
paper.claim("Remark: no waiting", ls.Queue(general, a).stationary().atom(0), general.W(0) / general.W(a))
services = {"F": [ls.Exponential(nu), ls.Erlang(2, 3)]}
paper.chain(
    "Remark: loss probability",
    lambda F: ls.Queue(ls.MG1(lam, F), a).loss_probability(),
    lambda F: F.sf(a) + integral(lambda u: (1 - ls.MG1(lam, F).W(a - u) / ls.MG1(lam, F).W(a)) * F.pdf(u), 0, a),
    lambda F: ls.MG1(lam, F).W_prime(a) / ls.MG1(lam, F).W(a) / lam,
    cases=services,
)
paper.erratum(
    "Remark: the transform",
    theta / general.exponent(theta) - 1,
    printed=(1 - B.lst(theta)) / general.exponent(theta),
    corrected=lam * (1 - B.lst(theta)) / general.exponent(theta),
    kind="proof",
    note="The factor λ is missing.",
)
paper.claim(
    "(15)",
    Limit(q * (Z(a - x, q) / (q * Wq(a)) * Wq(y) - integral(lambda u: Wq(u - x), 0, y)), q, 0),
    steady.cdf(y),
    inside,
    note="q times the bracket has a positive limit, so the bracket grows without bound.",
)
paper.claim("after (15): first identity", q * convolution(W, Wq, a), Wq(a) - W(a))
paper.erratum(
    "after (15): second identity",
    q * stieltjes(lambda u: Wq(a - u), W, a),
    printed=Wq(a) - dW(a),
    corrected=dW(a, q) - dW(a),
    kind="transcription",
    note="The prime of the right derivative is missing.",
)
paper.erratum(
    "after (15): third identity",
    stieltjes(lambda u: Z(a - u, q), W, a),
    printed=W(a) + convolution(Wq, W, a),
    corrected=W(a) + q * convolution(Wq, W, a),
    kind="proof",
    note="The factor q is missing.",
)
paper.claim(
    "after (15): invariance",
    (stieltjes(lambda u: Z(a - u, q), W, a) * dW(y, q) / (q * Wq(a)) - stieltjes(lambda u: Wq(y - u), W, y)) / W(a),
    steady.pdf(y) / q,
    [y < a],
)
paper.unchecked("after (15): the semigroup, the cycle and the norm", "three steps about measures at a fixed time")

# Section 2.3: long time averages.

paper.unchecked("Proposition 2 (i)", "a strong law; the simulator's time averages rest on it")
paper.erratum(
    "Lemma 1 (i)",
    dam.cycle_moment(1),
    printed=W(a) ** 2 / dW(a),
    corrected=W(a) ** 2 / dW(a, left=True),
    note=(
        "A jump that lands exactly on a is a visit to a, so the derivative is the left one. "
        "They differ only for jumps of a fixed size."
    ),
)
bar = integral(W, 0, a)
paper.claim("Lemma 1 (i): time down", ls.Queue(-X).mean_first_passage(a), bar)
paper.erratum(
    "Lemma 1 (i): time up",
    dam.cycle_moment(1) - dam.mean_first_passage(a),
    printed=W(a) ** 2 / dW(a, left=True) - bar,
    corrected=bar,
    kind="proof",
    note="The printed formula is the mean time from 0 to a, not from a to 0. The sum of both is right.",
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


def variance(X):
    """For f(x) = x."""
    mean, square = ls.Queue(X, a).stationary().mean(), pairs(X, lambda u, v: 2)
    length = ls.Queue(X, a).cycle_moment(1)
    var_U, var_C = pairs(X, lambda u, v: 2 * u * v) - (mean * length) ** 2, square - length**2
    return (var_U + mean**2 * var_C - 2 * mean * (pairs(X, lambda u, v: u + v) - mean * length**2)) / length


simple = {"X": [ls.BrownianMotion(drift, 2), ls.MG1(1, ls.Exponential(2))]}
paper.claim(
    "Lemma 1 (ii): E C²", lambda X: ls.Queue(X, a).cycle_moment(2), lambda X: pairs(X, lambda u, v: 2), cases=simple
)
paper.erratum(
    "Lemma 1 (ii): E CU",
    lambda X: ls.Queue(X, a).cycle_moment(2),
    printed=lambda X: pairs(X, lambda u, v: u + v),
    corrected=lambda X: pairs(X, lambda u, v: 1 + 1),
    cases=simple,
    note="The function is f(z) + f(y), not y·f(z) + z·f(y). Shown for f = 1, where U is C.",
)
paper.claim(
    "Proposition 2 (ii)",
    lambda X: ls.Queue(X, a).time_average_variance(Lambda(x, x)),
    variance,
    cases=simple,
    note="For f(x) = x, with the corrected Lemma 1 (ii).",
)
paper.unchecked(
    "Lemma 1 (ii): the three terms", "splittings of a probability; their limit is the measure that is checked"
)
paper.unchecked("before (16): local time", "a definition")
paper.claim("(16) and (17)", dam.local_time_rate(x), (dW(x) + dW(x, left=True)) / 2 / W(a), [x < a])
paper.erratum(
    "after (16): at the capacity",
    Limit(ls.simplify(ls.Queue(brownian, a).stationary().sf(a - epsilon), [epsilon < a]) / (2 * epsilon), epsilon, 0),
    printed=brownian.W_prime(a, left=True) / brownian.W(a),
    corrected=brownian.W_prime(a, left=True) / brownian.W(a) / 2,
    note=(
        "The definition divides by 2ε, but at a barrier only half of that interval is visited. "
        "Shown for Brownian motion."
    ),
)
paper.unchecked("before (17)", "limits of local times on one path; their mean is the density of (10)")
paper.unchecked("(18)", "a renewal theorem for the inverse local time")
