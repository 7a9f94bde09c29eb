r"""Which branch is printed: TeX's \if…\else…\fi, and the commands that take their branches as arguments.

Where a test cannot be decided, both branches are kept, between the marks UNSURE and SURE.
"""

from collections.abc import Callable

from levysym.tex.expanding import switches
from levysym.tex.expanding.macros import NO_VALUE, TRUE
from levysym.tex.expanding.pieces import END_OF_FILE, SPACE, SURE, UNSURE, Piece, joined
from levysym.tex.expanding.state import Command, State
from levysym.tex.expanding.stream import Pieces
from levysym.tex.expanding.switches import Answer

Test = Callable[[State], Answer]
_EMPTY = (r"\empty", r"\@empty")


def _same_characters(state: State) -> Answer:
    state.stream.peek()
    first, second = state.next_expanded(), state.next_expanded()
    if first is None or second is None or (first.is_command and second.is_command):
        return None
    state.stream.push([second] if second.text.startswith("%") else [])
    return first.text == second.text


def _same_meanings(state: State) -> Answer:
    """A name that the manuscript does not define is taken to be undefined."""
    names = [piece.text if state.stream.peek() and (piece := state.stream.token()) else "" for _ in range(2)]
    if any("undefined" in name.lower() for name in names):
        return not any(map(state.is_defined, names))
    if r"\relax" in names and names[0] != names[1]:
        return not any(state.is_defined(name) or not name.startswith("\\") for name in names)
    bodies = [joined(state.macros[n].body) if n in state.macros else "" if n in _EMPTY else f"the {n}" for n in names]
    return bodies[0] == bodies[1]


def _numbers_compare(state: State) -> Answer:
    left = switches.next_integer(state)
    sign = state.stream.pop().text if state.stream.peek() in switches.ORDERS else ""
    return switches.compared(left, sign, switches.next_integer(state) if sign else None)


def _is_odd(state: State) -> Answer:
    return None if (number := switches.next_integer(state)) is None else number % 2 == 1


def _csname(state: State) -> str:
    return "\\" + joined(state.written_out(state.stream.until([r"\endcsname"], is_long=False) or []))


TESTS: dict[str, Test] = {
    r"\iftrue": lambda state: True,
    r"\iffalse": lambda state: False,
    r"\if": _same_characters,
    r"\ifx": _same_meanings,
    r"\ifnum": _numbers_compare,
    r"\ifodd": _is_odd,
    r"\ifdefined": lambda state: state.is_defined(state.stream.name()),
    r"\ifcsname": lambda state: state.is_defined(_csname(state)),
    r"\ifmmode": lambda state: state.stream.in_math,
    **dict.fromkeys(r"\ifpdf \ifpdftex \ifPDFTeX".split(), lambda state: True),
    **dict.fromkeys(r"\ifxetex \ifXeTeX \ifluatex \ifLuaTeX".split(), lambda state: False),
}


def is_conditional(state: State, piece: Piece) -> bool:
    r"""An unknown name that starts with \if is taken for one, unless an argument follows."""
    name = state.meaning(piece)
    if name in TESTS or name == r"\ifcase":
        return True
    is_unknown = name.startswith(r"\if") and name != r"\iff" and name not in state.macros and name not in BRANCHING
    return is_unknown and state.stream.peek() != "{"


def _skip(state: State, start: Piece, *stops: str) -> str:
    r"""Drop a branch. Returns what ended it: \fi, or one of the stops."""
    depth = 0
    while state.stream.next_text() != END_OF_FILE:
        piece = state.stream.pop()
        if not piece.is_command:
            continue
        name = state.meaning(piece)
        if depth == 0 and name in (r"\fi", *stops):
            return name
        if name == r"\newif":
            state.stream.argument()
        depth += is_conditional(state, piece) - (name == r"\fi")
    state.stream.push([start.omission(rf"{start.text} has no \fi, so the rest of the file is not printed")])
    return r"\fi"


def branch(state: State, piece: Piece, answer: Answer) -> None:
    if answer is None:
        state.conditionals.append(False)
        state.stream.push([piece.saying(f"{UNSURE} {piece.text}")])
    elif answer or _skip(state, piece, r"\else") == r"\else":
        state.conditionals.append(True)


def _if(state: State, piece: Piece) -> None:
    branch(state, piece, TESTS[piece.text](state))


def _unless(state: State, piece: Piece) -> None:
    test = state.stream.argument()
    answer = TESTS.get(state.meaning(test[0]), lambda state: None)(state) if test else None
    branch(state, piece, None if answer is None else not answer)


def _ifcase(state: State, piece: Piece) -> None:
    if (number := switches.next_integer(state)) is None:
        branch(state, piece, None)
        return
    ended = r"\or"
    while number != 0 and ended == r"\or":
        ended, number = _skip(state, piece, r"\or", r"\else"), number - 1
    state.conditionals += [True] * (ended != r"\fi")


def _else(state: State, piece: Piece) -> None:
    if state.conditionals[-1:] == [True]:
        _skip(state, piece)
        state.conditionals.pop()


def _fi(state: State, piece: Piece) -> None:
    if state.conditionals and not state.conditionals.pop():
        state.stream.push([piece.saying(SURE)])


def _expandafter(state: State, piece: Piece) -> None:
    first, second = (state.stream.token() if state.stream.peek() else None for _ in range(2))
    if second is not None and not (second.is_command and state.expand(second)):
        state.stream.push([second])
    state.stream.push([] if first is None else [first])


def _made_name(state: State, piece: Piece) -> None:
    state.stream.push([piece.saying(_csname(state))])


def _choose(state: State, piece: Piece, answer: Answer, yes: Pieces, no: Pieces) -> None:
    both = [piece.saying(f"{UNSURE} {piece.text}"), *yes, piece.saying(SPACE), *no, piece.saying(SURE)]
    state.stream.push(both if answer is None else yes if answer else no)


def _branching(test: Test, takes: str = "TF") -> Command:
    """`takes` names the branches that follow the test, in their order."""

    def command(state: State, piece: Piece) -> None:
        answer = test(state)
        branches = {kind: state.stream.argument() for kind in takes}
        _choose(state, piece, answer, branches.get("T", []), branches.get("F", []))

    return command


def _switch(prefix: str) -> Test:
    return lambda state: switches.switch(state, prefix + state.stream.name())


def _is_defined(prefix: str) -> Test:
    return lambda state: state.is_defined(prefix + state.stream.name())


def _arguments_compare(sign: str) -> Test:
    """With no sign, it is the middle one of three arguments."""

    def test(state: State) -> Answer:
        left, own = switches.integer(state, state.stream.argument()), sign or state.stream.name()
        return switches.compared(left, own, switches.integer(state, state.stream.argument()))

    return test


def _ifthen(state: State) -> Answer:
    return switches.ifthen_test(state, state.stream.argument())


def _are_equal(state: State) -> Answer:
    return switches.are_equal(state, state.stream.argument(), state.stream.argument())


def _is_blank(state: State) -> Answer:
    return not state.stream.name()


_XPARSE_TESTS: dict[str, Test] = {
    "Boolean": lambda state: state.stream.name() == TRUE,
    "NoValue": lambda state: state.stream.name() == NO_VALUE,
    "Value": lambda state: state.stream.name() != NO_VALUE,
    "Blank": _is_blank,
}
BRANCHING: dict[str, Command] = {
    r"\ifthenelse": _branching(_ifthen),
    r"\ifboolexpr": _branching(_ifthen),
    r"\iftoggle": _branching(_switch(switches.TOGGLE)),
    r"\nottoggle": _branching(_switch(switches.TOGGLE), "FT"),
    r"\ifbool": _branching(_switch("")),
    r"\notbool": _branching(_switch(""), "FT"),
    r"\ifdef": _branching(_is_defined("")),
    r"\ifundef": _branching(_is_defined(""), "FT"),
    r"\ifcsdef": _branching(_is_defined("\\")),
    r"\ifcsundef": _branching(_is_defined("\\"), "FT"),
    r"\@ifundefined": _branching(_is_defined("\\"), "FT"),
    r"\@ifpackageloaded": _branching(lambda state: state.stream.name() in state.packages or None),
    r"\@ifclassloaded": _branching(lambda state: state.stream.name() in state.packages),
    r"\ifnumcomp": _branching(_arguments_compare("")),
    r"\ifnumequal": _branching(_arguments_compare("=")),
    r"\ifnumless": _branching(_arguments_compare("<")),
    r"\ifnumgreater": _branching(_arguments_compare(">")),
    r"\ifdefempty": _branching(lambda state: not state.written_out(state.stream.argument())),
    **dict.fromkeys(
        r"\ifstrequal \ifdefstring \ifdefequal \ifdefstrequal \IfStrEq \IfEq".split(), _branching(_are_equal)
    ),
    **dict.fromkeys(r"\ifstrempty \ifblank".split(), _branching(_is_blank)),
    **{
        rf"\If{name}{takes}": _branching(test, takes)
        for name, test in _XPARSE_TESTS.items()
        for takes in ("TF", "T", "F")
    },
}


def _looking_ahead(state: State, piece: Piece) -> None:
    r"""\@ifstar and \@ifnextchar, whose test comes after their branches."""
    mark = "*" if piece.text == r"\@ifstar" else state.stream.name()
    yes, no = state.stream.argument(), state.stream.argument()
    _choose(
        state, piece, state.stream.take(mark) if piece.text == r"\@ifstar" else state.stream.peek() == mark, yes, no
    )


EXPANDABLE: dict[str, Command] = {
    **dict.fromkeys(TESTS, _if),
    **BRANCHING,
    r"\@ifstar": _looking_ahead,
    r"\@ifnextchar": _looking_ahead,
    r"\unless": _unless,
    r"\ifcase": _ifcase,
    r"\else": _else,
    r"\or": _else,
    r"\fi": _fi,
    r"\expandafter": _expandafter,
    r"\csname": _made_name,
}
