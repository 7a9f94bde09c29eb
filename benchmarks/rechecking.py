"""The time of a second run of `levysym check` after an edit of one line, as a share of the first run's.

python benchmarks/rechecking.py MAIN.tex --count 12 --compare 1

It works on a copy of the file's folder. Each edit is made to the original text, and starts from the first run's cache.
"""

import argparse
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from levysym.cache import VARIABLE

# For each kind of edit: the lines that it fits, and what it does to the first match.
EDITS = {
    "a sign": (r"(?<=[\w}]) ?\+(?=.*[\w}])", "-"),
    "a word": (r"^[A-Z][a-z ,]+ the(?= [a-z])", r"\g<0> very"),
    "a new sentence": (r"^(?=[A-Z][a-z]+ [a-z]+ )", "This is new.\n"),
}


def timed(main: Path, cache: Path, *flags: str) -> tuple[float, str]:
    command, start = [sys.executable, "-m", "levysym", "check", "--json", main.name, *flags], time.perf_counter()
    done = subprocess.run(command, cwd=main.parent, env=os.environ | {VARIABLE: str(cache)}, capture_output=True)
    if done.returncode > 1:
        sys.exit(done.stderr.decode())
    return time.perf_counter() - start, done.stdout.decode()


def places(folder: Path, kind: str) -> list[tuple[Path, int]]:
    """A sign is changed only on a line with an equation."""
    return [
        (file, number)
        for file in sorted(folder.rglob("*.tex"))
        for number, line in enumerate(file.read_text(encoding="utf-8").split("\n"))
        if re.search(EDITS[kind][0], line) and not line.startswith("%") and (kind != "a sign" or "=" in line)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("main", type=Path)
    parser.add_argument("--count", type=int, default=12, help="of edits; every second one changes a sign")
    parser.add_argument("--compare", type=int, default=1, help="the number of edits that are also run with --no-cache")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    chance, kinds = random.Random(options.seed), ["a sign", "a word", "a sign", "a new sentence"]
    with tempfile.TemporaryDirectory() as name:
        folder, filled, cache = (Path(name, part) for part in ("text", "filled", "cache"))
        shutil.copytree(options.main.parent, folder, copy_function=shutil.copyfile)
        root = folder / options.main.name
        first, _ = timed(root, filled)
        print(f"first run: {first:.0f} s; with no edit: {timed(root, filled)[0]:.1f} s", flush=True)
        for count in range(options.count):
            file, number = chance.choice(places(folder, kind := kinds[count % len(kinds)]))
            lines = (original := file.read_text(encoding="utf-8")).split("\n")
            lines[number] = re.sub(*EDITS[kind], lines[number], count=1)
            file.write_text("\n".join(lines), encoding="utf-8")
            shutil.rmtree(cache, ignore_errors=True)
            shutil.copytree(filled, cache)
            seconds, printed = timed(root, cache)
            same = f", same JSON: {printed == timed(root, cache, '--no-cache')[1]}" if count < options.compare else ""
            print(f"{kind} in {file.name}:{number + 1}: {seconds:.1f} s, {seconds / first:.1%}{same}", flush=True)
            file.write_text(original, encoding="utf-8")


if __name__ == "__main__":
    main()
