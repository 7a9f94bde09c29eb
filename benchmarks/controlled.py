"""What a `ControlledProcess` costs. Each case runs in a fresh process; its CPU time leaves out the imports."""

import multiprocessing
import time

import mpmath
import sympy as sp
from timing import table

import levysym as ls

PATIENCE = 120  # seconds by the clock
FORMULA_GOAL, NUMBER_GOAL = 2, 5  # seconds
LAYERS = (5, 10, 20, 40, 80)
OPEN_FORMS = (r"\int", r"\mathcal{L}", r"\operatorname")
lam, mu, c, sigma = sp.symbols("lam mu c sigma", positive=True)
level, gap, deficit = sp.symbols("level gap deficit", real=True)


class Risk:
    """The quantities for a surplus that -X drives from x. Dividends start at b, and r is the rate of checks."""

    def __init__(self, process, x, b, q, theta, delta, r):
        self.surplus, self.x, self.b, self.q, self.theta, self.delta, self.r = -process, x, b, q, theta, delta, r

    def path(self, *boundaries):
        return ls.ControlledProcess(self.surplus, self.x, *boundaries)

    def ruin(self):
        return self.path(ls.Stop(0)).exit("lower")

    def gerber_shiu(self):
        return self.path(ls.Stop(0)).exit("lower", self.q, self.theta)

    def penalty(self):
        w = sp.Lambda((gap, deficit), deficit * sp.exp(-self.theta * (gap + deficit)))
        return self.path(ls.Stop(0)).penalty("lower", w, self.q)

    def barrier(self):
        return self.path(ls.Stop(0), ls.Reflect(self.b)).regulator("upper", self.q)

    def threshold(self):
        layers = ls.Layers([self.surplus, self.surplus + ls.Drift(-self.delta)], [self.b])
        paid = sp.Lambda(level, sp.Piecewise((self.delta, level > self.b), (0, True)))
        return ls.ControlledProcess(layers, self.x, ls.Stop(0)).reward(paid, self.q)

    def parisian(self):
        return self.path(ls.Stop(0, checks=self.r)).exit("lower")

    def injections(self):
        return self.path(ls.Reflect(0)).regulator("lower", self.q, moment=2)

    def occupation(self):
        """E exp(−q·(the time below 0)), until the surplus reaches b."""
        return self.path(None, ls.Stop(self.b)).exit(
            "upper", sp.Lambda(level, sp.Piecewise((self.q, level < 0), (0, True)))
        )


SYMBOLS = sp.symbols("x b q theta delta r", positive=True)
NUMBERS = tuple(map(sp.Rational, ("1", "2", "1/10", "1/2", "1/4", "3")))
SYMBOLIC = {
    "Exponential claims": lambda: ls.MG1(lam, ls.Exponential(mu), c),
    "Brownian motion": lambda: ls.BrownianMotion(-c, sigma**2),
}
NUMERIC = {
    "Gamma process": lambda: ls.GammaProcess(2, 2) + ls.Drift(-1.5),
    "Stable, index 3/2": lambda: ls.StableProcess(1.5) + ls.Drift(-1),
}
FORMULAS = {
    "ruin": Risk.ruin,
    "Gerber–Shiu": Risk.gerber_shiu,
    "barrier dividends": Risk.barrier,
    "threshold dividends": Risk.threshold,
    "Parisian ruin": Risk.parisian,
    "second moment of injections": Risk.injections,
    "occupation time": Risk.occupation,
}
VALUES = {
    "ruin": Risk.ruin,
    "barrier dividends": Risk.barrier,
    "threshold dividends": Risk.threshold,
    "Parisian ruin": Risk.parisian,
    "penalty": Risk.penalty,
}


def formula(quantity, name):
    return quantity(Risk(SYMBOLIC[name](), *SYMBOLS))


def number(quantity, name):
    return sp.Float(sp.N(quantity(Risk(NUMERIC[name](), *NUMBERS)), 15), 30)


def layered(count):
    """The chance of ruin from 5, with a premium that falls from 2 towards 3/2 in equal steps between 0 and 10."""
    premiums = [2 - sp.Rational(i, 2 * count) for i in range(count)]
    levels = [sp.Rational(10 * i, count) for i in range(1, count)]
    layers = ls.Layers([-ls.MG1(1, ls.Erlang(2, 2), premium) for premium in premiums], levels)
    return float(sp.N(ls.ControlledProcess(layers, 5, ls.Stop(0)).exit("lower"), 15))


def gamma_exponent(s):
    return 1.5 * s - 2 * mpmath.log(1 + s / 2)


def gamma_scale(x, q, shift, slope=False):
    """exp(−shift·x) times W(x) or W′(x). The shift moves the pole to the left of Talbot's contour, and W(0) is 2/3."""

    def transform(s):
        value = 1 / (gamma_exponent(s + shift) - q)
        return (s + shift) * value - mpmath.mpf(2) / 3 if slope else value

    return mpmath.invertlaplace(transform, x, method="talbot")


def barrier_by_mpmath(x, b, q, *_):
    """W(x)/W′(b)."""
    root = mpmath.findroot(lambda s: gamma_exponent(s) - q, 1)
    return mpmath.exp(root * (x - b)) * gamma_scale(x, q, root) / gamma_scale(b, q, root, slope=True)


def threshold_by_mpmath(x, b, q, _theta, delta, _r):
    """W(x)/(p ∫₀^∞ exp(−p·y) W′(b + y) dy), with p the right inverse at q of the process above b."""
    root = mpmath.findroot(lambda s: gamma_exponent(s) - delta * s - q, 1)
    tail = mpmath.quad(lambda y: gamma_scale(y, q, root, slope=True), [b, mpmath.inf])
    return mpmath.exp(root * (x - b)) * gamma_scale(x, q, root) / (root * tail)


def by_mpmath(peer, digits):
    with mpmath.workdps(digits):
        return sp.Float(peer(*(mpmath.mpf(value.p) / value.q for value in NUMBERS)), 30)


PEERS = {"barrier dividends": barrier_by_mpmath, "threshold dividends": threshold_by_mpmath}


def cpu_timed(job, *arguments):
    start = time.process_time()
    result = job(*arguments)
    return time.process_time() - start, result


def cold(function, *arguments):
    """Only text and numbers may come back: a formula would warm the caches that the next process inherits."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(function, arguments).get(PATIENCE)


def described(goal, job, *arguments):
    try:
        seconds, result = cpu_timed(job, *arguments)
    except ls.LevySymError as error:
        return f"raises {type(error).__name__}"
    if result.has(sp.nan) or any(form in ls.latex(result) for form in OPEN_FORMS):
        return "no closed form"
    return f"{seconds:.2f} s" + " (over the goal)" * (seconds >= goal)


def against_goal(*case):
    try:
        return cold(described, *case)
    except multiprocessing.TimeoutError:
        return f"no answer in {PATIENCE} s"


def timetable(title, goal, job, quantities, inputs):
    table(
        [f"{title} (goal: under {goal} s)", *inputs],
        ([label, *(against_goal(goal, job, each, name) for name in inputs)] for label, each in quantities.items()),
    )


def layers_row(count):
    seconds, _ = cold(cpu_timed, layered, count)
    return [count, f"{seconds:.2f} s", f"{1000 * seconds / count:.0f} ms"]


def peer_row(label):
    ours = cold(cpu_timed, number, VALUES[label], "Gamma process")
    theirs = cold(cpu_timed, by_mpmath, PEERS[label], 15)
    true = cold(by_mpmath, PEERS[label], 25)
    cells = (f"{float(abs(value / true - 1)):.0e} in {seconds:.3f} s" for seconds, value in (ours, theirs))
    return [label, *cells, f"{theirs[0] / ours[0]:.2g}"]


if __name__ == "__main__":
    for exported in ls.__all__:
        getattr(ls, exported)  # the package imports its names on first use
    timetable("Closed form", FORMULA_GOAL, formula, FORMULAS, SYMBOLIC)
    timetable("15 digits", NUMBER_GOAL, number, VALUES, NUMERIC)
    table(["Layers", "Time", "Time for a layer"], map(layers_row, LAYERS))
    table(["Gamma process: error and time", "levysym", "mpmath", "Times as fast"], map(peer_row, PEERS))
