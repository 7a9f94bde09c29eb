import pytest
import sympy as sp
from proofs import B, X, h, is_proved, k, lam, mu, n, p, q, s, u, v, x, y
from sympy import Integral, Sum, exp, log, sqrt

import levysym as ls

TRUE = [
    (log(1 + x) >= x / (1 + x),),
    ((x + y) / 2 >= sqrt(x * y),),
    (x * exp(-s * x) <= 1 / (sp.E * s),),
    (1 - exp(-x) >= x * (1 - exp(-1)), x <= 1),
    (abs(u + v) <= abs(u) + abs(v),),
    (1 / (2 * mu - lam) < 1 / (mu - lam / 2), lam < 2 * mu),
    (Sum(1 / k**2, (k, 1, n)) <= 2 - 1 / n,),
    (Integral(h(y) * exp(-s * y), (y, 0, x)) <= Integral(h(y), (y, 0, x)),),
    (B.sf(x) <= B.mean() / x,),
    (X.right_inverse(q + p) > X.right_inverse(q),),
]
FALSE = [
    exp(u) > 1 + u,
    x + 1 / x > 2,
    2**n >= n**2,
    (x - sp.Rational(337, 100)) ** 2 >= sp.Rational(1, 10**6),
    1 / (1 - p) >= 1,
    sp.floor(x) < x,
]


@pytest.mark.parametrize("claim", TRUE, ids=lambda claim: str(claim[0]))
def test_a_true_inequality_is_proved(claim):
    relation, *given = claim
    assert is_proved(relation.lhs, relation.rhs, *given, sign=relation.rel_op)


@pytest.mark.parametrize("relation", FALSE, ids=str)
def test_a_false_inequality_has_a_counterexample_and_no_proof(relation):
    assert relation.subs(ls.verify(relation).counterexample) == sp.false
    assert not is_proved(relation.lhs, relation.rhs, sign=relation.rel_op, work=600)


def test_a_relation_takes_its_conditions_in_either_place():
    relation = lam / (mu - lam) > 0
    assert ls.verify(relation, [lam < mu]).status == ls.verify(relation, given=[lam < mu]).status == "proved"
    assert r"\not>" in ls.verify(relation)._repr_latex_()
    assert ls.verify(sp.Eq((x + 1) ** 2, x**2 + 2 * x + 1)).status == "proved"


@pytest.mark.parametrize("claim", [x, x == y, sp.Ne(x, y), (x < 1) & (y < 1)], ids=str)
def test_one_argument_must_be_a_relation(claim):
    with pytest.raises(ls.ParameterError, match="two sides, or one relation"):
        ls.verify(claim)
