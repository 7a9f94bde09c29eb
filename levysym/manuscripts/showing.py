"""Opened formulas in the author's notation."""

import re
from functools import lru_cache

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str

from levysym.algebra.normal import with_args
from levysym.calculus.expectation import Averaged, IndicatorOf, MeanOf, Occurs
from levysym.calculus.integral import Integral, Sum
from levysym.calculus.node import generics
from levysym.chance.closing import as_a_call
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.terms import Stage
from levysym.processes.exponent import Exponent, Gaussian, RightInverse
from levysym.processes.scale import ScaleW, ScaleZ, ScaleZTheta
from levysym.proving.unknowns import Unknown
from levysym.tex.notation import NO_NOTATION
from levysym.tex.reading.heads import RATE
from levysym.tex.writer import latex

_ORDERS = {"==": "=", "!=": r"\ne ", "<": "<", "<=": r"\le ", ">": ">", ">=": r"\ge "}


def spelled_out(expr: Basic) -> Basic:
    """With a symbol for each expectation and indicator, whose name prints it."""
    if isinstance(expr, (Averaged, IndicatorOf)):
        return sp.Symbol(printed(expr))
    if isinstance(expr, sp.Symbol) and not expr.is_Dummy:
        return expr if (name := _as_typed(expr.name)) == expr.name else sp.Symbol(name)
    if isinstance(expr, Unknown) and expr.name.name.endswith(RATE) and not expr.orders[0]:
        name = Str(_with_rate(expr.name.name, expr.points[0]))
        return spelled_out(expr.func(name, expr.declared, expr.orders[1:], *expr.points[1:]))
    if isinstance(expr, AppliedUndef) and expr.name.endswith(RATE):
        return sp.Function(_with_rate(expr.name, expr.args[0]))(*map(spelled_out, expr.args[1:]))
    args = [spelled_out(arg) for arg in expr.args]
    expr = as_a_call(expr, args[3:]) if isinstance(expr, Unknown) else with_args(expr, args)
    is_renamed = isinstance(expr, AppliedUndef) and _as_typed(expr.name) != expr.name
    return sp.Function(_as_typed(expr.name))(*expr.args) if is_renamed else expr


def with_own_letters(expr: Basic, printed_sides: Basic) -> Basic:
    """With the author's variable of integration or summation for ours, if each of us has only one."""
    for theirs, ours in ((sp.Integral, Integral), (sp.Sum, Sum)):
        dummies = {own for own in expr.atoms(sp.Dummy) if own.name == ours.name}
        letters = {letter for own in printed_sides.atoms(theirs) for letter in own.variables} if dummies else set()
        taken = {own.name for own in expr.atoms(sp.Symbol) - dummies}
        if len(dummies) == len(letters) == 1 and not (letter := letters.pop()).is_Dummy and letter.name not in taken:
            expr = expr.xreplace({dummies.pop(): letter})
    return expr


def as_the_text_spells(expr: Basic, stage: Stage) -> Basic:
    """With the text's own names for the right inverses, the scale functions and the variance."""
    squares = {value**2: letter**2 for letter, value in stage.parameters.items() if isinstance(value**2, Gaussian)}

    def respelled(node: RightInverse | ScaleW | ScaleZ) -> Basic:
        role = "W" if isinstance(node, ScaleW) else "Z" if isinstance(node, ScaleZ) else "right_inverse"
        letter, has_a_subscript = stage.spellings.get((role, str(node.process)), ("", False))
        is_usual = node.process == X and not has_a_subscript
        if not letter or is_usual or (isinstance(node, ScaleW) and (node.order < 0 or node.from_left)):
            return node
        rate = printed(node.q)
        if isinstance(node, RightInverse):
            return sp.Symbol(f"{letter}_{{{rate}}}" if has_a_subscript else f"{letter}({rate})")
        primes = r"\prime" * node.order if isinstance(node, ScaleW) else ""
        scripts = f"_{{{rate}}}" + f"^{{{primes}}}" * bool(primes) if has_a_subscript else f"^{{({rate}){primes}}}"
        return sp.Function(letter + scripts)(node.point, *([node.theta] if isinstance(node, ScaleZTheta) else []))

    concrete = {
        node.process: X for node in expr.atoms(Exponent, RightInverse, ScaleW, ScaleZ) if not generics(node.process)
    }
    return (
        expr.xreplace(concrete)
        .xreplace(squares)
        .replace(lambda part: isinstance(part, (RightInverse, ScaleW, ScaleZ)), respelled)
    )


def _with_rate(name: str, rate: Expr) -> str:
    return f"{name.removesuffix(RATE)}^{{({printed(rate)})}}"


def _as_typed(name: str) -> str:
    """The writer sets a letter π or e apart from the constant, and takes I' for a word unless it has braces."""
    if name in ("pi", "pi_", "e"):
        return "e{}" if name == "e" else "\\" + name
    return name + "{}" if re.search(r"['\[]", name) and not re.search(r"[\\{^(]", name) else name


@lru_cache(maxsize=5000)
def printed(expr: Basic) -> str:
    if isinstance(expr, IndicatorOf):
        return rf"\mathbf{{1}}_{{\{{{printed(expr.event)}\}}}}"
    if isinstance(expr, Averaged):
        return _averaged(expr)
    if isinstance(expr, Expr):
        return latex(spelled_out(expr), NO_NOTATION).replace("\\!", "").replace("\n", " ")
    if isinstance(expr, Occurs):
        return printed(expr.args[0])
    if expr.is_Relational:
        return printed(expr.lhs) + _ORDERS[expr.rel_op] + printed(expr.rhs)
    parts = [f"({printed(part)})" if isinstance(part, (sp.And, sp.Or)) else printed(part) for part in expr.args]
    if isinstance(expr, sp.Not):
        return f"{{{parts[0]}}}^c"
    joint = r"\cup " if isinstance(expr, sp.Or) else r"\cap " if expr.has(Occurs) else ","
    return joint.join(parts) if parts else getattr(expr, "name", r"\Omega" if expr == sp.true else r"\emptyset")


def _averaged(mean: Averaged) -> str:
    bodies = list(mean.args[:-2])
    events = [factor.event for factor in sp.Mul.make_args(bodies[0]) if isinstance(factor, IndicatorOf)]
    is_chance = len(events) == len(sp.Mul.make_args(bodies[0]))
    name = "P" if is_chance and isinstance(mean, MeanOf) else mean.letter
    inside = (r"\cap " if name == "P" and mean.has(Occurs) else ",").join(
        map(printed, events if name == "P" and events else bodies)
    )
    inside += r"\mid " * bool(mean.given) + ",".join(map(printed, mean.given))
    above, *below = [printed(part) for part in mean.measure] or [""]
    scripts = f"_{{{','.join(below)}}}" * bool(below) + f"^{{{above}}}" * bool(above)
    return rf"\mathrm{{{name}}}{scripts}" + (f"({inside})" if name == "P" else f"[{inside}]")
