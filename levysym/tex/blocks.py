"""Whole derivations and trees in LaTeX."""

import itertools
import textwrap
from collections.abc import Sequence
from typing import Any

import sympy as sp

from levysym.derivation import Claim, Derivation
from levysym.errors import LimitError
from levysym.tex.notation import Notation, notation_from
from levysym.tex.steps import StepWriter
from levysym.tex.text import text
from levysym.tex.writer import latex

MOST_DRAWN_EPOCHS = 5
ROOM_FOR_THE_LEFT = 14


def align(derivation: Derivation, notation: Notation | str | None = None, width: int | None = None) -> str:
    """A model's steps as prose, and any other claim under its label."""
    writer, lines = StepWriter(notation_from(notation), width), derivation.lines
    blocks = [writer.for_tex(lines)] if lines else []
    if derivation.listed or not lines:
        blocks.append(_under_their_labels(derivation.listed, notation, width))
    return "\n".join(blocks)


def markdown(derivation: Derivation) -> str:
    steps = StepWriter(notation_from(None), None).for_browsers(derivation.lines)
    return f"{steps}\n\n{_under_their_labels(derivation.listed, None, None)}" if derivation.listed else steps


def _under_their_labels(claims: Sequence[Claim], notation: Notation | str | None, width: int | None) -> str:
    rows = []
    room = width and max(30, width - ROOM_FOR_THE_LEFT)
    for claim in claims:
        heading = ": ".join(filter(None, [claim.label, claim.note]))
        rows += ["& " + text(line) for line in textwrap.wrap(heading, width or 80)]
        sides = [shown_side(side, claim) for side in claim.sides]
        formulas = dict.fromkeys(latex(side, notation, room) for side in sides if side is not None)
        sign = r"\ne" if claim.is_erratum else "="
        rows += [rf"& \quad {sign * bool(i)} {formula}" for i, formula in enumerate(formulas)]
    return "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"


def shown_side(side: Any, claim: Any) -> Any:
    """A side as a formula; of a family, its first member."""
    side = claim.at(side, claim.cases and claim.cases[1][0])
    if isinstance(side, list):
        side = side[0]
    if hasattr(side, "interval"):
        side = side.value
    return sp.Float(side, "") if isinstance(side, str) else side


def node_paths(tree: Any) -> list[list[str]]:
    """The paths of turns on each row of a tree."""
    if len(tree.rates) > MOST_DRAWN_EPOCHS:
        raise LimitError(
            f"The tree has {len(tree.rates)} epochs, but a picture takes at most {MOST_DRAWN_EPOCHS}. Use .collected()."
        )
    return [["".join(path) for path in itertools.product("LR", repeat=row)] for row in range(len(tree.rates) + 1)]


def tikz(tree: Any, notation: Any = None) -> str:
    """Rows run from left to right, so that the labels of the last one fit."""
    rows, commands = node_paths(tree), []
    for depth, paths in enumerate(rows):
        for i, path in enumerate(paths):
            height = -0.6 * (i + 0.5) * 2 ** (len(rows) - 1 - depth)
            label = f"${tree.node_text(path, notation)}$" if path else r"$\bullet$"
            commands.append(
                rf"\node[anchor=west] (n{path}) at ({0 if not depth else 3.0 * depth - 2:.1f}, "
                rf"{height:.2f}) {{{label}}};"
            )
            commands += [rf"\draw (n{path[:-1]}.east) -- (n{path}.west);"] * bool(path)
    return "\\begin{tikzpicture}[font=\\footnotesize]\n" + "\n".join(commands) + "\n\\end{tikzpicture}"
