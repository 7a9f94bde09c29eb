"""The errata as a note in LaTeX, and as Markdown."""

import re

from levysym.checking.result import Result
from levysym.reports.findings import evidence_parts, finding
from levysym.reports.summary import KINDS, by_source, counts, findings, headlines, place, remark, share_checked
from levysym.runner import Run
from levysym.tex.text import escaped

WIDTH = 60
LONGEST_WORD = 24  # in characters
PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5\baselineskip}
\raggedright
\begin{document}
\section*{Errata}"""


def _breakable(words: str) -> str:
    """Escaped, with places to break a long word such as a path, or a label that quotes its formula."""
    pieces = [
        re.findall(rf".[A-Za-z0-9]{{0,{LONGEST_WORD}}}", word) if len(word) > LONGEST_WORD else [word]
        for word in re.split(r"(\s)", words)
    ]
    return "".join(r"\allowbreak{}".join(map(escaped, word)) for word in pieces)


def _by_kind(results: list[Result]) -> dict[str, list[Result]]:
    found = findings(results)
    groups = {"Claims that did not come out as expected": [r for r in found if r.failed and not r.suspect]}
    groups["Warnings: steps that follow only after a small edit"] = [r for r in found if r.suspect]
    groups |= {heading: [r for r in found if r.erratum == kind and not r.failed] for kind, heading in KINDS.items()}
    return {heading: group for heading, group in groups.items() if group}


def _tally(results: list[Result]) -> str:
    return "Claims: " + ", ".join(f"{count} {status}" for status, count in counts(results).items()) + "."


def _sentence(result: Result) -> str:
    return f"Evidence: {result.evidence}."


def _evidence(result: Result) -> str:
    parts = evidence_parts(_sentence(result), result)
    return "".join(f"${part}$" if i % 2 else _breakable(part) for i, part in enumerate(parts))


def errata_note(run: Run) -> str:
    blocks = [
        PREAMBLE,
        *(_breakable(str(problem)) for problem in run.problems),
        *filter(None, [_breakable(share_checked(run))]),
    ]
    for title, results in by_source(run.results).items():
        blocks += [rf"\subsection*{{{_breakable(title)}}}", _breakable(f"{run.notes.get(title, '')} {_tally(results)}")]
        blocks += map(_breakable, headlines(results))
        for heading, group in _by_kind(results).items():
            blocks.append(rf"\subsubsection*{{{heading}}}")
            for result in group:
                label = rf"\textbf{{{_breakable(result.label)}}} ({_breakable(place(result))})"
                blocks.append(f"{label}. {_breakable(remark(result))}")
                blocks += [f"{caption}:\n\\[\n{code}\n\\]" for caption, code in finding(result, WIDTH).formulas]
                blocks.append(_evidence(result))
    return "\n\n".join([*blocks, "\\end{document}\n"])


def _plain(text: str) -> str:
    return re.sub(r"([\\`*_<>\[\]$|#])", r"\\\1", text)


def errata_markdown(run: Run) -> str:
    blocks = []
    for title, results in by_source(run.results).items():
        blocks += [f"## {_plain(title)}", _plain(f"{run.notes.get(title, '')} {_tally(results)}")]
        blocks += map(_plain, headlines(results))
        for heading, group in _by_kind(results).items():
            blocks.append(f"### {heading}")
            for result in group:
                blocks.append(f"**{_plain(result.label)}.** {_plain(remark(result))}".rstrip())
                blocks += [
                    f"{caption}:\n\n```math\n{code}\n```" for caption, code in finding(result, WIDTH + 20).formulas
                ]
                blocks.append(_plain(_sentence(result)))
    return "\n\n".join(blocks) + "\n"
