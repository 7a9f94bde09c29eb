"""Each shortcut gives what the part of SymPy gives that it replaces."""

import importlib
import itertools

import pytest
import sympy as sp
from sympy.core.assumptions import StdFactKB, _assume_defined
from sympy.core.cache import clear_cache

import levysym as ls
from levysym.algebra.spelling import spelling
from levysym.algebra.sympy_shortcuts import ORIGINALS, asked, atoms, copied, derivative, free_symbols
from levysym.calculus.integral import Integral


def formulas():
    clear_cache()
    x, p, n = sp.Symbol("x"), sp.Symbol("p", positive=True), sp.Symbol("n", integer=True, nonnegative=True)
    leaves = [x, p, n, -p, sp.Rational(-3, 7), sp.Integer(9), sp.sqrt(2) - 1, sp.I, sp.oo]
    pairs = list(itertools.combinations(leaves, 2))
    return [
        *leaves,
        *(a + b for a, b in pairs),
        *(a / b for a, b in pairs),
        *(sp.exp(a) * b**2 for a, b in pairs),
        sp.Piecewise((x, (p > 1) & (n < 3)), (sp.Max(p, n), True)),
        sp.Sum(n * x, (n, 0, p)) + sp.Function("f")(x).diff(x),
        p * Integral(sp.exp(x * n), x, 0, p),
        sp.Lambda(x, x + p),
        sp.IndexedBase("a")[n] + 1,
        sp.Tuple(sp.ImmutableMatrix([[x, 1]]), sp.Poly(x * p, x), sp.FiniteSet(n)),
        ls.Queue(ls.LevyProcess()).stationary().lst(p),
    ]


def test_the_assumptions_are_those_of_sympy(monkeypatch):
    def answers():
        return [[getattr(expr, f"is_{fact}") for fact in sorted(_assume_defined)] for expr in formulas()]

    ours = answers()
    monkeypatch.setattr(importlib.import_module("sympy.core.assumptions"), "_ask", ORIGINALS[asked])
    monkeypatch.setattr(StdFactKB, "copy", ORIGINALS[copied])
    assert ours == answers()


def test_a_copy_of_the_facts_is_apart_from_them():
    known = StdFactKB({"positive": True})
    copy = copied(known)
    assert (copy, copy.generator) == (ORIGINALS[copied](known), {"positive": True})
    copy.deduce_all_facts({"integer": True})
    assert copy["rational"]
    assert "rational" not in known


@pytest.mark.parametrize("kinds", [(), (sp.Symbol,), (sp.Pow, sp.Function), (sp.S.Half,), (sp.Basic,)])
def test_the_atoms_are_those_of_sympy(kinds):
    for expr in formulas():
        assert atoms(expr, *kinds) == ORIGINALS[atoms](expr, *kinds)


def test_the_free_symbols_are_those_of_sympy(monkeypatch):
    ours = [expr.free_symbols for expr in formulas()]
    monkeypatch.setattr(sp.Basic, "free_symbols", property(ORIGINALS[free_symbols]))
    assert ours == [expr.free_symbols for expr in formulas()]


def test_the_derivatives_are_those_of_sympy(monkeypatch):
    x, p, f = sp.Symbol("x"), sp.Symbol("p", positive=True), sp.Function("f")

    def derivatives():
        exprs = [expr for expr in formulas() if isinstance(expr, sp.Expr) and not isinstance(expr, sp.Lambda)]
        exprs += [x * f(x, p).diff(x), 2 * sp.Derivative(f(x, p), x, p, x), sp.exp(f(p * x)), x**x, p * sp.Abs(x)]
        return [expr.diff(*by) for expr in exprs for by in ([x], [p], [(x, 0)], [(p, 1)], [x, 2], [x, p])]

    ours = derivatives()
    monkeypatch.setattr(sp.Expr, "diff", ORIGINALS[derivative])
    assert ours == derivatives()


def test_the_spelling_is_that_of_sympy():
    exprs = [*formulas(), (sp.sqrt(2), sp.S.Half)]
    assert [*map(spelling, exprs)] == [*map(sp.srepr, exprs)]


def test_a_spelling_evaluates_no_node(monkeypatch):
    x, evaluated = sp.Symbol("x"), []
    expr = sp.log(x * (x + Integral(sp.exp(-(x**3)), x, 0, 1)))
    monkeypatch.setattr(Integral, "_eval_evalf", lambda node, prec: evaluated.append(node))
    assert "Integral" in spelling(expr)
    assert not evaluated
    sp.srepr(expr)
    assert evaluated
