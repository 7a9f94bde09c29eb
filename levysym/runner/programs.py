"""Run a derivation file, and make a task of each claim."""

import contextlib
import runpy
import sys
from functools import partial
from pathlib import Path

from levysym.checking.claims import check_with
from levysym.checking.result import Task
from levysym.derivation import collecting
from levysym.runner.calls import Program
from levysym.runner.run import Problem, Run, Settings


def load_program(path: Path, run: Run, settings: Settings) -> None:
    """The claims that a file made before it raised are kept."""
    folder, problems = str(path.resolve().parent), len(run.problems)
    sys.path.insert(0, folder)
    with collecting() as made, contextlib.redirect_stdout(sys.stderr):
        try:
            runpy.run_path(str(path), run_name="__derivation__")
        except (Exception, SystemExit) as error:  # a user's program may raise anything
            run.problems.append(Problem.raised(error, str(path), 0))
    sys.path.remove(folder)
    # Another folder may have a helper module of the same name.
    for name in [
        name
        for name, module in sys.modules.items()
        if getattr(module, "__file__", None) == str(Path(folder, f"{name}.py"))
    ]:
        del sys.modules[name]
        run.files.add(Path(folder, f"{name}.py"))
    programs = dict[str, Program]()
    for derivation in made:
        run.notes[derivation.title] = derivation.note
        check = partial(check_with, settings.cache, settings.illustrate, derivation.title)
        for claim in derivation:
            file = claim.file or str(path)
            locate = programs.setdefault(file, Program(file)).located
            run.tasks.append(Task(file, claim.line, claim.label, partial(check, claim), locate=locate))
    if not any(map(len, made)) and len(run.problems) == problems:
        run.problems.append(Problem(str(path), 0, "this file makes no Derivation with a claim"))
