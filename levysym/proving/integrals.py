"""The search for the closed form of an integral: rules, then terms, parts and substitutions."""

from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache, partial

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, first_of, sign_of
from levysym.algebra.facts import Facts
from levysym.algebra.normal import normal
from levysym.algebra.spelling import spelling
from levysym.algebra.work import spend
from levysym.calculus.integral import Integral
from levysym.calculus.integration import integrated
from levysym.calculus.node import Node, fresh
from levysym.proving.antiderivatives import antiderivative, between, by_antiderivative
from levysym.proving.euler import tabulated
from levysym.proving.limits import limit
from levysym.proving.monomials import Monomial, like_terms, monomial
from levysym.proving.ranges import moved, opened

DEEPEST = 4
EASIER_DIFFERENTIATED = (sp.log, sp.erf, sp.erfc, sp.uppergamma, sp.lowergamma, sp.atan, sp.expint)


def closed_integral(node: Expr, facts: Facts, tried: frozenset[int] = frozenset()) -> Expr:
    """`tried` numbers the changes that led here, so that none is made twice."""
    if not isinstance(node, Integral):
        return node
    spend(5)
    if (result := integrated(node, facts)) is not None:
        return result
    rules: list[Callable[[], Expr]] = [partial(_once, by_antiderivative, node, facts)]
    if facts.holds(node.low <= node.high):
        rules.insert(0, partial(_once, tabulated, node, facts))
        if len(tried) < DEEPEST and not any(node.variable in part.free_symbols for part in node.body.atoms(Node)):
            rules += [
                partial(_once, _after, change, node, facts, tried | {i})
                for i, change in enumerate(_CHANGES)
                if i not in tried
            ]
    return first_of(rules)


def _once(rule: Callable[..., Expr], *args: Hashable) -> Expr:
    """The changes reach one integral by many ways, and most of them end in a failure."""
    if isinstance(outcome := _outcome(rule, *args), NoRuleError):
        raise outcome.with_traceback(None)
    return outcome


@lru_cache(maxsize=5000)
def _outcome(rule: Callable[..., Expr], *args: Hashable) -> Expr | NoRuleError:
    try:
        return rule(*args)
    except NoRuleError as error:
        return error


def _after(change: "Change", node: Integral, facts: Facts, tried: frozenset[int]) -> Expr:
    def closed(form: Expr) -> Expr:
        parts = {part: closed_integral(part, facts, tried) for part in _in_order(form.atoms(Integral) - known)}
        if any(value.is_infinite for value in parts.values()) and not isinstance(form, Integral):
            raise NoRuleError
        return form.xreplace(parts)

    known = node.body.atoms(Integral)
    product = monomial(node.body, node.variable, node.within(facts))
    plain = Integral(product.shape, *node.args[1:])
    return product.weight * first_of(partial(closed, form) for form in change(product, plain, facts))


def _in_order(parts: set[Integral]) -> list[Integral]:
    return sorted(parts, key=str) if len(parts) > 1 else list(parts)


def _term_by_term(product: Monomial, node: Integral, facts: Facts) -> Iterator[Expr]:
    terms = like_terms(node.body, node.variable, node.within(facts))
    if len(terms) != 1:
        yield sp.Add(*(weight * node.with_arg(0, shape) for shape, weight in terms.items()))


def _from_the_left(product: Monomial, node: Integral, facts: Facts) -> Iterator[Expr]:
    """An unbounded range is cut where a factor vanishes, and its left part is mirrored."""
    body, y, low, high = node.args
    if low == -sp.oo:
        middle = high if high != sp.oo else next(_roots(product, y, facts), sp.S.Zero)
        yield moved(Integral(body, y, low, middle), middle - y, facts) + Integral(body, y, middle, high)


def _roots(product: Monomial, y: sp.Symbol, facts: Facts) -> Iterator[Expr]:
    """Of the linear factors, those with a power that cannot be multiplied out first."""
    for base, _ in sorted(product.powers.items(), key=lambda pair: bool(pair[1].is_Integer and pair[1] > 0)):
        if y not in (slope := base.diff(y)).free_symbols and 0 not in facts.signs(slope):
            yield normal(y - base / slope, facts)


def _shifted(product: Monomial, node: Integral, facts: Facts) -> Iterator[Expr]:
    """So that a factor, or the range, starts at 0."""
    y = node.variable
    for origin in dict.fromkeys([next(_roots(product, y, facts), node.low), node.low]):
        if origin != 0 and not origin.is_infinite:
            yield moved(node, origin - y if facts.holds(origin >= node.high) else y - origin, facts)


def substituted(node: Integral, image: Expr, old: sp.Lambda, facts: Facts, **kind: bool) -> Expr:
    """With a new variable that is a monotone `image` of the old one. `old` is the inverse."""
    body, y, low, high = node.args
    u = fresh("w", node, **kind)
    ends = [limit(image, y, end, side, facts) for end, side in ((low, 1), (high, -1))]
    direction = sign_of(image.diff(y), node.within(facts))
    new = Integral(direction * body.xreplace({y: old(u)}) * old(u).diff(u), u, *ends[::direction])
    return opened(new) if isinstance(new, Integral) else new  # an end may be 0, so the variable is only real


def _inner_parts(product: Monomial, y: sp.Symbol) -> list[Expr]:
    """What stands inside the factors and the exponent, and depends on y."""
    holders = sp.Tuple(product.exponent, *(base for base in product.powers if base != y))
    return sorted((part for part in holders.atoms(sp.Pow, sp.exp, sp.log) if y in part.free_symbols), key=spelling)


def _in_an_exponential(product: Monomial, node: Integral, facts: Facts) -> Iterator[Expr]:
    y = node.variable
    for part in _inner_parts(product, y):
        if isinstance(part, sp.exp) and y not in (rate := part.exp.diff(y)).free_symbols:
            for slope in sorted((rate, -rate), key=lambda slope: not facts.negative(slope)):
                yield substituted(node, sp.exp(slope * y), sp.Lambda(y, sp.log(y) / slope), facts, positive=True)
            return


def _in_a_logarithm(product: Monomial, node: Integral, facts: Facts) -> Iterator[Expr]:
    y = node.variable
    if facts.nonnegative(node.low) and sp.log(y) in _inner_parts(product, y):
        sign = -1 if facts.holds(node.high <= 1) else 1
        yield substituted(node, sign * sp.log(y), sp.Lambda(y, sp.exp(sign * y)), facts, real=True)


def _in_a_power(product: Monomial, node: Integral, facts: Facts) -> Iterator[Expr]:
    y = node.variable
    powers = [part.exp for part in _inner_parts(product, y) if part.is_Pow and part.base == y]
    for c in powers[:2] if facts.nonnegative(node.low) else ():
        if y not in c.free_symbols:
            yield substituted(node, y**c, sp.Lambda(y, y ** (1 / c)), facts, positive=True)


def _by_parts(product: Monomial, node: Integral, facts: Facts) -> Iterator[Expr]:
    y = node.variable
    for base, exponent in product.powers.items():
        if isinstance(base, EASIER_DIFFERENTIATED) and exponent.is_Integer and exponent > 0:
            primitive = antiderivative(product.without(base).shape, y, node.within(facts))
            boundary = between(primitive * base**exponent, node, facts)
            if not boundary.is_infinite:
                yield boundary - node.with_arg(0, primitive * (base**exponent).diff(y))


def _off_a_pole(product: Monomial, node: Integral, facts: Facts) -> Iterator[Expr]:
    """By parts, where a sum cancels a high negative power of y, as in the formula of Lévy and Khintchine."""
    y, rest = node.variable, product.without(node.variable)
    if node.low == 0 and facts.holds((power := product.powers.get(y, sp.S.Zero)) <= -1) and rest.powers:
        primitive = antiderivative(y**power, y, node.within(facts))
        if not (boundary := between(primitive * rest.shape, node, facts)).is_infinite:
            yield boundary - node.with_arg(0, primitive * rest.shape.diff(y))


Change = Callable[[Monomial, Integral, Facts], Iterator[Expr]]
_CHANGES: tuple[Change, ...] = (
    _from_the_left,
    _off_a_pole,
    _off_a_pole,
    _term_by_term,
    _by_parts,
    _shifted,
    _in_an_exponential,
    _in_a_logarithm,
    _in_a_power,
)
