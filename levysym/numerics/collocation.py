"""The Gauss–Legendre rule that the level-crossing equation is solved with."""

from dataclasses import dataclass
from functools import lru_cache

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq

from levysym.numerics.scope import midpoint


@dataclass(frozen=True)
class Rule:
    """Gauss–Legendre collocation on [0, 1], with the eigenvectors of its integration matrix."""

    nodes: list[fmpq]
    weights: list[arb]
    to_powers: arb_mat
    to_last_coefficients: arb_mat
    eigenvalues: list[acb]
    vectors: acb_mat
    inverse_vectors: acb_mat
    to_end: acb_mat


@lru_cache(maxsize=8)
def rule_of(n: int, bits: int) -> Rule:
    with ctx.workprec(bits + 8 * n):
        pairs = [arb.legendre_p_root(n, k, weight=True) for k in reversed(range(n))]
        nodes, weights = [(x + 1) / 2 for x, _ in pairs], [w / 2 for _, w in pairs]
        to_powers = arb_mat([[x**k for k in range(n)] for x in nodes]).solve(_identity(n), algorithm="approx")
        integrate = acb_mat(arb_mat([[x ** (k + 1) / (k + 1) for k in range(n)] for x in nodes]) * to_powers).mid()
        values, vectors = integrate.eig(right=True, algorithm="approx")
        inverse = vectors.solve(acb_mat(_identity(n)), algorithm="approx")
        last = [
            [(2 * k + 1) * w * (2 * x - 1).legendre_p(k) for x, w in zip(nodes, weights, strict=True)]
            for k in (n - 2, n - 1)
        ]
        return Rule(
            [*map(midpoint, nodes)],
            weights,
            to_powers,
            arb_mat(last),
            values,
            vectors,
            inverse,
            acb_mat([weights]) * vectors,
        )


def _identity(n: int) -> arb_mat:
    return arb_mat([[int(i == j) for j in range(n)] for i in range(n)])
