"""A model's derivation in LaTeX: sentences, and between them chains of formulas that are aligned at the first sign."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence

from sympy import Basic, Eq
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import whole
from levysym.calculus.node import Input
from levysym.calculus.quantity import Spelling, Words
from levysym.derivation import FunctionName, Line
from levysym.tex.layout import plain
from levysym.tex.node_printer import NodePrinter
from levysym.tex.notation import Notation
from levysym.tex.plain_terms import in_plain_terms
from levysym.tex.text import escaped
from levysym.tex.writer import NARROWEST, latex

PAGE = 60  # the width of a line of the article class
WIDEST_LEFT = 16  # a wider name stands to the right of the column of signs
MARGIN = 3  # for the sign and the stop


class StepWriter:
    def __init__(self, notation: Notation, width: int | None) -> None:
        self.notation, self.width = notation, PAGE if width is None else whole(width, "width", NARROWEST)

    def for_tex(self, lines: Sequence[Line]) -> str:
        """An `align*` block, with the sentences in \\intertext."""
        body = ""
        for words, rows in self._paragraphs(lines):
            sentence = "".join(f"${code}$" if is_math else escaped(code) for code, is_math in self._pieces(words))
            sentence = sentence if body else r"\sloppy " + sentence  # the opening has formulas that cannot be broken
            body += f"\\intertext{{{sentence}}}\n" + " \\\\\n".join(rows) + "\n" * bool(rows)
        return f"\\begin{{align*}}\n{body}\\end{{align*}}"

    def for_browsers(self, lines: Sequence[Line]) -> str:
        """Markdown, since MathJax has no \\intertext."""
        blocks = []
        for words, rows in self._paragraphs(lines):
            blocks.append(
                "".join(f"${code}$" if is_math else _in_markdown(code) for code, is_math in self._pieces(words))
            )
            blocks += ["$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"] * bool(rows)
        return "\n\n".join(blocks)

    def _paragraphs(self, lines: Sequence[Line]) -> Iterator[tuple[Words, list[str]]]:
        """The words before each group of rows. A group ends with a stop if a sentence starts after it."""
        widths = (self._width(line.formulas[0]) for line in lines if line.formulas)
        left = max((width for width in widths if width <= WIDEST_LEFT), default=0)
        groups: list[tuple[Words, list[Line]]] = []
        for line in lines:
            if groups and line.words != Words("") and not groups[-1][1]:
                groups[-1] = (Words("#1 #2", groups[-1][0], line.words), [])
            elif not groups or line.words != Words(""):
                groups.append((line.words, []))
            groups[-1][1].extend([line] * bool(line.formulas))
        for (words, group), after in zip(groups, [*groups[1:], None], strict=True):
            stops = [","] * (len(group) - 1) + ["," if after and str(after[0])[:1].islower() else "."]
            yield words, [row for line, stop in zip(group, stops, strict=False) for row in self._rows(line, left, stop)]

    def _rows(self, line: Line, left: float, stop: str) -> list[str]:
        """Each link goes on in its row if it fits, and so does the condition."""
        room = max(NARROWEST, int(self.width - left - MARGIN))
        subject, *links = line.formulas
        is_wide = self._width(subject) > WIDEST_LEFT
        rows, used = ["&" * is_wide + self._code(subject)], self._width(subject) + MARGIN
        for index, link in enumerate(links):
            code, width = _unwrapped(latex(link, self.notation, room)), self._width(link)
            if index == 0 and not is_wide:
                rows[-1], used = f"{rows[-1]} &= {code}", width + MARGIN
            elif used + width <= room:
                rows[-1], used = f"{rows[-1]} = {code}", used + width + MARGIN
            else:
                rows, used = [*rows, f"&= {code}"], width + MARGIN
        if line.case:
            condition = self._condition(line.case)
            fits = used + plain(condition).width + 2 <= room + MARGIN
            rows[-1:] = [rf"{rows[-1]}, \quad {condition}"] if fits else [rows[-1] + ",", rf"&\qquad {condition}"]
        return [*rows[:-1], rows[-1] + stop]

    def _width(self, formula: Basic) -> float:
        return NodePrinter(self.notation, math.inf).box(in_plain_terms(formula, set())).width

    def _condition(self, case: Sequence[Boolean]) -> str:
        """Two bounds on one thing are written as a range."""
        rising = [c.reversed if c.is_Relational and c.rel_op in (">", ">=") else c for c in case]
        for first, second in itertools.permutations(rising, 2) if len(rising) == 2 else ():
            if all(c.is_Relational and c.rel_op in ("<", "<=") for c in rising) and first.rhs == second.lhs:
                if first.lhs == second.rhs:
                    return self._code(Eq(first.rhs, first.lhs, evaluate=False))
                return self._code(first) + self._code(second).removeprefix(self._code(second.lhs))
        return r" \text{ and } ".join(map(self._code, case))

    def _code(self, part: Basic) -> str:
        is_a_name = isinstance(part, (Input, FunctionName))
        return latex(Spelling("#1", part) if is_a_name else part, self.notation)

    def _pieces(self, words: Basic) -> Iterator[tuple[str, bool]]:
        """Each piece of text or of mathematics, and whether it is the latter."""
        if not isinstance(words, Words):
            yield self._code(words), True
            return
        for piece in words.pieces:
            yield from [(piece, False)] if isinstance(piece, str) else self._pieces(piece)


def _unwrapped(code: str) -> str:
    """The lines of a broken formula become rows of the block around it."""
    inside = re.fullmatch(r"\\begin\{aligned\}\n& (.*)\n\\end\{aligned\}", code, re.DOTALL)
    return code if inside is None else inside[1]


def _in_markdown(words: str) -> str:
    return re.sub(r"[\\`*_\[\]$#<>&]", lambda mark: f"&#{ord(mark[0])};", words)
