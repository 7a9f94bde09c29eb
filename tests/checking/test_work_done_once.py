"""The shortcuts of the checker change no verdict."""

import sympy as sp

import levysym as ls
from levysym.algebra.work import budgeted
from levysym.checking import claims, verify
from levysym.checking.comparison import Comparison
from levysym.checking.statement import Statement
from levysym.checking.timing import isolated

x, y = sp.symbols("x y")


def test_an_erratum_computes_each_side_and_judges_each_link_once(monkeypatch):
    derived, judged, compared = [], [], claims.compared
    monkeypatch.setattr(claims, "compared", lambda *link: judged.append(link[:2]) or compared(*link))
    paper = ls.Derivation("A note")
    paper.erratum(
        "(1)",
        lambda n: derived.append(n) or x**n,
        printed=lambda n: x,
        corrected=lambda n: x**n,
        cases={"n": [1, 2]},
    )
    result = claims.check_claim(paper.claims[0])
    assert (result.status, result.failed, result.corrected) == ("refuted", False, x**2)
    assert (derived, judged) == ([1, 2], [(x, x), (x**2, x), (x**2, x**2)])


def test_one_formula_on_both_sides_is_not_proved_under_conditions_that_no_point_meets():
    assert ls.verify(x + y, x + y, given=[x > y]).status == "proved"
    assert ls.verify(x + y, x + y, given=[sp.exp(x) < x]).status == "undecided"


def test_a_side_that_is_infinite_without_showing_it_differs_from_a_number():
    zero = sp.Symbol("z", zero=True)
    assert Comparison(sp.log(zero, evaluate=False), sp.S.One).at({zero: sp.S.Zero}).kind == "differ"


def test_a_statement_is_decided_once_unless_a_budget_counts_the_work(monkeypatch):
    asked, decided = [], verify._decided
    monkeypatch.setattr(verify, "_decided", lambda *question: asked.append(question) or decided(*question))
    statement = Statement.of((x + 7 * y) ** 2, x**2 + 14 * x * y + 49 * y**2, [])

    def counts():
        first, second = verify.judged(statement), verify.judged(statement)
        outside = len(asked)
        third = budgeted(1000, lambda: verify.judged(statement), None)
        return [first.status, second.status, third.status], outside, len(asked)

    assert isolated(counts) == (["proved"] * 3, 1, 2)
