"""What a run says of one claim. But for the formulas that `Derivation.check` hands on, it is plain data."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from levysym.checking.verdict import Verdict

Captioned = tuple[tuple[str, str], ...]  # each a caption, and the LaTeX of a formula


@dataclass(frozen=True)
class Row:
    """A link as the manuscript prints it, in LaTeX with its macros expanded. That is the user's text, and not safe."""

    chain: int  # the same for all links of one chain of a manuscript
    index: int  # of the link in its chain
    left: str
    sign: str  # empty, like the right side, for a formula with no relation
    right: str
    tag: str = ""  # the number or the label of its equation
    is_displayed: bool = True
    section: int = 0  # the number of headings above it
    before: str = ""  # what its formula prints before the left side, such as an arrow
    after: str = ""  # and after the right side, such as a range, a unit or a reason


@dataclass(frozen=True)
class Excerpt:
    """Whole lines of the source, from line `line` on. `text[start:end]` is at fault, and `replacement` mends it."""

    line: int
    text: str
    start: int
    end: int
    replacement: str | None = None

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column, counted from 1, of a character of the text."""
        return self.line + self.text.count("\n", 0, offset), offset - self.text.rfind("\n", 0, offset)

    @property
    def mended(self) -> "Excerpt | None":
        """The lines after the repair, with the new part marked."""
        if self.replacement is None:
            return None
        text = self.text[: self.start] + self.replacement + self.text[self.end :]
        return Excerpt(self.line, text, self.start, self.start + len(self.replacement))


@dataclass(frozen=True)
class Illustration:
    """Of a claim in a derivation file, for the reports that typeset it. The LaTeX is ours."""

    sides: tuple[str, ...] = ()  # the left one, and the right one with its sign
    narrow: Captioned = ()  # of a finding, broken into lines for paper
    wide: Captioned = ()  # and for a screen
    plot: str = ""  # an SVG picture


@dataclass(frozen=True)
class Result:
    """`status` is that of the printed form. `failed` says whether the outcome is not the expected one."""

    file: str
    line: int
    label: str
    status: str
    evidence: str
    failed: bool = False
    title: str = ""
    erratum: str = ""  # its kind, for a claim that is expected to fail
    note: str = ""
    verdict: Verdict | None = field(default=None, repr=False)
    printed: Any = field(default=None, repr=False)  # the right side of the link that is refuted, with its names
    corrected: Any = field(default=None, repr=False)  # the corrected form of the link that is refuted
    given: tuple[Any, ...] = field(default=(), repr=False)
    notation: Any = field(default=None, repr=False)
    is_minor: bool = False  # a formula in running text with no verdict, or a range, which only the JSON lists
    cell: int | None = None  # of a notebook
    suspect: bool = False  # whether it is undecided, but would follow after one small edit
    annotation: str = ""  # that it stands for, if it is something that was recognised in a manuscript
    repeats: str = ""  # the label of the erratum whose error this one inherits
    trusted: str = ""  # the identity that it restates, for which its status is "unchecked"
    subject: Any = field(default=None, repr=False)  # the left side of the link that is refuted, if it has a name
    column: int = field(default=1, repr=False)  # where the faulty part starts in its line, or else the sign stands
    section: str = field(default="", repr=False)  # the heading above it, with any formula between dollar signs
    repair: str = field(default="", repr=False)  # in words, as the evidence has it too
    suggestion: str = field(default="", repr=False)  # the LaTeX of the side after that repair, in a manuscript
    is_left_repaired: bool = field(default=False, repr=False)  # whether that is the left side
    has_formulas: bool = field(default=False, repr=False)  # whether dollar signs in its evidence hold LaTeX
    is_late: bool = field(default=False, repr=False)  # whether the clock had a say, so that a new run may differ
    row: Row | None = field(default=None, repr=False)
    excerpt: Excerpt | None = field(default=None, repr=False)  # of a finding
    illustration: Illustration | None = field(default=None, repr=False)

    @property
    def standing(self) -> str:
        """The status as a reader sees it, with what is trusted apart from what is unchecked."""
        return "trusted" if self.trusted else self.status

    @property
    def is_finding(self) -> bool:
        """Whether a reader must see it: an erratum, a claim that did not come out as expected, or a suspect."""
        return self.failed or self.suspect or self.status == "refuted"

    def without_formulas(self) -> "Result":
        return replace(self, verdict=None, printed=None, corrected=None, given=(), notation=None, subject=None)


@dataclass(frozen=True)
class Task:
    """A claim that is yet to be checked. `root` is the manuscript that was read to find it.

    `check` runs in a worker. `locate` then adds what the source shows, and stays in this process.
    """

    file: str
    line: int
    label: str
    check: Callable[[], Result]
    root: Path | None = None
    cell: int | None = None
    locate: Callable[[Result], Result] | None = None
    is_known: bool = False  # whether `check` only hands on a result, and so needs no worker

    def located(self, result: Result) -> Result:
        return result if self.locate is None else self.locate(result)


def as_data(result: Result) -> dict[str, object]:
    """What JSON can hold."""
    return asdict(result.without_formulas())


def illustration_from(data: dict[str, Any]) -> Illustration:
    narrow, wide = (tuple((caption, code) for caption, code in data[name]) for name in ("narrow", "wide"))
    return Illustration(tuple(data["sides"]), narrow, wide, data["plot"])


def result_from(data: dict[str, Any]) -> Result:
    """The inverse of `as_data`."""
    row, excerpt, illustration = data["row"], data["excerpt"], data["illustration"]
    nested: dict[str, Any] = {
        "row": row and Row(**row),
        "excerpt": excerpt and Excerpt(**excerpt),
        "illustration": illustration and illustration_from(illustration),
        "given": (),
    }
    return Result(**data | nested)
