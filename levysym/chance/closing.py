"""From the normal form to plain formulas, which the prover and the refuter take: expectations become unknowns."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.normal import with_args
from levysym.calculus.expectation import IndicatorOf, MeanOf, Occurs
from levysym.calculus.integral import Ranged
from levysym.chance.events import plain_indicator
from levysym.chance.randomness import Randomness, name_of
from levysym.chance.shapes import Shape, shape_of
from levysym.proving.unknowns import Unknown

Name = Callable[[Expr], str]


def is_member(expr: Basic) -> bool:
    """Of a sequence, as p_n is."""
    return isinstance(expr, Unknown) and name_of(expr).endswith("_")


@lru_cache(maxsize=10_000)
def shape(atom: Expr, randomness: Randomness) -> Shape:
    """Of an expectation or an unknown function."""
    if isinstance(atom, MeanOf):
        return shape_of(atom, randomness)
    return Shape(f"{name_of(atom)}/{len(atom.points)}", tuple(map(sp.expand_mul, atom.points)))


def quantities(expr: Basic) -> Iterator[Expr]:
    """Its expectations and unknown functions, also those in the constants of another."""
    return (part for part in sp.preorder_traversal(expr) if isinstance(part, (MeanOf, Unknown)))


def closed(expr: Basic, randomness: Randomness, name: Name) -> Basic:
    """An expectation or a member of a sequence becomes a symbol, unless one of its kind has a moving argument."""
    members = defaultdict(list)
    for atom in dict.fromkeys(quantities(expr)):
        members[shape(atom, randomness).name].append(atom)
    moving = {kind for kind, atoms in members.items() if any(_moves(atom, randomness) for atom in atoms)}
    symbols: dict[Shape, Expr] = {}

    def put(part: Basic) -> Basic:
        if isinstance(part, IndicatorOf):
            return sp.Symbol(name(part)) if part.has(Occurs) else plain_indicator(put(part.event))
        if not isinstance(part, (MeanOf, Unknown)):
            return with_args(part, [put(arg) for arg in part.args])
        kind, slots = own = shape(part, randomness)
        if kind not in moving and (isinstance(part, MeanOf) or (is_member(part) and not any(part.orders))):
            return symbols.setdefault(own, sp.Symbol(name(part)))
        if isinstance(part, Unknown):
            return as_a_call(part, [put(slot) for slot in slots])
        columns = zip(*(shape(atom, randomness).slots for atom in members[kind]), strict=True)
        varying = [
            put(slot) for slot, all_ in zip(slots, columns, strict=True) if len({*all_}) > 1 or slot.has(sp.Dummy)
        ]
        return sp.Function(name(members[kind][0]))(*varying or [sp.S.Zero])

    return put(expr)


def _moves(atom: Expr, randomness: Randomness) -> bool:
    slots = sp.Tuple(*shape(atom, randomness).slots)
    return any(symbol.is_Dummy for symbol in slots.free_symbols) or slots.has(sp.Min, sp.Max, sp.Piecewise)


def as_a_call(unknown: Unknown, points: list[Expr]) -> Expr:
    function = sp.Function(name_of(unknown))
    if not any(unknown.orders):
        return function(*points)
    letters = [sp.Dummy("u", dummy_index=i) for i in range(len(points))]
    return sp.Subs(function(*letters).diff(*zip(letters, unknown.orders, strict=True)), letters, points).doit(
        deep=False
    )


def pathwise(sides: sp.Tuple, randomness: Randomness) -> sp.Tuple | None:
    """If both sides are linear in expectations, what is averaged. A relation between those carries over to them."""
    means = [mean for mean in sp.ordered(sides.atoms(MeanOf)) if _is_outermost(mean, sides)]
    if len({(mean.given, mean.measure) for mean in means}) != 1 or means[0].given or randomness.is_random(sides):
        return None
    letters = {mean: sp.Dummy("mean", dummy_index=i) for i, mean in enumerate(means)}
    plain = sides.xreplace(letters)
    if plain.has(Ranged, sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside):
        return None
    if any(side.diff(letter).has(*letters.values()) for side in plain for letter in letters.values()):
        return None
    return plain.xreplace({letter: mean.body for mean, letter in letters.items()})


def _is_outermost(mean: Expr, whole: Basic) -> bool:
    return mean == whole or (not isinstance(whole, MeanOf) and any(_is_outermost(mean, arg) for arg in whole.args))
