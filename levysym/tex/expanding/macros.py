"""A macro: how it takes its arguments, and what it puts in their place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from levysym.tex.expanding.pieces import PRIMITIVE, SPACE, Piece
from levysym.tex.expanding.stream import Pieces, Stream

NO_VALUE, TRUE, FALSE = r"\NoValue", r"\BooleanTrue", r"\BooleanFalse"
_OPENERS, _CLOSERS = ("{", "(", "[", r"\{", r"\left"), ("}", ")", "]", r"\}", r"\right")
_NO_PART_OF_A_SUM = ("=", "<", ">", ",", "&", "\\\\")


@dataclass(frozen=True)
class Parameter:
    """A "flag" is a mark that may be there, as a star is. A "script" is an argument after such a mark."""

    kind: Literal["plain", "delimited", "optional", "flag", "script", "body"] = "plain"
    opener: str = ""
    closer: tuple[str, ...] = ()
    default: tuple[Piece, ...] | None = None

    def read(self, stream: Stream, use: Piece) -> Pieces | None:
        """None if the argument never ends."""
        match self.kind:
            case "plain":
                return stream.argument()
            case "delimited":
                return stream.until(self.closer, is_long=use.source.dialect != "package")
            case "body":
                return stream.environment_body(self.opener)
            case "flag":
                return [use.saying(TRUE if stream.take(self.opener) else FALSE)]
            case "script":
                given = stream.argument() if stream.take(self.opener) else None
            case "optional":
                given = stream.between(self.opener, self.closer[0])
        if given is not None:
            return given
        return [use.saying(NO_VALUE)] if self.default is None else [use.saying(part.text) for part in self.default]


@dataclass(frozen=True)
class Macro:
    """`prefix` must follow the name. One that `is_ours` stands in for a package's, and yields to any definition."""

    body: tuple[Piece, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    prefix: tuple[str, ...] = ()
    is_ours: bool = False
    rests_on: str = ""  # a test whose value is not known, and by which it may have another meaning

    @property
    def alias(self) -> str | None:
        r"""The command of TeX that `\let` has made it stand for."""
        return self.body[0].text if len(self.body) == 1 and self.body[0].depth == PRIMITIVE else None

    def arguments(self, stream: Stream, use: Piece) -> list[Pieces] | None:
        for text in self.prefix:
            stream.take(text)
        found = []
        for parameter in self.parameters:
            if (argument := parameter.read(stream, use)) is None:
                return None
            found.append(argument)
        return found

    def applied(self, use: Piece, arguments: Sequence[Pieces]) -> Pieces:
        result: Pieces = []
        numbers = {f"#{i}": argument for i, argument in enumerate(arguments, 1)}
        for i, part in enumerate(self.body):
            if part.text in numbers:
                is_enclosed = 0 < i < len(self.body) - 1 and self.body[i - 1].text in _OPENERS
                is_enclosed = is_enclosed and self.body[i + 1].text in _CLOSERS
                result += numbers[part.text] if is_enclosed else _fenced(numbers[part.text])
            else:
                text = part.text[1:] if part.text.startswith("##") else part.text
                result.append(
                    Piece(text, use.source, use.offset, PRIMITIVE if part.depth == PRIMITIVE else use.depth + 1)
                )
        return _fenced(result)


def alias_of(command: str, place: Piece) -> Macro:
    return Macro((Piece(command, place.source, place.offset, PRIMITIVE),))


def _fenced(parts: Pieces) -> Pieces:
    """With a mark at each end, if they are a sum. A finding can then say that brackets are missing."""
    if not 2 < len(parts) < 200 or parts[0].text in ("+", "-") or SPACE in (parts[0].text, parts[-1].text):
        return parts
    depth, is_sum = 0, False
    for before, part in zip(parts[:1] + parts, parts, strict=False):
        depth += (part.text in _OPENERS) - (part.text in _CLOSERS)
        if depth == 0 and part.text in _NO_PART_OF_A_SUM:
            return parts
        is_sum |= depth == 0 and part.text in ("+", "-") and before.text not in ("^", "_")
    if not is_sum or depth:
        return parts
    first, *middle, last = parts
    return [first._replace(fence=first.fence + "("), *middle, last._replace(fence=last.fence + ")")]
