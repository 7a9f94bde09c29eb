"""The loop that expands: each piece is a macro, a command that acts, or something that is printed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files

from levysym.errors import LimitError
from levysym.tex.expanding import conditionals, switches
from levysym.tex.expanding.definitions import CLOSING, DEFINITIONS, OPENING
from levysym.tex.expanding.macros import Macro
from levysym.tex.expanding.pieces import END_OF_FILE, SPACE, SURE, UNSURE, Piece, Source, joined
from levysym.tex.expanding.state import Command, State

_OPEN, _CLOSE = ("{", r"\begingroup"), ("}", r"\endgroup")
_ARGUMENTS = {
    **dict.fromkeys(r"\frac \dfrac \tfrac \binom \dbinom \tbinom \overset \underset \stackrel".split(), 2),
    **dict.fromkeys(r"\mathbf \mathrm \mathcal \boldsymbol \underbrace \overbrace \num \pmod".split(), 1),
}
_NUMERIC = re.compile(r"[-+]?[\d.,]*\d[\d.,\s]*(?:[eEdD][-+]?\d+)?")


def printed(state: State, commands: Mapping[str, Command] | None = None) -> Iterator[Piece]:
    r"""What the stream prints. An environment comes out as one piece, such as \begin{align}."""
    acting = {**COMMANDS, **(commands or {})}
    try:
        while state.stream:
            piece = state.stream.pop()
            if piece.text[0] not in "\\{}%":
                yield piece
            elif (shown := _step(state, piece, acting)) is not None:
                yield shown
    except RecursionError:
        raise LimitError("The conditionals of the text are nested too deeply.") from None


def _step(state: State, piece: Piece, acting: Mapping[str, Command]) -> Piece | None:
    if piece.text in (r"\begin", r"\end"):
        piece = piece.saying(f"{piece.text}{{{joined(state.written_out(state.stream.argument()))}}}")
    if piece.text.startswith((r"\begin{", r"\end{")) and _is_taken_over(state, piece):
        return None
    if piece.is_command and state.expand(piece):
        return None
    if piece.text in acting:
        state.in_package = piece.source.dialect == "package"
        acting[piece.text](state, piece)
    elif piece.text in state.counters and piece.is_command:
        switches.assign(state, piece)
    elif piece.text.startswith(r"\if") and conditionals.is_conditional(state, piece):
        conditionals.branch(state, piece, None)
    else:
        if piece.text in _ARGUMENTS:
            _brace_macros(state, _ARGUMENTS[piece.text])
        return _grouping(state, piece)
    return None


def _grouping(state: State, piece: Piece) -> Piece | None:
    """Open or close a group, or an unsure stretch. Inside mathematics, a new environment is only what it stands for."""
    kind, _, name = piece.text.partition(SPACE)
    if kind in (OPENING, CLOSING):
        piece = piece.saying(rf"\begin{{{name}}}" if kind == OPENING else rf"\end{{{name}}}")
    if kind == UNSURE:
        state.unsure.append(name)
    elif kind == SURE and state.unsure:
        state.unsure.pop()
    elif piece.text in _OPEN:
        state.begin_group()
    elif piece.text in _CLOSE:
        state.end_group()
    elif piece.text.startswith(r"\begin{"):
        state.environments.append(piece.text[7:-1])
        state.begin_group()
    elif piece.text.startswith(r"\end{") and state.environments:
        state.environments.pop()
        state.end_group()
    return None if kind in (OPENING, CLOSING) and state.stream.in_math else piece


def _is_taken_over(state: State, piece: Piece) -> bool:
    r"""Whether the environment is hidden, or is a pair of commands such as \proof and \endproof."""
    is_start, name = piece.text.startswith(r"\begin"), piece.text[piece.text.index("{") + 1 : -1]
    if is_start and (name in state.hidden or state.meaning(piece.saying("\\" + name)) == r"\comment" != "\\" + name):
        _skip_environment(state, piece, name)
    elif piece.text not in state.macros and state.is_defined("\\" + name) and state.is_defined(rf"\end{name}"):
        texts = (f"{OPENING} {name}", "\\" + name) if is_start else (rf"\end{name}", f"{CLOSING} {name}")
        state.stream.push([piece.saying(text) for text in texts])
    else:
        return False
    return True


def _skip_environment(state: State, piece: Piece, name: str) -> None:
    if state.stream.environment_body(name) is None:
        state.stream.push([piece.omission(rf"\begin{{{name}}} is not closed")])


def _hide_the_rest(state: State, piece: Piece) -> None:
    """The rest of the open environment is not printed."""
    if state.environments:
        name = state.environments[-1]
        _skip_environment(state, piece, name)
        state.stream.push([piece.saying(f"{CLOSING} {name}")])


def _comment(state: State, piece: Piece) -> None:
    """With an argument it is a note. Without one, it is how a new environment hides its content."""
    state.stream.optional()
    if state.stream.between("{", "}") is None:
        _hide_the_rest(state, piece)


def _setbox(state: State, piece: Piece) -> None:
    """What is put in a box is not printed here."""
    for _ in range(6):
        if state.stream.peek() in ("{", r"\bgroup", END_OF_FILE):
            break
        state.stream.pop()
    if state.stream.between("{", "}") is None and state.stream.take(r"\bgroup"):
        _hide_the_rest(state, piece)


def _deleted_by_latexdiff(state: State, piece: Piece) -> None:
    end = piece.text.replace("begin", "end")
    if not state.stream.skip_to(end):
        state.stream.push([piece.omission(f"{piece.text} has no {end}")])


def _ensuremath(state: State, piece: Piece) -> None:
    content = state.stream.argument()
    if state.stream.in_math:
        state.stream.push(Macro((piece.saying("#1"),)).applied(piece, [content]))
    else:
        state.stream.push([piece.saying(r"\("), *content, piece.saying(r"\)")])


def _brace_macros(state: State, count: int) -> None:
    r"""In \frac\a\b each macro is one argument, since LaTeX takes the arguments before it expands them."""
    stream, result = state.stream, list[Piece]()
    for later in reversed(range(count)):
        macro = state.macros.get(stream.peek())
        if macro is not None and not macro.parameters:
            use = stream.pop()
            result += [use.saying("{"), use, use.saying("}")]
        elif later:
            result += stream.whole_argument()
    stream.push(result)


def _quantity(state: State, piece: Piece) -> None:
    r"""\qty is a number with a unit in siunitx, and a pair of brackets in physics."""
    options, first = state.stream.optional(), state.stream.between("{", "}")
    has_unit = first is not None and _NUMERIC.fullmatch(joined(first)) and state.stream.peek() == "{"
    square = [] if options is None else [piece.saying("["), *options, piece.saying("]")]
    curly = [] if first is None else [piece.saying("{"), *first, piece.saying("}")]
    state.stream.push([piece.saying(r"\SI" if has_unit else r"\quantity"), *square, *curly])


COMMANDS: dict[str, Command] = {
    **DEFINITIONS,
    **switches.SWITCHES,
    r"\comment": _comment,
    r"\setbox": _setbox,
    r"\DIFdelbegin": _deleted_by_latexdiff,
    r"\DIFdelbeginFL": _deleted_by_latexdiff,
    r"\ensuremath": _ensuremath,
    r"\qty": _quantity,
}


@cache
def package_macros(package: str = "") -> Mapping[str, Macro]:
    """Those that `packages.tex` defines for every text, or only for a text that loads this package."""
    text = files(__package__).joinpath("packages.tex").read_text(encoding="utf-8")
    common, *parts = re.split(r"^% only with (\w+)$", text, flags=re.MULTILINE)
    sections = {"": common, **dict(zip(parts[::2], parts[1::2], strict=True))}
    state = State({}, conditionals.EXPANDABLE)
    state.is_ours = True
    state.stream.open(Source("packages.tex", sections.get(package, "")))
    for _ in printed(state):
        pass
    return {name: replace(macro, is_ours=True) for name, macro in state.macros.items()}


def new_state() -> State:
    return State(package_macros(), conditionals.EXPANDABLE)


def expanded(source: Source, macros: Mapping[str, Macro] | None = None) -> list[Piece]:
    """What one formula prints."""
    state = new_state()
    state.macros |= macros or {}
    state.stream.in_math = True
    state.stream.open(source)
    return [piece for piece in printed(state) if piece.text != END_OF_FILE]
