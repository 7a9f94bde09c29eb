"""The simulator's speed beside Ciw, and with --coverage how often its intervals hold the exact value."""

import multiprocessing
import sys

import sympy as sp
from timing import table, timed

import levysym as ls

x = sp.Symbol("x")
SEEDS = 200
MODELS = {
    "Queue": ls.Queue(ls.MG1(1, ls.Erlang(2, 3))),
    "HystereticQueue": ls.HystereticQueue(ls.BrownianMotion(0.5, 1), ls.MG1(1, ls.Exponential(2)), 2, 1),
    "RestrictedQueue": ls.RestrictedQueue(2, ls.Exponential(2), speed=sp.Lambda(x, 1 + x), balk_above=2),
    "CorrectedQueue": ls.CorrectedQueue(ls.BrownianMotion(1, 1), 1, ls.ScaleBy(0.5)),
}
RISK = -(ls.MG1(1, ls.Erlang(2, 3)) + ls.BrownianMotion(0, 0.5))
OPPOSED = ls.Layers([ls.BrownianMotion(1, 1), ls.BrownianMotion(-1, 1)], [1])
# Each with a method and its arguments. The last two rest on short steps and on the replacement of small jumps.
CONTROLLED = {
    "ruin": (ls.ControlledProcess(RISK, 1, ls.Stop(0)), "exit", ["lower"]),
    "dividends": (ls.ControlledProcess(RISK, 1, ls.Stop(0), ls.Reflect(2)), "regulator", ["upper", 0.1, 2]),
    "Brownian layers": (ls.ControlledProcess(OPPOSED, 1, ls.Stop(0), ls.Stop(2)), "mean_time", []),
    "stable exit": (ls.ControlledProcess(ls.StableProcess(1.5), 1, ls.Stop(0), ls.Stop(2)), "exit", ["lower"]),
}


def speed():
    import ciw

    def theirs():
        ciw.seed(1)
        run = ciw.Simulation(
            ciw.create_network(
                arrival_distributions=[ciw.dists.Exponential(0.8)],
                service_distributions=[ciw.dists.Exponential(1)],
                number_of_servers=[1],
            )
        )
        run.simulate_until_max_customers(50_000)
        return 50_000

    def ours():
        """By a fixed time, so that the number of customers is known."""
        sample = ls.simulate(ls.Queue(ls.MG1(0.8, ls.Exponential(1))), 1, time=200)
        return 0.8 * 200 * sample.observed.levels.size

    (slow, few), (quick, many) = timed(theirs), timed(ours)
    return ["M/M/1 at load 0.8", f"{many / quick:,.0f}", f"{few / slow:,.0f}", f"{many / quick / (few / slow):.0f}"]


def intervals(name, seed):
    sample = ls.simulate(MODELS[name], seed)
    return [sample.mean().interval, sample.cdf(1).interval, sample.lst(1).interval]


def coverage(name):
    law = MODELS[name].stationary()
    with multiprocessing.get_context("fork").Pool() as pool:
        found = pool.starmap(intervals, [(name, seed) for seed in range(SEEDS)])
    exact = map(float, (law.mean(), law.cdf(1), law.lst(1)))
    return [
        name,
        *(f"{sum(row[i][0] <= value <= row[i][1] for row in found) / SEEDS:.1%}" for i, value in enumerate(exact)),
    ]


def controlled_interval(name, seed):
    model, method, arguments = CONTROLLED[name]
    return getattr(ls.simulate(model, seed), method)(*arguments).interval


def controlled_coverage(name):
    model, method, arguments = CONTROLLED[name]
    exact = float(getattr(model, method)(*arguments))
    with multiprocessing.get_context("fork").Pool() as pool:
        found = pool.starmap(controlled_interval, [(name, seed) for seed in range(SEEDS)])
    return [name, f"{sum(low <= exact <= high for low, high in found) / SEEDS:.1%}"]


if __name__ == "__main__":
    if "--coverage" in sys.argv:
        table([f"Coverage over {SEEDS} seeds", "mean()", "cdf(1)", "lst(1)"], map(coverage, MODELS))
        table(["ControlledProcess", f"Coverage over {SEEDS} seeds"], map(controlled_coverage, CONTROLLED))
    else:
        table(["Customers a second", "levysym", "Ciw", "Ratio"], [speed()])
