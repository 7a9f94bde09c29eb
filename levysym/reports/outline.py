"""The results of a run in the order of a page: by source, by section, and with each link after the one before it."""

from dataclasses import dataclass

from levysym.checking.result import Result, Row, Task
from levysym.reports import summary
from levysym.runner import Run


@dataclass(frozen=True)
class Entry:
    number: int
    result: Result
    is_minor: bool  # as its result is, unless another link of its chain is not
    goes_on: bool = False  # whether its left side is the right side of the entry before it
    repeats_its_tag: bool = False


@dataclass(frozen=True)
class Section:
    """`results` has also those with no entry, since a share counts them."""

    number: int
    title: str
    entries: tuple[Entry, ...]
    results: tuple[Result, ...]


@dataclass(frozen=True)
class Source:
    """A manuscript with the files that it reads in, or a derivation."""

    title: str
    is_manuscript: bool
    sections: tuple[Section, ...]

    @property
    def results(self) -> list[Result]:
        return [result for section in self.sections for result in section.results]

    @property
    def entries(self) -> list[Entry]:
        return [entry for section in self.sections for entry in section.entries]


def outline(run: Run) -> list[Source]:
    groups: dict[tuple[str, bool], list[tuple[int, Result]]] = {}
    for number, (task, result) in enumerate(run.outcomes):
        groups.setdefault((_title(task, result), task.root is not None), []).append((number, result))
    return [Source(title, is_manuscript, _sections(own)) for (title, is_manuscript), own in groups.items()]


def _title(task: Task, result: Result) -> str:
    return result.title or summary.shown_path(str(task.root or result.file))


def _sections(results: list[tuple[int, Result]]) -> tuple[Section, ...]:
    """What has no row, as a file that is missing, stays with what comes before it."""
    groups: list[list[tuple[int, Result]]] = []
    current = None
    for number, result in results:
        own = current if result.row is None else result.row.section
        if not groups or (current is not None and own != current):
            groups.append([])
        groups[-1].append((number, result))
        current = own
    return tuple(map(_section, groups))


def _section(numbered: list[tuple[int, Result]]) -> Section:
    results, entries = tuple(result for _, result in numbered), list[Entry]()
    chains = {result.row.chain for result in results if result.row and result.row.sign and not result.is_minor}
    for number, result in numbered:
        is_minor = result.is_minor and not (result.row and result.row.sign and result.row.chain in chains)
        if not is_minor or _is_listed_on_request(result):
            entries.append(_entry(number, result, is_minor, entries[-1].result.row if entries else None))
    return Section(numbered[0][0], next((r.section for r in results if r.row), ""), tuple(entries), results)


def _is_listed_on_request(result: Result) -> bool:
    """A range is shown beside its formula, and what was recognised has a list of its own."""
    if result.status != "unchecked":
        return True
    return result.row is not None and bool(result.row.sign) and not result.row.is_displayed


def _entry(number: int, result: Result, is_minor: bool, above: Row | None) -> Entry:
    if above is None or (row := result.row) is None or not row.sign:
        return Entry(number, result, is_minor)
    goes_on = (above.chain, above.index + 1, above.right) == (row.chain, row.index, row.left)
    return Entry(number, result, is_minor, goes_on, goes_on and above.tag == row.tag)
