"""An independent route to the quantities of a path whose jumps point down and are of phase type.

With J(x) the mean of V after the rest of a jump from each phase, the generator equation is a linear system of
differential equations. It is solved by matrix exponentials, with no scale function. An open side is cut far out.
"""

from dataclasses import dataclass
from itertools import pairwise

import mpmath as mp
import numpy as np
from flint import arb, arb_mat, ctx

FAR = 100


@dataclass(frozen=True)
class Noise:
    variance: object
    rate: object
    phases: tuple  # the rates of the exponential phases of a jump, in a row


def value(noise, start, cuts, drift, killing, source, bottom, top):
    """`drift` and `killing` are functions of the level, and `source` gives a, b, c and β of a + b·x + c·exp(β·x).

    `bottom` is (level, "stop", θ) for the pay exp(−θ·overshoot), with θ None for no pay, or (level, "reflect", pay for
    a unit of push). `top` is (level, "stop", pay) or (level, "reflect", pay). Either may be None.
    """
    bottom, top = bottom or (-FAR, "reflect", 0), top or (FAR, "reflect", 0)
    with mp.workdps(30):
        reach = max(abs(root.real) for x in (-FAR, *cuts, FAR) for root in _roots(noise, drift, killing, x))
    with mp.workdps(60 + int(reach * (top[0] - bottom[0]) / 2)):
        levels = sorted(
            {*map(mp.mpf, (bottom[0], top[0], start)), *(mp.mpf(c) for c in cuts if bottom[0] < c < top[0])}
        )
        states, at_start = _at_the_bottom(noise, bottom), None
        for low, high in pairwise(levels):
            at_start = states if low == start else at_start
            middle = (low + high) / 2
            system = _system(noise, drift(middle), killing(middle), source(middle))
            states = _with_sources(states, low, source(middle)[3])
            states = _exp(system * (high - low)) * states
        at_start = states if at_start is None else at_start
        measured = states[0, :] if top[1] == "stop" else (system * states)[0, :]
        return +(at_start[0, 0] + at_start[0, 1] * (top[2] - measured[0]) / measured[1])


def _exp(matrix):
    with ctx.workprec(mp.mp.prec):
        result = arb_mat([[arb(entry) for entry in row] for row in matrix.tolist()]).exp()
        return mp.matrix([[mp.ldexp(*map(int, entry.mid().man_exp())) for entry in row] for row in result.tolist()])


def _roots(noise, drift, killing, x):
    systems = (_system(noise, drift(x + side), killing(x + side), (0, 0, 0, 0)) for side in (-1e-9, 1e-9))
    return [root for system in systems for root in np.linalg.eigvals(np.array(system.tolist(), dtype=float))]


def _system(noise, drift, killing, source):
    """The state is V, V′, J for each phase, and then 1, x and exp(β·x)."""
    n, (a, b, c, beta) = len(noise.phases), map(mp.mpf, source)
    system, rate = mp.zeros(n + 5), mp.mpf(noise.rate)
    row, scale = (1, mp.mpf(noise.variance) / 2) if noise.variance else (0, mp.mpf(drift))
    system[row, 0] = (rate + killing) / scale
    system[row, 2] -= rate / scale
    for place, weight in zip((n + 2, n + 3, n + 4), (a, b, c), strict=True):
        system[row, place] -= weight / scale
    if noise.variance:
        system[0, 1], system[1, 1] = 1, -drift / scale
    for i, phase in enumerate(noise.phases):
        system[2 + i, 2 + i], system[2 + i, 3 + i if i + 1 < n else 0] = -mp.mpf(phase), mp.mpf(phase)
    system[n + 3, n + 2], system[n + 4, n + 4] = 1, beta
    return system


def _at_the_bottom(noise, bottom):
    """Two states: one with the pay, and one with none, of which any multiple may be added."""
    (_, kind, pay), n = bottom, len(noise.phases)
    states = mp.zeros(n + 5, 2)
    for i in range(n):
        rest = [mp.mpf(phase) for phase in noise.phases[i:]]
        if kind == "reflect":
            states[2 + i, 0], states[2 + i, 1] = pay * mp.fsum(1 / phase for phase in rest), 1
        elif pay is not None:
            states[2 + i, 0] = mp.fprod(phase / (phase + pay) for phase in rest)
    if kind == "reflect":
        states[0, 1], states[1, 0] = 1, -pay
    else:
        states[0, 0], states[1 if noise.variance else 0, 1] = int(pay is not None), 1
    return states


def _with_sources(states, level, beta):
    states = states.copy()
    states[states.rows - 3, 0], states[states.rows - 2, 0], states[states.rows - 1, 0] = 1, level, mp.exp(beta * level)
    return states
