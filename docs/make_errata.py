"""Write docs/errata.md from the audits."""

import os
import sys
from pathlib import Path

from levysym import runner
from levysym.reports.errata_list import errata_markdown
from levysym.reports.illustrations import illustration
from levysym.reports.output import replacing

HEADING = """# Errata of the five papers

`make docs` writes this page from the audits in `derivations/`. Each entry gives the printed form, its
correction where there is one, and a counterexample, in which the left side is the true value. A formula is shown for
the case that was checked, so a quantity that has no name in the audit is written out. A statement in words is shown
as an equation, in which **1**(A) is 1 if A holds and else 0. An error that several formulas share is counted once.
The authors have not confirmed these errata.

"""

if __name__ == "__main__":
    settings = runner.Settings(illustrate=illustration)
    run = runner.check(runner.collect([runner.shipped_audits()], settings), os.cpu_count() or 1)
    if run.exit_status:
        sys.exit("The audits do not pass. Run `levysym check`.")
    with replacing(Path(__file__).with_name("errata.md")) as file:
        file.write_text(HEADING + errata_markdown(run), encoding="utf-8")
