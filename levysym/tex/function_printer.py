"""The LaTeX of SymPy's functions, conditions, cases and large operators."""

from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.errors import ParameterError
from levysym.tex.law_names import CLAIMED
from levysym.tex.layout import EMPTY, Box, Flow, fraction, joined, plain, scripts, separated
from levysym.tex.notation import ELEMENTARY, OPERATORS
from levysym.tex.ordering import with_the_variable_first
from levysym.tex.printer import MARGIN, Printer
from levysym.tex.signs import signed
from levysym.tex.text import name_in_math

RELATIONS = {"==": "=", "!=": r"\ne", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge"}
MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
FUNCTION_NAMES = {f: "\\" + n for n, f in ELEMENTARY.items()} | {
    f: rf"\operatorname{{{n}}}" for n, f in OPERATORS.items()
}
FUNCTION_NAMES |= {sp.gamma: r"\Gamma", sp.uppergamma: r"\Gamma", sp.lowergamma: r"\gamma\!"}
NARROWEST_CASE = 26


class FunctionPrinter(Printer):
    def _Function(self, expr: Expr) -> Flow:
        if not isinstance(expr, AppliedUndef):
            name = FUNCTION_NAMES.get(type(expr), rf"\operatorname{{{type(expr).__name__}}}")
            return self.call(plain(name), *expr.args)
        if expr.name.endswith("_"):  # a sequence, whose arguments are indices
            indices = [self.script(expr.args[0]), *(plain(",") + self.script(arg) for arg in expr.args[1:])]
            return [scripts(plain(name_in_math(expr.name[:-1])), joined(indices))]
        name = name_in_math(expr.name)
        is_reserved = self.notation.role(name.split("_")[0]) or name in (r"\gamma", r"\Gamma")
        looks_called = (len(expr.args) > 1 or expr.args[0].is_Symbol) and not is_reserved
        is_plain = name in self.notation.functions or (looks_called and not CLAIMED.fullmatch(name))
        # A negative space tells the reader that this is no product, and no function of a generic law.
        return self.call(plain(name if is_plain else name + r"\!"), *expr.args)

    def _Abs(self, expr: Expr) -> Flow:
        return self.fence(self.flow(expr.args[0]), r"\lvert", r"\rvert")

    def _floor(self, expr: Expr) -> Flow:
        return self.fence(self.flow(expr.args[0]), r"\lfloor", r"\rfloor")

    def _ceiling(self, expr: Expr) -> Flow:
        return self.fence(self.flow(expr.args[0]), r"\lceil", r"\rceil")

    def _factorial(self, expr: Expr) -> Flow:
        return [
            *(self.flow(expr.args[0]) if expr.args[0].is_Symbol else self.fence(self.flow(expr.args[0]))),
            plain("!"),
        ]

    def _binomial(self, expr: Expr) -> Flow:
        n, k = map(self.box, expr.args)
        return [Box(rf"\binom{{{n.code}}}{{{k.code}}}", max(n.width, k.width) + 3, True)]

    def _Max(self, expr: Expr) -> Flow:
        return [plain("\\" + type(expr).__name__.lower()), *self.fence(self.listed(expr.args), r"\{", r"\}")]

    _Min = _Max

    def _Tuple(self, expr: sp.Tuple) -> Flow:
        return self.fence(self.listed(expr.args), r"\langle", r"\rangle")

    def _Lambda(self, expr: sp.Lambda) -> Flow:
        return self.fence(self.mapping(expr))

    def mapping(self, function: sp.Lambda) -> Flow:
        return [self.box(function.variables[0]), plain(r"\mapsto"), *self.flow(function.expr)]

    def _Relational(self, expr: Any) -> Flow:
        sides = [signed(side, may_gain_a_minus=False) for side in expr.args if isinstance(side, Expr)]
        if len(sides) == 2 and all(side.is_negative for side in sides):
            expr = sp.Rel(sides[0].size, sides[1].size, MIRRORED[expr.rel_op], evaluate=False)
        sign = plain(RELATIONS[expr.rel_op])
        return [*self.flow(expr.lhs), self.gap(sign, sign, -1), *self.flow(expr.rhs)]

    def _And(self, expr: Any) -> Flow:
        word = Box(rf"\text{{ {type(expr).__name__.lower()} }}", 4.4)
        inner = [self.flow(arg) if arg.is_Relational else self.fence(self.flow(arg), "[", "]") for arg in expr.args]
        return separated(inner, self.gap(word, word, -2))

    _Or = _And

    def _BooleanFunction(self, expr: Any) -> Flow:
        return self.flow(expr.to_nnf(simplify=False))

    def _Piecewise(self, expr: sp.Piecewise) -> Flow:
        room, rows = self.width - (4 if self.depth == 0 else MARGIN + 6), []
        conditions = [
            Box(r"\text{otherwise}", 8) if c == sp.true else Box(r"\text{if }", 2) + self.block(c, room - 5, "[t]")
            for c in (with_the_variable_first(branch.cond) for branch in expr.args)
        ]
        beside = room - max(c.width for c in conditions) - 3
        if beside >= min(NARROWEST_CASE, max(self.box(value).width for value, _ in expr.args)):
            values = [self.block(value, beside) for value, _ in expr.args]
            rows = [f"{v.code}, & {c.code}" for v, c in zip(values, conditions, strict=True)]
            width = max(v.width for v in values) + max(c.width for c in conditions) + 5.5
        else:
            values = [self.block(value, room - 1) for value, _ in expr.args]
            rows = [f"{v.code}, \\\\\n\\quad {c.code}" for v, c in zip(values, conditions, strict=True)]
            width = max(box.width for box in values + conditions) + 5.5
        return [Box("\\begin{cases}\n" + " \\\\\n".join(rows) + "\n\\end{cases}", width, True)]

    def operand(self, body: Expr) -> Flow:
        """What follows a sign of integration or summation."""
        return [
            self.gap(Box(" ", 0.3), EMPTY, 3),
            *(
                self.fence(self.flow(body))
                if body.is_Add or signed(body, may_gain_a_minus=False).is_negative or isinstance(body, sp.Piecewise)
                else self.flow(body)
            ),
        ]

    def _Integral(self, expr: sp.Integral) -> Flow:
        if any(len(limit) != 3 for limit in expr.limits):
            raise ParameterError(f"The integral {expr} needs both of its limits.")
        heads = [
            scripts(Box(r"\int", 2, True), self.script(low), self.script(high))
            for _, low, high in reversed(expr.limits)
        ]
        ends = [plain(r"\,\mathrm{d}") + self.box(variable) for variable, _, _ in expr.limits]
        return [
            *(part for head in heads for part in (head, self.gap(deeper=3))),
            *self.operand(expr.function),
            self.gap(deeper=50),
            *ends,
        ]

    def _Sum(self, expr: sp.Sum) -> Flow:
        sign = plain(r"\sum" if isinstance(expr, sp.Sum) else r"\prod")
        heads = [
            scripts(sign, self.script(k) + plain("=") + self.script(low), self.script(high), True)
            for k, low, high in reversed(expr.limits)
        ]
        return [*heads, *self.operand(expr.function)]

    _Product = _Sum

    def _Limit(self, expr: sp.Limit) -> Flow:
        body, variable, point, side = expr.args
        arrow = r"\to" if point.is_infinite or str(side) == "+-" else r"\downarrow" if str(side) == "+" else r"\uparrow"
        return [
            scripts(plain(r"\lim"), self.script(variable) + plain(arrow) + self.script(point), None, True),
            *self.operand(body),
        ]

    def _Derivative(self, expr: sp.Derivative) -> Flow:
        d, heads = plain(r"\mathrm{d}"), []
        for variable, count in expr.variable_count:
            times = None if count == 1 else self.script(count)
            heads.append(fraction(scripts(d, None, times), d + scripts(self.box(variable), None, times)))
        return [*heads, *self.operand(expr.expr)]

    def _Subs(self, expr: sp.Subs) -> Flow:
        parts = self.flow(expr.expr)
        for variable, point in zip(expr.variables, expr.point, strict=True):
            parts = [
                *self.fence(parts, "[", "]"),
                scripts(EMPTY, self.script(variable) + plain("=") + self.script(point)),
            ]
        return parts
