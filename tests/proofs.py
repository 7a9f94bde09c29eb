"""Symbols, and the prover alone: no search for a counterexample can hide a wrong proof from these tests."""

import sympy as sp

import levysym as ls
from levysym.checking.statement import Statement
from levysym.checking.verify import proof_of

a, b, p, q, s, t, x, y, lam, mu, rho = sp.symbols("a b p q s t x y lam mu rho", positive=True)
u, v = sp.symbols("u v", real=True)
w = sp.Symbol("w", nonnegative=True)
j, k = sp.symbols("j k", integer=True)
m, n = sp.symbols("m n", integer=True, positive=True)
f, g, h = sp.Function("f"), sp.Function("g"), sp.Function("h", positive=True)
X, B = ls.LevyProcess(), ls.Distribution("B")


def is_proved(lhs, rhs, *given, sign="==", work=4000):
    return proof_of(Statement.of(lhs, rhs, list(given), sign), work) is not None
