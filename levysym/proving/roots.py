"""What the prover knows of roots: their order, and their defining equations."""

import itertools

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import Field
from levysym.algebra.fractions import is_rational
from levysym.algebra.normal import canonical, is_zero
from levysym.algebra.spelling import spelling
from levysym.calculus.causal import Causal, S
from levysym.calculus.node import generics
from levysym.processes.exponent import RightInverse, Root, written
from levysym.processes.scale import ScaleZ


def with_ordered_roots(expr: Expr, facts: Facts) -> Facts:
    """ψ increases."""
    scale = {pole for node in expr.atoms(Causal) for pole in node.listed_poles if isinstance(pole, RightInverse)}
    scale |= {RightInverse(node.process, node.q) for node in expr.atoms(ScaleZ)}
    roots = sorted((r for r in expr.atoms(RightInverse) | scale if r.free_symbols <= expr.free_symbols), key=spelling)
    pairs = ((a, b) for a, b in itertools.permutations(roots, 2) if a.process == b.process and facts.nonnegative(b.q))
    return facts.plus(*(a > b for a, b in pairs if facts.positive(a.q - b.q)))


def is_zero_by_roots(expr: Expr, facts: Facts, steps: dict[str, None]) -> bool:
    """Use the equations that define ψ for a concrete process, and Lambert's W."""
    for lambert in sorted(expr.atoms(sp.LambertW), key=spelling):
        t = sp.Dummy()
        expr = sp.expand_power_exp(sp.expand_mul(expr.xreplace({lambert: t})))
        expr = expr.subs(sp.exp(t), lambert.args[0] / t).xreplace({t: lambert})
        if is_zero(expr, facts):
            steps["use w·exp(w) = z for Lambert's W"] = None
            return True
    roots = [root for root in sorted(expr.atoms(Root), key=spelling) if not generics(root)]
    equations = {root: written(root.process, 0).xreplace({S: root.side * root}) - root.q for root in roots}
    if not roots:
        return False
    spelled = canonical(expr, facts)
    equations = {root: canonical(equation, facts) for root, equation in equations.items()}
    field = Field([spelled, *equations.values()])
    top = field.ratio(spelled).top
    for root, equation in equations.items():
        divisor = field.ratio(equation).top
        rational = is_rational(written(root.process, 0), S)
        present = [
            i
            for i, g in enumerate(field.generators)
            if divisor.degrees()[i] and (g == root if rational else g.has(root) and g != root)
        ]
        for index in present[:1]:
            lead, degree = field.coefficients(divisor, index)[-1], divisor.degrees()[index]
            while top and top.degrees()[index] >= degree:
                shift = field.context.gen(index) ** int(top.degrees()[index] - degree)
                top = top * lead - divisor * field.coefficients(top, index)[-1] * shift
    if top:
        return False
    steps["reduce by the equation φ(α) = q of each root"] = None
    return True
