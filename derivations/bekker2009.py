"""R. Bekker, "Queues with Lévy input and hysteretic control" (2009)."""

from reading import RENEWAL_REWARD, SOURCE, TRANSFORM_OF_W, indicator, integral, stieltjes
from sympy import Lambda, Min, Piecewise, Sum, exp, factorial, lowergamma, oo, symbols

import levysym as ls

paper = ls.Derivation(
    "Bekker (2009)",
    f"{SOURCE} The definition of I has the wrong sign, as the erratum of (3) shows. In the formulas after it, I is "
    "the push at 0. Where W has a kink, the paper's W′ has no value, and the claims hold with the left derivative.",
)
named = paper.named

alpha, q, x, z, a, K, m1, m2 = symbols("alpha q x z a K m_1 m_2", positive=True)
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
x0, z0 = symbols("x z", nonnegative=True)

paper.unchecked("before Definition 2.1: the exponent", "a definition")
paper.trusted("Definition 2.1", TRANSFORM_OF_W)


def down_first(start, level):
    """The chance that X reaches 0 before it is at or above the level. From the level itself, that time is 0."""
    return Piecewise((ls.Queue(X, level).two_sided_exit(start), start < level), (0, True))


paper.erratum(
    "(1)",
    named(r"\mathrm{P}_x(\hat{T}_0<T_a)", down_first(x0, a)),
    printed=W(a - x0) / W(a),
    corrected=W(a - x0) / W(a) * named(r"\mathbf{1}(x<a)", indicator(x0 < a)),
    given=[x0 <= a],
    note=(
        "It fails at x = a only, for bounded variation. The paper defines T_a with ≥, so that it is 0 there. "
        "The formula belongs to a passage strictly above a."
    ),
)


from_below, from_a = (ls.Queue(X).exit_position(a, start).lst(alpha) for start in (z0, a))
exit_transform = named(r"\mathrm{E}_z[e^{-\alpha Z(\tau_a)}]", Piecewise((from_below, z0 < a), (from_a, True)))
ratio, below_a = W(a - z0) / named("W'(a)", X.W_prime(a, left=True)), named(r"\mathbf{1}(z<a)", indicator(z0 < a))


def full_form(ratio):
    against_W = named(r"\phi(\alpha)\int_0^a e^{-\alpha y}dW(y)", phi(alpha) * stieltjes(discount, W, a))
    return discount(z0) * (1 - phi(alpha) * laplace(W, 0, a - z0)) - ratio * (alpha - against_W)


def reduced_form(ratio):
    return phi(alpha) * (discount(z0) * laplace(W, a - z0, oo) - ratio * laplace(X.W_prime, a, oo))


paper.erratum(
    "Corollary 2.1",
    exit_transform,
    printed=full_form(ratio),
    corrected=full_form(ratio * below_a),
    given=[z0 <= a],
    note="It fails at z = a only, for bounded variation: τ_a is the exit from [0, a), so it is 0 there.",
)
paper.erratum(
    "Corollary 2.1: reduced form",
    exit_transform,
    printed=reduced_form(ratio),
    corrected=reduced_form(ratio * below_a),
    given=[z0 <= a, *above_root],
    repeats="Corollary 2.1",
)
paper.claim("Theorem 2.1", plain.lst(alpha), slope(X) * alpha / phi(alpha), stable)
paper.claim("before (2)", alpha * laplace(W, 0, oo), W(0) + laplace(X.W_prime, 0, oo), above_root)
paper.claim("(2)", plain.cdf(x0), slope(X) * W(x0), stable)

rises = ls.ControlledProcess(X, -x0, upper=ls.Stop(0)).exit("upper")
ruin = named(r"\mathrm{P}_{-x}(T_0<\infty)", Piecewise((rises, x0 > 0), (1, True)))
paper.erratum(
    "Remark 2.1: the ruin probability",
    ruin,
    printed=1 - slope(X) * W(x0),
    corrected=1 - slope(X) * W(x0) * named(r"\mathbf{1}(x>0)", indicator(x0 > 0)),
    given=stable,
    kind="proof",
    repeats="(1)",
    note="It fails at x = 0 only, where T₀ is 0.",
)
paper.erratum(
    "Remark 2.1: the duality",
    named(r"\mathrm{P}(Y\le x)", plain.cdf(x0)),
    printed=1 - ruin,
    corrected=1 - named(r"\mathrm{P}_{-x}(\sup X>0)", rises),
    given=stable,
    kind="proof",
    repeats="(1)",
    note="It fails at x = 0 only. With the remark's other slip it cancels, so (2) holds there too.",
)
paper.claim("Theorem 2.2", dam.cdf(x0), W(x0) / W(K), [x0 <= K])
paper.erratum(
    "Theorem 2.2: proof",
    named(r"\mathrm{P}(Y^K>x)", dam.sf(x0)),
    printed=named(r"\mathrm{P}_{K-x}(T_K<\hat{T}_0)", 1 - down_first(K - x0, K)),
    corrected=named(
        r"\mathrm{P}_{K-x}(\inf\{t: X(t)>K\}<\hat{T}_0)",
        ls.ControlledProcess(X, K - x0, ls.Stop(0), ls.Stop(K)).exit("upper"),
    ),
    given=[x0 <= K],
    kind="proof",
    repeats="(1)",
    note="It fails at x = 0 only. The theorem holds there too.",
)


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

paper.trusted("before (3): both stages", RENEWAL_REWARD)
paper.unchecked("before (3): F_i", "a definition")
paper.erratum(
    "(3)",
    named(
        r"\mathrm{E}[\phi_1(\alpha)\int_0^{T_{m_1}}e^{-\alpha Z(s)}ds-e^{-\alpha Z(T_{m_1})}+e^{-\alpha Z(0)}]",
        phi1(alpha) * first - overshoot + exp(-alpha * m2),
    ),
    printed=alpha * named(r"\mathrm{E}I(T_{m_1})", -EI),
    corrected=-alpha * named(r"\mathrm{E}I(T_{m_1})", -EI),
    given=given,
    kind="proof",
    note=(
        "Section 2 defines I as an infimum, which is negative. "
        "The martingale has mean 0 only if I is minus that infimum. "
        "Every later formula with I needs that sign too, and no result changes."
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
paper.claim("(14): first equality", cycle.F(1, m1), cycle.model.stage_probability(1), given)
paper.trusted("(14): second equality", RENEWAL_REWARD)
paper.claim("(15)", T1, W1(m1) * W1(m1 - m2) / X1.W_prime(m1, left=True) - integral(W1, 0, m1 - m2), given)
paper.claim("(16)", EI, W1(m1 - m2) / X1.W_prime(m1, left=True), given)
paper.claim("(17)", second, (exp(-alpha * m2) - overshoot) / phi2(alpha), given)
paper.claim("(18)", T, EI / slope(X1) + (1 / slope(X1) - 1 / slope(X2)) * (m2 - EZ), given)

excess = named(r"\mathrm{E}Z_{m_2}^{*}", EZ - m2)
residual = (1 - named(r"\mathrm{E}[e^{-\alpha Z_{m_2}^{*}}]", exp(alpha * m2) * overshoot)) / (alpha * excess)
paper.erratum(
    "(19)",
    named(r"\mathrm{E}[e^{-\alpha Z}\mid J=2]", cycle.model.stationary(2).lst(alpha)),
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

INVERSE = "after (19): the inverse"
paper.erratum(
    INVERSE,
    named(r"\alpha/\phi_1(\alpha)-\int_0^{m_1}e^{-\alpha y}dW_1(y)", alpha / phi1(alpha) - stieltjes(discount, W1, m1)),
    printed=alpha * laplace(W1, m1, oo),
    corrected=alpha * laplace(lambda y: W1(y) - W1(m1), m1, oo),
    given=[alpha > root],
    kind="proof",
    note="The inverse is said to be W₁ on [m₁, ∞), whose transform is shown. It is W₁ − W₁(m₁) there.",
)

first_stages = {"stage 1": [brownian[0], markovian[0]]}


def implicit_left(stage):
    residual_cdf = Cycle(stage, X2).residual
    name = r"\int_0^x\mathrm{P}(Z_{m_2}^{*,\mathrm{res}}\le x-y)dW_1(y)"
    return named(name, stieltjes(lambda y: residual_cdf(x - y), stage.W, x))


def implicit_right(stage, subtracts):
    def W(text, point):
        return named(f"W_{{1}}({text})", stage.W(point))

    ratio = W("m_1-m_2", m1 - m2) / named("W_{1}'(m_1)", stage.W_prime(m1))
    area = named(r"\int_0^{m_1-m_2}W_1(y)dy", integral(stage.W, 0, m1 - m2))
    bracket = ratio * (W("x+m_2", x + m2) - subtracts * W("m_1", m1)) + area
    return bracket / named(r"\mathrm{E}Z_{m_2}^{*}", Cycle(stage, X2).switch.mean() - m2)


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
    repeats=INVERSE,
    note="The term −W₁(m₁) is missing.",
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
    named(
        r"\mathrm{E}e^{-\alpha Z_{m_2}^{*,\mathrm{res}}}",
        (1 - exp(alpha * m2) * b.switch.lst(alpha)) / (alpha * (b.switch.mean() - m2)),
    ),
    printed=integral(discount, m2, m1) / (m1 - m2),
    corrected=integral(discount, 0, m1 - m2) / (m1 - m2),
    given=[m2 < m1],
    kind="proof",
    note="It is said to be uniform on [m₂, m₁], but it is so on [0, m₁ − m₂]. The formulas that follow are right.",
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


def top_terms(stage, push):
    """The mean of α·S^c + Σ(1 − exp(−α·ΔS)), for a push S at K with this mean.

    Brownian motion is pushed without jumps. With exponential work, each jump of S is exponential too.
    """
    if isinstance(stage, ls.BrownianMotion):
        return alpha * push
    return push / stage.service.mean() * (1 - stage.service.lst(alpha))


def mean_of_martingale(stage):
    """From z, at the end of stage 2 or an earlier exponential time. Only a martingale has 0 for all z and q."""
    path = ls.ControlledProcess(stage, z, ls.Stop(m2), ls.Reflect(K))
    area = path.reward(Lambda(x, discount(x)), q)
    at_the_end = q * area + discount(m2) * path.exit("lower", q)
    at_the_top = discount(K) * top_terms(stage, path.regulator("upper", q))
    return stage.exponent(alpha) * area - at_the_end + discount(z) + at_the_top


paper.claim("(22)", mean_of_martingale, 0, [m2 < z, z <= K], cases={"stage 2": [brownian[1], markovian[1]]})


def pushes(stages):
    """The mean push at K in a cycle: at the switch, and during stage 2."""
    c = Cycle(*stages, K)
    at_the_switch = integral(c.switch.sf, K, oo)
    return at_the_switch, c.model.loss_rate() * c.T - at_the_switch


def top_terms_of_a_cycle(stages):
    return sum(map(top_terms, stages, pushes(stages)))


def printed_second_stage(stages):
    transform = discount(m2) * (1 - exp(alpha * m2) * Cycle(*stages, K).switch.lst(alpha))
    return (transform - discount(K) * top_terms_of_a_cycle(stages)) / stages[1].exponent(alpha)


paper.claim("(23)", lambda stages: Cycle(*stages, K).transform(2), printed_second_stage, finite, cases=pairs)
paper.unchecked("Lemma 5.1", "a statement about supports")


def from_first_overflow(sign):
    """The right side of (24) for exponential work, with `sign` between τ_K and s. Its means are given τ_K < T."""
    switch, stage2 = Cycle(*markovian, K).switch, markovian[1]
    climbs = ls.ControlledProcess(stage2, z, ls.Stop(m2), ls.Stop(K)).exit("upper")
    climbs = Lambda(z, ls.simplify(climbs, [m2 < z, z < K]))
    at_the_switch, in_stage2 = switch.sf(K), integral(lambda y: switch.pdf(y) * climbs(y), m1, K)
    chance = at_the_switch + in_stage2
    one = (top_terms(markovian[0], at_the_switch / nu1) + top_terms(stage2, in_stage2 / nu2)) / chance
    later = top_terms(stage2, ls.ControlledProcess(stage2, K, ls.Stop(m2), ls.Reflect(K)).regulator("upper"))
    total = one + later if sign == r"\le" else later
    return named(r"\mathrm{P}(\tau_K<T_{m_2})", chance) * (
        named(r"\mathrm{E}[1-e^{-\alpha\Delta S^K(\tau_K)}]", one) / alpha
        + named(rf"\mathrm{{E}}[\sum_{{\tau_K{sign} s\le T_{{m_2}}^K}}(1-e^{{-\alpha\Delta S^K(s)}})]", total) / alpha
    )


paper.erratum(
    "(24)",
    lambda: named(
        r"\mathrm{E}[\sum_{T_{m_1}\le s\le T_{m_2}^K}(1-e^{-\alpha\Delta S^K(s)})/\alpha]",
        top_terms_of_a_cycle(markovian) / alpha,
    ),
    printed=lambda: from_first_overflow(r"\le"),
    corrected=lambda: from_first_overflow("<"),
    given=finite,
    kind="proof",
    note=(
        "The first overflow stands alone and in the sum too, which must start after τ_K. Both means are taken given "
        "that K is reached. The lemma is not affected. For exponential work in both stages."
    ),
)
paper.unchecked("(24): last line", "a sum over ladder heights, in which ΔH(L⁻¹(s)) seems to stand for ΔH(s)")
paper.trusted("after (24)", "the compensation formula for jumps")
paper.claim(
    "Remark 5.1",
    ls.ControlledProcess(X2, K, ls.Stop(m2), ls.Stop(K)).exit("lower"),
    W2(0) / W2(K - m2),
    [m2 < K],
    note="The remark counts upcrossings of K, so its passage is strict.",
)
paper.claim(
    "(25)",
    lambda stages: Cycle(*stages, K).F(2, x + m2),
    lambda stages: spread(stages, x) / Cycle(*stages, K).T,
    [*finite, x < K - m2],
    cases=pairs,
)
bounded = Cycle(X1, X2, K)
paper.claim("before (26): first equality", bounded.F(2, K), bounded.model.stage_probability(2), finite)
paper.trusted("before (26): second equality", RENEWAL_REWARD)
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
paper.trusted("before (27): the martingale", "Dynkin's formula")


def printed_dam(process):
    queue = ls.Queue(process, K)
    length, lost = queue.cycle_moment(1), queue.loss_rate()
    at_zero = length * ls.Queue(-process, K).loss_rate()
    return (alpha * at_zero - discount(K) * top_terms(process, length * lost)) / process.exponent(alpha)


paper.claim(
    "(27)",
    lambda process: ls.Queue(process, K).cycle_moment(1) * ls.Queue(process, K).stationary().lst(alpha),
    printed_dam,
    cases={"X": [brownian[0], markovian[0]]},
)
rate_at_zero = ls.Queue(-X, K).loss_rate()
paper.claim("after (27): the law", dam.cdf(x), rate_at_zero * W(x), [x <= K])
paper.claim("after (27): the constant", rate_at_zero, 1 / W(K))
