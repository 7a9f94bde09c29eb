"""A claim in the form that prover and refuter share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import REAL, Facts
from levysym.algebra.inputs import conditions_from, exact
from levysym.algebra.spelling import spelling
from levysym.calculus.integral import Sum, with_our_nodes
from levysym.calculus.node import Input, Node, generics, unguarded
from levysym.distributions.nodes import Transform
from levysym.errors import LevySymError, ParameterError
from levysym.processes.exponent import Exponent, Root
from levysym.processes.forms import consistent
from levysym.processes.scale import ScaleW, ScaleZ


@dataclass(frozen=True)
class Statement:
    lhs: Expr
    rhs: Expr
    facts: Facts
    sign: str = "=="  # or <, <=, >, >=
    is_usual: bool = False  # functions are positive and laws start above 0, as a manuscript may take for granted
    processes: tuple[Input, ...] = ()  # on which a generic one is tried, if not on the whole panel
    is_mirrored: bool = False  # whether the claim is about minus the process, so that its drift has the other sign

    @staticmethod
    def of(lhs: Any, rhs: Any, given: Any, sign: str = "==", is_usual: bool = False) -> "Statement":
        left, right = (
            with_our_nodes(unguarded(exact(side, name, infinite=True))) for side, name in ((lhs, "lhs"), (rhs, "rhs"))
        )
        given_sides = sp.Tuple(*(side for side in (lhs, rhs) if isinstance(side, sp.Basic)))
        bound = {s for part in sp.preorder_traversal(given_sides) for s in getattr(part, "bound_symbols", ())}
        if escaped := [s for s in sp.Tuple(left, right).free_symbols & bound if s.is_Dummy]:
            raise ParameterError(
                f"{escaped[0]} stands both inside and outside its integral. "
                "SymPy does that to a Piecewise in nested integrals: split the range instead."
            )
        facts = consistent(*conditions_from(given))
        domain = [
            condition
            for condition in _domain(sp.Tuple(left, right, *facts.conditions))
            if facts.decide(condition) is None
        ]
        return Statement(left, right, facts.plus(*domain), sign, is_usual)

    def with_whole_ends(self) -> tuple["Statement", dict[sp.Symbol, sp.Symbol]]:
        """A symbol that ends a sum must be whole, though it may not say so. Its range is then taken to run forwards.

        Gives that statement, and the user's symbol for each new one.
        """
        sums = [node for node in sp.ordered(self.whole.atoms(Sum)) if node.free_symbols <= set(self.symbols)]
        ends = [end for node in self.whole.atoms(Sum) for end in (node.low, node.high) if not end.is_infinite]
        terms = (term.as_coeff_Mul() for end in ends for term in sp.Add.make_args(end))
        plain = {part for weight, part in terms if weight.is_Integer} & set(self.symbols)
        typed = {s: sp.Symbol(s.name, **s.assumptions0 | {"integer": True}) for s in plain if s.is_integer is None}
        if not typed or not set(typed.values()).isdisjoint(self.symbols):
            return self, {}
        lengths = (node.high - node.low + 1 for node in sums)
        forwards = [n >= 0 for n in lengths if n.has(*typed) and not n.is_infinite]
        lhs, rhs, *conditions = sp.Tuple(*self.whole, *forwards).xreplace(typed)
        return replace(self, lhs=lhs, rhs=rhs, facts=consistent(*conditions)), {new: old for old, new in typed.items()}

    def on_irrational_borders(self) -> Iterator[tuple[sp.Symbol, Expr, "Statement"]]:
        """For each condition such as s ≥ ψ(q): the symbol, its value on the border, and the claim with that value."""
        for condition in self.facts.conditions:
            if not isinstance(condition, (sp.Ge, sp.Le)) or condition.has(sp.oo, -sp.oo):
                continue
            gap = condition.lhs - condition.rhs
            if not gap.has(Node, sp.Function, sp.NumberSymbol) and all(p.exp.is_Integer for p in gap.atoms(sp.Pow)):
                continue
            linear = (s for s in self.symbols if _may_take_any_size(s) and gap.diff(s).is_Rational and gap.diff(s) != 0)
            if (symbol := next(linear, None)) is None:
                continue
            value = -gap.xreplace({symbol: 0}) / gap.diff(symbol)
            declared = [value > 0] if symbol.is_positive else [value >= 0] if symbol.is_nonnegative else []
            try:
                lhs, rhs, *conditions = self.whole.xreplace({symbol: value})
                yield symbol, value, replace(self, lhs=lhs, rhs=rhs, facts=consistent(*conditions, *declared))
            except (LevySymError, TypeError):
                continue  # the other conditions shut the border out, or a side has no meaning on it

    @cached_property
    def whole(self) -> sp.Tuple:
        return sp.Tuple(self.lhs, self.rhs, *self.facts.conditions)

    @cached_property
    def symbols(self) -> list[sp.Symbol]:
        return sorted(
            (s for s in self.whole.free_symbols if s.is_Symbol and not isinstance(s, sp.Indexed)), key=spelling
        )

    @cached_property
    def unknowns(self) -> list[Any]:
        """The generic processes and distributions, and the undefined functions."""
        functions = {call.func for call in self.whole.atoms(AppliedUndef)}
        return [*sorted(generics(self.whole), key=spelling), *sorted(functions, key=str)]


def _may_take_any_size(symbol: sp.Symbol) -> bool:
    return symbol.is_rational is None and symbol.is_nonpositive is not True and not symbol.is_imaginary


def _domain(expr: sp.Basic) -> list[Any]:
    """Where the named functions are defined: q and α are not negative, and inputs have valid parameters."""
    conditions = [c for part in expr.atoms(Input) for c in part.parameter_conditions]
    arguments = [node.q for node in expr.atoms(Root, ScaleW, ScaleZ)]
    arguments += [node.point for node in expr.atoms(Exponent, Transform) if generics(node)]
    free = expr.free_symbols
    plain = sorted({a for a in arguments if a.is_Symbol and a in free and Facts().signs(a) == REAL}, key=spelling)
    return [*(c for c in sorted(conditions, key=spelling) if c.free_symbols <= free), *(a >= 0 for a in plain)]
