import math

import sympy as sp

from levysym.algebra import work
from levysym.algebra.facts import NO_FACTS
from levysym.algebra.normal import canonical
from levysym.algebra.tidy import size
from levysym.checking.statement import Statement
from levysym.checking.verify import Effort, judged, proof_of

k, n = sp.Symbol("k", integer=True), sp.Symbol("n", integer=True, positive=True)
CLAIM = Statement.of(sp.Sum(k * sp.binomial(n, k) ** 2, (k, 0, n)), n * sp.binomial(2 * n, n) / 2, [])


def test_an_outer_budget_ends_the_work_of_an_inner_one():
    assert work.budgeted(5, lambda: [work.budgeted(math.inf, lambda: work.spend(9), "inner")], "outer") == "outer"
    assert work.budgeted(50, lambda: [work.budgeted(5, lambda: work.spend(9), "inner")], "outer") == ["inner"]


def test_a_proof_takes_the_same_work_whatever_was_checked_before():
    def least_work():
        return next(units for units in range(10, 4000, 10) if proof_of(CLAIM, units))

    first = least_work()
    assert first > 10
    assert least_work() == first


def test_a_spent_budget_is_named_in_the_evidence():
    verdict = judged(CLAIM, Effort(work=1))
    assert (verdict.status, verdict.evidence) == ("undecided", "no verdict within the budget of work")


def test_a_recharged_function_runs_once_and_costs_the_same_each_time():
    calls = []

    @work.recharged
    def inner(units):
        calls.append(units)
        work.spend(units)
        return units

    @work.recharged
    def outer(units):
        return inner(units) + inner(units)

    results = [work.budgeted(units, lambda: outer(3), "spent") for units in (5, 6, 5, 6)]
    assert (results, calls) == (["spent", 6, "spent", 6], [3])


def test_a_new_budget_empties_only_the_caches_that_save_counted_work():
    size(n + k), canonical(n + k, NO_FACTS)
    work.budgeted(1, lambda: None, None)
    assert size.cache_info().currsize > 0
    assert canonical.cache_info().currsize == 0
