"""A formula as it is laid out. Only `Words` hold a user's own characters."""

from dataclasses import dataclass
from typing import TypeAlias

from levysym.reports.typesetting import vocabulary as known

Nodes: TypeAlias = "tuple[Node, ...]"


@dataclass(frozen=True)
class Symbol:
    code: str


@dataclass(frozen=True)
class Words:
    r"""`command` is \text, \operatorname, or \texttt for source that is not understood."""

    text: str
    command: str = r"\text"


@dataclass(frozen=True)
class Call:
    """With no `command` it is a group in braces."""

    command: str
    arguments: tuple[Nodes, ...]
    option: Nodes = ()


@dataclass(frozen=True)
class Sized:
    size: str
    delimiter: str


@dataclass(frozen=True)
class Fenced:
    opener: str
    content: Nodes
    closer: str


@dataclass(frozen=True)
class Scripted:
    base: "Node"
    below: Nodes = ()
    above: Nodes = ()


@dataclass(frozen=True)
class Table:
    """`columns` has an l, c or r for each column, and repeats. With none it is a stack under a sum."""

    columns: str
    rows: tuple[tuple[Nodes, ...], ...]


Node: TypeAlias = Symbol | Words | Call | Sized | Fenced | Scripted | Table
EMPTY = Call("", ((),))


def source(text: str) -> Words:
    return Words(text, r"\texttt")


def width(nodes: Nodes) -> float:
    """In symbols, and rather too many."""
    return sum(map(_width_of, nodes))


def _width_of(node: Node) -> float:
    match node:
        case Symbol(code):
            return 3 if code in (*known.FUNCTIONS, *known.LARGE_OPERATORS, r"\qquad") else 2 - code[-1].isalnum()
        case Words(text):
            return len(text)
        case Call(_, arguments):
            return max(map(width, arguments))
        case Fenced(_, content):
            return 2 + width(content)
        case Scripted(base, below, above):
            return _width_of(base) + 0.7 * max(width(below), width(above))
        case Table(_, rows):
            return max((sum(width(cell) + 2 for cell in row) for row in rows), default=0)
    return 1
