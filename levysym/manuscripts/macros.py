"""Expand macros and read in other files. Nothing of TeX is run but substitution."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from levysym.errors import LevySymError, LimitError
from levysym.manuscripts.sources import PARAGRAPH, Piece, pieces, text_of

DEEPEST_MACRO = 60
DEEPEST_INPUT = 30
MOST_PIECES = 12_000_000
GROWTH, LEAST_ROOM = 12, 200_000  # macros may add this many pieces for each one read, and this many in any case
LONGEST_ARGUMENT = 50_000
MISSING, END_OF_FILE, PRIMITIVE = "%missing", "%end", -1
Pieces = list[Piece]


@dataclass(frozen=True)
class Macro:
    """`ends` has for each delimited parameter the text that ends it. `default` makes the first one optional."""

    body: Pieces
    ends: tuple[str, ...] = ()
    default: Pieces | None = None
    opening: str = ""


def joined(parts: Pieces) -> str:
    return "".join(part.text for part in parts).strip()


class Expander:
    def __init__(self, root: Path, included: set[Path]) -> None:
        self.root, self.included = root, included
        self.stack: Pieces = []
        self.open_files: list[Path] = []
        self.packages: set[Path] = set()
        self.macros: dict[str, Macro] = {}
        self.room, self.size = LEAST_ROOM, 0
        self.commands: dict[str, Callable[[Piece], None]] = {
            **dict.fromkeys(
                (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"), self._command
            ),
            **dict.fromkeys((r"\def", r"\gdef", r"\edef", r"\xdef"), self._def),
            **dict.fromkeys((r"\newenvironment", r"\renewenvironment"), self._environment),
            **dict.fromkeys(
                (r"\NewDocumentCommand", r"\RenewDocumentCommand", r"\DeclareDocumentCommand"), self._document_command
            ),
            **dict.fromkeys((r"\input", r"\include", r"\subfile", r"\import", r"\subimport"), self._input),
            **dict.fromkeys((r"\usepackage", r"\RequirePackage", r"\documentclass"), self._package),
            r"\let": self._let,
            r"\DeclareMathOperator": self._operator,
            r"\DeclarePairedDelimiter": self._delimiters,
            r"\iffalse": self._skip_false,
            r"\endinput": self._end_file,
        }
        self._read(root, root.suffix.lower() == ".md")

    def __iter__(self) -> Iterator[Piece]:
        """An environment comes out as one piece, such as \\begin{align}."""
        while self.stack:
            piece = self.stack.pop()
            if piece.text in (r"\begin", r"\end"):
                piece = piece._replace(text=f"{piece.text}{{{joined(self._argument())}}}")
            if piece.text == END_OF_FILE:
                self.open_files.pop()
            elif piece.text == r"\end{document}":
                self._end_file(piece)
            elif piece.text in self.macros and piece.depth != PRIMITIVE:
                self._expand(piece, self.macros[piece.text])
            elif piece.text in self.commands:
                self.commands[piece.text](piece)
            else:
                yield piece

    def _read(self, path: Path, markdown: bool = False, preamble: bool = False) -> None:
        if path.resolve() in self.open_files:
            raise LimitError(f"{path.name} reads itself in, by way of {', '.join(p.name for p in self.open_files)}.")
        if len(self.open_files) >= DEEPEST_INPUT:
            raise LimitError(f"Files are read in more than {DEEPEST_INPUT} levels deep.")
        text = text_of(path)
        new = pieces(text.partition(r"\begin{document}")[0] if preamble else text, str(path), markdown)
        self.size += len(new) + 1000
        if self.size > MOST_PIECES:
            raise LimitError(f"The manuscript has more than {MOST_PIECES} words and commands.")
        self.room += GROWTH * len(new)
        self.open_files.append(path.resolve())
        self.stack += [Piece(END_OF_FILE, str(path), 0), *reversed(new)]

    def _end_file(self, piece: Piece) -> None:
        while self.stack and self.stack[-1].text != END_OF_FILE:
            self.stack.pop()

    def _peek(self) -> str:
        while self.stack and self.stack[-1].text == " ":
            self.stack.pop()
        return self.stack[-1].text if self.stack else END_OF_FILE

    def _take(self, text: str) -> bool:
        return self._peek() == text and bool(self.stack.pop())

    def _until(self, end: str) -> Pieces:
        taken: Pieces = []
        depth = 0
        while self.stack and self.stack[-1].text != END_OF_FILE and len(taken) < LONGEST_ARGUMENT:
            piece = self.stack.pop()
            if depth == 0 and piece.text == end:
                break
            depth += (piece.text == "{") - (piece.text == "}")
            taken.append(piece)
        return taken

    def _argument(self) -> Pieces:
        if self._peek() in (END_OF_FILE, PARAGRAPH, "}"):
            return []
        piece = self.stack.pop()
        if len(piece.text) > 1 and (piece.text.isalpha() or piece.text == "$$"):
            self.stack.append(piece._replace(text=piece.text[1:]))
            return [piece._replace(text=piece.text[0])]
        return self._until("}") if piece.text == "{" else [piece]

    def _optional(self) -> Pieces | None:
        return self._until("]") if self._take("[") else None

    def _expand(self, use: Piece, macro: Macro) -> None:
        if use.depth >= DEEPEST_MACRO:
            raise LimitError(
                f"{use.file}:{use.line}: the macro {use.text} is recursive, or more than {DEEPEST_MACRO} macros deep."
            )
        if macro.opening:
            self._take(macro.opening)
        args: list[Pieces] = []
        for i, end in enumerate(macro.ends):
            if end == "*":
                self._take("*")
                args.append([])
            elif macro.default is not None and i == macro.ends.count("*"):
                args.append(macro.default if (given := self._optional()) is None else given)
            else:
                args.append(self._until(end) if end else self._argument())
        result = []
        for part in macro.body:
            if part.text[0] == "#" and len(part.text) == 2 and part.text[1] in "123456789"[: len(args)]:
                result += args[int(part.text[1]) - 1]
            else:
                result.append(
                    Piece(
                        part.text[part.text.startswith("##") :],
                        use.file,
                        use.line,
                        PRIMITIVE if part.depth == PRIMITIVE else use.depth + 1,
                    )
                )
        self.room -= len(result) + 1
        if self.room < 0:
            raise LimitError(
                f"{use.file}:{use.line}: the macro {use.text} expands to more than {GROWTH} times the text."
            )
        self.stack += reversed(result)

    def _parameters(self) -> tuple[tuple[str, ...], Pieces | None]:
        count = joined(self._optional() or [])
        return ("",) * (int(count) if count in tuple("123456789") else 0), self._optional()

    def _command(self, piece: Piece) -> None:
        self._take("*")
        name, (ends, default), body = joined(self._argument()), self._parameters(), self._argument()
        if name.startswith("\\") and not (piece.text == r"\providecommand" and name in self.macros):
            self.macros[name] = Macro(body, ends, default)

    def _def(self, piece: Piece) -> None:
        name, ends, opening = joined(self._argument()), list[str](), ""
        while self._peek() not in ("{", END_OF_FILE, PARAGRAPH):
            text = self.stack.pop().text
            if text[0] == "#":
                ends.append("")
            elif ends:
                ends[-1] = ends[-1] or text
            else:
                opening = opening or text
        body = self._argument()
        if piece.text in (r"\edef", r"\xdef"):  # the old meaning of the name is taken now
            body = [
                new for part in body for new in (self.macros.get(name, Macro([])).body if part.text == name else [part])
            ]
        if name.startswith("\\") and name not in (r"\csname", r"\begin", r"\end"):
            self.macros[name] = Macro(body, tuple(ends), opening=opening)

    def _environment(self, piece: Piece) -> None:
        self._take("*")
        name, (ends, default), opening, closing = (
            joined(self._argument()),
            self._parameters(),
            self._argument(),
            self._argument(),
        )
        self.macros[rf"\begin{{{name}}}"] = Macro([piece._replace(text=r"\begin{scope}"), *opening], ends, default)
        self.macros[rf"\end{{{name}}}"] = Macro([*closing, piece._replace(text=r"\end{scope}")])

    def _document_command(self, piece: Piece) -> None:
        name, specification, body = joined(self._argument()), self._argument(), self._argument()
        texts = [part.text for part in specification]
        default = specification[texts.index("{") + 1 : texts.index("}")] if "{" in texts and "}" in texts else []
        kinds = joined(specification).replace(f"{{{joined(default)}}}", "").replace(" ", "")
        if name.startswith("\\") and set(kinds.lstrip("s")[1:]) <= {"m"} and set(kinds) <= set("smoO"):
            self.macros[name] = Macro(
                body, tuple("*" * (kind == "s") for kind in kinds), default if set(kinds) & set("oO") else None
            )

    def _let(self, piece: Piece) -> None:
        name, _, old = joined(self._argument()), self._take("="), self._argument()
        if name.startswith("\\") and joined(old) in (r"\relax", r"\undefined"):
            self.macros.pop(name, None)
        elif name.startswith("\\"):
            self.macros[name] = self.macros.get(joined(old)) or Macro([part._replace(depth=PRIMITIVE) for part in old])

    def _operator(self, piece: Piece) -> None:
        self._take("*")
        name, body = joined(self._argument()), self._argument()
        wrapped = [piece._replace(text=r"\operatorname"), piece._replace(text="{"), *body, piece._replace(text="}")]
        if name.startswith("\\"):
            self.macros[name] = Macro(body if joined(body).startswith("\\") else wrapped)

    def _delimiters(self, piece: Piece) -> None:
        name, left, right = joined(self._argument()), self._argument(), self._argument()
        if name.startswith("\\"):
            self.macros[name] = Macro(
                [
                    piece._replace(text=r"\left"),
                    *left,
                    piece._replace(text="#3"),
                    piece._replace(text=r"\right"),
                    *right,
                ],
                ("*", "", ""),
                [],
            )

    def _skip_false(self, piece: Piece) -> None:
        depth = 1
        while depth and self._peek() != END_OF_FILE:
            text = self.stack.pop().text
            depth += (text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse")) - (
                text == r"\fi" or (text == r"\else" and depth == 1)
            )

    def _find(self, name: str, piece: Piece, *suffixes: str) -> Path | None:
        paths = (
            folder / (name + suffix) for folder in (self.root.parent, Path(piece.file).parent) for suffix in suffixes
        )
        try:
            return next((path for path in paths if path.is_file()), None)
        except (OSError, ValueError):
            return None

    def _input(self, piece: Piece) -> None:
        parts = self._argument() if self._peek() == "{" else self._until(" ")
        parts += self._argument() if "import" in piece.text else []
        name = joined(
            [new for part in parts for new in (self.macros[part.text].body if part.text in self.macros else [part])]
        ).strip('"')
        path = self._find(name, piece, ".tex", "")
        try:
            if path is not None:
                self._read(path)
                self.included.add(path.resolve())
                return
            reason = "there is no such file"
        except LimitError:
            raise
        except (LevySymError, OSError) as error:
            reason = getattr(error, "strerror", None) or str(error)
        self.stack.append(piece._replace(text=f"{MISSING} {piece.text}{{{name}}} is left out: {reason}"))

    def _package(self, piece: Piece) -> None:
        """Only files beside the manuscript are read. A subfile takes the preamble of its main file."""
        options, names = joined(self._optional() or []), joined(self._argument())
        is_subfile = piece.text == r"\documentclass" and names == "subfiles"
        for name in [options] if is_subfile else reversed(names.split(",")):
            path = self._find(name.strip(), piece, *((".tex", "") if is_subfile else (".sty",)))
            if path is not None and path.resolve() not in {*self.packages, *self.open_files}:
                self.packages.add(path.resolve())
                self._read(path, preamble=True)
