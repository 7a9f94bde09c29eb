"""One object of each class of the package `queues` in version 0.1.0, and a number that each gives.

Run with the code of that version (commit 85d4d57) on the path, this writes the pickles with their values.
"""

import pickle
from pathlib import Path

import sympy as sp

import levysym as ls

STORE = Path(__file__).with_name("things.pickle")
x = sp.Symbol("x", positive=True)
POINT = sp.Rational(3, 4)
BROWNIAN, MM1, MD1 = ls.BrownianMotion(-1, 2), ls.MG1(1, ls.Exponential(2)), ls.MG1(0.5, ls.Deterministic(1))


def things():
    """Left out are the helpers of a computation, which no result holds, and `Resolvent`, which could not be pickled."""
    hysteretic = ls.HystereticQueue(ls.BrownianMotion(1, 1), MM1, 2, 1)
    corrected = ls.CorrectedQueue(BROWNIAN, 2, ls.Complement(ls.Exponential(1)))
    solved = ls.RestrictedQueue(2, ls.Erlang(2, 3), capacity=2, join=sp.Lambda(x, sp.exp(-x)))
    tree = ls.Queue(BROWNIAN).tree([2, 6], start=x, alphas=[0, 4])
    at_time = ls.Queue(MM1).transient(x).mean()
    return {
        "Queue": ls.Queue(MM1, 2),
        "HystereticQueue": hysteretic,
        "RestrictedQueue": solved,
        "CorrectedQueue": corrected,
        "Affine": ls.Affine(0.5, 1),
        "ResetTo": ls.ResetTo(1),
        "ScaleBy": ls.ScaleBy(0.5),
        "Complement": ls.Complement(ls.Exponential(1)),
        "Stationary": ls.Queue(MM1).stationary(),
        "DualStationary": ls.Queue(-ls.BrownianMotion(1, 2)).stationary(),
        "Reversed": ls.Queue(-MM1, 2).stationary(),
        "Transient": ls.Queue(MM1).transient(ls.Exponential(1), 1),
        "ExitPosition": ls.Queue(MM1).exit_position(0.5),
        "HystereticLaw": hysteretic.stationary(2),
        "Balked": ls.RestrictedQueue(1, ls.Exponential(2), balk_above=0.5).stationary(),
        "Memoryless": ls.RestrictedQueue(1, ls.Exponential(2), sp.Lambda(x, 1 + x)).stationary(),
        "Numerical": solved.stationary(),
        "BeforeCorrection": corrected.stationary(),
        "AfterCorrection": corrected.after_correction(),
        "TransformTree": tree,
        "DensityTree": ls.Queue(-BROWNIAN).tree([2, 6], start=x, at=1),
        "Term": tree[2],
        "CrossingMean": solved.stationary().cdf(x),
        "CrossingDensity": solved.stationary().pdf(x),
        "AtEpoch": ls.Queue(MM1).transient(ls.Erlang(6, 3), x).mean(),
        "AtTime": at_time,
        "KinkedAtTime": ls.Queue(MM1, 2).transient(1, 1.5).cdf(x),
        "Uncut": ls.Queue(MD1).transient(1.25, 1).atom(x),
        "Joint": ls.Queue(BROWNIAN).joint_lst([1, 0, 0, 2], [1, 2, 3, 4], x),
        "Born": ls.Queue(BROWNIAN).tree(range(3, 13), start=x, alphas=[0] * 9 + [0.25]).collected(),
        "compiled AtTime": ls.lambdify(x, at_time),
        "compiled CrossingMean": ls.lambdify(x, solved.stationary().cdf(x)),
    }


def value(thing):
    if isinstance(thing, (ls.Affine, ls.Complement)):
        return value(ls.CorrectedQueue(BROWNIAN, 2, thing).stationary().lst(3))
    if isinstance(thing, sp.Expr):
        return float(sp.N(thing.subs(x, POINT)))
    if isinstance(thing, ls.Distribution):
        return value(thing.lst(3))
    if hasattr(thing, "stationary"):
        return value(thing.stationary())
    if hasattr(thing, "collected"):
        return value(thing.collected() + thing[1].expr)
    return value(thing.expr) if hasattr(thing, "basis") else float(thing(float(POINT)))


if __name__ == "__main__":
    STORE.write_bytes(pickle.dumps({name: (pickle.dumps(thing), value(thing)) for name, thing in things().items()}))
