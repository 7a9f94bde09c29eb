"""The command line. It imports the library only when a command runs, so that --help answers at once."""

import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from levysym import __version__
from levysym.algebra.digits import long_integers
from levysym.errors import LevySymError
from levysym.reports.interrupts import interruptible

OUTPUT = click.Path(dir_okay=False, path_type=Path)
OBJECTS_BETWEEN_COLLECTIONS = 50_000  # a manuscript's formulas stay alive, so to look for garbage often only takes time
FORMULAS_THAT_SYMPY_KEEPS = 50_000  # with its own 1000 it builds the same ones again, and learns their signs anew


@contextmanager
def _bad_input() -> Iterator[None]:
    try:
        yield
    except LevySymError as error:
        click.echo(f"{type(error).__name__}: {error}", err=True)
        sys.exit(2)


class _Commands(click.Group):
    def main(self, *args: Any, **options: Any) -> Any:
        """Whatever is printed, the help too, has a text that the streams can take."""
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        with long_integers():
            return super().main(*args, **options)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="levysym")
def main() -> None:
    """Derive and check formulas for queues, dams and risk processes with Lévy input."""


@main.command()
@click.argument("paths", nargs=-1, type=click.Path(path_type=Path, allow_dash=True))
@click.option("--json", "as_json", is_flag=True, help="Print the claims as JSON.")
@click.option("--html", type=OUTPUT, help="Write a report as one page.")
@click.option("--latex", type=OUTPUT, help="Write a note for the author in LaTeX.")
@click.option("--sarif", type=OUTPUT, help="Write the findings for code scanning.")
@click.option("-v", "--verbose", is_flag=True, help="List every claim, with the reason for each that is undecided.")
@click.option("--strict", is_flag=True, help="Let a suspect link fail, as a refuted one does.")
@click.option("--with", "sidecar", type=click.Path(dir_okay=False, path_type=Path), help="Take annotations from FILE.")
@click.option("--watch", is_flag=True, help="Check again whenever a file changes, until Ctrl-C.")
@click.option("--no-cache", is_flag=True, help="Neither read nor keep what earlier runs found.")
@click.option("--no-python", is_flag=True, help="Skip .py files, which are programs and are run.")
@click.option(
    "-j", "--jobs", type=click.IntRange(min=1), help="The number of processes, at most one a core. Default: 8."
)
def check(paths: tuple[Path, ...], watch: bool, **options: Any) -> None:
    """Check manuscripts, derivation files (.py) or folders of them.

    A manuscript is a .tex, .ltx, .Rnw, .md, .Rmd, .qmd or .ipynb file, or a .zip or .tar.gz of one. - is standard
    input. With no PATHS, check the five audits that ship with the package. The exit status is 1 if a claim
    fails or an erratum is not confirmed, 2 for bad input, and else 0.
    """
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    os.environ.setdefault("SYMPY_CACHE_SIZE", str(FORMULAS_THAT_SYMPY_KEEPS))  # it reads this on import
    with _bad_input(), interruptible():
        from levysym.reports.commands import Request, check_once
        from levysym.reports.watching import check_on_change

        request = Request(paths, **options)
        sys.exit(check_on_change(request) if watch else check_once(request).exit_status)


@main.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument("expression")
@click.option("--latex", is_flag=True, help="Print LaTeX.")
@click.option("--written-out", is_flag=True, help="Print one formula, with no named constants.")
@click.option("--digits", type=click.IntRange(1, 1000), metavar="N", help="Print the value to N digits.")
@click.option("--code", is_flag=True, help="Print a standalone NumPy function.")
@click.option("--plot", type=OUTPUT, help="Draw a distribution, a tree or a formula in one symbol.")
def derive(expression: str, latex: bool, written_out: bool, digits: int | None, code: bool, plot: Path | None) -> None:
    """Evaluate an EXPRESSION of the interface. Unknown names are symbols, and ^ is a power.

    \b
    levysym derive 'Queue(MG1(lambda, Exponential(mu))).stationary().mean()'
    """
    if code and (latex or digits):
        raise click.UsageError("--code does not go with --latex or --digits.")
    from levysym.reports.derived import derived_text

    with _bad_input():
        click.echo(derived_text(expression, latex, digits, code, plot, written_out))
