"""The LaTeX of named functions, processes and distributions."""

import sympy as sp
from sympy import Expr

from levysym.algebra.fractions import pole_factors, polynomials
from levysym.calculus.causal import Inverse, RootSum, S
from levysym.calculus.node import Input, Node
from levysym.distributions.nodes import Cumulative, Transform
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.scale import ScaleW, ScaleZ, ScaleZTheta
from levysym.tex.function_printer import FunctionPrinter
from levysym.tex.layout import EMPTY, Box, Flow, plain, scripts, separated
from levysym.tex.text import name_in_math, subscript

CALLS = (ScaleW, ScaleZ, Exponent, RightInverse, Transform, Cumulative)


class NodePrinter(FunctionPrinter):
    def is_call(self, expr: Expr) -> bool:
        return super().is_call(expr) or isinstance(expr, CALLS)

    def is_open(self, expr: Expr) -> bool:
        return super().is_open(expr) or (isinstance(expr, RootSum) and _simple_roots(expr) is not None)

    def _Basic(self, expr: sp.Basic) -> Flow:
        """Whatever has no usual notation is written as its name with its arguments."""
        if not isinstance(expr, (Node, Input)):
            return [plain(name_in_math(str(expr)))]
        return self.call(plain(rf"\operatorname{{{type(expr).__name__}}}"), *expr.args)

    def _Input(self, expr: Input) -> Flow:
        if not expr.is_generic:
            return self._Basic(expr)
        name = expr.args[0].name
        if isinstance(expr, LevyProcess):
            return [plain(r"\mathsf{X}" + subscript(name))]
        return [plain(r"\mathsf{B}" + subscript("" if name == "B" else name))]

    def _ProcessSum(self, expr: Input) -> Flow:
        return separated(map(self.flow, expr.args), self.gap(plain("+"), plain("+")))

    def _Mirrored(self, expr: Input) -> Flow:
        return [plain("-"), *self.fence(self.flow(expr.args[0]))]

    def _head(self, letter: str | None, owner: Input, above: str = "", primes: int = 0) -> Box | None:
        """The letter with its index, or None if the notation has no letter or the owner is too long for an index."""
        index = plain(subscript(owner.args[0].name)) if owner.is_generic else scripts(EMPTY, self.script(owner))
        if letter is None or not self.fits(plain("W^{(q)}()") + index):
            return None
        marks = (
            Box("'" * primes, 0.6 * primes) if not above else scripts(EMPTY, None, plain(above + r"\prime" * primes))
        )
        return plain(letter) + index + marks

    def _rate(self, q: Expr) -> str:
        return f"({self.script(q).code})"

    def _argument(self, point: Expr, from_left: bool) -> Flow:
        if not from_left:
            return self.fence(self.flow(point))
        return self.fence([*(self.fence(self.flow(point)) if point.is_Add else self.flow(point)), plain("-")])

    def _ScaleW(self, node: ScaleW) -> Flow:
        head = self._head(self.notation.W, node.process, self._rate(node.q) if node.q != 0 else "", max(0, node.order))
        return (
            self._Basic(node) if head is None or node.order < 0 else [head, *self._argument(node.point, node.from_left)]
        )

    def _ScaleZ(self, node: ScaleZ) -> Flow:
        head = self._head(self.notation.Z, node.process, self._rate(node.q))
        return self._Basic(node) if head is None else self.call(head, node.point)

    def _ScaleZTheta(self, node: ScaleZTheta) -> Flow:
        head = self._head(self.notation.Z, node.process, self._rate(node.q))
        return self._Basic(node) if head is None else self.call(head, node.point, node.theta)

    def _Exponent(self, node: Exponent) -> Flow:
        head = self._head(self.notation.exponent, node.process, primes=int(node.order))
        return self._Basic(node) if head is None else self.call(head, node.point)

    def _RightInverse(self, node: RightInverse) -> Flow:
        head = self._head(self.notation.right_inverse, node.process)
        return self._Basic(node) if head is None else self.call(head, node.q)

    def _Transform(self, node: Transform) -> Flow:
        return self.call(
            scripts(plain(r"\mathsf{L}"), self.script(node.law)) + plain("'" * int(node.order)), node.point
        )

    def _Cumulative(self, node: Cumulative) -> Flow:
        if node.order < 1:
            return self._Basic(node)
        return [
            scripts(plain(r"\mathsf{F}"), self.script(node.law)) + plain("'" * (node.order - 1)),
            *self._argument(node.point, node.from_left),
        ]

    def _MittagLeffler(self, node: Expr) -> Flow:
        return self.call(
            scripts(plain("E"), self.script(node.args[0]) + plain(",") + self.script(node.args[1])), node.args[2]
        )

    def _Inverse(self, node: Inverse) -> Flow:
        if (convolved := self._convolved(node)) is not None:
            return [*self.fence(convolved), *self._argument(node.point, node.from_left)]
        s = _variable(node)
        beyond = [
            self.script(s),
            *(plain(">" if i == 0 else ",") + self.script(pole) for i, pole in enumerate(node.listed_poles)),
        ]
        head = scripts(plain(r"\mathcal{L}"), sum(beyond, start=EMPTY), plain("-1"))
        if not self.fits(head + plain("[]")):
            return self.call(
                plain(r"\operatorname{Inverse}"),
                *node.args[:3],
                sp.Lambda(s, node.transform.xreplace({S: s})),
                node.args[4],
            )
        body = self.fence(self.flow(node.formal_transform.xreplace({S: s})), "[", "]")
        return [head, *body, self.gap(deeper=50), *self._argument(node.point, node.from_left)]

    def _convolved(self, node: Inverse) -> Flow | None:
        """W ⋆ … ⋆ W, with perhaps one Z, if the transform is the product of theirs."""
        rest, heads = node.formal_transform, []
        for factor in sp.Mul.make_args(rest):
            base, power = factor.as_base_exp()
            phis = [phi for phi in base.atoms(Exponent) if phi.point == S and phi.order == 0]
            if power.is_Integer and -9 < power < 0 and len(phis) == 1 and not (q := phis[0] - base).has(S):
                heads += [(phis[0], q)] * int(-power)
                rest /= factor
        with_z = len(heads) > 1 and rest == heads[0][0] / S
        if len(heads) < 2 or not (rest == 1 or with_z):
            return None
        letters = [self.notation.Z if with_z and i == 0 else self.notation.W for i in range(len(heads))]
        boxes = [
            self._head(letter, phi.process, self._rate(q) if q != 0 or letter != self.notation.W else "")
            for letter, (phi, q) in zip(letters, heads, strict=True)
        ]
        star = plain(r"\star")
        return None if None in boxes else separated(([box] for box in boxes if box), self.gap(star, star))

    def _RootSum(self, node: RootSum) -> Flow:
        if (sides := _simple_roots(node)) is None:
            return self._Inverse(node)
        s = _variable(node)
        top, bottom = (sp.Add(*(c * s**k for k, c in enumerate(side))) for side in sides)
        bottom = sp.Poly(bottom, s).clear_denoms(convert=True)[1].primitive()[1]
        top, bottom = top * sp.cancel(bottom.LC() / sides[1][-1]), bottom.as_expr()
        head = scripts(plain(r"\sum"), self.script(s) + plain(r":\,") + self.script(bottom) + plain("=0"), None, True)
        if not self.fits(head + plain("()")):
            return self._Inverse(node)
        return [head, *self.operand(sp.factor_terms(top) / bottom.diff(s) * sp.exp(s * node.point))]


def _simple_roots(node: RootSum) -> tuple[tuple[Expr, ...], tuple[Expr, ...]] | None:
    if node.from_left or node.point == 0 or any(order > 1 for _, order in pole_factors(node.formal_transform, S)):
        return None
    return polynomials(node.formal_transform, S)


def _variable(node: Expr) -> sp.Symbol:
    used = {symbol.name for symbol in node.atoms(sp.Symbol) if symbol != S}
    return sp.Symbol(next(name for name in ("s", "theta", "zeta", "omega", "xi", "s_0") if name not in used))
