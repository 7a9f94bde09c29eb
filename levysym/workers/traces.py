"""What work leaves behind besides its result. A worker records it, and the parent takes it over."""

import importlib
import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from sympy import Dummy

# These import parts of themselves on first use, which every forked worker would do again.
LAZY_PACKAGES = ("levysym", "sympy", "mpmath", "numpy", "scipy", "matplotlib")


class Warned(NamedTuple):
    text: str
    category: type[Warning]
    file: str
    line: int


@dataclass
class Traces:
    stdout: str = ""
    stderr: str = ""
    warned: dict[Warned, Warning] = field(default_factory=dict)
    imported: list[str] = field(default_factory=list)
    dummies: int = 0  # SymPy tells its dummy variables apart by a count


@contextmanager
def recording(with_imports: bool) -> Iterator[Traces]:
    traces, stdout, stderr, loaded = Traces(), io.StringIO(), io.StringIO(), set(sys.modules)
    with redirect_stdout(stdout), redirect_stderr(stderr), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")  # the parent's filters decide
        yield traces
    traces.stdout, traces.stderr, traces.dummies = stdout.getvalue(), stderr.getvalue(), Dummy._count
    for warning in caught:
        if isinstance(warning.message, Warning):
            traces.warned[Warned(str(warning.message), warning.category, warning.filename, warning.lineno)] = (
                warning.message
            )
    if with_imports:
        traces.imported = [n for n in list(sys.modules) if n not in loaded and n.partition(".")[0] in LAZY_PACKAGES]


def take_over(traces: Traces) -> None:
    Dummy._count = max(Dummy._count, traces.dummies)
    for name in traces.imported:
        with suppress(ImportError):
            importlib.import_module(name)
    for text, stream in ((traces.stdout, sys.stdout), (traces.stderr, sys.stderr)):
        if text and stream is not None:
            stream.write(text)
    for warned, warning in traces.warned.items():
        _warn_again(warning, warned)


def _warn_again(warning: Warning, warned: Warned) -> None:
    """As from its own module, so that filters on the module hold and a warning is shown once."""
    namespaces = (getattr(module, "__dict__", {}) for module in list(sys.modules.values()))
    names = next((names for names in namespaces if names.get("__file__") == warned.file), {})
    registry = names.setdefault("__warningregistry__", {})
    warnings.warn_explicit(warning, warned.category, warned.file, warned.line, names.get("__name__", ""), registry)
