"""The formulas of the steps as a person writes them, in φ, ψ, W and Z."""

from collections.abc import Callable, Iterable

import sympy as sp
from sympy import Basic, Expr

from levysym import hooks
from levysym.algebra.facts import Facts
from levysym.algebra.field import factored
from levysym.algebra.shorten import length, shortened
from levysym.calculus.causal import Causal, Inverse, S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral, Ranged
from levysym.calculus.node import Input, Node, fresh, generics, unguarded
from levysym.calculus.quantity import Quantity, outermost_names
from levysym.errors import LimitError
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.scale import ScaleW, ScaleZ

LONGEST_PRINTED = 400  # in operations


def in_scale_functions(formula: Basic) -> Basic:
    """With an integral of W for an inverse transform that is one, W(0) if known, and a side marked only at a kink."""

    def plain(node: Causal) -> Expr:
        if isinstance(node, ScaleW) and node.point == 0 and node.order == 0 and not node.process.is_generic:
            return closed_form(node, node.process.facts)
        if node.from_left and node.is_smooth and node.point.is_positive:
            node = node.at(node.point)
        return _as_an_integral(node) if type(node) is Inverse else node

    formula = formula.replace(lambda part: isinstance(part, Integral), _from_its_slope)
    return formula.replace(lambda part: isinstance(part, Causal), plain)


def _from_its_slope(node: Integral) -> Expr:
    """An integral of W′ is a difference of W."""
    factor, w = node.body.as_independent(node.variable, as_Add=False)
    if not isinstance(w, ScaleW) or (w.point, w.order) != (node.variable, 1) or node.high.is_infinite:
        return node
    return factor * (w.at(node.high, 0) - w.at(node.low, 0))


def _as_an_integral(node: Inverse) -> Expr:
    """c·W(x) + d·∫ exp(r·(x − y))·W(y) dy has the transform (c + d/(s − r))/(φ(s) − q), and lists the pole ψ(q)."""
    for psi in (pole for pole in node.listed_poles if isinstance(pole, RightInverse)):
        try:
            top, line = sp.fraction(factored(node.formal_transform * (Exponent(psi.process, S, 0) - psi.q)))
        except (ZeroDivisionError, LimitError):
            continue
        if top.is_polynomial(S) and line.is_polynomial(S) and sp.degree(top, S) <= sp.degree(line, S) == 1:
            slope, y = line.diff(S), fresh("y", node)
            rate, w = -line.xreplace({S: 0}) / slope, ScaleW(y, 0, False, psi.process, psi.q)
            integral = Integral(sp.exp(rate * (node.point - y)) * w, y, 0, node.point)
            return (top.diff(S) * w.at(node.point, 0, node.from_left) + top.xreplace({S: rate}) * integral) / slope
    return node


def neat(formula: Expr, facts: Facts) -> Expr:
    """For generic processes. All else is written out, and the names of earlier steps stay as they are."""

    def tidied(plain: Expr) -> Expr:
        closed = closed_form(plain, facts)
        if length(closed) > LONGEST_PRINTED:
            return closed
        forms = dict.fromkeys([closed, _with_z(closed, facts)])
        return min((shortened(form, facts) for form in forms), key=weight)

    return _around_names(formula, tidied)


def weight(formula: Expr) -> int:
    """Its operations, with more for each integral, which is wide in print."""
    integrals = (
        own
        for own in sp.preorder_traversal(formula)
        if isinstance(own, Ranged) or (isinstance(own, ScaleW) and own.order < 0)
    )
    return length(formula) + 4 * len(list(integrals))


def _with_z(formula: Expr, facts: Facts) -> Expr:
    integrals = (w for w in formula.atoms(ScaleW) if w.order == -1 and facts.positive(w.q))
    return formula.xreplace({w: (ScaleZ(w.point, w.process, w.q) - 1) / w.q for w in integrals})


def _around_names(formula: Expr, change: Callable[[Expr], Expr]) -> Expr:
    if any(not name.free_symbols <= formula.free_symbols for name in outermost_names(formula)):
        return formula  # a name holds a variable of integration
    marked, names = with_marks_for_names(formula)
    return change(marked).xreplace(names)


def with_marks_for_names(formula: Expr) -> tuple[Expr, dict[sp.Dummy, Quantity]]:
    """The formula with a plain symbol in place of each name, and the name that each of these stands for."""
    names = {sp.Dummy("name", dummy_index=i): name for i, name in enumerate(sp.ordered(outermost_names(formula)))}
    return formula.xreplace({name: mark for mark, name in names.items()}), names


def with_earlier_names(formula: Expr, names: Iterable[Quantity], facts: Facts) -> Expr:
    """An integral that an earlier quantity holds is written by that quantity's name, if this is shorter."""
    for name in names:
        if name.value.has(sp.Piecewise) or length(value := neat(unguarded(name), facts)) > LONGEST_PRINTED:
            continue
        for integral in sp.ordered(w for w in value.atoms(ScaleW) & formula.atoms(ScaleW) if w.order < 0):
            mark = sp.Dummy("integral", dummy_index=0)
            factor = (marked := value.xreplace({integral: mark})).diff(mark)
            if factor.is_Number and factor != 0:
                put_in = formula.xreplace({integral: (mark - marked.xreplace({mark: 0})) / factor})
                if (slope := put_in.diff(mark)).has(mark):
                    continue
                other = neat(slope, facts) * name + neat(put_in.xreplace({mark: 0}), facts)
                formula = min(formula, other, key=lambda form: weight(by_name(form)))
    return formula


def by_name(formula: Basic) -> Basic:
    """What the reader sees of it."""
    return formula.replace(lambda part: isinstance(part, Quantity), lambda part: part.spelling)


def can_be_printed(formulas: Iterable[Expr], longest: int = LONGEST_PRINTED) -> bool:
    """Whether they are of a size for a page, and hold nothing that is known only by the name of a class."""
    seen = sp.Tuple(*map(by_name, formulas))
    if any(length(formula) > longest for formula in seen):
        return False
    kinds = {type(part).__name__ for part in seen.atoms(Node, Input) if generics(part) != {part}}
    code = "".join(map(hooks.latex, seen)) if kinds else ""
    return not any(rf"\operatorname{{{kind}}}" in code for kind in kinds)
