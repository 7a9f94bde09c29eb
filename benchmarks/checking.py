"""The time of `levysym check` with no cache, beside that of release 85d4d57, which comes from git's history.

Usage: checking.py [MANUSCRIPT ...]. Each release checks its own five audits, and then each manuscript.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import table, timed

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "85d4d57"


def checked(package, path, *options):
    """The seconds, and the number of claims that got a verdict."""
    command = [sys.executable, "-m", "levysym", "check", str(path), "--json", *options]
    environment = os.environ | {"PYTHONPATH": str(package)}
    seconds, run = timed(lambda: subprocess.run(command, cwd=package, env=environment, capture_output=True, text=True))
    if run.returncode not in (0, 1):
        sys.exit(run.stderr)
    return seconds, sum(c["status"] in ("proved", "supported", "refuted") for c in json.loads(run.stdout)["claims"])


def row(name, path, release):
    (before, old_count), (now, count) = checked(release, path), checked(ROOT, path, "--no-cache")
    return [name, f"{before:.0f} s; {old_count}", f"{now:.0f} s; {count}", f"{before / now:.2f}"]


if __name__ == "__main__":
    jobs = {"the five audits": "derivations"} | {Path(name).name: Path(name).resolve() for name in sys.argv[1:]}
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder, str(ROOT / "levysym")], check=True)
        head = ["Time; claims decided", f"Release {RELEASE}", "Now", "Times as fast"]
        table(head, (row(name, path, folder) for name, path in jobs.items()))
    if len(jobs) == 1:
        print("To time a manuscript too, run `make bench BOOK=path/to/main.tex`.")
