"""What the rules for sums and for integrals share: a variable of the right kind, pieces, and changes of variable."""

from collections.abc import Iterator
from functools import partial

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, OpenSignError, first_of, require_nonnegative, sign_of, zero_factors
from levysym.algebra.facts import Facts
from levysym.algebra.normal import refined, with_args
from levysym.algebra.spelling import spelling
from levysym.calculus.edges import crossings, linear_root
from levysym.calculus.integral import Integral, Ranged, Sum
from levysym.calculus.node import fresh
from levysym.proving.limits import is_integrable_at
from levysym.proving.regularity import is_continuous, on_closed_range


def opened(node: Ranged) -> Ranged:
    """The same node with a variable that SymPy knows to be whole, or real."""
    kind = {"real": True} if isinstance(node, Integral) else {"integer": True}
    return rebound(node, fresh("u", node, **kind))


def rebound(node: Ranged, variable: sp.Symbol) -> Ranged:
    return node.func(node.body.xreplace({node.variable: variable}), variable, node.low, node.high)


def standard(expr: Expr) -> Expr:
    """With the variables that `Ranged.of` gives, from the inside out, so that equal nodes are equal."""
    if not isinstance(expr, Expr) or not expr.has(Ranged):
        return expr
    if isinstance(expr, Ranged):
        body, variable, low, high = opened(expr).args
        return expr.func.of(standard(body), variable, standard(low), standard(high))
    return with_args(expr, [standard(arg) for arg in expr.args])


def outermost(expr: Expr) -> list[Ranged]:
    """The sums, products and integrals in the arithmetic of a formula."""

    def found(part: Expr) -> Iterator[Ranged]:
        if isinstance(part, Ranged):
            yield part
        elif part.is_Add or part.is_Mul or part.is_Pow or isinstance(part, (sp.exp, sp.log)):
            for arg in part.args:
                yield from found(arg)

    return sorted(set(found(expr)), key=spelling)


def moved(node: Ranged, image: Expr, facts: Facts) -> Expr:
    """With image = a·y + b as the new variable. For a sum, a is ±1 and b is whole."""
    body, y, low, high = node.args
    sign = sign_of(slope := image.diff(y), facts)
    ends = [sign * end if end.is_infinite else sp.expand_mul(image.xreplace({y: end})) for end in (low, high)]
    new_body = body.xreplace({y: sp.expand_mul((y - image.xreplace({y: 0})) / slope)})
    return node.func(new_body * sign / slope, y, *ends[::sign])


def split_at_an_edge(node: Ranged, facts: Facts) -> Expr:
    """The parts of the range before and after a point at which the body changes its formula."""
    return first_of(partial(cut_where_zero, crossing, node, facts) for crossing in crossings(node.body, node.variable))


def cut_where_zero(gap: Expr, node: Ranged, facts: Facts) -> Expr:
    """The parts of the range on which a linear function of the variable has one sign."""
    body, y, low, high = node.args
    edge = linear_root(gap, y, facts)
    if edge is None or not sign_of(gap.diff(y), facts):
        raise NoRuleError
    edge = sp.expand(edge)
    if isinstance(node, Integral):
        last, first, on = edge, edge, []
    elif edge.is_integer or edge.is_Rational:
        last, first = sp.ceiling(edge) - 1, sp.floor(edge) + 1
        on = [body.xreplace({y: edge})] if edge.is_integer else []
    else:
        raise NoRuleError
    for room in (edge - low, high - edge):
        if room != sp.oo:
            require_nonnegative(room, facts)
    sides = ((y < edge, low, last), (y > edge, first, high))
    parts = [node.func(refined(body, facts.plus(side)), y, start, end) for side, start, end in sides]
    if node in parts:
        raise NoRuleError
    return sp.Add(*parts) if isinstance(node, Integral) else node.combined(*parts, *on)


def converges(node: Expr, facts: Facts) -> bool:
    """Whether a sum or an integral is known to converge absolutely. The terms of a sum are taken to be defined."""
    if not isinstance(node, Ranged):
        return True
    body, y, low, high = node.args
    if isinstance(node, Integral):
        inside = node.within(facts)
        if not is_continuous(body, y, inside if inside != facts else on_closed_range(node, facts), may_jump=True):
            return False
    for end, side in ((low, 1), (high, -1)):
        if not end.is_infinite and (isinstance(node, Sum) or _is_bounded_at(node, end, facts)):
            continue
        if not is_integrable_at(body, y, end, side, facts):
            return False
    return True


def may_depend_on_length(node: Integral) -> bool:
    """Whether the body may blow up as the range shrinks to a point."""
    ends = sp.Tuple(node.low, node.high).free_symbols
    poles = (power for power in node.body.atoms(sp.Pow) if not power.exp.is_nonnegative)
    return any(not ends.isdisjoint(pole.base.free_symbols) for pole in poles)


def require_steady_convergence(node: Ranged, facts: Facts) -> None:
    """That it is continuous in its parameters, on which the rules rely at the zeros of their divisors.

    It need not be where a factor with a pole loses a term, as w/(w² + y²) and w/(1 + w·y)² do at w = 0.
    """
    body, y, low, high = node.args
    if isinstance(node, Sum) and not (low.is_infinite or high.is_infinite):
        return
    powers = (power for power in sp.ordered(body.atoms(sp.Pow)) if not facts.nonnegative(power.exp))
    weights: dict[tuple[Expr, Expr], Expr] = {}
    for base in (power.base for power in powers if power.base.has(y) and power.free_symbols <= body.free_symbols):
        for term in sp.Add.make_args(sp.expand(base)):
            weight, part = term.as_independent(y, as_Add=False)
            weights[base, part] = weights.get((base, part), 0) + weight
    losable = [factor for weight in weights.values() for factor in zero_factors(weight, facts)]
    if losable and not converges(node, facts):
        raise OpenSignError(losable[0])


def _is_bounded_at(node: Ranged, end: Expr, facts: Facts) -> bool:
    y, low, high = node.args[1:]
    if is_continuous(node.body, y, on_closed_range(node, facts), may_jump=True):
        return True
    near = [y >= low, y < high] if end == low else [y > low, y <= high]
    known = facts.plus(*(condition for condition in near if not condition.has(sp.oo, -sp.oo)))
    return facts.holds(low <= high) and is_continuous(node.body, y, known, may_jump=True)
