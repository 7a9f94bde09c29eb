"""Switches and counters: the commands that set them, and the tests that read them.

A test gives None where the text alone does not decide it.
"""

import operator
import re
from collections.abc import Callable

from levysym.tex.expanding.macros import Macro, alias_of
from levysym.tex.expanding.pieces import END_OF_FILE, PRIMITIVE, SPACE, Piece, joined
from levysym.tex.expanding.state import Command, State
from levysym.tex.expanding.stream import Pieces, Stream

Answer = bool | None
ORDERS: dict[str, Callable[[int, int], bool]] = {"<": operator.lt, "=": operator.eq, ">": operator.gt}
TRUTH = {r"\iftrue": True, r"\iffalse": False}
TOGGLE = "toggle@"  # the toggles of etoolbox have names of their own
_INTEGER = re.compile(r"[-+]?\d{1,10}")


def switch(state: State, name: str) -> Answer:
    macro = state.macros.get(rf"\if{name}")
    return TRUTH.get(macro.alias or "") if macro is not None else None


def _set(state: State, piece: Piece, name: str, value: bool) -> None:
    state.define(rf"\if{name}", alias_of(r"\iftrue" if value else r"\iffalse", piece))


def _declare(state: State, piece: Piece, name: str) -> None:
    _set(state, piece, name, False)
    for word in ("true", "false"):
        body = (
            piece.saying(r"\let"),
            piece.saying(rf"\if{name}"),
            piece.saying(rf"\if{word}")._replace(depth=PRIMITIVE),
        )
        state.define(rf"\{name}{word}", Macro(body, is_ours=True))


def _newif(state: State, piece: Piece) -> None:
    _declare(state, piece, state.stream.name().removeprefix(r"\if"))


def _switch_command(state: State, piece: Piece) -> None:
    r"""\newboolean, \settoggle, \booltrue and their kin."""
    name = TOGGLE * ("toggle" in piece.text) + state.stream.name()
    if piece.text.startswith(r"\set"):
        _set(state, piece, name, joined(state.written_out(state.stream.argument())).lower() == "true")
    elif piece.text.endswith(("true", "false")):
        _set(state, piece, name, piece.text.endswith("true"))
    elif piece.text.startswith(r"\new") or switch(state, name) is None:
        _declare(state, piece, name)


def integer(state: State, parts: Pieces) -> int | None:
    text = joined(state.written_out(parts)).replace(SPACE, "")
    if _INTEGER.fullmatch(text):
        return int(text)
    counter = re.fullmatch(r"\\(?:value|arabic)\{(.+)\}|\\the([A-Za-z]+)", text)
    return state.counters.get(counter[1] or counter[2] if counter else text)


def next_integer(state: State) -> int | None:
    """A number as TeX scans it: digits, which macros may supply, or a counter."""
    taken: Pieces = []
    while (piece := state.next_expanded()) is not None:
        if piece.text.isdigit() or (piece.text in ("+", "-") and not taken):
            taken.append(piece)
        elif piece.is_command and not taken:
            name = [piece.saying(f"{{{state.stream.name()}}}")] if piece.text in (r"\value", r"\arabic") else []
            return integer(state, [piece, *name])
        elif piece.text != SPACE or taken:
            state.stream.push([piece] if piece.text != SPACE else [])
            break
        if taken and state.stream.next_text() in state.expandable:
            break
    return integer(state, taken)


def _counter_command(state: State, piece: Piece) -> None:
    """Only the counters that the text declares are known, since LaTeX steps its own."""
    name = state.stream.name()
    if piece.text in (r"\newcounter", r"\newcount"):
        state.counters[name] = 0
        return
    value = 1 if "step" in piece.text else integer(state, state.stream.argument())
    if value is None:
        state.counters.pop(name, None)
    elif name in state.counters:
        state.counters[name] = value + (0 if piece.text == r"\setcounter" else state.counters[name])


def assign(state: State, register: Piece) -> None:
    r"""As in \version=2, after \newcount\version."""
    state.stream.take("=")
    if (value := next_integer(state)) is None:
        del state.counters[register.text]
    else:
        state.counters[register.text] = value


def compared(left: int | None, sign: str, right: int | None) -> Answer:
    return None if left is None or right is None or sign not in ORDERS else ORDERS[sign](left, right)


def are_equal(state: State, first: Pieces, second: Pieces) -> Answer:
    texts = [joined(state.written_out(parts)) for parts in (first, second)]
    return True if texts[0] == texts[1] else None if any("\\" in text for text in texts) else False


def ifthen_test(state: State, parts: Pieces) -> Answer:
    r"""A test of the package ifthen, or of \ifboolexpr. "And" and "or" bind alike, from left to right."""
    stream = Stream()
    stream.push(parts)

    def word() -> str:
        return stream.peek().lower().lstrip("\\")

    def proposition(depth: int) -> Answer:
        answer = operand(depth)
        while (join := word()) in ("and", "or"):
            stream.pop()
            both, decisive = (answer, operand(depth)), join == "or"
            answer = decisive if decisive in both else None if None in both else not decisive
        return answer

    def operand(depth: int) -> Answer:
        name = word()
        if depth < 20 and name in ("not", "("):
            stream.pop()
            answer = operand(depth + 1) if name == "not" else proposition(depth + 1)
            if name == "(" and word() == ")":
                stream.pop()
            return answer if name == "(" or answer is None else not answer
        if name in ("boolean", "bool", "togl", "equal", "isundefined", "isempty", "isodd") and stream.pop():
            return _simple_test(state, name, stream.argument(), stream.argument() if name == "equal" else [])
        taken: Pieces = []
        while word() not in ("and", "or", ")", END_OF_FILE):
            taken.append(stream.pop())
        cut = next((i for i, part in enumerate(taken) if part.text in ORDERS), None)
        if cut is None:
            return None
        return compared(integer(state, taken[:cut]), taken[cut].text, integer(state, taken[cut + 1 :]))

    return proposition(0)


def _simple_test(state: State, test: str, first: Pieces, second: Pieces) -> Answer:
    name = joined(first)
    match test:
        case "equal":
            return are_equal(state, first, second)
        case "isundefined":
            return not state.is_defined(name)
        case "isempty":
            return not name
        case "isodd":
            return None if (number := integer(state, first)) is None else number % 2 == 1
    return {"true": True, "false": False}.get(name, switch(state, TOGGLE * (test == "togl") + name))


SWITCHES: dict[str, Command] = {
    r"\newif": _newif,
    **{
        rf"\{verb}{kind}": _switch_command
        for verb in ("new", "provide", "set")
        for kind in ("boolean", "bool", "toggle")
    },
    **{rf"\{kind}{value}": _switch_command for kind in ("bool", "toggle") for value in ("true", "false")},
    **dict.fromkeys(
        r"\newcounter \newcount \setcounter \addtocounter \stepcounter \refstepcounter".split(), _counter_command
    ),
}
