"""J.-Q. Hu and M. A. Zazanis, "A sample path analysis of M/GI/1 queues with workload restrictions" (1993)."""

from reading import SOURCE, integral
from sympy import Lambda, Min, S, Sum, exp, factorial, log, lowergamma, oo, symbols

import levysym as ls

paper = ls.Derivation(
    "Hu and Zazanis (1993)", f"{SOURCE} Unless a claim has a generic service time, it has an exponential one."
)

x, y, z, a, b, c, gamma, lam, mu, r, p, theta = symbols("x y z a b c gamma lambda mu r p theta", positive=True)
k = symbols("k", integer=True)
B, service, rho = ls.Distribution("B"), ls.Exponential(mu), lam / mu


def workload(service=B, **restrictions):
    return ls.RestrictedQueue(lam, service, **restrictions).stationary()


def against(law, f, high):
    """The integral of f against the law, from 0 with its atom."""
    return law.atom(0) * f(S.Zero) + integral(lambda u: f(u) * law.pdf(u), 0, high)


# Sections 1 to 3: a bounded workload.

stable = list(ls.RestrictedQueue(lam, B).conditions)
paper.claim("(1)", workload(capacity=b).cdf(x), workload().cdf(x) / workload().cdf(b), [*stable, x <= b])
paper.unchecked("(2)", "a definition")
paper.unchecked("Lemma 1", "a statement about renewal processes")
paper.unchecked("(3) to (5): Theorem 1", "it holds for any regenerative process; its use for a queue is the next claim")
paper.claim(
    "before (6)",
    workload(service, capacity=b, speed=r).cdf(x),
    workload(service, speed=r).cdf(Min(x, b)) / workload(service, speed=r).cdf(b),
    [lam < r * mu],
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

paper.claim(
    "before Lemma 2: Pollaczek–Khintchine",
    workload(service).cdf(x),
    (1 - rho) * (1 + Sum(rho**k * lowergamma(k, mu * x) / factorial(k - 1), (k, 1, oo))),
    [rho < 1],
)
paper.unchecked("(7) and (8): Lemma 2", "counts of upcrossings on one path; their expectation is (9)")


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
paper.claim("(17)", lambda s: s.F.pdf(x), lambda s: s.crossing(x, x), given, cases=queues)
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


def joining_density(law, F, limit=x):
    """`limit` is the upper limit of the inner integral in the denominator."""

    def crossing(level):
        return against(law, lambda u: p * service.sf(level - u), level)

    def up_to_limit(level):  # past the level, the tail of B is 1
        return crossing(level) + (p * law.sf(level) if limit == oo else 0)

    def inner(high):
        return rf"\int_{{0-}}^{{{ls.latex(high)}}}p(y)\bar{{B}}(x-y){F}(dy)"

    total = paper.named(rf"\int_0^{{\infty}}{inner(limit)}dx", integral(up_to_limit, 0, oo))
    return lam * paper.named(inner(x), crossing(x)) / (paper.named(f"{F}(0)", law.atom(0)) + lam * total)


paper.erratum(
    "(20)",
    workload(service, join=p).pdf(x),
    printed=joining_density(workload(service), "F", oo),
    corrected=joining_density(workload(service, join=p), "F_{p}"),
    given=[rho < 1, p <= 1, p * rho < 1],
    note=(
        "F must be the law that is sought, not that of the unrestricted queue: "
        "a job that leaves changes the path below its level too. So (20) is an integral equation, not a formula. "
        "The inner integral of the denominator must also end at x."
    ),
)
paper.erratum(
    "(20): with x as the upper limit",
    workload(service, join=p).pdf(x),
    printed=joining_density(workload(service), "F"),
    given=[rho < 1, p <= 1, p * rho < 1],
    note="The limit ∞ may be a slip of the transcription, but mending it alone does not save the formula.",
)
patience = ls.Exponential(theta)


def density_ratio(**restriction):
    """f(x)/F(0), which needs no normalisation."""
    law = ls.RestrictedQueue(1, ls.Exponential(2), **restriction).stationary()
    return law.pdf(x) / law.atom(0)


paper.erratum(
    "after (20): patience on the waiting time",
    density_ratio(patience=patience),
    printed=density_ratio(join=Lambda(y, 1 - exp(-theta * y))),
    corrected=density_ratio(join=Lambda(y, exp(-theta * y))),
    note="A job joins if its patience exceeds the workload, so p = 1 − H. For exponential patience.",
)
paper.erratum(
    "after (20): patience on the sojourn time",
    density_ratio(sojourn_patience=patience),
    printed=density_ratio(join=Lambda(y, 1 - exp(-theta * y) * ls.Exponential(2).lst(theta))),
    note="Here too H stands for 1 − H.",
)
paper.erratum(
    "after (20): the same with 1 − H",
    density_ratio(sojourn_patience=patience),
    printed=density_ratio(join=Lambda(y, exp(-theta * y) * ls.Exponential(2).lst(theta))),
    note="No function p gives this model, because the jobs that join are shorter than the others.",
)

# Section 6: Takács's relation.

X, epoch, one = ls.MG1(lam, B), ls.Exponential(gamma), ls.MG1(lam, service)
free, bounded = (ls.Queue(X, capacity).transient(epoch, b) for capacity in (oo, b))
paper.claim(
    "(21)",
    ls.RestrictedQueue(lam, B, capacity=b).transient(epoch, b).cdf(x),
    (free.cdf(x) / gamma) / (free.cdf(b) / gamma),
    [x < b],
)
paper.claim(
    "(22)",
    bounded.cdf(x),
    free.cdf(x) / free.cdf(b),
    [x < b],
    note="The process with a tilde is read as the unrestricted one.",
)
W, Z = X.W, X.Z
paper.claim(
    "(21): from Pistorius's Theorem 1",
    gamma * (Z(b - b, gamma) * W(x, gamma) / (gamma * W(b, gamma)) - integral(lambda u: W(u - b, gamma), 0, x)),
    free.cdf(x) / free.cdf(b),
    [x < b],
)


def before_upcrossing(quantity):
    """From just below b, the chance that T comes before the first upcrossing."""
    return gamma * ls.simplify(quantity(ls.Queue(one, b).resolvent(gamma, z, killed=True)), [x < z, z < b]).subs(z, b)


early, early_and_low = before_upcrossing(lambda time: time.mass()), before_upcrossing(lambda time: time.cumulative(x))
before_return = 1 - (1 - early) * service.lst(one.right_inverse(gamma))
paper.claim(
    "before (23)",
    ls.Queue(one, b).transient(epoch, b).cdf(x),
    early_and_low + ls.Queue(one, b).transient(epoch, b).cdf(x) * (1 - early),
    [x < b],
)
paper.claim("(23)", ls.Queue(one, b).transient(epoch, b).cdf(x) * early, early_and_low, [x < b])
paper.claim("(24)", ls.Queue(one).transient(epoch, b).cdf(x) * before_return, early_and_low, [x < b])
