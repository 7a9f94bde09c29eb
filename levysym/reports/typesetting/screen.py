"""A user's formula as MathML, in the part of it that browsers show."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from levysym.reports.typesetting import vocabulary as known
from levysym.reports.typesetting.parsing import parsed
from levysym.reports.typesetting.tree import EMPTY, Call, Fenced, Node, Nodes, Scripted, Sized, Symbol, Table, Words
from levysym.reports.typesetting.writing import Writer, joined

LONGEST_UNBROKEN = 90  # in characters of LaTeX
_ENTITY = re.compile(r"&#x([0-9A-Fa-f]+);")
_WORDS = re.compile(r"words(\d+)")
_ALPHABETS = {
    "bold": "BOLD",
    "italic": "ITALIC",
    "bold-italic": "BOLD ITALIC",
    "double-struck": "DOUBLE-STRUCK",
    "script": "SCRIPT",
    "fraktur": "FRAKTUR",
    "sans-serif": "SANS-SERIF",
    "monospace": "MONOSPACE",
}
_ATTRIBUTES = frozenset(
    """
    accent accentunder columnalign depth displaystyle fence form height largeop linethickness lspace mathvariant maxsize
    minsize movablelimits rspace scriptlevel stretchy voffset width
    """.split()
)
_BREAKS = frozenset(("+", "-", r"\pm", r"\mp", r"\cdot", r"\times", r"\quad", r"\qquad", *known.RELATIONS - {r"\mid"}))
_THIN = r"\,"


@lru_cache(maxsize=1024)
def mathml(code: str, is_displayed: bool = True) -> Markup:
    """A browser breaks no line in a formula, so a long one comes in several parts."""
    try:
        parts = [_element(part, is_displayed) for part in _parts(parsed(code))]
    except Exception:  # the converter has no common base for its errors
        return Markup("<code>{}</code>").format(code)
    return Markup("<wbr>".join(tostring(part, encoding="unicode") for part in parts))  # which escapes every text


def _code(node: Node) -> str:
    return node.code if isinstance(node, Symbol) else node.delimiter if isinstance(node, Sized) else ""


def _length(nodes: Nodes) -> int:
    return len(_Writer().run(nodes))


def _opened(nodes: Nodes) -> Iterator[Node]:
    """With brackets of a fixed size around what is long."""
    for node in nodes:
        base = node.base if isinstance(node, Scripted) else node
        if not isinstance(base, Fenced) or len(base.content) < 2 or _length(base.content) <= LONGEST_UNBROKEN:
            yield node
            continue
        closer = EMPTY if base.closer == "." else Sized(r"\Bigr", base.closer)
        yield from [Sized(r"\Bigl", base.opener)] * (base.opener != ".")
        yield from _opened(base.content)
        yield Scripted(closer, node.below, node.above) if isinstance(node, Scripted) else closer


def _parts(nodes: Nodes) -> list[Nodes]:
    """Each but the first starts with an operator. One inside brackets starts a part only after a long stretch."""
    if _length(nodes) <= LONGEST_UNBROKEN / 3:
        return [nodes]
    parts: list[list[Node]] = [[]]
    depth, length, last = 0, 0, ""
    for node in _opened(nodes):
        code = _code(node.base if isinstance(node, Scripted) else node)
        is_binary = code in _BREAKS and last not in (*_BREAKS, *known.OPENERS, ",", ":", r"\not")
        is_a_factor = isinstance(node, Call | Fenced | Words) and length > LONGEST_UNBROKEN and not depth
        if length and (is_a_factor or (is_binary and (depth <= 0 or length > LONGEST_UNBROKEN / 2))):
            parts.append([EMPTY])  # after which the operator is spaced as one between two terms
            length = 0
        parts[-1].append(node)
        depth, length, last = depth + (code in known.OPENERS) - (code in known.CLOSERS), length + _length((node,)), code
    return [tuple(part) for part in parts]


class _Writer(Writer):
    """The converter gets no words, but only their numbers."""

    def __init__(self) -> None:
        self.kept: list[Words] = []

    def words(self, node: Words) -> str:
        self.kept.append(node)
        return rf"\text{{words{len(self.kept) - 1}}}"

    def run(self, nodes: Nodes) -> str:
        """With TeX's thin spaces around the name of a function."""
        codes = []
        for before, node in zip((None, *nodes), nodes, strict=False):
            if before is not None and _is_set_apart(before, node):
                codes.append(_THIN)
            is_in_a_number = before is not None and re.fullmatch(r"\d\d|\d\.|\.\d", _code(before) + _code(node))
            codes.append(" " * (not is_in_a_number) + self.node(node))  # or the converter takes 2mu for a length
        return joined(codes)

    def cell(self, nodes: Nodes, table: Table) -> str:
        return f"{{{self.run(nodes)}}}"


def _is_a_function(node: Node) -> bool:
    base = node.base if isinstance(node, Scripted) else node
    return _code(base) in known.FUNCTIONS or (isinstance(base, Words) and base.command == r"\operatorname")


def _is_set_apart(before: Node, node: Node) -> bool:
    first, second = (_code(own.base if isinstance(own, Scripted) else own) for own in (before, node))
    has_its_space = (*_BREAKS, *known.SPACES, *known.LARGE_OPERATORS, ",", ";", "/")
    if first in (*has_its_space, *known.OPENERS) or second in (*has_its_space, *known.CLOSERS):
        return False
    return _is_a_function(node) or (_is_a_function(before) and second not in known.OPENERS)


def _element(nodes: Nodes, is_displayed: bool) -> Element:
    writer = _Writer()
    tree = convert_to_element(writer.run(nodes) or "{}", display="block" if is_displayed else "inline")
    for element in tree.iter():
        element.attrib = {name: value for name, value in element.attrib.items() if name in _ATTRIBUTES}
        element.text = element.text and _ENTITY.sub(lambda found: chr(int(found[1], 16)), element.text)
        if element.tag == "mtext" and (number := _WORDS.fullmatch(element.text or "")):
            _put_words(element, writer.kept[int(number[1])])
        else:
            _mend(element)
    tree.set("displaystyle", str(is_displayed).lower())
    return tree


def _put_words(element: Element, words: Words) -> None:
    element.text = "".join(c if c.isprintable() and c != " " else "\xa0" for c in words.text)
    element.attrib = {"class": "source"} if words.command == r"\texttt" else {}


def _mend(element: Element) -> None:
    """Where the converter's MathML differs from what TeX prints, or asks for more than a browser does."""
    text = element.text or ""
    if alphabet := _ALPHABETS.get(element.get("mathvariant", "")):
        element.text = "".join(_in_alphabet(c, alphabet) for c in text)
        element.set("mathvariant", "normal")
    if element.tag == "mo" and (text in ("|", "‖", "/") or text[:2].isalpha()):
        element.attrib |= {"lspace": "0", "rspace": "0"}
    if element.tag == "mo" and text in tuple("⟨⟩⌊⌋⌈⌉‖|/↑↓") and not {"fence", "minsize"} & {*element.attrib}:
        element.set("stretchy", "false")
    if element.tag == "mi" and text in tuple(",;:!*±∓·×÷"):
        element.tag = "mo"
    if element.tag == "mi" and len(text) == 1 and "Α" <= text <= "Ω":
        element.set("mathvariant", "normal")


@cache
def _in_alphabet(letter: str, alphabet: str) -> str:
    """Unicode has a character for each letter of each alphabet, and browsers know no other way to ask for one."""
    name = re.sub("LATIN |GREEK |LETTER ", "", unicodedata.name(letter, ""))
    for candidate in (f"MATHEMATICAL {alphabet} {name}", f"{alphabet.replace('FRAKTUR', 'BLACK-LETTER')} {name}"):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return letter
