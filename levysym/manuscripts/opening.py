"""Quantities that are named by their spelling, opened to what they are made of: E[X²] to a node, and p_n to a call."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

import sympy as sp
from sympy import Basic
from sympy.core.function import AppliedUndef

from levysym.algebra.normal import with_args
from levysym.calculus.expectation import NOTHING, CovarianceOf, VarianceOf
from levysym.calculus.integral import with_our_nodes
from levysym.manuscripts.context import names_in
from levysym.manuscripts.statements.statement import Document, Statement
from levysym.proving.unknowns import with_unknowns
from levysym.tex.reading.reader import REFUSALS, Meaning

_CORRELATIONS = (r"\mathrm{Corr}", r"\mathrm{corr}", r"\mathrm{Cor}")
USUAL_INDICES = frozenset("ijkmnt")
Name: TypeAlias = sp.Symbol | sp.FunctionClass


def _member(meaning: Meaning) -> tuple[str, Basic] | None:
    """The name of its family and its indices, if it is a member of one."""
    value = meaning.value
    call, letters = (value.expr, value.variables) if isinstance(value, sp.Lambda) else (value, ())
    if not isinstance(call, AppliedUndef) or not call.name.endswith("_"):
        return None
    return call.name, sp.Tuple(*(arg for arg in call.args if not (arg in letters and arg.is_Dummy)))


@dataclass(frozen=True)
class Opener:
    meanings: dict[Name, Meaning]
    _known: dict[Basic, Basic | None] = field(default_factory=dict, repr=False)
    _names: dict[Basic, frozenset[Name]] = field(default_factory=dict, repr=False)

    @staticmethod
    def of(document: Document) -> "Opener":
        """An index is an argument if it is a usual one, or stands by itself beside it. The s of L_s is a mere label."""
        meanings = {name: meaning for name, meaning in document.meanings.items() if meaning is not None}
        members = {name: found for name, meaning in meanings.items() if (found := _member(meaning))}
        plain = Opener({name: meaning for name, meaning in meanings.items() if name not in members})
        running = {name for name, (_, indices) in members.items() if _has_usual_letters(indices)}
        families = set[str]()
        for statement in document.statements:
            names = plain.names_in(statement)
            families |= {name.__name__ for name in names if isinstance(name, type)}
            families |= {getattr(own, "name", "") for said in statement.declarations for own in said.subjects}
            running |= {name for name in names & members.keys() if _has_letters_among(members[name][1], names)}
        families |= {members[name][0] for name in running}
        running |= {name for name, (family, at) in members.items() if family in families and not at.free_symbols}
        return Opener({name: meaning for name, meaning in meanings.items() if name in running or name not in members})

    def names_in(self, statement: Statement) -> set[Name]:
        values = [side.value for side in statement.sides if side.value is not None]
        return {name for value in values for name in self._reached(value)}

    def _reached(self, expr: Basic) -> frozenset[Name]:
        """Remembered, since definitions that share names would be walked exponentially often."""
        if expr not in self._names:
            names = names_in(expr)
            inner = (self._reached(self.meanings[name].value) for name in names if name in self.meanings)
            self._names[expr] = names.union(*inner)
        return self._names[expr]

    def doubts(self, exprs: Iterable[Basic]) -> tuple[str, ...]:
        meanings = (self.meanings.get(name) for expr in exprs for name in self._reached(expr))
        return tuple(sorted({doubt for meaning in meanings if meaning is not None for doubt in meaning.doubts}))

    def __call__(self, expr: Basic) -> Basic | None:
        """None if the opened formula has no meaning."""
        if isinstance(expr, sp.Tuple):  # a side stands in several links and premises
            parts = [*map(self, expr)]
            return None if any(part is None for part in parts) else sp.Tuple(*parts, sympify=False)
        if expr not in self._known:
            try:
                self._known[expr] = with_our_nodes(with_unknowns(with_our_nodes(self._opened(expr))))
            except REFUSALS:
                self._known[expr] = None
        return self._known[expr]

    def _opened(self, expr: Basic) -> Basic:
        if isinstance(expr, sp.Symbol):
            return self._opened(self.meanings[expr].value) if expr in self.meanings else expr
        if isinstance(expr, sp.Derivative):  # its variables stay letters
            return sp.Derivative(self._opened(expr.expr), *expr.variable_count)
        bound = [symbol for symbol in getattr(expr, "bound_symbols", ()) if symbol in self.meanings]
        if bound:
            renamed = {symbol: sp.Symbol(f"{symbol.name} ") for symbol in bound}
            return self._opened(expr.xreplace(renamed)).xreplace({new: old for old, new in renamed.items()})
        expr = with_args(expr, [self._opened(arg) for arg in expr.args])
        if isinstance(expr, AppliedUndef) and expr.name in _CORRELATIONS and len(expr.args) == 2:
            variances = sp.Mul(*(VarianceOf(own, NOTHING, NOTHING) for own in expr.args))
            return CovarianceOf(*expr.args, NOTHING, NOTHING) / sp.sqrt(variances)
        meaning = self.meanings.get(expr.func) if isinstance(expr, AppliedUndef) else None
        if meaning is None or len(meaning.value.variables) != len(expr.args):
            return expr
        return self._opened(meaning.value.expr).xreplace(dict(zip(meaning.value.variables, expr.args, strict=True)))


def _has_usual_letters(indices: Basic) -> bool:
    return bool(indices.free_symbols) and all(letter.name in USUAL_INDICES for letter in indices.free_symbols)


def _has_letters_among(indices: Basic, names: set[Name]) -> bool:
    """Not for a capital, as the X of f_X."""
    letters = indices.free_symbols
    return bool(letters) and letters <= names and not any(letter.name[0].isupper() for letter in letters)
