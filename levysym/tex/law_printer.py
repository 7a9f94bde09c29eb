"""The LaTeX of a law's moments, transform and distribution functions."""

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import Causal
from levysym.distributions.base import Distribution
from levysym.distributions.nodes import Cumulative, Quantile, Transform
from levysym.processes.series import ConvolutionPower, ResidualPower
from levysym.tex.function_printer import FunctionPrinter
from levysym.tex.law_names import LawName, has_a_letter, law_name
from levysym.tex.law_terms import Moment, Tail
from levysym.tex.layout import EMPTY, THIN, Box, Flow, plain, scripts
from levysym.tex.normal_terms import NormalCdf, with_normal_cdf
from levysym.tex.notation import NO_NOTATION, STAR

EXPECTATION = r"\mathrm{E}"


class LawPrinter(FunctionPrinter):
    def block(self, expr: sp.Basic, width: float, position: str = "", ending: str = "") -> Box:
        """A text with no notation has no letter for the normal distribution function."""
        return super().block(expr if self.notation == NO_NOTATION else with_normal_cdf(expr), width, position, ending)

    def is_call(self, expr: Expr) -> bool:
        return super().is_call(expr) or isinstance(expr, (Transform, Cumulative, ConvolutionPower, Tail, NormalCdf))

    def is_operator(self, expr: Expr) -> bool:
        return isinstance(expr, Moment) or (expr.is_Pow and isinstance(expr.base, Moment))

    def ends_a_product(self, expr: Expr) -> bool:
        return isinstance(expr, NormalCdf)

    def between(self, previous: Expr, before: str, after: str) -> Box:
        """E B is set off, and must not seem to take in the next factor."""
        if isinstance(previous, Moment):
            return plain(r"\cdot") if after.startswith(("(", r"\left(", r"\Bigl(")) or after[:1].isdigit() else THIN
        if after.startswith(EXPECTATION) and not previous.is_Number and not previous.is_Add:
            return THIN
        return super().between(previous, before, after)

    def by_its_class(self, expr: sp.Basic) -> Flow:
        """Whatever has no usual notation is written as its name with its arguments."""
        return self.call(plain(rf"\operatorname{{{type(expr).__name__}}}"), *expr.args)

    def argument(self, point: Expr, from_left: bool) -> Flow:
        if not from_left:
            return self.fence(self.flow(point))
        return self.fence([*(self.fence(self.flow(point)) if point.is_Add else self.flow(point)), plain("-")])

    def _name(self, law: Distribution, is_residual: bool = False) -> LawName:
        name = law_name(law, self.notation)
        return name.residual if is_residual else name

    def _Moment(self, node: Moment) -> Flow:
        name = self._name(node.law)
        gap = THIN if len(node.law.args[0].name.rstrip("_0123456789")) > 1 else EMPTY
        power = None if node.order == 1 else self.script(node.order)
        return [plain(EXPECTATION) + gap + scripts(plain(name.code()), None, power)]

    def _Transform(self, node: Transform) -> Flow:
        mark, order = self.notation.transform, int(node.order)
        if mark is None or not has_a_letter(node.law):
            head = scripts(plain(r"\mathsf{L}"), self.script(node.law)) + plain("'" * order)
        elif mark == STAR:
            head = scripts(plain(self._name(node.law).code()), None, plain(STAR + r"\prime" * order))
        else:
            head = plain(self._name(node.law).code(mark) + "'" * order)
        return self.call(head, node.point)

    def _Cumulative(self, node: Cumulative) -> Flow:
        if has_a_letter(node.law):
            return self._of_one_draw(node, "F" if node.order == 1 else "f", node.order - 2)
        head = scripts(plain(r"\mathsf{F}"), self.script(node.law)) + plain("'" * (node.order - 1))
        return [head, *self.argument(node.point, node.from_left)]

    def _Tail(self, node: Tail) -> Flow:
        return self._of_one_draw(node.cdf, r"\overline{F}", 0)

    def _of_one_draw(self, node: Causal, letter: str, primes: int) -> Flow:
        index = plain(self._name(node.law, isinstance(node, ResidualPower)).code())
        return [scripts(plain(letter), index) + plain("'" * primes), *self.argument(node.point, node.from_left)]

    def _ConvolutionPower(self, node: ConvolutionPower) -> Flow:
        if not has_a_letter(node.law):
            return self.by_its_class(node)
        is_residual = isinstance(node, ResidualPower)
        if node.times == 1 and is_residual:
            return self._of_one_draw(node, "F" if node.order == 1 else "f", node.order - 2)
        times = self.script(node.times)
        count = times if node.times.is_Atom else plain("(") + times + plain(")")
        if is_residual and node.order > 1:  # it has no atoms, so that the density of a sum is the convolved density
            above = plain(STAR) + count + plain(r"\prime" * (node.order - 2))
            head = scripts(plain("f"), plain(self._name(node.law, True).code()), above)
            return [head, *self.argument(node.point, node.from_left)]
        above = plain(STAR) + count + plain(r"\prime" * (node.order - 1))
        head = scripts(plain(self._name(node.law, is_residual).code()), None, above)
        return [head, *self.argument(node.point, node.from_left)]

    def _NormalCdf(self, node: NormalCdf) -> Flow:
        argument = self.fence(self.flow(node.args[0]))
        is_tall = isinstance(argument[0], Box) and argument[0].tall
        return [plain(rf"\mathrm{{{self.notation.normal_cdf}}}" + r"\!" * is_tall), *argument]

    def _Quantile(self, node: Quantile) -> Flow:
        tail, x, p, lower, upper = node.args
        start = [self.box(x)] if lower == -sp.oo else self.flow(sp.Ge(x, lower, evaluate=False))
        reached = self.flow(sp.Le(tail, 1 - p, evaluate=False))
        if tail.is_Add and 1 in tail.args:
            reached = self.flow(sp.Ge(1 - tail, p, evaluate=False))
        word = Box(r"\text{ or }", 4.4)
        at_the_top = [] if upper == sp.oo else [self.gap(word, word), *self.flow(sp.Ge(x, upper, evaluate=False))]
        return [plain(r"\inf"), *self.fence([*start, plain(":"), self.gap(), *reached, *at_the_top], r"\{", r"\}")]
