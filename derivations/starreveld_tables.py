"""Tables 1 and 2 of Starreveld, Bekker and Mandjes (2016), by column. The rows are α = 0.1, 0.2, …, 1."""

from sympy import Rational, sign

ALPHAS = [Rational(k, 10) for k in range(1, 11)]
_FIRST = """
0.9647 0.96064 0.96021 0.96005 0.96001 0.95914 -0.09
0.9318 0.92410 0.92327 0.92299 0.92300 0.92128 -0.19
0.9011 0.89008 0.88892 0.88851 0.88836 0.88611 -0.25
0.8723 0.85836 0.85688 0.85638 0.85608 0.85338 -0.32
0.8453 0.82870 0.82696 0.82637 0.82590 0.82285 -0.37
0.8199 0.80094 0.79896 0.79828 0.79786 0.79432 -0.44
0.7960 0.77488 0.77270 0.77196 0.77237 0.76760 -0.62
0.7735 0.75040 0.74803 0.74723 0.74625 0.74254 -0.50
0.7522 0.72735 0.72482 0.72397 0.72415 0.71900 -0.71
0.7321 0.70562 0.70295 0.70205 0.70205 0.69684 -0.74
"""
_SECOND = """
0.97582 0.99046 0.99037 0.99032 0.99028 0.99026
0.95527 0.98148 0.98130 0.98121 0.98112 0.98108
0.93754 0.97300 0.97275 0.97261 0.97249 0.97243
0.92205 0.96499 0.96465 0.96448 0.96432 0.96425
0.90838 0.95739 0.95699 0.95678 0.95659 0.95662
0.89621 0.95018 0.94972 0.94948 0.94925 0.94936
0.88530 0.94333 0.94281 0.94254 0.94228 0.94201
0.87543 0.93681 0.93623 0.93593 0.93565 0.93565
0.86647 0.93060 0.92996 0.92964 0.92933 0.92885
0.85828 0.92467 0.92398 0.92363 0.92330 0.92273
"""


def _columns(text, heads):
    rows = [line.split() for line in text.strip().splitlines()]
    return {head: [row[i] for row in rows] for i, head in enumerate(heads)}


TABLE_1 = _columns(_FIRST, [1, 4, 6, 7, 8, "exact", "error"])
TABLE_2 = _columns(_SECOND, [1, 4, 5, 6, 7, 8])


def epsilons(n):
    """As printed after (5.1): 0.01·i before the middle, 0 on it, and −0.01·i after it."""
    return [Rational(i, 100) * sign(n + 1 - 2 * i) for i in range(1, n + 1)]


def shifted_epsilons(n):
    """What the tables use for odd n: those of n − 1, with 0 in the middle."""
    even = epsilons(n - 1)
    return [*even[: n // 2], 0, *even[n // 2 :]]


def perturbed_rates(n, perturbations=None):
    """(5.1), at t = 1."""
    return [Rational(n) / (1 + epsilon) for epsilon in perturbations or epsilons(n)]


def transforms(queue, perturbations):
    """A column: the transform of the workload at the last epoch, from an empty queue."""
    n = len(perturbations)
    return [queue.joint_lst([0] * (n - 1) + [value], perturbed_rates(n, perturbations)) for value in ALPHAS]
