"""Plant slips in the formulas of manuscripts, one at a time, and count those that raise an alarm.

An alarm is a claim that is refuted or suspect. A slip is found if there is one on the lines of its link, or of the
next link of its formula. The slips are made in a temporary copy.
"""

import argparse
import difflib
import itertools
import json
import multiprocessing
import random
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from slips import KINDS, Edit, Link, links

from levysym import runner
from levysym.checking.result import Result, Task
from levysym.runner.checker import outcome

MARKDOWN = {".md", ".rmd", ".qmd"}
MANUSCRIPTS = MARKDOWN | {".tex", ".ltx", ".rnw"}
COPIED = MANUSCRIPTS | {".sty", ".cls", ".def"}
ALARMS, TRUE = ("refuted", "suspect"), ("proved", "supported")
SPREAD = 30  # lines


@dataclass(frozen=True)
class Finding:
    """What levysym says of one claim. `right` is the right side as it is printed."""

    line: int
    label: str
    status: str
    evidence: str
    right: str = ""

    @staticmethod
    def of(task: Task, result: Result | runner.Problem) -> "Finding":
        if isinstance(result, runner.Problem):
            return Finding(task.line, task.label, "unchecked", result.message)
        status = "suspect" if getattr(result, "suspect", False) else result.status
        return Finding(task.line, task.label, status, result.evidence, result.row.right if result.row else "")


@dataclass(frozen=True)
class Source:
    """An unchanged file. `name` and `root`, the file that reads it in, are relative to `folder`."""

    folder: Path
    name: Path
    root: Path
    text: str
    findings: list[Finding]


@dataclass(frozen=True)
class Slip:
    source: Source
    link: Link
    edit: Edit
    with_spread: bool


@dataclass(frozen=True)
class Record:
    """`before` and `after` are the statuses of the link. `spread` has the lines of the new alarms on later formulas."""

    file: str
    line: int
    kind: str
    old: str
    new: str
    before: str
    after: str
    outcome: str
    evidence: str
    spread: list[int] | None


def files_in(folder: Path, suffixes: set[str]) -> list[Path]:
    names = (file.relative_to(folder) for file in folder.rglob("*") if file.is_file())
    return sorted(n for n in names if n.suffix.lower() in suffixes and not any(p.startswith(".") for p in n.parts))


def copy(folder: Path, target: Path) -> None:
    for name in files_in(folder, COPIED):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(folder / name, target / name)


def unchanged(folder: Path, roots: Sequence[Path], jobs: int) -> list[Source]:
    """The files that the roots print, each with its verdicts."""
    run, sources = runner.check(runner.collect([folder / root for root in roots]), jobs), dict[Path, Source]()
    for problem in run.problems:
        print(str(problem).removeprefix(f"{folder}/"), file=sys.stderr)
    for task, result in run.outcomes:
        file = Path(task.file).resolve()
        if file not in sources:
            text = file.read_bytes().decode(errors="surrogateescape")
            root = (task.root or file).resolve()
            sources[file] = Source(folder, file.relative_to(folder), root.relative_to(folder), text, [])
        sources[file].findings.append(Finding.of(task, result))
    return list(sources.values())


def on(lines: Iterable[int], findings: Iterable[Finding]) -> list[Finding]:
    wanted = set(lines)
    return [finding for finding in findings if finding.line in wanted]


def usable_links(sources: Iterable[Source]) -> Iterator[tuple[Source, Link]]:
    for source in sources:
        for link in links(source.text, source.name.suffix.lower() in MARKDOWN):
            if not any(f.status in ALARMS for f in on([*link.lines, *link.following], source.findings)):
                yield source, link


def drawn(usable: Iterable[tuple[Source, Link]], seed: int, with_spread: bool) -> Iterator[Slip]:
    """Each link once in random order, then each again with another slip, and so on.

    A link has its own generator, so that it gets the same slips whichever other links are usable.
    """
    left = []
    for source, link in usable:
        rng = random.Random(f"{seed} {source.name.as_posix()} {link.start}")
        left.append((rng.random(), rng, source, link, list(link.edits)))
    left.sort(key=lambda entry: entry[0])
    while left := [entry for entry in left if entry[-1]]:
        for _, rng, source, link, edits in left:
            kind = rng.choice(sorted({edit.kind for edit in edits}))
            edits.remove(edit := rng.choice([edit for edit in edits if edit.kind == kind]))
            yield Slip(source, link, edit, with_spread)


def checked(source: Source, text: str, lines: set[int]) -> list[Finding]:
    """The findings on these lines, with this text in the place of the file."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        copy(source.folder, folder)
        (file := folder / source.name).write_bytes(text.encode(errors="surrogateescape"))
        tasks = runner.collect([folder / source.root]).tasks
        near = [task for task in tasks if task.line in lines and Path(task.file).resolve() == file]
        return [Finding.of(t, t.located(own) if isinstance(own := outcome(t), Result) else own) for t in near]


def own_claim(before: Sequence[Finding], after: Sequence[Finding], right: str) -> int:
    """Which claim on the lines of a link is the link: the first that the slip changes, or else the most alike."""
    for i, (old, new) in enumerate(zip(before, after, strict=False)):
        if (old.label, old.right) != (new.label, new.right):
            return i
    likeness = [difflib.SequenceMatcher(None, f.label.rpartition(" = ")[2], right).ratio() for f in before]
    return likeness.index(max(likeness)) if likeness else 0


def planted(slip: Slip) -> Record:
    source, link, text = slip.source, slip.link, slip.edit.applied(slip.source.text)
    old, new = source.text[link.start : link.end], text[link.start : link.end + len(text) - len(source.text)]
    near, later = {*link.lines, *link.following}, range(link.last_line + 1, link.lines[-1] + SPREAD + 1)
    findings = checked(source, text, near.union(later) if slip.with_spread else near)

    before, after = on(link.lines, source.findings), on(link.lines, findings)
    own = own_claim(before, after, old)
    was, now = (row[own] if own < len(row) else Finding(0, "", "no claim", "") for row in (before, after))
    # A false link that is shown true is a fault even if the next link raises an alarm.
    alarms = sorted((f for f in on(near, findings) if f.status in ALARMS), key=lambda f: ALARMS.index(f.status))
    if now.status in TRUE or not alarms:
        outcome, evidence = "shown true" if now.status in TRUE else "missed", now.evidence
    else:
        outcome, evidence = alarms[0].status, alarms[0].evidence

    known = {(f.line, f.label) for f in source.findings if f.status in ALARMS}
    spread = [f.line for f in on(later, findings) if f.status in ALARMS and (f.line, f.label) not in known]
    place = source.name.as_posix(), source.text.count("\n", 0, slip.edit.start) + 1
    statuses = was.status, now.status, outcome
    return Record(*place, slip.edit.kind, old, new, *statuses, evidence, spread if slip.with_spread else None)


def all_planted(slips: Sequence[Slip], jobs: int) -> list[Record]:
    if jobs == 1:
        return list(map(planted, slips))
    with multiprocessing.get_context("spawn").Pool(jobs) as pool:
        return pool.map(planted, slips, chunksize=1)


def tally(statuses: Iterable[str]) -> str:
    return ", ".join(f"{count} {status}" for status, count in Counter(statuses).most_common())


def recall(records: Sequence[Record]) -> str:
    found = sum(record.outcome in ALARMS for record in records)
    return f"{found} of {len(records)}" + (f" ({found / len(records):.0%})" if records else "")


def print_unchanged(sources: Sequence[Source]) -> None:
    print(f"unchanged, {len(sources)} files: {tally(f.status for source in sources for f in source.findings)}")
    for source in sources:
        for finding in source.findings:
            if finding.status in ALARMS:
                print(f"  {source.name}:{finding.line}: {finding.status}: {finding.label}: {finding.evidence:.200}")


def print_planted(records: Sequence[Record], with_spread: bool) -> None:
    print(f"{len(records)} slips: {tally(record.outcome for record in records)}")
    for record in records:
        if record.outcome == "shown true":
            print(f"  {record.file}:{record.line}: shown true: {record.kind}")
            print(f"    was {' '.join(record.old.split())}\n    now {' '.join(record.new.split())}")
    print(f"{'recall':12}{'all links':20}links that were shown true")
    for kind in ("all", *KINDS):
        chosen = [record for record in records if kind in ("all", record.kind)]
        print(f"  {kind:10}{recall(chosen):20}{recall([record for record in chosen if record.before in TRUE])}")
    if with_spread:
        spreading = [record for record in records if record.spread]
        count = sum(len(record.spread or ()) for record in spreading)
        print(f"new alarms on later formulas within {SPREAD} lines: {count}, from {len(spreading)} slips")
        for record in spreading:
            print(f"  {record.file}:{record.line}: {record.outcome}, and alarms on lines {record.spread}")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path, help="a folder or a main file")
    parser.add_argument("--count", type=int, default=200, help="the number of slips (default 200)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--half", choices=("even", "odd"), help="every other file of the folder; odd has the first")
    parser.add_argument("-j", "--jobs", type=int, default=1)
    parser.add_argument("--spread", action="store_true", help="count the new alarms on later formulas too")
    parser.add_argument("--list", type=Path, metavar="FILE.json", help="write every slip to this file")
    args = parser.parse_args()
    if not args.path.is_dir() and not (args.path.is_file() and args.path.suffix.lower() in MANUSCRIPTS):
        parser.error(f"{args.path} is no folder and no LaTeX or Markdown file")
    if args.half and not args.path.is_dir():
        parser.error("--half needs a folder")
    if args.count < 0 or args.jobs < 1:
        parser.error("--count must be at least 0, and --jobs at least 1")
    return args


def main(args: argparse.Namespace) -> None:
    path = args.path.resolve()
    original, roots = (path, files_in(path, MANUSCRIPTS)) if path.is_dir() else (path.parent, [Path(path.name)])
    with tempfile.TemporaryDirectory() as name:
        copy(original, folder := Path(name).resolve())
        sources = unchanged(folder, roots[args.half == "even" :: 2] if args.half else roots, args.jobs)
        print_unchanged(sources)
        usable = list(usable_links(sources))
        print(f"{len(usable)} links can take a slip", flush=True)
        records = all_planted(list(itertools.islice(drawn(usable, args.seed, args.spread), args.count)), args.jobs)
    records.sort(key=lambda record: (record.file, record.line))
    print_planted(records, args.spread)
    if args.list:
        args.list.write_text(json.dumps([asdict(record) for record in records], indent=1) + "\n")


if __name__ == "__main__":
    main(arguments())
