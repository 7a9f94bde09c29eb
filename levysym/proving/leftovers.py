"""One spelling for a sum or an integral with no closed form: a standard variable and range, and few derivatives."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, first_of
from levysym.algebra.facts import NEGATIVE, POSITIVE, REAL, Facts
from levysym.algebra.normal import normal
from levysym.algebra.spelling import spelling
from levysym.algebra.tidy import size
from levysym.algebra.work import spend
from levysym.calculus.causal import Causal
from levysym.calculus.integral import Integral, Ranged, Sum
from levysym.calculus.node import fresh
from levysym.proving.antiderivatives import antiderivative, between
from levysym.proving.integrals import substituted
from levysym.proving.monomials import monomial
from levysym.proving.ranges import converges, moved, standard
from levysym.proving.regularity import is_continuous, on_closed_range
from levysym.proving.unknowns import Unknown

LARGEST_BODY = 100  # in operations; a larger one keeps its variable


def _arguments(node: Ranged, kind: type[Expr]) -> list[Expr]:
    """The arguments of the functions of this kind that depend on the variable, and on no inner one."""
    calls = (call for call in node.body.atoms(kind) if call.free_symbols <= node.body.free_symbols)
    found = {arg for call in calls for arg in call.args if isinstance(arg, Expr) and node.variable in arg.free_symbols}
    return sorted(found, key=spelling)


def _images(node: Ranged, facts: Facts) -> Iterator[Expr]:
    """The linear functions that may serve as the variable."""
    y = node.variable
    is_sum, is_unknown = isinstance(node, Sum), bool(_arguments(node, Unknown))
    named = _arguments(node, Unknown) or (_arguments(node, sp.Function) + _arguments(node, sp.Pow) if is_sum else [])
    for arg in named:
        slope, offset = arg.diff(y), sp.expand(arg.xreplace({y: 0}))
        if y in slope.free_symbols:
            continue
        if not is_sum and facts.signs(slope) in (POSITIVE, NEGATIVE) and facts.signs(offset) <= REAL:
            yield arg
        elif is_sum and slope.is_Integer and (slope > 0 or (is_unknown and not node.high.is_infinite)):
            steps = offset / abs(slope)
            whole = steps if steps.is_integer and is_unknown else sp.floor(steps.as_coeff_Add(rational=True)[0])
            yield sp.sign(slope) * y + whole


def in_standard_variable(node: Ranged, facts: Facts) -> tuple[Expr, Expr]:
    """A factor and a node: of the variables that make one argument plain, that with the shortest body."""

    def spelled(image: Expr) -> tuple[Expr, Expr]:
        spend(size(node) / 2)
        new = moved(node, image, facts)
        if not isinstance(new, Ranged):
            return new, sp.S.One
        product = monomial(new.body, new.variable, inside(new, facts))
        return product.weight, new.with_arg(0, product.shape)

    def length(pair: tuple[Expr, Expr]) -> tuple[int, str, str]:
        body = str(getattr(standard(pair[1]), "body", ""))
        return len(body), body, str(pair[1].args[2:])

    images = list(dict.fromkeys(_images(node, facts))) if size(node) <= LARGEST_BODY else []
    forms = [spelled(image) for image in images or [node.variable]]
    return min(forms, key=length) if len(forms) > 1 else forms[0]


def inside(node: Ranged, facts: Facts) -> Facts:
    """The facts on the range. Those of a sum hold whatever its ends are, as it is 0 when they cross."""
    if not isinstance(node, Sum):
        return node.within(facts)
    return facts.plus(*(condition for condition in node.range_conditions() if not condition.has(sp.oo, -sp.oo)))


def from_zero(node: Expr, facts: Facts) -> Expr:
    """An integral as the difference of two from 0, if those converge."""
    if not isinstance(node, Integral) or 0 in (node.low, node.high) and node.low in (0, -sp.oo):
        return node
    body, y, low, high = node.args
    if not all(end.is_infinite or converges(Integral(body, y, 0, end), facts) for end in (low, high)):
        return node
    return Integral(body, y, 0, high) + (Integral(body, y, low, 0) if low.is_infinite else -Integral(body, y, 0, low))


def with_plain_argument(node: Integral, facts: Facts) -> Expr:
    """Substitute for the one argument of the unknown functions, where that is not linear."""
    _, y, low, high = node.args
    outer = [arg for arg in _arguments(node, Unknown) if y in arg.diff(y).free_symbols]
    if not outer:
        raise NoRuleError
    image = max(outer, key=sp.count_ops)

    def by_chain_rule() -> Expr:
        u = fresh("w", node, real=True)
        body = normal(node.body / image.diff(y), facts).xreplace({normal(image, facts): u, image: u})
        is_smooth = is_continuous(image, y, on_closed_range(node, facts)) and is_continuous(body, u, facts)
        if y in body.free_symbols or low.is_infinite or high.is_infinite or not is_smooth:
            raise NoRuleError
        return Integral(body, u, image.xreplace({y: low}), image.xreplace({y: high}))

    def by_inverse() -> Expr:
        if len(_arguments(node, Unknown)) > 1 or not facts.holds(low <= high):
            raise NoRuleError
        within = node.within(facts)
        kind = {"positive" if within.positive(image) else "real": True}
        return substituted(node, image, sp.Lambda(u := sp.Dummy(), _inverse(image, y, u, within)), facts, **kind)

    return first_of([by_chain_rule, by_inverse])


def _inverse(image: Expr, y: sp.Symbol, value: Expr, facts: Facts) -> Expr:
    if image == y:
        return value
    if image.is_Add or image.is_Mul:
        fixed, moving = image.as_independent(y)
        if moving != image:
            return _inverse(moving, y, value - fixed if image.is_Add else value / fixed, facts)
    elif isinstance(image, (sp.exp, sp.log)):
        return _inverse(image.args[0], y, image.inverse()(value), facts)
    elif image.is_Pow and y not in image.exp.free_symbols and (image.exp == -1 or facts.positive(image.base)):
        return _inverse(image.base, y, value ** (1 / image.exp), facts)
    raise NoRuleError


def _rank(call: Unknown | Causal, step: int = 0) -> tuple[int, str]:
    if isinstance(call, Causal):
        return call.order + step, spelling(call.at(call.point, -1))
    return int(sum(call.orders)) + step, spelling(sp.Tuple(call.name, *call.points))


def _lowered(call: Unknown | Causal, y: sp.Symbol) -> Expr:
    """The function of which this is a derivative in y."""
    if isinstance(call, Causal):
        return call.at(call.point, call.order - 1)
    moving = [i for i, point in enumerate(call.points) if y in point.free_symbols]
    if len(moving) != 1 or not call.orders[moving[0]]:
        raise NoRuleError
    return call.differentiated(moving[0], -1)


def by_parts(node: Integral, facts: Facts) -> Expr:
    """Take one derivative off the function with the most, unless that would raise another as high."""
    body, y, low, high = node.args
    calls = [call for call in body.atoms(Unknown, Causal) if y in call.free_symbols]
    if not calls or body.has(Ranged):
        raise NoRuleError
    top = max(calls, key=_rank)
    lower, within = _lowered(top, y), node.within(facts)
    if (_rank(top)[0] < 1 and lower not in calls) or any(_rank(c) > _rank(top, -1) for c in calls if c != top):
        raise NoRuleError
    w = fresh("w", node, **{"positive" if within.positive(lower) else "real": True})
    if (front := normal(body / lower.diff(y), facts)).has(top):
        raise NoRuleError
    primitive = antiderivative(front.xreplace({lower: w}), w, within).xreplace({w: lower})
    rest = node.with_arg(0, normal(body - primitive.diff(y), facts))
    rate = normal(front.diff(y) / front, facts)
    if high == sp.oo and isinstance(top, Unknown) and y not in rate.free_symbols and facts.negative(rate):
        # Where the Laplace transform of f′ converges, the discounted f tends to 0.
        return rest - primitive.xreplace({y: low})
    boundary = between(primitive, node, facts)
    if boundary.is_infinite:
        raise NoRuleError
    return boundary + rest
