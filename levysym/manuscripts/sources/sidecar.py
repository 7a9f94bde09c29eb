"""A file of annotations, for those who cannot edit the manuscript."""

import re
from dataclasses import dataclass
from pathlib import Path, PurePath

from levysym.errors import LevySymError, ParameterError
from levysym.manuscripts.sources.decoding import check_size, decoded

MOST_LINES = 10_000
_MARK = r"(?:(?:%+|#+|<!--)\s*)?levysym\s*:\s*"
_ADDRESS = r"(?:(?P<file>[^$=%]+?\.\w+):)?(?:cell (?P<cell>\d{1,9}):)?(?P<line>\d{1,9})(?::\d+)?:\s*"
_LINE = re.compile(rf"(?:{_MARK})?(?:{_ADDRESS})?(?:{_MARK})?(?P<text>.*)")
_COMMENT = re.compile(r"(?:%|#|<!--)(?![%#\s]*levysym\s*:)")
_FOR_ONE_FORMULA = ("skip", "expect")


@dataclass(frozen=True)
class Note:
    """An annotation on line `line` of the sidecar. It stands before line `target`, or with 0 before the whole text."""

    text: str
    line: int
    target: int = 0
    file: str = ""
    cell: int | None = None

    @property
    def address(self) -> str:
        return f"{self.file}:" * bool(self.file) + f"cell {self.cell}:" * bool(self.cell) + str(self.target)

    def names(self, file: str, root: str) -> bool:
        """Whether its target lies in this file. A path may lack its first folders, and with none it is the root."""
        parts = PurePath(self.file.replace("\\", "/") or root).parts
        return PurePath(file).parts[-len(parts) :] == parts or Path(file).resolve() == Path(*parts).resolve()


@dataclass(frozen=True)
class Sidecar:
    name: str
    notes: tuple[Note, ...]

    @staticmethod
    def at(path: Path) -> "Sidecar":
        try:
            check_size(path.stat().st_size)
            lines = decoded(path.read_bytes()).split("\n")
        except (LevySymError, OSError) as error:
            raise ParameterError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from None
        if len(lines) > MOST_LINES:
            raise ParameterError(f"{path} has more than {MOST_LINES} lines, which is the most for annotations.")
        kept = {number: text for number, line in enumerate(lines, 1) if (text := line.strip())}
        notes = (_note(text, number, path) for number, text in kept.items() if not _COMMENT.match(text))
        return Sidecar(str(path), tuple(notes))


def _note(line: str, number: int, path: Path) -> Note:
    found = _LINE.match(line.removesuffix("-->").strip())
    assert found is not None
    text, target = found["text"], int(found["line"] or 0)
    if text.startswith(_FOR_ONE_FORMULA) and "=" not in text and not target:
        raise ParameterError(f"{path}:{number}: this needs the line of its formula, as in `paper.tex:18: {text:.20}`.")
    return Note(text, number, target, found["file"] or "", int(found["cell"]) if found["cell"] else None)
