"""A user's formula as MathML, in the part of it that browsers show."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from latex2mathml.symbols_parser import convert_symbol
from markupsafe import Markup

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

LONGEST_UNBROKEN, WIDEST_FRACTION = 36, 54  # in symbols
_ENTITY = re.compile(r"&#x([0-9A-Fa-f]+);")
_KEPT = re.compile(r"kept(\d+)")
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
_TIGHT = {"lspace": "0", "rspace": "0"}
_BEFORE_A_TERM = (*_BREAKS, *known.OPENERS, ",", ";")
_SCRIPTED = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
_MOVABLE = {"movablelimits": "true", **_TIGHT}
_HEIGHTS = {r"\big": "1.2em", r"\Big": "1.8em", r"\bigg": "2.4em", r"\Bigg": "3em"}
_WITH_LIMITS = (r"\lim", r"\limsup", r"\liminf", r"\max", r"\min", r"\sup", r"\inf")
_ACCENTS = {"^": "ˆ", "~": "˜", "˙": "˙", "¨": "¨"}
_WIDE_ACCENTS = {"^": "\u0302"}  # a browser stretches no tilde
_OWN_SYMBOLS: dict[str, tuple[str, str, dict[str, str]]] = {
    r"\arg": ("mi", "arg", {}),
    r"\setminus": ("mo", "∖", {}),
    r"\infty": ("mi", "∞", {}),
    r"\partial": ("mi", "∂", {}),
    r"\cdot": ("mo", "⋅", {}),
    "*": ("mo", "∗", {}),
    r"\uparrow": ("mo", "↑", {"stretchy": "false"}),
    r"\downarrow": ("mo", "↓", {"stretchy": "false"}),
}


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


def _code_of_the_base(node: Node) -> str:
    return _code(node.base if isinstance(node, Scripted) else node)


def _is_flat(node: Node) -> bool:
    """Whether brackets of the usual size go around it."""
    if isinstance(node, Call):
        return node.command in ("", *known.FONTS) and all(map(_is_flat, node.arguments[0]))
    if isinstance(node, Scripted):
        return all(map(_is_flat, (node.base, *node.below, *node.above)))
    if isinstance(node, Fenced):
        return all(map(_is_flat, node.content))
    return isinstance(node, Words) or (isinstance(node, Symbol) and node.code not in known.LARGE_OPERATORS)


def _opened(nodes: Nodes) -> Iterator[Node]:
    """With brackets of a fixed size around what is long."""
    for node in nodes:
        base = node.base if isinstance(node, Scripted) else node
        if not isinstance(base, Fenced) or len(base.content) < 2 or width(base.content) <= LONGEST_UNBROKEN:
            yield node
            continue
        closer = EMPTY if base.closer == "." else Sized(r"\Bigr", base.closer)
        yield from [Sized(r"\Bigl", base.opener)] * (base.opener != ".")
        yield from _opened(base.content)
        yield Scripted(closer, node.below, node.above) if isinstance(node, Scripted) else closer


def _in_short_brackets(nodes: Nodes) -> set[int]:
    opened, inside = list[int](), set[int]()
    for index, code in enumerate(map(_code_of_the_base, nodes)):
        if code in known.OPENERS:
            opened.append(index)
        elif code in known.CLOSERS and opened and width(nodes[(start := opened.pop()) : index]) <= LONGEST_UNBROKEN / 2:
            inside.update(range(start + 1, index + 1))
    return inside


def _parts(whole: Nodes) -> list[Nodes]:
    """Each but the first starts with an operator, or with a factor of a long product."""
    if width(whole) <= LONGEST_UNBROKEN / 3:
        return [whole]
    nodes = tuple(_opened(whole))
    parts, inside, length, last = [list[Node]()], _in_short_brackets(nodes), 0.0, ""
    for index, node in enumerate(nodes):
        code = _code_of_the_base(node)
        is_binary = code in _BREAKS and last not in (*_BEFORE_A_TERM, ":")
        is_a_factor = code in ("", *known.OPENERS) and last in ("", *known.CLOSERS) and length > LONGEST_UNBROKEN / 3
        is_a_factor &= width(nodes[index : index + 6]) > 4  # a differential stays with its integral
        if length and index not in inside and (is_binary or is_a_factor):
            parts.append([EMPTY])  # after which an operator is spaced as one between two terms
            length = 0
        parts[-1].append(node)
        length, last = length + width((node,)), code
    return [tuple(part) for part in parts]


class _Writer(Writer):
    """The converter gets only a number for words and for brackets of a fixed size, which it would garble."""

    def __init__(self) -> None:
        self.kept: list[Element] = []

    def keep(self, tag: str, text: str, attributes: dict[str, str]) -> str:
        self.kept.append(Element(tag, attributes))
        self.kept[-1].text = text
        return rf"\text{{kept{len(self.kept) - 1}}}"

    def words(self, node: Words) -> str:
        text = "".join(c if c.isprintable() and c != " " else "\xa0" for c in node.text)
        return self.keep("mtext", text, {"class": "source"} if node.command == r"\texttt" else {})

    def node(self, node: Node) -> str:
        match node:
            case Sized(size, delimiter):
                height = _HEIGHTS[size.rstrip("lrm")]
                fixed = {"stretchy": "true", "symmetric": "true", "minsize": height, "maxsize": height, **_TIGHT}
                return f"{{{self.keep('mo', _character(delimiter), fixed)}}}"
            case Fenced(opener, content, closer):
                fence = {"stretchy": str(not all(map(_is_flat, content))).lower(), "symmetric": "true", **_TIGHT}
                first, last = (
                    "" if own == "." else self.keep("mo", _character(own), fence) for own in (opener, closer)
                )
                return f"{{{first}{{{self.run(content)}}}{last}}}"
            case Symbol(code) if code in _OWN_SYMBOLS:
                return self.keep(*_OWN_SYMBOLS[code])
            case Symbol(code) if code.startswith(r"\not") and (sign := code.removeprefix(r"\not")) in known.RELATIONS:
                return self.keep("mo", unicodedata.normalize("NFC", _character(sign) + "\u0338"), {})
            case Scripted(Symbol(code), below, ()) if code in _WITH_LIMITS and below:
                name = self.keep("mo", code[1:].replace("limi", "lim i").replace("lims", "lim s"), _MOVABLE)
                return rf"\underset{{{self.run(below)}}}{{{name}}}"
            case Call(r"\frac" | r"\dfrac" as command, arguments):
                return super().node(Call(command, tuple(map(_on_lines, arguments))))
        return super().node(node)

    def run(self, nodes: Nodes) -> str:
        """With TeX's thin spaces around the name of a function."""
        codes: list[str] = []
        for before, node in zip((EMPTY, *nodes), nodes, strict=False):
            pair = _code(before) + _code(node)
            if pair in (":=", "=:") and codes[-1].strip() == pair[0]:
                codes[-1] = self.keep("mo", "≔" if pair == ":=" else "≕", {})
                continue
            if node in (Symbol("-"), Symbol("+")) and _code(before) in _BEFORE_A_TERM:
                codes.append(self.keep("mo", _code(node).replace("-", "−"), _TIGHT))
                continue
            codes += [r"\,"] * (before != EMPTY and _is_set_apart(before, node))
            is_in_a_number = re.fullmatch(r"\d\d|\d\.|\.\d", pair)
            codes.append(" " * (not is_in_a_number) + self.node(node))  # or the converter takes 2mu for a length
        return joined(codes)

    def cell(self, nodes: Nodes, table: Table) -> str:
        return f"{{{self.run(nodes)}}}"


def _character(delimiter: str) -> str:
    return chr(int(number, 16)) if len(delimiter) > 1 and (number := convert_symbol(delimiter)) else delimiter[-1]


def _on_lines(nodes: Nodes) -> Nodes:
    """A numerator or a denominator, on several if it is wider than a page."""
    if width(nodes) <= WIDEST_FRACTION:
        return nodes
    lines: list[Nodes] = [()]
    for part in _parts(nodes):
        lines += [()] * (bool(lines[-1]) and width(lines[-1] + part) > WIDEST_FRACTION)
        lines[-1] += part
    return (Table("c", tuple((line,) for line in lines)),) if len(lines) > 1 else nodes


def _is_a_function(node: Node) -> bool:
    base = node.base if isinstance(node, Scripted) else node
    return _code(base) in known.FUNCTIONS or (isinstance(base, Words) and base.command == r"\operatorname")


def _is_set_apart(before: Node, node: Node) -> bool:
    first, second = _code_of_the_base(before), _code_of_the_base(node)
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
        if element.tag == "mtext" and (number := _KEPT.fullmatch(element.text or "")):
            kept = writer.kept[int(number[1])]
            element.tag, element.text, element.attrib = kept.tag, kept.text, dict(kept.attrib)
        elif element.tag in ("mover", "munder"):
            _mend_an_accent(element)
        else:
            _mend(element)
    for script in (own for element in tree.iter() if element.tag in _SCRIPTED for own in element[1:]):
        for operator in script.iter("mo"):
            operator.attrib |= _TIGHT if len(operator.text or "") == 1 else {}
    tree.set("displaystyle", str(is_displayed).lower())
    return tree


def _mend_an_accent(element: Element) -> None:
    """A browser may not show a line over or under a formula, or not stretch it, so that becomes a border."""
    mark = element[-1]
    text = _ENTITY.sub(lambda found: chr(int(found[1], 16)), mark.text or "") if mark.tag == "mo" else ""
    if text in ("―", "¯"):
        element.remove(mark)
        element.tag, element.attrib = "mrow", {"class": "overline" if element.tag == "mover" else "underline"}
    elif text in _WIDE_ACCENTS and len(element[0]) > 1:
        mark.text, mark.attrib, element.attrib = _WIDE_ACCENTS[text], {"stretchy": "true"}, {"accent": "true"}
    elif text in _ACCENTS:
        mark.text, mark.attrib, element.attrib = _ACCENTS[text], {"stretchy": "false", "class": "accent"}, {}


def _mend(element: Element) -> None:
    """Where the converter's MathML differs from what TeX prints, or asks for more than a browser does."""
    text = element.text or ""
    if alphabet := _ALPHABETS.get(element.get("mathvariant", "")):
        element.text = "".join(_in_alphabet(c, alphabet) for c in text)
        element.set("mathvariant", "normal")
    if element.tag == "mo" and (text in tuple("()[]{}⟨⟩⌊⌋⌈⌉‖|/.") or text[:2].isalpha()) and text != "mod":
        element.attrib |= _TIGHT | ({} if "minsize" in element.attrib else {"stretchy": "false"})
    if element.tag == "mi" and text in tuple(",;:!±∓·×÷"):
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
