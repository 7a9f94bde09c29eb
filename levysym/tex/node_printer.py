"""The LaTeX of the named functions of processes, and of inverse transforms."""

import sympy as sp
from sympy import Expr

from levysym.algebra.fractions import pole_factors, polynomials
from levysym.calculus.causal import Inverse, RootSum, S
from levysym.calculus.node import Input, Node
from levysym.models.queue.kinks_in_time import KinkedAtTime
from levysym.models.times.epochs import InTime
from levysym.processes.exponent import DecayRate, Exponent, Gaussian, RightInverse
from levysym.processes.scale import ScaleW, ScaleZ, ScaleZTheta
from levysym.tex.layout import EMPTY, THIN, Box, Flow, fenced, plain, scripts, separated
from levysym.tex.name_printer import NamePrinter
from levysym.tex.text import name_in_math, subscript

CALLS = (ScaleW, ScaleZ, Exponent, RightInverse, DecayRate)


class NodePrinter(NamePrinter):
    def is_call(self, expr: Expr) -> bool:
        return super().is_call(expr) or isinstance(expr, CALLS)

    def is_open(self, expr: Expr) -> bool:
        return super().is_open(expr) or (isinstance(expr, RootSum) and _simple_roots(expr) is not None)

    def _Basic(self, expr: sp.Basic) -> Flow:
        return self.by_its_class(expr) if isinstance(expr, Node) else [plain(name_in_math(str(expr)))]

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

    def _ScaleW(self, node: ScaleW) -> Flow:
        head = self._head(self.notation.W, node.process, self._rate(node.q) if node.q != 0 else "", max(0, node.order))
        return (
            self._Basic(node) if head is None or node.order < 0 else [head, *self.argument(node.point, node.from_left)]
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

    def _DecayRate(self, node: DecayRate) -> Flow:
        head = scripts(plain(r"\gamma"), self.script(node.process))
        return self.call(head, node.q) if self.fits(head + plain("()")) else self._Basic(node)

    def _Gaussian(self, node: Gaussian) -> Flow:
        return [scripts(plain(r"\sigma"), self.script(node.args[0]), plain("2"))]

    def _TricomiU(self, node: Expr) -> Flow:
        return self.call(plain(r"\operatorname{U}"), *node.args)

    def _InTime(self, node: InTime) -> Flow:
        """An epoch stands as its law. Where there are kinks, the side is marked, and the process that makes them."""
        index = self.script(node.variable) + plain(r"\to")
        if isinstance(node, KinkedAtTime):
            time = self.script(node.time) if node.time.is_Atom else fenced(self.script(node.time))
            index += time + plain("-;" if node.from_left else "+;") + THIN + self.script(node.process)
        else:
            index += self.script(node.time)
        head = scripts(plain(r"\mathcal{L}"), index, plain("-1"))
        if not self.fits(head + plain("[]")):
            return self._Basic(node)
        return [head, *self.fence(self.flow(node.transform), "[", "]")]

    def _MittagLeffler(self, node: Expr) -> Flow:
        return self.call(
            scripts(plain("E"), self.script(node.args[0]) + plain(",") + self.script(node.args[1])), node.args[2]
        )

    def _Inverse(self, node: Inverse) -> Flow:
        if (tail := self._levy_tail(node)) is not None:
            return [tail, *self.argument(node.point, node.from_left)]
        if (convolved := self._convolved(node)) is not None:
            return [*self.fence(convolved), *self.argument(node.point, node.from_left)]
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
        return [head, *body, self.gap(deeper=50), *self.argument(node.point, node.from_left)]

    def _levy_tail(self, node: Inverse) -> Box | None:
        """Π̄ or a derivative of it, if the transform is that of the rate of larger jumps of a generic process."""
        for phi in node.transform.atoms(Exponent):
            weight, power = (node.formal_transform / phi).as_coeff_exponent(S)
            if phi.process.is_generic and phi.args[1:] == (S, 0) and weight == -1 and power in (-1, 0, 1):
                return self._head(r"\overline{\Pi}", phi.process, primes=int(power) + 1)
        return None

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
