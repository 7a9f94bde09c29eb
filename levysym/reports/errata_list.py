"""The errata of derivation files as Markdown."""

import re

from levysym.reports.summary import by_kind, by_source, headlines, remark, tally
from levysym.runner import Run


def plain(text: str) -> str:
    return re.sub(r"([\\`*_<>\[\]$|#])", r"\\\1", text)


def errata_markdown(run: Run) -> str:
    """Its formulas are those of the results' illustrations."""
    blocks = []
    for title, results in by_source(run.results).items():
        blocks += [f"## {plain(title)}", plain(f"{run.notes.get(title, '')} {tally(results)}")]
        blocks += map(plain, headlines(results))
        for heading, group in by_kind(results).items():
            blocks.append(f"### {heading}")
            for result in group:
                blocks.append(f"**{plain(result.label)}.** {plain(remark(result))}".rstrip())
                formulas = result.illustration.wide if result.illustration else ()
                blocks += [f"{caption}:\n\n```math\n{code}\n```" for caption, code in formulas]
                blocks.append(plain(f"Evidence: {result.evidence}."))
    return "\n\n".join(blocks) + "\n"
