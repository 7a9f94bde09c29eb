"""J.-Q. Hu and M. A. Zazanis, "A sample path analysis of M/GI/1 queues with workload restrictions" (1993)."""

from reading import RENEWAL_REWARD, SOURCE, indicator, integral, time_below
from sympy import Function, Integral, Lambda, Min, S, Sum, factorial, log, lowergamma, oo, sign, solve, symbols

import levysym as ls

paper = ls.Derivation(
    "Hu and Zazanis (1993)", f"{SOURCE} Unless a claim has a generic service time, it has an exponential one."
)
named = paper.named

x, y, z, a, b, c, gamma, lam, mu, r, p, theta = symbols("x y z a b c gamma lambda mu r p theta", positive=True)
k = symbols("k", integer=True)
B, service, rho = ls.Distribution("B"), ls.Exponential(mu), lam / mu


def workload(service=B, **restrictions):
    return ls.RestrictedQueue(lam, service, **restrictions).stationary()


def workload_of(rate, **restrictions):
    return ls.RestrictedQueue(rate, ls.Exponential(2), **restrictions).stationary()


def against(law, f, high):
    """The integral of f against the law, from 0 with its atom."""
    return law.atom(0) * f(S.Zero) + integral(lambda u: f(u) * law.pdf(u), 0, high)


# Sections 1 to 3: a bounded workload.

stable = list(ls.RestrictedQueue(lam, B).conditions)
paper.claim("(1)", workload(capacity=b).cdf(x), workload().cdf(x) / workload().cdf(b), [*stable, x <= b])

loads = {"the arrival rate": [1, 2]}


def has_steady_state(rate):
    """1 if the chance to be idle stays positive as the bound grows, for work with the mean 1/2."""
    idle = workload_of(rate, capacity=b).atom(0)
    return named(r"\mathbf{1}(F(0)>0)", sign(ls.specialize(idle, {b: oo})))


def mean_cycle(rate):
    """An idle period, and a busy period, whose mean is linear in the work that starts it."""
    return 1 / S(rate) + ls.ControlledProcess(ls.MG1(rate, ls.Exponential(2)), S.Half, ls.Stop(0)).mean_time()


paper.erratum(
    "before (2): the mean cycle",
    has_steady_state,
    printed=lambda rate: named(r"\mathbf{1}(E[S_1-S_0]\le\infty)", indicator(mean_cycle(rate) <= oo)),
    corrected=lambda rate: named(r"\mathbf{1}(E[S_1-S_0]<\infty)", indicator(mean_cycle(rate) < oo)),
    cases=loads,
    kind="transcription",
    note="With ≤ the assumption is empty. The M/M/1 queue at load 1 meets it, and has no limiting law.",
)
paper.unchecked("(2)", "a definition")
paper.unchecked("Lemma 1", "a statement about renewal processes")

clock, (S0, S1, S2, t) = Function("alpha", positive=True), symbols("S_0 S_1 S_2 t", positive=True)
paper.erratum(
    "Lemma 1: the increment",
    named(r"\int_{S_0}^{S_1}\alpha(s)ds", integral(clock, S0, S1)),
    printed=integral(lambda u: clock(S0 + u), 0, S2 - S1),
    corrected=integral(lambda u: clock(S0 + u), 0, S1 - S0),
    given=[S0 < S1, S1 < S2],
    kind="proof",
    note="The upper limit has the index n + 1 for n, so it is the length of the next cycle. Shown for n = 0.",
)


def first_time(start, end, amount):
    """The x at which the integral of the constant α = c from `start` to `end` reaches the amount."""
    (root,) = solve(Integral(c, (y, start, end)).doit() - amount, x)
    return root


paper.erratum(
    "Lemma 1: the time change",
    named(r"\tau(\varphi(S_1)+t)", first_time(0, x, c * S1 + t)),
    printed=S1 + named(r"\inf\{x: \int_{S_1}^{x}\alpha_u du>t\}", first_time(S1, x, t)),
    corrected=S1 + named(r"\inf\{x: \int_{S_1}^{S_1+x}\alpha_u du>t\}", first_time(S1, S1 + x, t)),
    kind="proof",
    note="As defined, v is an instant and not a duration, so S₁ is counted twice. For n = 1 and a constant α = c.",
)
paper.trusted("(3) and (5)", RENEWAL_REWARD)
paper.unchecked("(4)", "it holds for any regenerative process; its use for a queue is checked before (6)")
paper.erratum(
    "before (6): stability",
    has_steady_state,
    printed=lambda rate: named(r"\mathbf{1}(\lambda E\sigma_1\le r)", indicator(rate * ls.Exponential(2).mean() <= 1)),
    corrected=lambda rate: named(r"\mathbf{1}(\lambda E\sigma_1<r)", indicator(rate * ls.Exponential(2).mean() < 1)),
    cases=loads,
    kind="transcription",
    note="The inequality must be strict: the M/M/1 queue at load 1 is not stable. Shown for the constant speed r = 1.",
)
paper.claim(
    "before (6)",
    workload(service, capacity=b, speed=r).cdf(x),
    workload(service, speed=r).cdf(x) / workload(service, speed=r).cdf(b),
    [lam < r * mu, x <= b],
)
paper.claim(
    "(6)", workload(capacity=b).cdf(x), workload(capacity=c).cdf(x) / workload(capacity=c).cdf(b), [x <= b, b < c]
)

# Section 3 remarks that the results remain the same for queues with vacations.

V, pause = ls.Distribution("V"), ls.Exponential(theta)
paper.claim(
    "before (6): (1) with vacations",
    workload(capacity=b, vacations=V).cdf(x),
    workload(vacations=V).cdf(x) / workload(vacations=V).cdf(b),
    [*stable, x < b],
)
paper.claim(
    "before (6): (6) with vacations",
    workload(service, speed=r, capacity=b, vacations=pause).cdf(x),
    workload(service, speed=r, capacity=c, vacations=pause).cdf(x)
    / workload(service, speed=r, capacity=c, vacations=pause).cdf(b),
    [x < b, b < c],
)

# Section 4: balking.

unrestricted, balking = workload(service), workload(service, balk_above=a)
cut_per_kept = lam * balking.sf(a) / (mu - lam)  # each job that balks takes a busy period with it
paper.erratum(
    "before Lemma 2: the cuts",
    named("F_a(0)", balking.atom(0)),
    printed=named(r"P(Y_{\infty}=0), V_n=\sup\{t>Q_n: X_t>a\}", unrestricted.atom(0)),
    corrected=named(r"P(Y_{\infty}=0), V_n=\inf\{A_i>Q_n: X_{A_i}>a\}", unrestricted.atom(0) * (1 + cut_per_kept)),
    given=[rho < 1],
    kind="proof",
    note=(
        "The first interval that is kept ends at V₁ = sup{t > 0: X(t) > a}, which is infinite. So nothing is cut, and "
        "Y would have the law F of the unrestricted queue. A cut must run from an arrival that finds more than a "
        "until the workload is back where that arrival found it. Theorem 2 holds for those cuts."
    ),
)
paper.claim(
    "before Lemma 2: Pollaczek–Khintchine",
    workload(service).cdf(x),
    (1 - rho) * (1 + Sum(rho**k * lowergamma(k, mu * x) / factorial(k - 1), (k, 1, oo))),
    [rho < 1],
)


def upcrossings(event, high):
    """The right side of (8), if the arrivals that count are those on the kept path that find at most `high`."""
    length = 1 / (lam * balking.atom(0))
    count = length * lam * against(balking, lambda u: service.sf(x - u), high)
    name = rf"E\sum_i\mathbf{{1}}(X_{{A_i}}\le x)\mathbf{{1}}(X_{{A_i+}}>x)\mathbf{{1}}(\alpha_{{{event}}}=1)"
    return named(name, count) / named(r"E[\varphi(S_1)-\varphi(S_0)]", length)


paper.erratum(
    "(7)",
    named("f_a(x)", balking.pdf(x)),
    printed=upcrossings("A_i", x),
    corrected=upcrossings("A_i+", Min(x, a)),
    given=[rho < 1],
    note=(
        "α is left-continuous, so it is still 1 at the arrival that opens a cut, and that job's upcrossings are "
        "counted although it balks. Shown through (8), at speed 1. Theorem 2 is not affected."
    ),
)
paper.trusted("(8)", "level crossing")


class Balking:
    """A queue with and without balking. R is the integral of 1/speed."""

    def __init__(self, name, rate, jobs, speed, R):
        self.name, self.rate, self.jobs, self.speed, self.R = name, rate, jobs, Lambda(z, speed), R
        self.F, self.F_a = (
            ls.RestrictedQueue(rate, jobs, self.speed, balk_above=level).stationary() for level in (oo, a)
        )
        self.C = self.F.atom(0) / self.F_a.atom(0)

    def __repr__(self):
        return self.name

    def crossing(self, level, high):
        return self.rate / self.speed(level) * against(self.F, lambda u: self.jobs.sf(level - u), high)

    def printed_C(self):
        def work(u):
            return integral(lambda t: (self.R(t + u) - self.R(u)) * self.jobs.pdf(t), 0, oo)

        return 1 - self.rate * integral(lambda u: work(u) * self.F.pdf(u), a, oo)

    def beyond(self):
        return integral(lambda v: integral(lambda u: self.jobs.sf(v - u) * self.F.pdf(u), a, v) / self.speed(v), a, oo)


constant = Balking("a constant speed", lam, service, r, lambda u: u / r)
erlang = Balking("Erlang service", S.One, ls.Erlang(2, 6), S.One, lambda u: u)
growing = Balking("the speed 1 + x", S.One, ls.Exponential(2), 1 + z, lambda u: log(1 + u))
queues, steady, given = {"the queue": [constant, erlang, growing]}, {"the queue": [constant, erlang]}, [lam < r * mu]
paper.claim(
    "Theorem 2", lambda s: s.F_a.cdf(x), lambda s: s.F_a.atom(0) + integral(s.F_a.pdf, 0, x), given, cases=steady
)
paper.claim("(9) and (14)", lambda s: s.F_a.pdf(x), lambda s: s.crossing(x, Min(x, a)) / s.C, given, cases=queues)
paper.claim(
    "(10), (11), (15) and (19)", lambda s: s.F_a.atom(0), lambda s: s.F.atom(0) / s.printed_C(), given, cases=steady
)
paper.claim(
    "after (11)",
    workload().atom(0) / workload(balk_above=a).atom(0),
    1 - lam * B.mean() * (1 - workload().cdf(a)),
    stable,
)
paper.unchecked("(12)", "an expected count of upcrossings; its value is (14)")
paper.unchecked("(13)", "a definition")
paper.chain(
    "(16)",
    lambda s: 1 - s.F_a.atom(0),
    lambda s: (integral(lambda v: s.crossing(v, v), 0, a) + integral(lambda v: s.crossing(v, a), a, oo)) / s.C,
    lambda s: (integral(lambda v: s.crossing(v, v), 0, oo) - s.rate * s.beyond()) / s.C,
    given=given,
    cases=steady,
)
paper.trusted("(17)", "level crossing")
paper.claim("(18)", lambda s: s.C, lambda s: 1 - s.rate * s.beyond(), given, cases=steady)
paper.claim("after (19)", lambda s: s.F_a.pdf(x), lambda s: s.F.pdf(x) / s.C, [*given, x < a], cases=queues)

resting, resting_a = (workload(service, balk_above=level, vacations=pause) for level in (oo, a))
paper.claim(
    "after (19): with vacations",
    resting_a.pdf(x),
    resting.pdf(x) / (1 - rho * resting.sf(a)),
    [rho < 1, x < a],
    note="The remark of section 3. C is that of the formula after (11), with the F of the queue with vacations.",
)

# Section 5: joining that depends on the workload.

xi, thinned = ls.Uniform(0, 1), workload(service, join=p)
paper.erratum(
    "before (20): the cuts",
    named(r"P(\mathrm{balk})", 1 - ls.RestrictedQueue(lam, service, join=p).join_probability()),
    printed=named(r"P(p(X_{A_i})>\xi_i)", xi.cdf(p)),
    corrected=named(r"P(p(X_{A_i})<\xi_i)", xi.sf(p)),
    given=[p < 1, rho < 1],
    kind="proof",
    note=(
        "From the second cut on the inequality is reversed, so the jobs that join are cut. "
        "The end of a cut is also given as a supremum, which is infinite, where an infimum is meant. For a constant p."
    ),
)


def joining_density(law, F, limit, tail_below_zero=0):
    """The right side of (20). `limit` is the upper limit of the inner integral in the denominator."""

    def crossing(level):
        return against(law, lambda u: p * service.sf(level - u), level)

    def up_to_limit(level):
        return crossing(level) + (tail_below_zero * p * law.sf(level) if limit == oo else 0)

    def inner(high):
        return rf"\int_{{0-}}^{{{ls.latex(high)}}}p(y)\bar{{B}}(x-y){F}(dy)"

    total = named(rf"\lambda\int_0^{{\infty}}{inner(limit)}dx", lam * integral(up_to_limit, 0, oo))
    return named(rf"\lambda{inner(x)}", lam * crossing(x)) / (named(f"{F}(0)", law.atom(0)) + total)


paper.erratum(
    "(20)",
    named("f_p(x)", thinned.pdf(x)),
    printed=joining_density(unrestricted, "F", oo),
    corrected=joining_density(thinned, "F_{p}", x),
    given=[rho < 1, p <= 1],
    note=(
        "F must be the law that is sought, not that of the unrestricted queue: "
        "a job that leaves changes the path below its level too. So (20) is an integral equation, not a formula. "
        "For a constant p and speed 1. The tail of B counts as 0 below 0 here, which makes the next slip harmless."
    ),
)
paper.erratum(
    "(20): the inner limit",
    named("f_p(x)", thinned.pdf(x).subs(p, 1)),
    printed=joining_density(unrestricted, "F", oo, tail_below_zero=1).subs(p, 1),
    corrected=joining_density(unrestricted, "F", x).subs(p, 1),
    given=[rho < 1],
    kind="transcription",
    note=(
        "The tail of B is 1 below 0, so the inner integral of the denominator must end at x. "
        "Shown for p = 1, where F is the right law."
    ),
)
patience = ls.Exponential(theta)


def joining_function(**restriction):
    """The only p that gives this density, by level crossing: f′ = (λp − μ)f, here with λ = 1 and μ = 2."""
    density = workload_of(1, **restriction).pdf(x)
    return named("p(x)", density.diff(x) / density + 2)


paper.erratum(
    "after (20): patience on the waiting time",
    joining_function(patience=patience),
    printed=named("H(x)", patience.cdf(x)),
    corrected=1 - named("H(x)", patience.cdf(x)),
    note="A job joins if its patience exceeds the workload. For patience of rate θ, λ = 1 and work of rate 2.",
)
paper.erratum(
    "after (20): patience on the sojourn time",
    joining_function(sojourn_patience=patience),
    printed=named(
        r"\int_0^{\infty}H(x+y)dB(y)", integral(lambda u: patience.cdf(x + u) * ls.Exponential(2).pdf(u), 0, oo)
    ),
    given=[theta >= 2],
    note=(
        "No function p gives this model, not even with 1 − H for H, because the jobs that join are shorter than the "
        "others. At the counterexample, with λ = 1 and work of rate 2, the only p that gives its density is negative."
    ),
)

# Section 6: Takács's relation.

X, epoch, one = ls.MG1(lam, B), ls.Exponential(gamma), ls.MG1(lam, service)
free, bounded = (ls.Queue(X, capacity).transient(epoch, b) for capacity in (oo, b))
paper.claim(
    "(21)",
    ls.RestrictedQueue(lam, B, capacity=b).transient(epoch, b).cdf(x),
    (free.cdf(x) / gamma) / (free.cdf(b) / gamma),
    [x <= b],
    note="The paper states no range. That of (1) is meant.",
)
paper.erratum(
    "(22)",
    named(
        r"\gamma\int_0^{\infty}P_b(X_t\le x)e^{-\gamma t}dt",
        gamma * time_below(ls.ControlledProcess(X, b, ls.Reflect(0)), x, gamma),
    ),
    printed=named(r"P_b(\tilde{X}_T\le x)", bounded.cdf(x)),
    corrected=named(r"P_b(X_T\le x)", free.cdf(x)),
    given=[x < b],
    kind="transcription",
    note=(
        "It is offered as (21) in other terms, and its numerator is shown against that of (21). "
        "In the proof the tilde marks the bounded process. With it the denominator is 1 and (22) says nothing, "
        "so both tildes must go."
    ),
)

until_upcrossing = ls.ControlledProcess(one, b, ls.Reflect(0), ls.Stop(b))
early, early_and_low = until_upcrossing.reward(gamma, gamma), gamma * time_below(until_upcrossing, x, gamma)
before_return = 1 - (1 - early) * service.lst(one.right_inverse(gamma))
paper.claim(
    "before (23)",
    ls.Queue(one, b).transient(epoch, b).cdf(x),
    early_and_low + ls.Queue(one, b).transient(epoch, b).cdf(x) * (1 - early),
    [x < b],
)
paper.claim("(23)", ls.Queue(one, b).transient(epoch, b).cdf(x) * early, early_and_low, [x < b])
paper.claim("(24)", ls.Queue(one).transient(epoch, b).cdf(x) * before_return, early_and_low, [x < b])
