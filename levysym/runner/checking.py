"""Fill in the results of a run."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace

from levysym.checking.result import Result
from levysym.runner.run import Problem, Run


def check(run: Run, jobs: int = 1, advance: Callable[[], None] = lambda: None) -> Run:
    """In the order of the claims. `advance` is called as each is done."""
    found = {}
    for index, result in _outcomes(run, jobs):
        found[index] = result
        advance()
    by_task = {}
    for index, task in enumerate(run.tasks):
        result = by_task[id(task)] = found[index]
        if isinstance(result, Problem):
            run.problems.append(result)
            result = Result(task.file, task.line, task.label, "unchecked", result.message, cell=task.cell)
        run.outcomes.append((task, _after(run.outcomes[-1][1], result) if run.outcomes else result))
    for reading in run.readings:
        results = [own for task in reading.tasks if isinstance(own := by_task[id(task)], Result)]
        if len(results) == len(reading.tasks):
            reading.keep(results, run.cache)
    if not all(task.is_known for task in run.tasks) or not all(own.is_recalled for own in run.readings):
        run.cache.trim()
    return run


def _after(before: Result, result: Result) -> Result:
    """A slip in the middle of a chain breaks two links. To repair the second as well would only carry it on."""
    above, row, shown = before.row, result.row, result.excerpt
    if not (above and row and (before.file, above.chain, above.index + 1) == (result.file, row.chain, row.index)):
        return result
    if not (before.repair and not before.is_left_repaired and result.status == "refuted"):
        return result
    evidence = result.evidence.replace(f"; {result.repair}", "") if result.repair else result.evidence
    result = replace(
        result, evidence=evidence, repair="", suggestion="", excerpt=shown and replace(shown, replacement=None)
    )
    return replace(result, note="The suggestion for the link before this one changes its left side. Mend that first.")


def _outcomes(run: Run, jobs: int) -> Iterator[tuple[int, Result | Problem]]:
    yield from ((index, task.located(task.check())) for index, task in enumerate(run.tasks) if task.is_known)
    if unknown := [index for index, task in enumerate(run.tasks) if not task.is_known]:
        from levysym.runner.checker import Checker

        with closing(Checker(run.tasks, jobs)) as checker:
            yield from checker.outcomes(unknown)
