"""A user's formula and words for pdflatex. TeX breaks a long formula into lines, as it does one in running text."""

import re

from levysym.reports.typesetting import vocabulary as known
from levysym.reports.typesetting.parsing import parsed
from levysym.reports.typesetting.tree import (
    EMPTY,
    Call,
    Fenced,
    Node,
    Nodes,
    Scripted,
    Sized,
    Symbol,
    Table,
    Words,
    width,
)
from levysym.reports.typesetting.writing import Writer, joined
from levysym.tex.text import escaped

LONGEST_FORMULA = 4000  # in characters of LaTeX
LONGEST_UNBROKEN = 40  # in symbols, side by side
LONGEST_WORD = 24  # in characters
WIDEST_PART = 0.85  # of the line
TOO_LONG = r"\text{[a formula that is too long to print here]}"
RELUCTANT_BREAK = r"\penalty3000 "
# amsmath's own accents fail on some nested formulas. These are the codes of their characters.
_ACCENTS = {
    **{r"\hat": "705E", r"\tilde": "707E", r"\bar": "7016", r"\dot": "705F", r"\ddot": "707F", r"\vec": "017E"},
    **{r"\check": "7014", r"\breve": "7015", r"\acute": "7013", r"\grave": "7012", r"\mathring": "7017"},
    **{r"\widehat": "0362", r"\widetilde": "0365"},
}
_MAY_HOLD_LINES = (r"\frac", r"\dfrac", r"\sqrt", r"\underbrace", r"\overbrace", r"\underline", r"\overline")
# A formula in a box of its own width, or on several lines if that is more than the given share of the line.
MACROS = r"""\newcommand{\fitted}[2]{{\sbox0{$\displaystyle#2$}\ifdim\wd0>#1\linewidth
  \parbox{#1\linewidth}{\centering$\displaystyle#2$}\else\usebox0\fi}}"""


def _typed(text: str) -> str:
    """The typewriter font has these characters itself."""
    return "".join(rf"\symbol{{{ord(c)}}}" if c in "\\{}_^~" else escaped(c) for c in text)


def words(text: str, is_typed: bool = False) -> str:
    """Escaped, with places to break a long word such as a path."""
    pieces = [
        re.findall(rf".[A-Za-z0-9]{{0,{LONGEST_WORD}}}", word) if len(word) > LONGEST_WORD else [word]
        for word in re.split(r"(\s)", text)
    ]
    return "".join(r"\allowbreak{}".join(map(_typed if is_typed else escaped, word)) for word in pieces)


def formula(code: str) -> str:
    """To stand between dollar signs. It needs `MACROS`."""
    return TOO_LONG if len(code) > LONGEST_FORMULA else _Breaking(WIDEST_PART).line(parsed(code)) or "{}"


class _Plain(Writer):
    row_end = r"\\\relax "  # or a bracket that starts the next row would be taken for a length

    def words(self, node: Words) -> str:
        write = _typed if node.command == r"\texttt" else escaped
        return f"{node.command}{{{write(node.text)}}}"

    def base(self, node: Node) -> str:
        """Some commands end in a script or a space of their own."""
        is_open = isinstance(node, Call) and node.command not in ("", r"\underbrace", r"\overbrace", *known.FONTS)
        is_space = isinstance(node, Symbol) and node.code in (*known.SPACES, r"\bmod")
        return f"{{{self.node(node)}}}" if is_open or is_space else super().base(node)

    def call(self, node: Call) -> str:
        """TeX takes a group apart that holds only an accent, and may then double a script."""
        first = node.arguments[0]
        if node.command in _ACCENTS and not _is_a_letter(first):
            return rf'\mathaccent"{_ACCENTS[node.command]} {{{self.run(first)}{{}}}}'
        if len(node.arguments) == len(first) == 1 and isinstance(first[0], Scripted):
            return super().call(Call(node.command, ((*first, EMPTY),), node.option))
        return super().call(node)


def _is_a_letter(nodes: Nodes) -> bool:
    match nodes:
        case (Call(command, (argument,)),):
            return command in known.FONTS - {r"\boldsymbol"} and _is_a_letter(argument)
    return all(isinstance(node, Symbol) for node in nodes)


class _Breaking:
    """It opens up the long groups, inside which TeX would not break. `share` is of the line."""

    def __init__(self, share: float) -> None:
        self.share, self.plain = share, _Plain()

    def is_long(self, nodes: Nodes) -> bool:
        return width(nodes) > LONGEST_UNBROKEN * self.share

    def line(self, nodes: Nodes) -> str:
        if not self.is_long(nodes):
            return self.plain.run(nodes)
        codes, since_a_break = list[str](), 0.0
        for node in nodes:
            is_a_factor = not isinstance(node, Symbol | Sized) and since_a_break > LONGEST_UNBROKEN / 8
            if is_a_factor or since_a_break > LONGEST_UNBROKEN * self.share:
                codes, since_a_break = [*codes, RELUCTANT_BREAK], 0
            elif node == Symbol("(") and codes[-1:] == [")"]:
                codes.append(r"\penalty500 ")  # which is less than after a plus sign
            codes.append(self.part(node))
            since_a_break += width((node,))
        return joined(codes)

    def part(self, node: Node) -> str:
        if not self.is_long((node,)):
            return self.plain.node(node)
        match node:
            case Words(text, command):
                pieces = re.findall(rf"\S{{1,{LONGEST_WORD}}}\s*|\s+", text)
                return r"\allowbreak".join(self.plain.words(Words(piece, command)) for piece in pieces)
            case Call("", (content,)) | Fenced(".", content, "."):
                return self.line(content)
            case Call(command, arguments, ()) if command in _MAY_HOLD_LINES:
                return command + "".join(f"{{{self.fitted(argument, self.share)}}}" for argument in arguments)
            case Fenced(opener, (Table() as table,), closer):
                return rf"\left{opener}{self.part(table)}\right{closer}"
            case Fenced(opener, content, closer):
                return joined([rf"\biggl{opener}", self.line(content), rf"\biggr{closer}"])
            case Scripted():
                return self.scripted(node)
            case Table(columns, rows) if columns:
                return _FittedTable(self).table(Table(columns, rows))
        return self.plain.node(node)

    def scripted(self, node: Scripted) -> str:
        """A long exponent gets lines of its own."""
        base = self.part(node.base) if self.is_long((node.base,)) else self.plain.base(node.base)
        is_opened = isinstance(node.base, Call) and not node.base.command and self.is_long((node.base,))
        scripts = (
            f"{mark}{{{self.small(script)}}}" for mark, script in (("_", node.below), ("^", node.above)) if script
        )
        return base + "{}" * is_opened + "".join(scripts)

    def small(self, script: Nodes) -> str:
        if width(script) <= 2 * LONGEST_UNBROKEN * self.share:
            return self.plain.run(script)
        return rf"\parbox{{{0.8 * self.share:.2f}\linewidth}}{{\centering$\scriptstyle {self.line(script)}$}}"

    def fitted(self, nodes: Nodes, share: float) -> str:
        if width(nodes) <= LONGEST_UNBROKEN * share:
            return self.plain.run(nodes)
        code = _Breaking(0.9 * share).line(nodes)
        if r"\fitted" in code or width(nodes) > 10 * LONGEST_UNBROKEN:  # measuring doubles TeX's work, and may overflow
            return rf"\parbox{{{share:.2f}\linewidth}}{{\centering$\displaystyle {code}$}}"
        return rf"\fitted{{{share:.2f}}}{{{code}}}"


class _FittedTable(_Plain):
    def __init__(self, outer: _Breaking) -> None:
        self.outer = outer

    def cell(self, nodes: Nodes, table: Table) -> str:
        """The columns share the line as their widest cells do."""
        count = max(map(len, table.rows))
        widths = [max(width(row[i]) for row in table.rows if i < len(row)) + 2 for i in range(count)]
        own = next(widths[i] for row in table.rows for i, cell in enumerate(row) if cell is nodes)
        return self.outer.fitted(nodes, self.outer.share * own / sum(widths))
