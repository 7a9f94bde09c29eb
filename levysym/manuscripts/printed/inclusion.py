"""The commands that read other files in: chapters, packages, classes, and the main file of a chapter."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from levysym.errors import LevySymError, LimitError
from levysym.manuscripts.sources.projects import Project
from levysym.tex.expanding.expander import new_state, package_macros, printed
from levysym.tex.expanding.pieces import ANNOTATION, END_OF_FILE, OMISSION, SPACE, Piece, Source, joined
from levysym.tex.expanding.state import Command, State
from levysym.tex.expanding.stream import Pieces

DEEPEST_INPUT = 30
_ROOT = re.compile(
    r"^[ \t]*%+[ \t]*!\s*TeX\s+root\s*=[ \t]*(.+)|^[ \t]*%+ TeX-master: \"(.+)\"", re.IGNORECASE | re.MULTILINE
)
_PLAIN = r"\input \include \subfile \subfileinclude \@input \includestandalone \SweaveInput".split()
_WITH_FOLDER = r"\import \subimport \inputfrom \subinputfrom \includefrom \subincludefrom".split()
KNOWN_PACKAGES = frozenset(
    """
    amsmath amssymb amsthm mathtools physics siunitx xcolor color cancel empheq cases comment version versions etoolbox
    ifthen xifthen xparse environ changes ulem soul todonotes bm bbm dsfont subfiles import listings verbatim
    """.split()
)
_FOR_ONE_FORMULA = (f"{ANNOTATION} skip", f"{ANNOTATION} expect")


@dataclass
class _OpenFile:
    path: Path
    cells: int  # that are still to end
    is_muted: bool  # then only its definitions and its lasting annotations count
    only_preamble: bool = False  # as the main file of a subfile that is read alone
    skips_preamble: bool = False  # as a subfile that is read from its main file, until its document begins
    has_class: bool = False
    options: tuple[str, ...] = ()
    at_its_end: Pieces = field(default_factory=list)
    open_tests: tuple[int, int] | None = None  # of a package, the numbers of conditionals that were open at its start

    @property
    def is_silent(self) -> bool:
        return self.is_muted or self.skips_preamble


def _is_lasting_annotation(piece: Piece) -> bool:
    return piece.text.startswith(ANNOTATION) and not piece.text.startswith(_FOR_ONE_FORMULA)


class Inclusion:
    """The pieces of a project. A chapter that names its main file is read from there, with all else muted."""

    def __init__(self, project: Project) -> None:
        self.project, self.files, self.state = project, project.files, new_state()
        self.included: set[Path] = set()
        self._open: list[_OpenFile] = []
        self._packages: set[Path] = set()
        self._folder = project.root.parent  # that TeX runs in
        self._options: dict[str, Pieces] = {}  # what each option of a package does
        self._only: list[str] | None = None  # of \includeonly
        self._at_the_start: Pieces = []  # of the document
        self._is_root_read = False
        self._commands: dict[str, Command] = {
            **dict.fromkeys((*_PLAIN, *_WITH_FOLDER), self._input),
            **dict.fromkeys((r"\InputIfFileExists", r"\IfFileExists"), self._if_file_exists),
            **dict.fromkeys((r"\usepackage", r"\RequirePackage", r"\LoadClass"), self._package),
            **dict.fromkeys((r"\ProcessOptions", r"\ExecuteOptions"), self._run_options),
            **dict.fromkeys((r"\AtEndOfPackage", r"\AtEndOfClass", r"\AtBeginDocument"), self._hook),
            r"\documentclass": self._class,
            r"\DeclareOption": self._declare_option,
            r"\includeonly": self._include_only,
            r"\endinput": self._end_input,
            r"\begin{document}": self._begin_document,
            r"\end{document}": self._end_document,
        }

    def __iter__(self) -> Iterator[Piece]:
        root = self.project.root
        sources = self.files.sources(root)
        named = _ROOT.search(sources[0].text) if sources and sources[0].dialect == "tex" else None
        main = self._find((named[1] or named[2]).strip(), root.parent, ".tex", "") if named else None
        if main is not None and self.files.identity(main) != self.project.identity:
            self._folder = main.parent
            self._read(main, is_muted=True)
            yield from self._pieces()
        elif named and main is None:
            reason = f"the main file {(named[1] or named[2]).strip()} is left out: there is no such file"
            yield Piece(f"{OMISSION} {reason}", sources[0], named.start())
        if not self._is_root_read:
            self._read(root, sources=sources)
            yield from self._pieces()

    def _pieces(self) -> Iterator[Piece]:
        for piece in printed(self.state, self._commands):
            file = self._open[-1]
            if piece.text == END_OF_FILE:
                file.cells -= 1
                if not file.cells and self._close().path == self.project.identity:
                    return
            elif _is_lasting_annotation(piece) or not (file.is_silent or piece.source.dialect == "package"):
                yield piece

    def _close(self) -> _OpenFile:
        """A conditional that a package seems to leave open was none."""
        file = self._open.pop()
        if file.open_tests is not None:
            del self.state.conditionals[file.open_tests[0] :], self.state.unsure[file.open_tests[1] :]
            self.state.stream.push(file.at_its_end)
        return file

    def _read(self, path: Path, is_muted: bool = False, sources: tuple[Source, ...] | None = None) -> _OpenFile:
        identity = self.files.identity(path)
        if any(file.path == identity for file in self._open):
            raise LimitError(f"{path.name} reads itself in, by way of {', '.join(f.path.name for f in self._open)}.")
        if len(self._open) >= DEEPEST_INPUT:
            raise LimitError(f"Files are read in more than {DEEPEST_INPUT} levels deep.")
        is_root = identity == self.project.identity
        sources = sources or self.files.sources(self.project.root if is_root else path) or (Source(str(path), ""),)
        for source in reversed(sources):
            self.state.stream.open(source)
        self._is_root_read |= is_root
        self._open.append(_OpenFile(identity, len(sources), is_muted and not is_root))
        if not self._open[-1].is_muted and not is_root:
            self.included.add(identity)
        return self._open[-1]

    def _find(self, name: str, folder: Path, *suffixes: str) -> Path | None:
        paths = (
            base / (name + suffix)
            for base in (self._folder, folder, self.files.archive or folder)
            for suffix in suffixes
        )
        return next(filter(self.files.has, paths), None) if name else None

    def _read_named(self, name: str, piece: Piece, *suffixes: str, is_muted: bool = False) -> _OpenFile | None:
        """A file that cannot be read costs only itself."""
        path, reason = self._find(name, Path(piece.source.name).parent, *suffixes), "there is no such file"
        try:
            if path is not None:
                return self._read(path, is_muted or self._open[-1].is_silent)
        except LimitError:
            raise
        except (LevySymError, OSError) as error:
            reason = getattr(error, "strerror", None) or str(error)
        reason += " in the archive" * (path is None and self.files.archive is not None)
        self.state.stream.push([piece.omission(f"{piece.text}{{{name}}} is left out: {reason}")])
        return None

    def _name(self, state: State) -> str:
        if state.stream.peek() == "{":
            return joined(state.written_out(state.stream.argument())).strip('"')
        parts: Pieces = []
        while re.fullmatch(r'[\w./"-]+', state.stream.next_text()):
            parts.append(state.stream.pop())
        return joined(parts).strip('"')

    def _input(self, state: State, piece: Piece) -> None:
        state.stream.take("*")
        state.stream.optional()
        name = self._name(state)
        name = f"{name.rstrip('/') or '.'}/{self._name(state)}" if piece.text in _WITH_FOLDER else name
        is_listed = self._only is None or name.removesuffix(".tex") in self._only or self._open[-1].is_muted
        if is_listed or piece.text not in (r"\include", r"\subfileinclude"):
            self._read_named(name, piece, ".tex", "")

    def _if_file_exists(self, state: State, piece: Piece) -> None:
        name, yes, no = self._name(state), state.stream.argument(), state.stream.argument()
        if self._find(name, Path(piece.source.name).parent, ".tex", "") is None:
            state.stream.push(no)
        elif piece.text == r"\IfFileExists":
            state.stream.push(yes)
        else:
            state.stream.push([*yes, *map(piece.saying, (r"\input", "{", name, "}"))])

    def _include_only(self, state: State, piece: Piece) -> None:
        self._only = [name.strip().removesuffix(".tex") for name in self._name(state).split(",")]

    def _class(self, state: State, piece: Piece) -> None:
        options, name, file = joined(state.stream.optional() or []), self._name(state), self._open[-1]
        file.has_class = state.in_preamble = True
        if name in ("subfiles", "standalone") and len(self._open) > 1:
            file.skips_preamble = True
        elif name != "subfiles":
            self._load(name, ".cls", options, piece)
        elif main := self._read_named(options, piece, ".tex", "", is_muted=True):
            main.only_preamble = True

    def _package(self, state: State, piece: Piece) -> None:
        options, names = joined(state.stream.optional() or []), self._name(state).split(",")
        if len(names) > 1:  # one after the other
            one = [r"\usepackage", "[", options or SPACE, "]", "{"]
            state.stream.push(
                [piece.saying(text) for name in names if name.strip() for text in (*one, name.strip(), "}")]
            )
        else:
            self._load(names[0], ".cls" if piece.text == r"\LoadClass" else ".sty", options, piece)

    def _load(self, name: str, suffix: str, options: str, piece: Piece) -> None:
        """Only a file beside the manuscript is read, and not if it is a copy of a package that is known here."""
        self.state.packages.add(name)
        ours = package_macros(name) if name else {}
        self.state.macros |= {command: macro for command, macro in ours.items() if not self.state.is_defined(command)}
        path = self._find(name, Path(piece.source.name).parent, suffix) if name not in KNOWN_PACKAGES else None
        if path is not None and self.files.identity(path) not in self._packages:
            self._packages.add(self.files.identity(path))
            if file := self._read_named(name, piece, suffix, is_muted=True):
                file.options = tuple(option.strip() for option in options.split(","))
                file.open_tests = len(self.state.conditionals), len(self.state.unsure)

    def _hook(self, state: State, piece: Piece) -> None:
        code = state.stream.argument()
        if piece.text != r"\AtBeginDocument":
            self._open[-1].at_its_end += code
        elif state.in_preamble:
            self._at_the_start += code
        else:
            state.stream.push(code)

    def _declare_option(self, state: State, piece: Piece) -> None:
        name = state.stream.name()
        self._options[name] = state.stream.argument()

    def _run_options(self, state: State, piece: Piece) -> None:
        names = self._name(state).split(",") if piece.text == r"\ExecuteOptions" else self._open[-1].options
        state.stream.push([part for name in names for part in self._options.get(name.strip(), [])])

    def _end_input(self, state: State, piece: Piece) -> None:
        state.stream.skip_to(END_OF_FILE)

    def _begin_document(self, state: State, piece: Piece) -> None:
        first = next((i for i, file in enumerate(self._open) if file.only_preamble), None)
        if first is not None:
            self._close_from(first)
        elif self._at_the_start:  # it still counts as the preamble
            code, self._at_the_start = self._at_the_start, []
            state.stream.push([*code, piece])
        else:
            state.in_preamble = self._open[-1].skips_preamble = False
            state.unsure.clear()

    def _end_document(self, state: State, piece: Piece) -> None:
        """It ends the innermost file that is a document, with those that it has read in."""
        last = max((i for i, file in enumerate(self._open) if file.has_class), default=len(self._open) - 1)
        self._close_from(last)

    def _close_from(self, first: int) -> None:
        stream = self.state.stream
        while len(self._open) > first + 1:
            stream.skip_to(END_OF_FILE)
            stream.pop()
            self._open[-1].cells -= 1
            self._open = self._open if self._open[-1].cells else self._open[:-1]
        stream.skip_to(END_OF_FILE)
