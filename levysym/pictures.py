"""Pictures of distributions, formulas, trees and paths, on a Matplotlib `ax`."""

import math
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from levysym.algebra.inputs import real
from levysym.calculus.node import generics
from levysym.codegen.compiled import lambdify
from levysym.distributions.base import Distribution
from levysym.errors import LevySymError, ParameterError
from levysym.models.queue.tree import Tree
from levysym.tex.blocks import node_paths

POINTS = 400
SHOWN_MASS = 0.99
FARTHEST = 2.0**40
LABELS = {"pdf": "density", "cdf": "P(Y ≤ x)", "sf": "P(Y > x)"}


def _matplotlib(module: str) -> Any:
    try:
        return __import__(f"matplotlib.{module}", fromlist=[module])
    except ImportError:
        raise LevySymError('Pictures need Matplotlib. Install it with: pip install "levysym[plot]"') from None


def _axes(ax: Any, size: tuple[float, float] = (6, 3.6)) -> Any:
    return _matplotlib("pyplot").subplots(figsize=size, layout="constrained")[1] if ax is None else ax


def _values(formula: sp.Expr, x: sp.Symbol, points: Any) -> Any:
    """A point with no value is a gap in the curve."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.real(lambdify(x, formula)(points))


def _mark(ax: Any, levels: Sequence[float], line: str) -> None:
    for level in levels:
        getattr(ax, line)(level, color="0.6", linestyle=":", linewidth=1, zorder=0)


def _tail_length(share_within: Callable[[float], float]) -> float:
    """A distance that nearly all the mass of a tail lies within. For a heavy tail, most of it."""
    middle = None
    for distance in 2.0 ** np.arange(-12, 30):
        share = share_within(distance)
        middle = middle or (distance if share > 0.5 else None)
        if share > SHOWN_MASS or (middle and distance >= 8 * middle):
            break
    return float(distance)


def _median(cdf: Callable[[float], float]) -> float:
    """To within a hundredth of the mass, or as near as an atom allows."""
    low, high = -1.0, 1.0
    while cdf(low) > 0.5 and low > -FARTHEST:
        low *= 2
    while cdf(high) < 0.5 and high < FARTHEST:
        high *= 2
    for _ in range(40):
        middle = (low + high) / 2
        if abs((mass := cdf(middle)) - 0.5) < 0.01:
            break
        low, high = (middle, high) if mass < 0.5 else (low, middle)
    return middle


def _span(law: Distribution, x: sp.Symbol, upto: float | None) -> tuple[float, float]:
    """The levels between which a law is drawn. A law on [0, ∞) is drawn from 0."""
    start, end = min(float(law.lowest), 0.0), float(law.highest) if upto is None else upto
    if upto is not None and upto <= start:
        raise ParameterError(f"upto is {upto:g}, but it must be above {start:g}, where the picture starts.")
    if math.isinf(end - start):
        cdf, marks = lambdify(x, law.cdf(x)), [float(mark) for mark in law.marks]
        anchor = start if start > -math.inf else min(end, float(law.highest)) if end < math.inf else _median(cdf)
        if start == -math.inf:
            below = cdf(anchor - 1e-9 * max(1.0, abs(anchor))) or 1.0  # without an atom there
            length = _tail_length(lambda distance: 1 - cdf(anchor - distance) / below)
            start = anchor - max([length, *(1.2 * (anchor - mark) for mark in marks)])
        if end == math.inf:
            above = 1 - cdf(anchor) or 1.0
            length = _tail_length(lambda distance: 1 - (1 - cdf(anchor + distance)) / above)
            return start, anchor + max([length, *(1.2 * (mark - anchor) for mark in marks)])
    return start, end if upto is not None else end + (0.05 * (end - start) or 1.0)


def plot_distribution(law: Distribution, ax: Any, kind: str, upto: Any, **style: Any) -> Any:
    if kind not in LABELS:
        raise ParameterError(f'kind is {kind!r:.40}, but it must be "pdf", "cdf" or "sf".')
    if unknown := sorted(map(str, law.free_symbols | generics(law))):
        raise ParameterError(f"A picture needs numbers, but {', '.join(unknown)} has no value.")
    if upto is not None and real(upto, "upto").free_symbols:
        raise ParameterError(f"upto is {upto}, but a picture needs a number.")
    x = sp.Dummy("x", nonnegative=True) if float(law.lowest) >= 0 else sp.Dummy("x", real=True)
    start, end = _span(law, x, None if upto is None else float(upto))
    ax = _axes(ax)
    atoms = [
        (float(place), place, mass)
        for place, m in law.point_masses()
        if start <= place <= end and (mass := float(m)) > 1e-12
    ]
    points = np.linspace(start, end, POINTS + 1)[1:] - (end - start) / POINTS / 2
    values = _values(getattr(law, kind)(x), x, points)
    # The line is broken at each jump.
    cuts = np.searchsorted(points, [place for place, _, _ in atoms] + [float(law.highest)])
    (line,) = ax.plot(np.insert(points, cuts, np.nan), np.insert(values, cuts, np.nan), **style)
    for place, exact_place, mass in atoms:
        top = mass if kind == "pdf" else float(getattr(law, kind)(exact_place))
        bottom = 0 if kind == "pdf" else top - mass if kind == "cdf" else top + mass
        ax.plot(
            [place, place],
            [bottom, top],
            color=line.get_color(),
            linestyle="-" if kind == "pdf" else ":",
            linewidth=1.5,
        )
        ax.plot(place, top, "o", color=line.get_color(), clip_on=False)
        if kind == "pdf" and mass > 0.01:
            shift, align = (-7, "right") if place > start + 0.85 * (end - start) else (7, "left")
            ax.annotate(
                f"atom {mass:.3g}",
                (place, top),
                (shift, 0),
                textcoords="offset points",
                ha=align,
                va="center",
                fontsize="small",
            )
    _mark(ax, [float(mark) for mark in law.marks], "axvline")
    ax.set(xlabel="x", ylabel=LABELS[kind])
    ax.autoscale(axis="y")
    ax.set_ylim(bottom=0)
    return ax


def plot_tree(tree: Tree, ax: Any) -> Any:
    """The root is on the left. The upper branch is the left turn."""
    rows = node_paths(tree)
    ax = _axes(ax, (1.5 + 1.7 * len(rows), 1.0 + 0.32 * len(rows[-1])))
    places = {
        path: (depth - 0.6 * bool(depth), -(i + 0.5) / len(row))
        for depth, row in enumerate(rows)
        for i, path in enumerate(row)
    }
    box = {"facecolor": "white", "edgecolor": "0.75", "boxstyle": "round,pad=0.25"}
    for path, (x, y) in places.items():
        if path:
            before = places[path[:-1]]
            ax.plot(
                [before[0], x - 0.42 if len(path) > 1 else 0, x - 0.3 if len(path) > 1 else x, x],
                [before[1], before[1], y, y],
                color="0.5",
                linewidth=0.8,
            )
            ax.text(x, y, f"${tree.node_text(path)}$", va="center", bbox=box, fontsize=9)
    ax.plot(*places[""], "o", color="0.3")
    ax.set(xlim=(-0.1, len(rows) - 0.8), ylim=(-1.02, 0.02))
    ax.set_axis_off()
    return ax


def plot_path(times: Any, levels: Any, stages: Any, marks: Sequence[float], ax: Any) -> Any:
    ax = _axes(ax)
    ax.plot(times, levels, linewidth=1)
    if stages.any():
        ax.fill_between(
            times, 0, 1, where=stages, transform=ax.get_xaxis_transform(), color="0.9", zorder=-1, label="stage 2"
        )
        ax.legend(loc="upper right")
    _mark(ax, marks, "axhline")
    ax.set(xlabel="time", ylabel="workload", xlim=(0, times[-1]))
    return ax


def plot_formulas(formulas: dict[str, sp.Expr], x: sp.Symbol, points: Any, ax: Any) -> Any:
    for (name, formula), dashes in zip(formulas.items(), ("-", "--"), strict=False):
        ax.plot(points, _values(formula, x, points), dashes, label=name)
    ax.set_xlabel(x.name, parse_math=False)
    if len(formulas) > 1:
        ax.legend()
    return ax


def figure(size: tuple[float, float] = (6, 3.6)) -> Any:
    """The axes of a figure that needs no screen."""
    return _matplotlib("figure").Figure(figsize=size, layout="constrained").add_subplot()


def save(value: Any, file: Path) -> None:
    """Draw a distribution, a tree, or a formula in one symbol from 0 to 5."""
    ax = figure((9, 1.0 + 0.32 * 2 ** min(len(value.rates), 5)) if isinstance(value, Tree) else (6, 3.6))
    if file.suffix[1:].lower() not in ("png", "pdf", "svg", "jpg", "jpeg", "eps"):
        raise ParameterError(f"A picture's name must end in .png, .pdf, .svg, .jpg or .eps, not {file.name}.")
    if isinstance(value, (Distribution, Tree)):
        value.plot(ax)
    elif isinstance(value, sp.Expr) and len(value.free_symbols) == 1:
        plot_formulas({"": value}, value.free_symbols.pop(), np.linspace(0, 5, POINTS), ax)
    else:
        raise ParameterError(f"A picture needs a distribution, a tree, or a formula in one symbol, not {value!s:.60}.")
    ax.figure.savefig(file, dpi=150)
