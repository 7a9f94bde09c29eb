"""Boxes of LaTeX with an estimate of their printed width, and their breaking into lines."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

SCRIPT = 0.8  # the width of an index, as a share of the normal size
INDENT = 2.0
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|[^{}^_\s]")
_BY_WIDTH = {
    0.2: r"\mathrm \mathit \operatorname \text \textit \mathsf \mathtt \mathcal \mathbb \! \tilde \hat \overline",
    0.6: r"\Bigl \Bigr \left \right \, ' \prime",
    0.88: "( ) [ ] | , . ! 1 2 3 4 5 6 7 8 9 0",
    1.85: r"W M m \infty \quad",
    2.2: r"+ - \times \star \wedge \vee",
    2.4: r"= < > \le \ge \ne \to \in",
    3.4: r"\sum \prod \int \exp \log \min \max \inf \lim \sin \cos \tan \cot",
    5.2: r"\sinh \cosh \tanh \coth \arcsin \arccos \arctan",
}
_WIDTHS = {token: width for width, tokens in _BY_WIDTH.items() for token in tokens.split()}


@dataclass(frozen=True)
class Box:
    """LaTeX that stays on one line. The width is in characters, of which 60 fill a line of the article class."""

    code: str
    width: float
    tall: bool = False

    def __add__(self, other: "Box") -> "Box":
        gap = " " if re.search(r"\\[A-Za-z]+$|[_^]\w$", self.code) and other.code[:1].isalnum() else ""
        return Box(self.code + gap + other.code, self.width + other.width, self.tall or other.tall)


@dataclass(frozen=True)
class Break:
    """A place where a line may end. If it does, `opening` starts the next; if not, `joint` stands there."""

    depth: int
    joint: Box
    opening: Box


Flow = list[Box | Break]
EMPTY = Box("", 0)
THIN = Box(r"\,", 0.6)


def plain(code: str) -> Box:
    return Box(
        code,
        sum(_WIDTHS.get(token, 1.4 if token.lstrip("\\")[:1].isupper() else 1.05) for token in _TOKEN.findall(code)),
    )


def joined(boxes: Iterable[Box]) -> Box:
    return sum(boxes, start=EMPTY)


def separated(flows: Iterable[Flow], *between: Box | Break) -> Flow:
    result: Flow = []
    for flow in flows:
        result += [*between, *flow] if result else flow
    return result


def flat(flow: Flow) -> Box:
    return joined(item if isinstance(item, Box) else item.joint for item in flow)


def scripts(base: Box, below: Box | None = None, above: Box | None = None, stacked: bool = False) -> Box:
    code = base.code
    for mark, script in (("_", below), ("^", above)):
        if script is not None and script.code:
            code += mark + (script.code if len(script.code) == 1 and script.code.isalnum() else f"{{{script.code}}}")
    reach = SCRIPT * max((script.width for script in (below, above) if script), default=0) + 0.1
    return Box(code, max(base.width, reach) + 0.4 if stacked else base.width + reach, base.tall or stacked)


def fraction(top: Box, bottom: Box) -> Box:
    return Box(rf"\frac{{{top.code}}}{{{bottom.code}}}", max(top.width, bottom.width) + 0.5, True)


def fenced(inside: Box, left: str = "(", right: str = ")") -> Box:
    if inside.tall:
        return Box(rf"\left{left}", 1.6) + inside + Box(rf"\right{right}", 1.6, True)
    return plain(left) + inside + plain(right)


def lines(flow: Flow, width: float) -> list[Box]:
    """Fill each line, and end it at the shallowest break in its second half."""
    result: list[Box] = []
    start, opening = 0, EMPTY
    while True:
        used, breaks, position = opening.width + (INDENT if result else 0), [], start
        for position in range(start, len(flow)):
            item = flow[position]
            if isinstance(item, Break) and position > start:
                breaks.append((position, used))
            used += item.width if isinstance(item, Box) else item.joint.width
            if used > width and breaks:
                break
        else:
            return [*result, opening + flat(flow[start:])]
        late = [p for p, reached in breaks if reached >= width / 2] or [breaks[-1][0]]
        end = min(late, key=lambda p: (getattr(flow[p], "depth", 0), -p))
        result.append(opening + flat(flow[start:end]))
        start, opening = end + 1, getattr(flow[end], "opening", EMPTY)


def aligned(rows: Sequence[Box], position: str = "") -> Box:
    if len(rows) == 1:
        return rows[0]
    code = " \\\\\n".join(("& " if i == 0 else r"& \quad ") + row.code for i, row in enumerate(rows))
    return Box(
        f"\\begin{{aligned}}{position}\n{code}\n\\end{{aligned}}",
        max(row.width + INDENT * bool(i) for i, row in enumerate(rows)),
        True,
    )
