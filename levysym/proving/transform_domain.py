"""Linear relations between functions that are known by their Laplace transforms."""

import math

import sympy as sp
from sympy import Expr

from levysym.algebra.delays import delays
from levysym.algebra.facts import Facts
from levysym.algebra.field import Field, Ratio
from levysym.algebra.normal import canonical
from levysym.algebra.spelling import spelling
from levysym.calculus.causal import Causal, S
from levysym.calculus.node import generics
from levysym.distributions.nodes import Cumulative, Transform
from levysym.processes.exponent import Exponent
from levysym.processes.scale import ScaleW

HIGHEST_DERIVATIVE = 4
Vector = dict[tuple[int, ...], Ratio]


def independent(expr: Expr, facts: Facts) -> Expr:
    """Express the functions that share an argument through as few of them as their transforms allow."""
    groups: dict[tuple[Expr, bool], list[Causal]] = {}
    for node in sorted(expr.atoms(Causal), key=lambda n: (not isinstance(n, ScaleW), abs(n.order), spelling(n))):
        if node.free_symbols <= expr.free_symbols:
            groups.setdefault((node.point, node.from_left), []).append(node)
    replacements: dict[Causal, Expr] = {}
    for (point, from_left), nodes in groups.items():
        replacements |= _relations(nodes, point, point > 0 if from_left else point >= 0, facts)
    return expr.xreplace(replacements)


def _relations(nodes: list[Causal], x: Expr, inside: sp.Basic, facts: Facts) -> dict[Causal, Expr]:
    transforms = [canonical(node.formal_transform, facts) for node in nodes]
    field = Field([*transforms, S])
    ratios, index = [*map(field.ratio, transforms)], field.generators.index(S)
    moving = [i for i, generator in enumerate(field.generators) if S in generator.free_symbols]
    common = ratios[0].bottom
    for ratio in ratios:
        common = common * (ratio.bottom / common.gcd(ratio.bottom))
    # A polynomial is the transform of 0 away from the origin, and a pole that of an exponential.
    s = field.lift(field.context.gen(index))
    known: list[tuple[Ratio, Expr]] = [(s**k, sp.S.Zero) for k in range(HIGHEST_DERIVATIVE)]
    for factor, order in common.factor()[1]:
        if factor.degrees()[index] == 1 and not any(factor.degrees()[i] for i in moving if i != index):
            constant, slope = map(field.lift, field.coefficients(factor, index))
            root = field.expr(-constant / slope)
            for n in range(1, int(order) + 1):
                term = x ** (n - 1) * sp.exp(root * x) / math.factorial(n - 1)
                known.append(
                    (
                        (s + constant / slope) ** -n,
                        term if facts.holds(inside) else sp.Piecewise((term, inside), (0, True)),
                    )
                )
    members = [*known, *zip(ratios, nodes, strict=True)]
    basis: list[tuple[tuple[int, ...], Vector, dict[int, Ratio]]] = []
    found = {}
    for position, (ratio, function) in enumerate(members):
        scaled = ratio * field.lift(common)
        vector = {
            key: field.lift(c) / field.lift(scaled.bottom) for key, c in field.grouped(scaled.top, moving).items()
        }
        mix = {position: field.number(1)}
        for pivot, row, row_mix in basis:
            if weight := vector.get(pivot):
                vector, mix = (
                    _minus(vector, row, weight / row[pivot], field),
                    _minus(mix, row_mix, weight / row[pivot], field),
                )
        if vector:
            basis.append((max(vector), vector, mix))
        elif position >= len(known):
            found[function] = -sp.Add(*(field.expr(w) * members[i][1] for i, w in mix.items() if i != position))
    return found


def _minus(first: dict, second: dict, times: Ratio, field: Field) -> dict:
    result = {
        key: field.reduced(first.get(key, field.number(0)) - times * second.get(key, field.number(0)))
        for key in first | second
    }
    return {key: value for key, value in result.items() if value}


def value_at_zero(node: Causal) -> Expr | None:
    """The initial value theorem for a generic process, for which s/φ(s) tends to W(0), or a generic law."""
    if not generics(node) or node.from_left or delays(node.transform, S):
        return None
    u = sp.Dummy()
    starts = {phi: sp.Dummy() for phi in node.transform.atoms(Exponent) if phi.point == S and phi.order == 0}
    atoms = {lst: sp.Dummy() for lst in node.transform.atoms(Transform) if lst.point == S and lst.order == 0}
    bounded = {phi: S / w for phi, w in starts.items()} | atoms
    scaled = (S * node.formal_transform).xreplace(bounded).xreplace({S: 1 / u})
    field = Field([scaled, u])
    if any(generator != u and u in generator.free_symbols for generator in field.generators):
        return None
    value, index = field.ratio(scaled), field.generators.index(u)
    top, bottom = (field.expanded(field.coefficients(p, index)[0]) for p in (value.top, value.bottom))
    if bottom == 0 or bottom.has(*starts.values(), *atoms.values()):
        return None
    values = {w: ScaleW(0, 0, False, phi.process, 0) for phi, w in starts.items()}
    return (top / bottom).xreplace(values | {w: Cumulative(0, 1, False, lst.law) for lst, w in atoms.items()})
