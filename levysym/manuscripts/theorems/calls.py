"""A question to a model that is not asked yet. It prints as the annotation that is evaluated when it is."""

from collections.abc import Sequence

import sympy as sp
from sympy import Basic, Expr
from sympy.core.symbol import Str
from sympy.printing.str import StrPrinter

from levysym.algebra.inputs import exact
from levysym.algebra.names import plain_name
from levysym.calculus.node import Input, unguarded
from levysym.expressions.parser import evaluate
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.scale import ScaleW, ScaleZ, ScaleZTheta

X = LevyProcess()
# The dy of a law, and the unit mass at 0 beside it.
DIFFERENTIAL, UNIT_MASS = sp.Symbol("dy"), sp.Symbol("delta_0")


class Call(Expr):
    """Call(template, exceptions, *operands). The template has a {} for each operand, and may name the process X.

    An exception is a condition with the value that stands there instead, as for a start on a level that stops at once.
    """

    is_commutative = True

    @staticmethod
    def of(template: str, *operands: Basic, exceptions: Sequence[tuple[Basic, Expr]] = ()) -> Expr:
        for condition, value in exceptions:
            if condition == sp.true:
                return value
        kept = sp.Tuple(*(sp.Tuple(*pair) for pair in exceptions if pair[0] != sp.false))
        return Call(Str(template), kept, *operands)

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        return Call.of("diff({}, {})", self, symbol) if symbol in self.free_symbols else sp.S.Zero

    def _eval_expand_basic(self, **hints: bool) -> Expr:
        return self

    def asked(self, process: Input) -> Expr:
        template, exceptions, *operands = self.args
        names = {f"operand{i}": answered(operand, process) for i, operand in enumerate(operands)}
        value = unguarded(exact(evaluate(template.name.format(*names), {"X": process, **names}), infinite=True))
        return sp.Piecewise(*((own, condition) for condition, own in exceptions), (value, True))

    def _sympystr(self, printer: StrPrinter) -> str:
        return self.args[0].name.format(*map(printer.doprint, self.args[2:]))


def answered(formula: Basic, process: Input) -> Basic:
    """With this process for X, and each question put to its model."""
    calls: dict[Basic, Basic] = {call: call.asked(process) for call in _outermost(formula)}
    return formula.xreplace({X: process, **calls})


def _outermost(formula: Basic) -> list[Call]:
    return [formula] if isinstance(formula, Call) else [call for arg in formula.args for call in _outermost(arg)]


class _Annotation(StrPrinter):
    """The language of `levysym derive`."""

    def _print(self, expr: Basic, **settings: object) -> str:
        if expr == X:
            return "X"
        if isinstance(expr, (ScaleW, ScaleZ, Exponent, RightInverse)):
            return self._node(expr)
        return plain_name(expr.name) if isinstance(expr, sp.Symbol) else super()._print(expr, **settings)

    def _node(self, node: ScaleW | ScaleZ | Exponent | RightInverse) -> str:
        if isinstance(node, ScaleW):
            method, args = "W" if node.order == 0 else "W_prime", [node.point, node.q]
        elif isinstance(node, ScaleZ):
            method, args = "Z", [node.point, node.q, *([node.theta] if isinstance(node, ScaleZTheta) else [])]
        else:
            method, args = ("exponent", [node.point]) if isinstance(node, Exponent) else ("right_inverse", [node.q])
        owner = self._print(node.process)
        return f"{owner if node.process == X else f'({owner})'}.{method}({', '.join(map(self._print, args))})"


def as_annotation(value: Basic) -> str:
    return _Annotation().doprint(value)
