"""The LaTeX of a law or a process, as it stands in the index of W or ψ: Exp(μ), M/G/1(λ, B), X + δt."""

import sympy as sp

from levysym.calculus.node import Input
from levysym.distributions.base import Distribution
from levysym.processes.base import LevyProcess, Mirrored, ProcessSum
from levysym.processes.named import MG1, Drift
from levysym.tex.input_names import ABBREVIATIONS, GENERAL, KENDALL, TILT, TILTED, TIME
from levysym.tex.law_names import has_a_letter, law_name
from levysym.tex.law_printer import LawPrinter
from levysym.tex.layout import EMPTY, Box, Flow, plain, separated
from levysym.tex.signs import is_negative
from levysym.tex.text import subscript


class InputPrinter(LawPrinter):
    def _Input(self, given: Input) -> Flow:
        """The exact type decides, since a user's subclass is another law or process."""
        kind = type(given)
        if given.is_generic:
            name = given.args[0].name
            is_a_process = isinstance(given, LevyProcess)
            return [plain(r"\mathsf{X}" + subscript(name) if is_a_process else r"\mathsf{B}" + _unless_b(name))]
        if kind in (ProcessSum, Drift):
            return self._path(given.args if kind is ProcessSum else (given,))
        if kind is MG1:
            return self._in_kendalls_notation(*given.args)
        if kind is Mirrored:
            return [plain("-"), *self.fence(self.flow(given.args[0]))]
        name = TILT if kind in TILTED else ABBREVIATIONS.get(kind)
        return self.by_its_class(given) if name is None else self._abbreviated(name, *given.args)

    def _abbreviated(self, name: str, *parameters: sp.Basic) -> Flow:
        listed = separated(map(self._parameter, parameters), plain(","), self.gap(Box(" ", 0.3)))
        return [plain(rf"\mathrm{{{name}}}"), *self.fence(listed)]

    def _parameter(self, parameter: sp.Basic) -> Flow:
        if isinstance(parameter, Distribution) and has_a_letter(parameter):
            return [plain(law_name(parameter, self.notation).code())]
        if isinstance(parameter, sp.Lambda):
            return self.mapping(parameter)
        return self.flow(parameter)

    def _in_kendalls_notation(self, rate: sp.Expr, service: Distribution, speed: sp.Expr) -> Flow:
        letter = KENDALL.get(type(service), GENERAL)
        law = service if letter == GENERAL else service.args[0]
        return self._abbreviated(f"M/{letter}/1", rate, law, *[speed] * (speed != 1))

    def _path(self, parts: tuple[LevyProcess, ...]) -> Flow:
        flow: Flow = []
        for part in sorted(parts, key=lambda part: (type(part) is Drift, not part.is_generic)):
            falls = type(part) is Drift and is_negative(part.rate)
            sign = plain("-") if falls else plain("+") if flow else EMPTY
            term = self._times_time(-part.rate if falls else part.rate) if type(part) is Drift else self.flow(part)
            flow += [self.gap(sign, sign) if flow else sign, *term]
        return flow

    def _times_time(self, rate: sp.Expr) -> Flow:
        if rate == 1:
            return [plain(TIME)]
        is_bare = all(factor.is_Symbol or factor.is_Integer for factor in sp.Mul.make_args(rate))
        return [*(self.flow(rate) if is_bare else self.fence(self.flow(rate))), plain(TIME)]


def _unless_b(name: str) -> str:
    return subscript("" if name == "B" else name)
