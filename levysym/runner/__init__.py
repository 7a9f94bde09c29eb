"""From paths to results: `collect` finds the claims, and `check` decides them in parallel. Read `run.py` first.

SymPy takes seconds to load, so nothing here imports it until there is a claim that the cache does not know.
"""

from levysym.runner.checking import check
from levysym.runner.collecting import collect, shipped_audits
from levysym.runner.run import Problem, Run, Settings

__all__ = ["Problem", "Run", "Settings", "check", "collect", "shipped_audits"]
