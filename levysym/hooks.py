"""The one way up through the layers: objects print, shorten, plot and check themselves by these functions.

Each imports its worker when it is called, so start-up stays short. The layer check lists each of these imports.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from sympy import Basic, Expr, Symbol

    from levysym.algebra.facts import Facts
    from levysym.algebra.inputs import Number
    from levysym.calculus.node import Input, Node
    from levysym.checking.claims import Results
    from levysym.derivation import Derivation
    from levysym.distributions.base import Distribution
    from levysym.models.queue.tree import Tree
    from levysym.short.abbreviation import Abbreviation
    from levysym.tex.notation import Notation

Axes = Any  # of Matplotlib, which need not be installed
NotationOrName: TypeAlias = "Notation | str | None"


def latex(thing: Basic, notation: NotationOrName = None) -> str:
    from levysym.tex import writer

    return writer.latex(thing, notation)


def displayed(thing: Abbreviation | Input) -> str:
    from levysym.tex import display

    return display.displayed(thing)


def without_names(formula: Expr, facts: Facts) -> Expr:
    from levysym.short import abbreviation

    return abbreviation.without_names(formula, facts)


def text(words: str) -> str:
    from levysym.tex.text import text as in_math_mode

    return in_math_mode(words)


def tikz(tree: Tree, notation: NotationOrName) -> str:
    from levysym.tex import blocks

    return blocks.tikz(tree, notation)


def align(derivation: Derivation, notation: NotationOrName, width: int | None) -> str:
    from levysym.tex import blocks

    return blocks.align(derivation, notation, width)


def markdown(derivation: Derivation) -> str:
    from levysym.tex import blocks

    return blocks.markdown(derivation)


def plot_distribution(law: Distribution, ax: Axes | None, kind: str, upto: Number | None, **style: object) -> Axes:
    from levysym import pictures

    return pictures.plot_distribution(law, ax, kind, upto, **style)


def plot_tree(tree: Tree, ax: Axes | None) -> Axes:
    from levysym import pictures

    return pictures.plot_tree(tree, ax)


def plot_path(times: ArrayLike, levels: ArrayLike, stages: ArrayLike, marks: Sequence[float], ax: Axes | None) -> Axes:
    from levysym import pictures

    return pictures.plot_path(times, levels, stages, marks, ax)


def check_derivation(derivation: Derivation) -> Results:
    from levysym.checking import claims

    return claims.check_derivation(derivation)


def leading_term(node: Node, x: Symbol, logx: Expr | None, direction: Expr | int) -> Expr:
    from levysym.calculus.limits import for_sympy

    return for_sympy.leading_term(node, x, logx, direction)


def truncated(node: Node, x: Symbol, order: Expr | int, logx: Expr | None, direction: Expr | int) -> Expr:
    from levysym.calculus.limits import for_sympy

    return for_sympy.truncated(node, x, order, logx, direction)


def substituted(node: Node, old: Basic, new: Basic, result: Expr) -> Expr:
    from levysym.calculus.limits import for_sympy

    return for_sympy.substituted(node, old, new, result)


def one_sided_limit(expr: Expr, x: Symbol, point: Expr, side: int) -> Expr:
    from levysym.calculus.limits import for_sympy

    return for_sympy.one_sided_limit(expr, x, point, side)
