"""A project: the file that a manuscript starts from, and the files that it may read in."""

import io
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

from levysym.cache import digest
from levysym.errors import LevySymError, ParameterError
from levysym.manuscripts.sources import archives, formats
from levysym.manuscripts.sources.decoding import check_size, decoded, refuse_typeset
from levysym.manuscripts.sources.sidecar import Sidecar
from levysym.tex.expanding.pieces import Source

STANDARD_INPUT = Path("<stdin>")
ABSENT = "absent"
KINDS = ".tex, .ltx, .Rnw, .md, .Rmd, .qmd, .ipynb, .zip and .tar.gz"
_CLASS = re.compile(r"^[^%\n]*?\\document(?:class|style)(?![^{}]*\{(?:subfiles|standalone)\})", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Files:
    """Those on the disk, with some that are held in memory. From an `archive`, nothing on the disk is read."""

    held: Mapping[Path, bytes] = field(default_factory=dict, repr=False)
    archive: Path | None = None
    left_out: tuple[str, ...] = ()  # the members whose names lead out of the archive
    seen: dict[Path, str] = field(default_factory=dict, repr=False)  # the `state` of each that was asked for

    def identity(self, path: Path) -> Path:
        """The same for all paths to one file."""
        return Path(os.path.normpath(path)) if self.archive or path in self.held else path.resolve()

    def has(self, path: Path) -> bool:
        if path not in self.seen:
            self.seen[path] = self.state(path)
        return self.seen[path] != ABSENT

    def state(self, path: Path) -> str:
        """It changes whenever the file does."""
        try:
            return digest(str(self.identity(path)), self._bytes(path)) if self._exists(path) else ABSENT
        except (LevySymError, OSError) as error:
            return str(error)

    def _exists(self, path: Path) -> bool:
        try:
            return self.identity(path) in self.held or (self.archive is None and path.is_file())
        except (OSError, ValueError, RuntimeError):  # too long, with a NUL, or a loop of links
            return False

    def _bytes(self, path: Path) -> bytes:
        data = self.held.get(self.identity(path))
        check_size(path.stat().st_size if data is None else len(data))
        return path.read_bytes() if data is None else data

    def text(self, path: Path) -> str:
        state = digest(str(self.identity(path)), data := self._bytes(path))
        self.seen[path] = state if self.seen.get(path, state) == state else "it changed as it was read"
        return decoded(data)

    def sources(self, path: Path) -> tuple[Source, ...]:
        """One for a file, and one for each Markdown cell of a notebook."""
        known = {**formats.MANUSCRIPTS, **formats.PACKAGES}
        read = formats.by_its_content if path == STANDARD_INPUT else known.get(path.suffix.lower(), formats.latex)
        found = read(os.path.normpath(path) if self.archive else str(path), text := self.text(path))
        return tuple(source if source.cell else replace(source, typed=text) for source in found)


@dataclass(frozen=True)
class Project:
    root: Path
    files: Files = field(default_factory=Files)
    sidecar: Sidecar | None = None

    @property
    def identity(self) -> Path:
        return self.files.identity(self.root)

    @property
    def is_latex(self) -> bool:
        return formats.MANUSCRIPTS.get(self.root.suffix.lower()) in (formats.latex, formats.noweb)

    @property
    def is_whole(self) -> bool:
        """Whether it is a document by itself, and no chapter of one."""
        if not self.is_latex:
            return True
        try:
            return bool(_CLASS.search(self.files.text(self.root)))
        except (LevySymError, OSError):
            return True  # reading it reports the fault


def is_hidden(parts: Sequence[str]) -> bool:
    """Of a file in a folder or an archive, by the parts of its path from there."""
    return any(part.startswith(".") or part in ("site-packages", "__MACOSX") for part in parts)


def is_manuscript(parts: Sequence[str]) -> bool:
    return not is_hidden(parts) and Path(parts[-1]).suffix.lower() in formats.MANUSCRIPTS


def projects_at(path: Path) -> list[Project]:
    """Of one file, which may be an archive."""
    with path.open("rb") as file:
        start = file.read(512)
        refuse_typeset(start)
        if path.suffix.lower() in formats.MANUSCRIPTS and not archives.is_archive(start):
            return [Project(path)]
        if path.suffix.lower() not in archives.SUFFIXES and not archives.is_archive(start):
            raise ParameterError(f"only .py, {KINDS} files are checked")
        file.seek(0)
        return _projects_in_archive(path, file)


def projects_from(stream: IO[bytes]) -> list[Project]:
    """Of standard input. Text reads its other files from the working folder."""
    data = stream.read(archives.LARGEST_ARCHIVE + 1)
    if archives.is_archive(data[:512]):
        return _projects_in_archive(STANDARD_INPUT, io.BytesIO(data))
    return [Project(STANDARD_INPUT, Files({STANDARD_INPUT: data}))]


def _projects_in_archive(path: Path, file: IO[bytes]) -> list[Project]:
    folder, found = Path(os.path.normpath(path)), archives.members(file)
    outside = tuple(filter(archives.leads_outside, found))
    found = {name: data for name, data in found.items() if not archives.leads_outside(name)}
    files = Files({folder / name: data for name, data in found.items()}, folder, outside)
    if not (roots := [folder / name for name in sorted(found) if is_manuscript(name.split("/"))]):
        raise ParameterError("this archive holds no manuscript")
    return [Project(root, files) for root in roots]
