"""`pytest --levysym PATH` collects each claim as a test."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    text = "check each claim in this derivation file, manuscript or folder"
    parser.addoption("--levysym", action="append", default=[], metavar="PATH", help=text)


@pytest.hookimpl(tryfirst=True)
def pytest_collection(session: pytest.Session) -> None:
    """With no other path on the command line, only the claims are collected."""
    if session.config.getoption("levysym") and session.config.args_source != pytest.Config.ArgsSource.ARGS:
        session.config.args = []


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(session: pytest.Session, items: list[pytest.Item]) -> None:
    for path in session.config.getoption("levysym"):
        items.extend(session.genitems(Claims.from_parent(session, name=path, nodeid=path, path=Path(path).resolve())))


class Claims(pytest.Collector):
    def collect(self) -> Iterator[pytest.Item]:
        from levysym import runner
        from levysym.runner.checker import Checker

        run = runner.collect([Path(self.name)])
        for problem in run.problems:
            yield Claim.from_parent(self, name=f"{Path(problem.file).name}:{problem.line}", outcome=lambda p=problem: p)
        checker = Checker(run.tasks)
        self.config.add_cleanup(checker.close)

        def outcome(index: int) -> object:
            return dict(checker.outcomes([index]))[index]

        for index, task in enumerate(run.tasks):
            name = f"{Path(task.file).name}:{task.line}: {task.label}"
            yield Claim.from_parent(self, name=name, outcome=partial(outcome, index))


class Claim(pytest.Item):
    """It fails if `levysym check` would, and is skipped if it is undecided, trusted or unchecked."""

    def __init__(self, *, outcome: Callable[[], Any], **options: Any) -> None:
        super().__init__(**options)
        self.outcome = outcome

    def runtest(self) -> None:
        result = self.outcome()
        if not hasattr(result, "status"):
            pytest.fail(str(result), pytrace=False)
        if result.failed:
            pytest.fail(f"{result.file}:{result.line}: {result.label}: {result.evidence}", pytrace=False)
        if result.status in ("undecided", "unchecked"):
            pytest.skip(f"{'suspect' if result.suspect else result.standing}: {result.evidence}")

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name
