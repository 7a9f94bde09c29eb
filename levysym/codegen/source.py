"""A closed form as the text of a readable, standalone NumPy function."""

import builtins
import keyword
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.printing.numpy import SciPyPrinter

from levysym.algebra.names import spelled_out
from levysym.calculus.node import Node
from levysym.codegen import passes
from levysym.codegen.domain import Domain
from levysym.codegen.rescue import constant
from levysym.errors import ParameterError

HEADING = '''"""Written by levysym. Unlike the function that ls.lambdify returns, it does not check its rounding:
    it loses digits where terms cancel, and gives NaN at a removable singularity.
    """'''


class _Printer(SciPyPrinter):
    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        code = "numpy.nan"
        for value, condition in reversed(expr.args):
            code = (
                self._print(value)
                if condition == sp.true
                else f"numpy.where({self._print(condition)}, {self._print(value)}, {code})"
            )
        return code

    def _print_Either(self, expr: Expr) -> str:
        return "numpy.where({} < 0, {}, {})".format(*map(self._print, expr.args))

    def _print_Relational(self, expr: Any) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _print_And(self, expr: Any) -> str:
        return (" & " if isinstance(expr, sp.And) else " | ").join(f"({self._print(arg)})" for arg in expr.args)

    def _print_Max(self, expr: Any) -> str:
        first, *rest = map(self._print, expr.args)
        for other in rest:
            first = f"numpy.{type(expr).__name__.lower()}imum({first}, {other})"
        return first

    def _print_LambertW(self, expr: Expr) -> str:
        return f"scipy.special.lambertw({', '.join(map(self._print, expr.args))}).real"

    _print_Or, _print_Min = _print_And, _print_Max


def source(args: Sequence[sp.Symbol], expr: Expr, domain: Domain | None = None) -> str:
    names = _identifiers(args)
    formula = _folded(passes.unfolded(expr))
    inside = (
        sp.true
        if domain is None
        else sp.And(*domain.testable).xreplace(dict(zip(domain.args, names.values(), strict=True)))
    )
    if nodes := sorted({type(node).__name__ for node in sp.Tuple(formula, inside).atoms(Node)}):
        raise ParameterError(
            f"Only a closed form has a standalone source, but this formula holds {', '.join(nodes)}. "
            "Call the compiled function."
        )
    formula = passes.stabilised(passes.scaled(formula), not formula.has(sp.I)).xreplace(names)
    fresh = (symbol for symbol in sp.numbered_symbols("t", start=1) if symbol.name not in map(str, names.values()))
    shared, (formula,) = sp.cse([formula], fresh, order="canonical")
    printer, listed = _Printer({"strict": False}), ", ".join(map(str, names.values()))
    lines = [f"{name} = {printer._print(value)}" for name, value in shared]
    if isinstance(formula, sp.Piecewise):
        lines += ["conditions = [", *(f"    {printer._print(c)}," for _, c in formula.args), "]"]
        lines += ["branches = [", *(f"    {printer._print(v)}," for v, _ in formula.args), "]"]
        result = "numpy.select(conditions, branches, numpy.nan)[()]"
    else:
        result = printer._print(formula)
    if inside != sp.true:
        lines += [f"given = {printer._print(inside.to_nnf(simplify=False))}"]
        result = f"numpy.where(given, {result}, numpy.nan)[()]"
    lines += [f"return {result}"]
    printer.doprint(sp.Tuple(formula, inside))
    if printer._not_supported:
        raise ParameterError(
            f"SciPy has no function for {type(next(iter(printer._not_supported))).__name__}. "
            "Call the compiled function."
        )
    body = textwrap.indent("\n".join(lines), " " * 8)
    casts = "".join(f"    {name} = numpy.asarray({name}) * 1.0\n" for name in names.values())
    imports = "import numpy\n" + "import scipy.special\n" * ("scipy." in body)
    return f'{imports}\n\ndef f({listed}):\n    {HEADING}\n{casts}    with numpy.errstate(all="ignore"):\n{body}\n'


def _identifiers(args: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Symbol]:
    taken = {"numpy", "scipy", "conditions", "branches", "given", *keyword.kwlist, *dir(builtins)}
    names = {}
    for arg in args:
        name = re.sub(r"[^A-Za-z0-9]+", "_", spelled_out(arg.name).replace("'", "_prime")).strip("_")[:40]
        name = name if name[:1].isalpha() else f"x{name}"
        while name in taken:
            name += "_"
        taken.add(name)
        names[arg] = sp.Symbol(name)
    return names


def _folded(expr: Any) -> Any:
    """With each constant, other than a fraction, as one float."""
    if expr.is_Atom and (expr.is_Rational or not expr.is_number or expr in (sp.I, sp.oo, -sp.oo)):
        return expr
    if isinstance(expr, Expr) and expr.is_number and not expr.has(sp.I) and abs(value := constant(expr, float)) >= 0:
        return sp.Float(value)
    if isinstance(expr, Node):
        return expr
    if expr.is_Add or expr.is_Mul:
        fixed, rest = expr.as_independent(*expr.free_symbols, as_Add=expr.is_Add) if expr.free_symbols else (None, None)
        if fixed is not None and not fixed.is_Atom and not fixed.has(sp.I):
            return expr.func(_folded(fixed), *map(_folded, expr.func.make_args(rest)))
    return expr.func(*map(_folded, expr.args))
