"""How much of a manuscript is read, and how the time to read it grows: reading.py PATH...

A link is a relation sign in a display. It is read if both its sides are. The growth is the time to read the longest
file written out eight times, over the time to read it twice, so 4 is linear.
"""

import sys
import time
from pathlib import Path

from levysym.manuscripts.premises import claims
from levysym.manuscripts.printed.scanner import printed_text
from levysym.manuscripts.sources.projects import Files, Project, is_manuscript
from levysym.manuscripts.statements.document import Draft, document


def displayed_links(project):
    """For each, whether it is read. The dots of a = … = b are no side, and a range beside an equation is no link."""
    for statement in document(Draft.of(printed_text(project))).statements:
        if statement.is_displayed and (statement.restriction is None or statement.is_standing):
            sides = [side for side in statement.sides if not side.is_only_dots]
            yield from (a.value is not None and b.value is not None for a, b in zip(sides, sides[1:], strict=False))


def seconds(path, copies):
    text = path.read_text(encoding="utf-8").replace(r"\end{document}", "")
    start = time.process_time()
    list(claims(document(Draft.of(printed_text(Project(path, Files({path: (text * copies).encode()})))))))
    return time.process_time() - start


def main(paths):
    for path in paths:
        files = [f for f in sorted(path.rglob("*")) if is_manuscript(f.parts[-1:])] if path.is_dir() else [path]
        links = [is_read for file in files for is_read in displayed_links(Project(file))]
        longest = max({*files, *printed_text(Project(files[0])).included}, key=lambda file: file.stat().st_size)
        growth = seconds(longest, 8) / seconds(longest, 2)
        print(
            f"{path.name}: {sum(links)} of {len(links)} links read ({sum(links) / len(links):.1%}), growth {growth:.1f}"
        )


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
