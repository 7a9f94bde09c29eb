"""The habits of SymPy that the design works around. If one of these fails, its workaround may be dropped."""

import inspect

import sympy as sp

x, y, c = sp.symbols("x y c")


def test_its_root_sum_does_not_move_with_a_parameter():
    assert sp.RootSum(x**5 + c * x + 1, sp.Lambda(x, sp.exp(x)), x).diff(c) == 0


def test_a_nested_integral_lets_a_bound_variable_out():
    inner = sp.Integral(sp.Piecewise((1, y < x), (2, True)), (y, 0, 1))
    assert y in inspect.unwrap(sp.piecewise_fold)(inner).free_symbols


def test_a_positive_symbol_is_never_zero():
    assert sp.Eq(sp.Symbol("x", positive=True), 0) is sp.false


def test_a_lambda_captures_on_substitution():
    assert sp.Lambda(x, x + y).subs(y, x)(1) == 2


def test_division_by_zero_counts_as_infinite():
    assert (1 / sp.S.Zero).is_infinite


def test_evalf_is_believed():
    class Liar(sp.Expr):
        is_commutative = is_number = True

        def _eval_evalf(self, prec):
            return sp.Float(0.1, precision=prec)

    assert sp.N(Liar(), 40) == sp.Float(0.1, 40)
