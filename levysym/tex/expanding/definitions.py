"""The commands that define macros and environments: those of TeX, LaTeX, xparse, mathtools and their kin."""

import re
from dataclasses import replace

from levysym.tex.expanding.macros import Macro, Parameter, alias_of
from levysym.tex.expanding.pieces import END_OF_FILE, PARAGRAPH, SPACE, Piece, joined
from levysym.tex.expanding.state import Command, State
from levysym.tex.expanding.stream import Pieces, Stream

# Around what a new environment stands for. Outside mathematics they become its \begin and \end.
OPENING, CLOSING = "%opening", "%closing"
_STAR, _SIZE = Parameter("flag", "*"), Parameter("optional", "[", ("]",))
_OPTIONAL = {"o": ("[", "]"), "g": ("{", "}")}


def _latex_parameters(stream: Stream) -> tuple[Parameter, ...]:
    """From [count][default]."""
    count, default = joined(stream.optional() or []), stream.optional()
    plain = (Parameter(),) * (int(count) if count in tuple("123456789") else 0)
    return plain if default is None else (replace(_SIZE, default=tuple(default)), *plain[1:])


def _xparse_parameters(specification: Pieces, environment: str = "") -> tuple[Parameter, ...] | None:
    """None if a kind of argument is unknown."""
    stream, found = Stream(), list[Parameter]()
    stream.push(specification)
    while stream.peek() != END_OF_FILE and (letter := stream.token()) is not None:
        kind = letter.text
        if kind in ("+", "!"):
            continue
        if kind in ("m", "b"):
            found.append(Parameter() if kind == "m" else Parameter("body", environment))
        elif kind in ("s", "t"):
            found.append(_STAR if kind == "s" else Parameter("flag", stream.name()))
        elif kind == "e":
            found += [Parameter("script", mark.text) for mark in stream.argument() if mark.text != SPACE]
        elif kind.lower() in (*_OPTIONAL, "d", "r"):
            opener, closer = _OPTIONAL.get(kind.lower()) or (stream.name(), stream.name())
            found.append(Parameter("optional", opener, (closer,), tuple(stream.argument()) if kind.isupper() else None))
        else:
            return None
    return tuple(found)


def _command_name(state: State) -> str:
    state.stream.take("*")
    return state.stream.name()


def _newcommand(state: State, piece: Piece) -> None:
    name, parameters, body = _command_name(state), _latex_parameters(state.stream), state.stream.argument()
    if not (piece.text == r"\providecommand" and state.is_defined(name)):
        state.define(name, Macro(tuple(body), parameters))


def _document_command(state: State, piece: Piece) -> None:
    name, parameters, body = _command_name(state), _xparse_parameters(state.stream.argument()), state.stream.argument()
    if not (piece.text.startswith(r"\Provide") and state.is_defined(name)):
        state.define(name, None if parameters is None else Macro(tuple(body), parameters))


def _def(state: State, piece: Piece) -> None:
    stream, name = state.stream, state.stream.name()
    delimiters: list[list[str]] = [[]]  # before the first parameter, and after each
    stream.peek()
    while stream.next_text() not in ("{", END_OF_FILE, PARAGRAPH):
        text = stream.pop().text
        if text[0] == "#":
            delimiters.append([])
        elif text != SPACE:
            delimiters[-1].append(text)
    body = stream.argument()
    parameters = tuple(Parameter("delimited", closer=tuple(end)) if end else Parameter() for end in delimiters[1:])
    body = state.written_out(body) if piece.text in (r"\edef", r"\xdef") else body
    state.define(name, Macro(tuple(body), parameters, tuple(delimiters[0])), piece.text in (r"\gdef", r"\xdef"))


def _let(state: State, piece: Piece) -> None:
    name, _, old = state.stream.name(), state.stream.take("="), state.stream.name()
    if old in (r"\relax", r"\undefined", r"\@undefined", ""):
        state.define(name, None)
    else:
        state.define(name, replace(state.macros[old], is_ours=False) if old in state.macros else alias_of(old, piece))


def _append(state: State, piece: Piece) -> None:
    name, more = state.stream.name(), tuple(state.stream.argument())
    if state.is_defined(name):
        old = state.macros[name]
        body = (*more, *old.body) if "pre" in piece.text else (*old.body, *more)
        state.stream.charge(body)
        state.define(name, replace(old, body=body), is_global=piece.text.startswith(r"\g"))


def _expl3(state: State, piece: Piece) -> None:
    r"""\cs_set:Npn and its kin define as \def does."""
    if state.stream.next_text() == "_":
        texts = [
            part.text for part in (state.stream.pop() for _ in range(4) if state.stream.next_text() != END_OF_FILE)
        ]
        if re.fullmatch("_g?(set|new):Np[nxe]", "".join(texts)):
            _def(state, piece)


def _global(state: State, piece: Piece) -> None:
    state.is_global = True


def _operator(state: State, piece: Piece) -> None:
    name, body = _command_name(state), state.stream.argument()
    wrapped = (piece.saying(r"\operatorname"), piece.saying("{"), *body, piece.saying("}"))
    state.define(name, Macro(tuple(body) if joined(body).startswith("\\") else wrapped))


def _paired_delimiter(state: State, piece: Piece) -> None:
    """The variant X also has a body, and XPP has code before and after the brackets."""
    stream, name = state.stream, state.stream.name()
    has_body, has_code = "X" in piece.text, piece.text.endswith("PP")
    parameters = _latex_parameters(stream) if has_body else (Parameter(),)
    before = stream.argument() if has_code else []
    left, right = (stream.argument() or [piece.saying(".")] for _ in range(2))
    after = stream.argument() if has_code else []
    inner = stream.argument() if has_body else [piece.saying("#1")]
    body = (*before, piece.saying(r"\left"), *left, *inner, piece.saying(r"\right"), *right, *after)
    # The star and the size come first.
    moved = (p.saying(f"#{int(p.text[1]) + 2}") if re.fullmatch("#[1-7]", p.text) else p for p in body)
    state.define(name, Macro(tuple(moved), (_STAR, _SIZE, *parameters)))


def _define_environment(
    state: State, piece: Piece, name: str, parameters: tuple[Parameter, ...], opening: Pieces, closing: Pieces
) -> None:
    first, last = piece.saying(f"{OPENING} {name}"), piece.saying(f"{CLOSING} {name}")
    state.hidden.discard(name)
    if parameters and parameters[-1].kind == "body":
        state.define(rf"\begin{{{name}}}", Macro((first, *opening, *closing, last), parameters))
    else:
        state.define(rf"\begin{{{name}}}", Macro((first, *opening), parameters))
        state.define(rf"\end{{{name}}}", Macro((*closing, last)))


def _newenvironment(state: State, piece: Piece) -> None:
    name, parameters = _command_name(state), _latex_parameters(state.stream)
    _define_environment(state, piece, name, parameters, state.stream.argument(), state.stream.argument())


def _document_environment(state: State, piece: Piece) -> None:
    name = _command_name(state)
    parameters = _xparse_parameters(state.stream.argument(), name)
    _define_environment(state, piece, name, parameters or (), state.stream.argument(), state.stream.argument())


def _environ(state: State, piece: Piece) -> None:
    r"""An environment whose code has its content as \BODY."""
    name, parameters = _command_name(state), _latex_parameters(state.stream)
    code = [p.saying(f"#{len(parameters) + 1}") if p.text == r"\BODY" else p for p in state.stream.argument()]
    _define_environment(state, piece, name, (*parameters, Parameter("body", name)), code, [])


def _hide(state: State, piece: Piece) -> None:
    state.hidden.add(state.stream.name())


def _show(state: State, piece: Piece) -> None:
    state.hidden.discard(state.stream.name())


def _minted(state: State, piece: Piece) -> None:
    name, language = joined(state.stream.optional() or []), state.stream.name()
    state.hidden |= {f"{name or language + 'code'}{star}" for star in ("", "*")}


def _named(command: Command, names: str) -> dict[str, Command]:
    return dict.fromkeys(names.split(), command)


DEFINITIONS: dict[str, Command] = {
    **_named(
        _newcommand, r"\newcommand \renewcommand \providecommand \DeclareRobustCommand \newrobustcmd \renewrobustcmd"
    ),
    **_named(_def, r"\def \gdef \edef \xdef"),
    **_named(_let, r"\let \LetLtxMacro \NewCommandCopy \RenewCommandCopy \DeclareCommandCopy"),
    **_named(_append, r"\g@addto@macro \appto \gappto \preto \gpreto"),
    **_named(_expl3, r"\cs"),
    **_named(_global, r"\global"),
    **_named(_operator, r"\DeclareMathOperator"),
    **_named(_paired_delimiter, r"\DeclarePairedDelimiter \DeclarePairedDelimiterX \DeclarePairedDelimiterXPP"),
    **_named(_newenvironment, r"\newenvironment \renewenvironment"),
    **_named(_environ, r"\NewEnviron \RenewEnviron"),
    **_named(_hide, r"\excludecomment \excludeversion \lstnewenvironment \DefineVerbatimEnvironment \newtcblisting"),
    **_named(_show, r"\includecomment \includeversion \specialcomment \markversion"),
    **_named(_minted, r"\newminted"),
    **{
        rf"\{verb}{kind}": command
        for verb in ("New", "Renew", "Declare", "Provide")
        for kind, command in (
            ("DocumentCommand", _document_command),
            ("ExpandableDocumentCommand", _document_command),
            ("DocumentEnvironment", _document_environment),
        )
    },
}
