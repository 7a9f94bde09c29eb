"""Where the audited papers meet. None of them prints these, so they are no claims of an audit."""

import sympy as sp
from helpers import alpha, q, x, y

import levysym as ls

a, lam, theta = sp.symbols("a lambda theta", positive=True)
B = ls.Distribution("B")
X = ls.MG1(lam, B)


def test_the_dam_by_three_routes():
    """The resolvent of Pistorius, the cycle of Bekker, and the proportionality of Hu and Zazanis."""
    resolvent = sp.Limit(ls.Queue(X, a).transient(ls.Exponential(q), x).cdf(y), q, 0)
    cycle = ls.HystereticQueue(X, X, a, 0, a).stationary().cdf(y)
    free = ls.RestrictedQueue(lam, B).stationary()
    for other in (resolvent, free.cdf(y) / free.cdf(a)):
        assert ls.verify(cycle, other, [x <= a, y < a, free]).status == "proved"


def test_the_theorem_of_pistorius_gives_the_ratio_of_takacs():
    free = ls.Queue(X).transient(ls.Exponential(q), a)
    assert ls.verify(X.W(x, q) / X.W(a, q), free.cdf(x) / free.cdf(a), [x < a]).status == "proved"


def test_equal_generic_stages_give_the_plain_queue():
    generic = ls.LevyProcess()
    plain, hysteretic = ls.Queue(generic).stationary(), ls.HystereticQueue(generic, generic, a, x).stationary()
    assert ls.verify(hysteretic.lst(alpha), plain.lst(alpha), [x < a, plain]).status == "proved"


def test_patience_on_the_sojourn_time_is_not_its_chance_to_join():
    service = ls.Exponential(2)
    true = ls.RestrictedQueue(1, service, sojourn_patience=ls.Exponential(theta)).stationary()
    thinned = ls.RestrictedQueue(1, service, join=sp.Lambda(y, sp.exp(-theta * y) * service.lst(theta))).stationary()
    verdict = ls.verify(true.pdf(x) / true.atom(0), thinned.pdf(x) / thinned.atom(0), repairs=False)
    assert verdict.status == "refuted"
