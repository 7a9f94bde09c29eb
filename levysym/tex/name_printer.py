"""The LaTeX of the names that a derivation gives to its quantities, its processes and their functions."""

import sympy as sp

from levysym.calculus.quantity import Spelling
from levysym.derivation import FunctionName
from levysym.distributions.base import Distribution
from levysym.processes.base import LevyProcess, Mirrored
from levysym.tex.input_printer import InputPrinter
from levysym.tex.law_names import has_a_letter, law_name
from levysym.tex.layout import Box, Flow, joined, plain
from levysym.tex.text import subscript


class NamePrinter(InputPrinter):
    def _Spelling(self, name: Spelling) -> Flow:
        if name.template.endswith("(#2)"):  # the brackets grow with the argument
            return self.call(self.box(Spelling(name.template.removesuffix("(#2)"), *name.parts)), name.parts[1])
        return [joined(plain(piece) if isinstance(piece, str) else self._part(piece) for piece in name.pieces)]

    def _part(self, part: sp.Basic) -> Box:
        """The words of a derivation introduce a generic process as X, with its name for an index."""
        if isinstance(part, Mirrored):
            return joined([plain("-"), self._part(part.process)])
        if isinstance(part, LevyProcess) and part.is_generic:
            return plain("X" + subscript(part.args[0].name))
        if isinstance(part, Distribution) and has_a_letter(part):
            return plain(law_name(part, self.notation).code())
        return self.box(part)

    def _FunctionName(self, name: FunctionName) -> Flow:
        letter = getattr(self.notation, name.role) or name.role[0]
        above = f"^{{({self.box(name.rate).code})}}" * (name.rate != 0)
        return [plain(letter + subscript(name.process.args[0].name) + above)]
