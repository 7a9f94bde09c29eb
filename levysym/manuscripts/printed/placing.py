"""Put the annotations of a sidecar where they would stand in the manuscript."""

from collections import defaultdict
from collections.abc import Sequence

from levysym.manuscripts.printed.text import Annotation, Block, Formula
from levysym.manuscripts.sources.projects import Project
from levysym.manuscripts.sources.sidecar import Note
from levysym.tex.expanding.pieces import Place


def with_sidecar(blocks: list[Block], project: Project) -> tuple[list[Block], frozenset[int]]:
    """Also the lines of those annotations that have found their formula."""
    if (sidecar := project.sidecar) is None:
        return blocks, frozenset()
    before, placed = defaultdict[int, list[Block]](list), set[int]()
    for note in sidecar.notes:
        if (number := _first_formula(note, blocks, str(project.root)) if note.target else 0) is not None:
            before[number].append(Annotation(note.text, Place(sidecar.name, note.line)))
            placed.add(note.line)
    return [own for number, block in enumerate(blocks) for own in (*before[number], block)], frozenset(placed)


def _first_formula(note: Note, blocks: Sequence[Block], root: str) -> int | None:
    """The number of the block with the first formula that reaches the target."""
    formulas = {number: block for number, block in enumerate(blocks) if isinstance(block, Formula)}
    files = {file for file in {formula.place.file for formula in formulas.values()} if note.names(file, root)}
    for number, formula in formulas.items():
        end = formula.place_of(len(formula.pieces))
        if formula.place.file in files and (end.cell or 0, end.line) >= (note.cell or 0, note.target):
            return number
    return None
