"""A tree as LaTeX, in which each argument has its braces."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from itertools import cycle, islice

from levysym.reports.typesetting.tree import Call, Fenced, Node, Nodes, Scripted, Sized, Symbol, Table, Words


def joined(codes: Iterable[str]) -> str:
    """With a space wherever a letter would run on into a command."""
    text: list[str] = []
    for code in filter(None, codes):
        text += [" "] * bool(text and code[0].isalpha() and re.search(r"\\[A-Za-z]+$", text[-1][-30:])) + [code]
    return "".join(text)


class Writer(ABC):
    row_end = r"\\"

    @abstractmethod
    def words(self, node: Words) -> str: ...

    def run(self, nodes: Nodes) -> str:
        return joined(map(self.node, nodes))

    def node(self, node: Node) -> str:
        match node:
            case Symbol(code):
                return code
            case Words():
                return self.words(node)
            case Call():
                return self.call(node)
            case Sized(size, delimiter):
                return size + delimiter
            case Fenced(opener, content, closer):
                return joined([rf"\left{opener}", self.run(content), rf"\right{closer}"])
            case Scripted(base, below, above):
                scripts = (f"{mark}{{{self.run(script)}}}" for mark, script in (("_", below), ("^", above)) if script)
                return self.base(base) + "".join(scripts)
            case Table():
                return self.table(node)

    def base(self, node: Node) -> str:
        return self.node(node) or "{}"

    def call(self, node: Call) -> str:
        is_indicator = node.command == r"\mathbb" and node.arguments == ((Symbol("1"),),)  # amssymb has no such digit
        option = f"[{{{self.run(node.option)}}}]" if node.option else ""
        arguments = "".join(f"{{{self.run(argument)}}}" for argument in node.arguments)
        return (r"\mathbf" if is_indicator else node.command) + option + arguments

    def cell(self, nodes: Nodes, table: Table) -> str:
        return self.run(nodes)

    def table(self, node: Table) -> str:
        if not node.rows:
            return "{}"
        if not node.columns:
            return rf"\substack{{{self.row_end.join(joined(map(self.run, row)) for row in node.rows)}}}"
        columns = "".join(islice(cycle(node.columns), max(map(len, node.rows))))
        rows = self.row_end.join("&".join(self.cell(cell, node) for cell in row) for row in node.rows)
        return rf"\begin{{array}}{{{columns}}}{rows}\end{{array}}"
