"""R. Bekker, "Queues with Lévy input and hysteretic control" (2009)."""

from reading import SOURCE, integral, stieltjes
from sympy import Lambda, Limit, Min, Piecewise, Sum, exp, factorial, lowergamma, oo, symbols

import levysym as ls

paper = ls.Derivation(
    "Bekker (2009)",
    f"{SOURCE} W′(m₁) is read as the left derivative. From (4) on, I is read as the push at 0, which is not negative.",
)

alpha, x, z, a, K, m1, m2 = symbols("alpha x z a K m_1 m_2", positive=True)
lam1, lam2, nu1, nu2, r1, r2, sigma1, sigma2 = symbols(
    "lambda_1 lambda_2 nu_1 nu_2 r_1 r_2 sigma_1 sigma_2", positive=True
)
mu1, mu2 = symbols("mu_1 mu_2", real=True)
X, X1, X2 = ls.LevyProcess(), ls.LevyProcess("1"), ls.LevyProcess("2")
phi, phi1, phi2, W, W1, W2 = X.exponent, X1.exponent, X2.exponent, X.W, X1.W, X2.W
brownian = ls.BrownianMotion(mu1, sigma1**2), ls.BrownianMotion(mu2, sigma2**2)
markovian = ls.MG1(lam1, ls.Exponential(nu1), r1), ls.MG1(lam2, ls.Exponential(nu2), r2)


def slope(process, order=1):
    return process.exponent(alpha).diff(alpha, order).subs(alpha, 0)


def discount(y):
    return exp(-alpha * y)


def laplace(f, low, high):
    return integral(lambda y: discount(y) * f(y), low, high)


# Section 2: preliminary results.

above_root, stable = [alpha > X.right_inverse(0)], [slope(X) > 0]
plain, dam = ls.Queue(X).stationary(), ls.Queue(X, K).stationary()
exit_transform, ratio = ls.Queue(X).exit_position(a, z).lst(alpha), W(a - z) / X.W_prime(a, left=True)

paper.unchecked("before Definition 2.1: the exponent", "a definition")
paper.claim("Definition 2.1", laplace(W, 0, oo), 1 / phi(alpha), above_root)
paper.claim("(1)", ls.Queue(X, a).two_sided_exit(x), W(a - x) / W(a), [x <= a])
paper.claim(
    "Corollary 2.1",
    exit_transform,
    exp(-alpha * z) * (1 - phi(alpha) * laplace(W, 0, a - z))
    - ratio * (alpha - phi(alpha) * stieltjes(discount, W, a)),
    [z < a],
)
paper.claim(
    "Corollary 2.1: reduced form",
    exit_transform,
    phi(alpha) * (exp(-alpha * z) * laplace(W, a - z, oo) - ratio * laplace(X.W_prime, a, oo)),
    [z < a, *above_root],
)
paper.claim("Theorem 2.1", plain.lst(alpha), slope(X) * alpha / phi(alpha), stable)
paper.chain(
    "before (2)", alpha / phi(alpha), alpha * laplace(W, 0, oo), W(0) + laplace(X.W_prime, 0, oo), given=above_root
)
paper.claim("(2)", plain.cdf(x), slope(X) * W(x), stable)
paper.claim(
    "Remark 2.1",
    lambda process: Limit(ls.Queue(process, K).two_sided_exit(K - x), K, oo),
    lambda process: slope(process) * process.W(x),
    [mu1 < 0, lam1 < r1 * nu1],
    cases={"X": [brownian[0], markovian[0]]},
)
paper.claim("Theorem 2.2", dam.cdf(x), W(x) / W(K), [x <= K])
paper.chain("Theorem 2.2: proof", dam.sf(x), 1 - ls.Queue(X, K).two_sided_exit(K - x), 1 - W(x) / W(K), given=[x < K])


# Section 3: one cycle.


class Cycle:
    """The paper's quantities, from the model."""

    def __init__(self, stage1, stage2, capacity=oo):
        self.model = model = ls.HystereticQueue(stage1, stage2, m1, m2, capacity)
        self.stage1, self.stage2, self.given = stage1, stage2, list(model.conditions)
        self.T1, self.T, self.push = model.mean_stage_time(1), model.mean_cycle_time(), model.mean_regulator()
        self.switch = model.switch_position()

    def transform(self, stage):
        """The expected integral of exp(−α·Z) over a stage."""
        return self.model.stationary(stage).lst(alpha) * self.model.mean_stage_time(stage)

    def F(self, stage, level):
        return self.model.stationary(stage).cdf(level) * self.model.stage_probability(stage)

    def residual(self, level):
        """The distribution function of the residual overshoot over m₂."""
        tail = Min(level, m1 - m2) + Piecewise((integral(self.switch.sf, m1, m2 + level), level > m1 - m2), (0, True))
        return tail / (self.switch.mean() - m2)


cycle = Cycle(X1, X2)
given, T1, T, EI = cycle.given, cycle.T1, cycle.T, cycle.push
first, second, overshoot, EZ = cycle.transform(1), cycle.transform(2), cycle.switch.lst(alpha), cycle.switch.mean()
ratio = W1(m1 - m2) / X1.W_prime(m1, left=True)
rising, root = [*given, slope(X1) < 0], X1.right_inverse(0)

paper.claim("before (3): both stages", cycle.model.stationary().lst(alpha), first / T + second / T, given)
paper.unchecked("before (3): F_i", "a definition")
paper.erratum(
    "(3)",
    phi1(alpha) * first - overshoot + exp(-alpha * m2),
    printed=alpha * paper.named(r"\mathrm{E}I(T_{m_1})", -EI),
    corrected=-alpha * paper.named(r"\mathrm{E}I(T_{m_1})", -EI),
    given=given,
    kind="proof",
    note=(
        "Section 2 defines I as an infimum, which is negative. "
        "The martingale has mean 0 only if I is minus that infimum."
    ),
)
paper.claim("(4)", phi1(alpha) * first, overshoot - exp(-alpha * m2) + alpha * EI, given)
paper.claim("(5)", first, (overshoot - exp(-alpha * m2) + alpha * EI) / phi1(alpha), given)
paper.claim(
    "(6)",
    overshoot,
    exp(-alpha * m2) * (1 - phi1(alpha) * laplace(W1, 0, m1 - m2))
    - ratio * (alpha - phi1(alpha) * stieltjes(discount, W1, m1)),
    given,
)
paper.claim(
    "(7)",
    EZ,
    m2 + slope(X1) * integral(W1, 0, m1 - m2) + ratio * (1 - slope(X1) * stieltjes(lambda y: 1, W1, m1)),
    given,
)
paper.claim("(8)", slope(X1) * T1, m2 - EZ + EI, given)
paper.claim(
    "after (8): zero drift",
    lambda stage: Cycle(stage, X2).T1,
    lambda stage: (Cycle(stage, X2).switch.moment(2) - m2**2) / slope(stage, 2),
    [m2 < m1],
    cases={"stage 1": [ls.BrownianMotion(0, sigma1**2), ls.MG1(r1 * nu1, ls.Exponential(nu1), r1)]},
)
paper.claim("(9)", EI, (exp(-root * m2) - overshoot.subs(alpha, root)) / root, rising)
paper.claim("(10)", T1, ((exp(-root * m2) - overshoot.subs(alpha, root)) / root - (EZ - m2)) / slope(X1), rising)
paper.claim("(11)", first, (overshoot - exp(-alpha * m2)) / phi1(alpha) + EI * alpha / phi1(alpha), given)
paper.claim(
    "after (11)",
    (overshoot - exp(-alpha * m2)) / phi1(alpha),
    -exp(-alpha * m2) * laplace(W1, 0, m1 - m2) - ratio * (alpha / phi1(alpha) - stieltjes(discount, W1, m1)),
    given,
)
paper.claim("(12)", cycle.F(1, x), EI / T * W1(x), [*given, x < m2])
paper.claim("(13)", cycle.F(1, x), EI / T * W1(x) - integral(W1, 0, x - m2) / T, [*given, m2 <= x, x < m1])
paper.chain("(14)", cycle.F(1, m1), cycle.model.stage_probability(1), T1 / T, given=given)
paper.claim("(15)", T1, W1(m1) * W1(m1 - m2) / X1.W_prime(m1, left=True) - integral(W1, 0, m1 - m2), given)
paper.claim("(16)", EI, W1(m1 - m2) / X1.W_prime(m1, left=True), given)
paper.claim("(17)", second, (exp(-alpha * m2) - overshoot) / phi2(alpha), given)
paper.claim("(18)", T, EI / slope(X1) + (1 / slope(X1) - 1 / slope(X2)) * (m2 - EZ), given)

excess = paper.named(r"\mathrm{E}Z_{m_2}^{*}", EZ - m2)
residual = (1 - paper.named(r"\mathrm{E}[e^{-\alpha Z_{m_2}^{*}}]", exp(alpha * m2) * overshoot)) / (alpha * excess)
paper.erratum(
    "(19)",
    cycle.model.stationary(2).lst(alpha),
    printed=exp(-alpha * m2) * phi2(alpha).diff(alpha) * alpha / phi2(alpha) * residual,
    corrected=exp(-alpha * m2) * slope(X2) * alpha / phi2(alpha) * residual,
    given=given,
    kind="transcription",
    note="φ₂′(α) stands for φ₂′(0).",
)
paper.claim(
    "after (19): decomposition",
    cycle.model.stationary(2).lst(alpha),
    exp(-alpha * m2) * ls.Queue(X2).stationary().lst(alpha) * residual,
    given,
)
paper.claim(
    "after (19): transform of the residual overshoot",
    residual,
    (
        phi1(alpha) / alpha * laplace(W1, 0, m1 - m2)
        + ratio * exp(alpha * m2) * (1 - phi1(alpha) / alpha * stieltjes(discount, W1, m1))
    )
    / excess,
    given,
)
paper.claim(
    "after (19): the same, multiplied",
    alpha / phi1(alpha) * residual,
    (laplace(W1, 0, m1 - m2) + ratio * exp(alpha * m2) * (alpha / phi1(alpha) - stieltjes(discount, W1, m1))) / excess,
    given,
)

first_stages = {"stage 1": [brownian[0], markovian[0]]}


def implicit_left(stage):
    residual_cdf = Cycle(stage, X2).residual
    return stieltjes(lambda y: residual_cdf(x - y), stage.W, x)


def implicit_right(stage, subtracts):
    def W(text, point):
        return paper.named(f"W_{{1}}({text})", stage.W(point))

    ratio = W("m_1-m_2", m1 - m2) / paper.named("W_{1}'(m_1)", stage.W_prime(m1))
    area = paper.named(r"\int_0^{m_1-m_2}W_1(y)\mathrm{d}y", integral(stage.W, 0, m1 - m2))
    bracket = ratio * (W("x+m_2", x + m2) - subtracts * W("m_1", m1)) + area
    return bracket / paper.named(r"\mathrm{E}Z_{m_2}^{*}", Cycle(stage, X2).switch.mean() - m2)


paper.claim(
    "after (19): first implicit equation",
    implicit_left,
    lambda stage: integral(stage.W, 0, x) / (Cycle(stage, X2).switch.mean() - m2),
    [x < m1 - m2],
    cases=first_stages,
)
paper.erratum(
    "after (19): second implicit equation",
    implicit_left,
    printed=lambda stage: implicit_right(stage, 0),
    corrected=lambda stage: implicit_right(stage, 1),
    given=[m2 < m1, x >= m1 - m2],
    cases=first_stages,
    note="The term −W₁(m₁) is missing: the mass of W₁ on [m₁, x + m₂] is W₁(x + m₂) − W₁(m₁).",
)
paper.claim("Remark 3.2", overshoot, phi1(alpha) * first + exp(-alpha * m2) - alpha * EI, given)
paper.claim("(20)", second, alpha / phi2(alpha) * EI - phi1(alpha) / phi2(alpha) * first, given)

# Section 4: special cases.

paper.claim(
    "(21)",
    second / T,
    EI / T * alpha / phi2(alpha) + (phi2(alpha) - phi1(alpha)) / phi2(alpha) * first / T - first / T,
    given,
)
paper.claim(
    "after (21): change of drift, exponents",
    (phi2(alpha) - (X2 + ls.Drift(r2 - r1)).exponent(alpha)) / phi2(alpha),
    (r2 - r1) * alpha / phi2(alpha),
)


def against_first_stage(c, f):
    """The integral of f(x − y) against dF₁(y) from 0 to x ≥ m₂."""
    law, share = c.model.stationary(1), c.model.stage_probability(1)
    ranges = [(0, m2), (m2, Min(x, m1))]
    return share * (law.atom(0) * f(x) + sum(integral(lambda y: f(x - y) * law.pdf(y), *ends) for ends in ranges))


def changed_drift(process):
    return Cycle(process + ls.Drift(-r1), process + ls.Drift(-r2))


def printed_change_of_drift(process):
    c = changed_drift(process)
    return c.push / c.T * c.stage2.W(x) + (r2 - r1) * against_first_stage(c, c.stage2.W) - c.F(1, x)


paper.claim(
    "after (21): change of drift, F_2",
    lambda process: changed_drift(process).F(2, x),
    printed_change_of_drift,
    [m2 < m1, m2 <= x, lam1 < r2 * nu1],
    cases={"the input": [ls.BrownianMotion(0, sigma1**2), ls.CompoundPoisson(lam1, ls.Exponential(nu1))]},
)

k = symbols("k", integer=True)
rho1, rho2 = lam1 / (nu1 * r1), lam2 / (nu2 * r2)
paper.claim(
    "after (21): M/G/1, scale function",
    markovian[0].W(x),
    (1 + Sum(rho1**k * lowergamma(k, nu1 * x) / factorial(k - 1), (k, 1, oo))) / r1,
    [rho1 < 1],
    note="For exponential service, whose residual has Erlang convolutions.",
)
beta1, beta2 = (ls.Distribution(name).lst(alpha) for name in ("B_1", "B_2"))
general = [
    ls.MG1(lam, ls.Distribution(name), r).exponent(alpha) for lam, name, r in ((lam1, "B_1", r1), (lam2, "B_2", r2))
]
exceptional = (r2 * alpha - lam2 * beta1 + lam2 * beta2) / (r2 * alpha - lam2 + lam2 * beta2)
paper.claim(
    "after (21): M/G/1, exponents",
    (general[1] - general[0]) / general[1],
    -r1 * alpha / (r2 * alpha - lam2 + lam2 * beta2) + lam1 / lam2 * exceptional + 1 - lam1 / lam2,
)


def exceptional_first_service(level):
    """The workload of the M/M/1 queue of stage 2 in which the first job of a busy period has size B₁."""
    idle, stage2 = 1 / lam2, markovian[1]
    # A busy period from work b spends ∫₀ˣ (W(y) − W(y − b)) dy at or below x.
    busy = integral(lambda y: stage2.W(y) * ls.Exponential(nu1).sf(level - y), 0, level)
    return ls.simplify(idle + busy) / (idle + 1 / (nu1 * slope(stage2)))


def printed_mg1():
    c = Cycle(*markovian)
    weight = lam1 / lam2 * (1 + lam2 / (nu1 * r2) - rho2) / (1 - rho2)
    law = Lambda(z, exceptional_first_service(z))
    mixed = weight * against_first_stage(c, law) - r1 * against_first_stage(c, c.stage2.W)
    return c.push / c.T * c.stage2.W(x) + mixed - lam1 / lam2 * c.F(1, x)


paper.claim(
    "after (21): M/G/1, F_2",
    lambda: Cycle(*markovian).F(2, x),
    printed_mg1,
    [m2 < m1, m2 <= x, rho2 < 1],
    note="For exponential service.",
)

b = Cycle(*brownian)
eta1, eta2 = 2 * mu1 / sigma1**2, 2 * mu2 / sigma2**2
brownian_T = (1 / mu1 - 1 / mu2) * (m1 - m2) - (exp(-eta1 * m2) - exp(-eta1 * m1)) / (mu1 * eta1)
brownian_I = (exp(-eta1 * m2) - exp(-eta1 * m1)) / eta1
middle = [*b.given, m2 <= x, x < m1]
paper.claim("Section 4: Brownian W", brownian[0].W(x), (exp(eta1 * x) - 1) / mu1)
paper.claim("Section 4: Brownian E I", b.push, brownian_I, b.given)
paper.claim("Section 4: Brownian E T(m_2)", b.T, brownian_T, b.given)
paper.claim(
    "Section 4: Brownian F_1 below m_2",
    b.F(1, x),
    brownian_I / (mu1 * brownian_T) * (exp(eta1 * x) - 1),
    [*b.given, x < m2],
)
paper.claim(
    "Section 4: Brownian F_1 above m_2",
    b.F(1, x),
    ((1 - exp(eta1 * (x - m1))) / eta1 + (exp(-eta1 * m1) - exp(-eta1 * m2)) / eta1 + x - m2) / (mu1 * brownian_T),
    middle,
)
paper.erratum(
    "Section 4: Brownian residual overshoot",
    (1 - exp(alpha * m2) * b.switch.lst(alpha)) / (alpha * (b.switch.mean() - m2)),
    printed=ls.Uniform(m2, m1).lst(alpha),
    corrected=ls.Uniform(0, m1 - m2).lst(alpha),
    given=[m2 < m1],
    kind="proof",
    note="It is uniform on [0, m₁ − m₂], not on [m₂, m₁]. The formulas that follow are right.",
)
paper.claim(
    "Section 4: Brownian F_2 below m_1",
    b.F(2, x),
    ((exp(eta2 * (x - m2)) - 1) / eta2 - (x - m2)) / (mu2 * brownian_T),
    middle,
)
paper.claim(
    "Section 4: Brownian F_2 above m_1",
    b.F(2, x),
    (exp(eta2 * (x - m1)) * (exp(eta2 * (m1 - m2)) - 1) / eta2 - (m1 - m2)) / (mu2 * brownian_T),
    [*b.given, x >= m1],
)

# Section 5 and Appendix A: finite capacity.

pairs = {"the stages": [brownian, markovian]}
finite = [m2 < m1, m1 <= K]


def spread(stages, level):
    """The integral of W₂(level − y) against the law of the residual overshoot, times the mean overshoot."""
    c, edge = Cycle(*stages, K), m1 - m2
    beyond = integral(lambda y: c.stage2.W(level - y) * c.switch.sf(m2 + y), edge, level)
    return integral(lambda y: c.stage2.W(level - y), 0, Min(level, edge)) + Piecewise((beyond, level > edge), (0, True))


paper.unchecked("before (22): the parts of the local time", "a definition")
paper.unchecked("(22)", "a martingale with the jumps of the local time, whose law the model does not give")
capped = Cycle(*brownian, K)
pushed_down = capped.model.loss_rate() * capped.T
paper.claim(
    "(23)",
    capped.transform(2),
    (exp(-alpha * m2) - exp(-alpha * m1) - alpha * exp(-alpha * K) * pushed_down) / brownian[1].exponent(alpha),
    finite,
    note="For Brownian motion, whose local time does not jump. With jumps, its inverse is checked as (25).",
)
paper.unchecked("Lemma 5.1", "a statement about supports")
paper.unchecked("(24)", "an identity between sums over ladder heights")
paper.unchecked("after (24): compensation", "an identity between sums over ladder heights")
paper.claim(
    "(25)",
    lambda stages: Cycle(*stages, K).F(2, x + m2),
    lambda stages: spread(stages, x) / Cycle(*stages, K).T,
    [*finite, x < K - m2],
    cases=pairs,
)
bounded = Cycle(X1, X2, K)
paper.chain(
    "before (26)", bounded.F(2, K), bounded.model.stage_probability(2), 1 - bounded.T1 / bounded.T, given=finite
)
paper.claim(
    "(26)",
    lambda stages: Cycle(*stages, K).T,
    lambda stages: Cycle(*stages, K).T1 + spread(stages, K - m2),
    finite,
    cases=pairs,
)
unbounded = cycle.model.stationary(2)
paper.claim(
    "Corollary 5.1",
    bounded.model.stationary(2).cdf(x),
    unbounded.cdf(x) / unbounded.cdf(K),
    [*given, *finite, m2 <= x, x < K],
)
paper.unchecked(
    "before (27): the martingale", "a martingale with the jumps of the local time; (27) is checked without jumps"
)

continuous = ls.Queue(brownian[0], K)
length, lost = continuous.cycle_moment(1), continuous.loss_rate()
paper.claim(
    "(27)",
    length * continuous.stationary().lst(alpha),
    alpha / brownian[0].exponent(alpha) * (length * (lost - mu1) - exp(-alpha * K) * length * lost),
    note="For Brownian motion, whose local time does not jump.",
)
paper.claim("after (27)", dam.cdf(x), (ls.Queue(X, K).loss_rate() + slope(X)) * W(x), [x <= K])
paper.claim(
    "Appendix A: equal stages",
    ls.HystereticQueue(X, X, m1, m2).stationary().lst(alpha),
    plain.lst(alpha),
    [m2 < m1, *stable],
    note="With equal stages the hysteretic queue is the plain one.",
)
