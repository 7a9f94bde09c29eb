"""The examples in docstrings run as they would after `import levysym as ls`."""

import sys
from collections.abc import Iterator

import pytest

import levysym


@pytest.fixture(autouse=True, scope="session")
def _ls(doctest_namespace: dict[str, object]) -> None:
    doctest_namespace["ls"] = levysym


@pytest.fixture(autouse=True)
def _no_figure_stays_open(request: pytest.FixtureRequest) -> Iterator[None]:
    yield
    if isinstance(request.node, pytest.DoctestItem) and (pyplot := sys.modules.get("matplotlib.pyplot")):
        pyplot.close("all")
