"""The findings as a note in LaTeX, to send to an author. It needs pdflatex, amsmath and amssymb."""

from collections.abc import Iterable, Iterator

from levysym.checking.result import Result
from levysym.reports import findings, summary
from levysym.reports.evidence import Span, evidence_of, spans
from levysym.reports.outline import Source, outline
from levysym.reports.typesetting.paper import MACROS, formula, words
from levysym.runner import Run

LONGEST_SOURCE = 300  # in characters, of a change that is quoted
PREAMBLE = rf"""\documentclass{{article}}
\usepackage{{amsmath,amssymb}}
\addtolength{{\textwidth}}{{80pt}}\addtolength{{\oddsidemargin}}{{-40pt}}
\addtolength{{\textheight}}{{80pt}}\addtolength{{\topmargin}}{{-50pt}}
\setlength{{\parindent}}{{0pt}}
\setlength{{\parskip}}{{0.4\baselineskip}}
{MACROS}
\newenvironment{{formula}}{{\par\nopagebreak\leftskip1.5em\advance\linewidth-1.5em
  \lineskip6pt\lineskiplimit6pt$\displaystyle}}{{$\par\smallskip}}
\raggedright
\begin{{document}}"""
HOW = (
    "This note was written by levysym, a program that reads formulas and checks each step by exact algebra and at "
    "numerical points. It can misread notation or miss a condition, so please hold each finding against the text."
)
CLEAN = "No step was refuted, and none is suspect. That says nothing of the steps that could not be checked."


def errata_note(run: Run) -> str:
    sources = outline(run)
    title = "Notes on the formulas" + (f" of {sources[0].title}" if len(sources) == 1 else "")
    blocks = [PREAMBLE, rf"\section*{{{words(title)}}}", HOW, _meanings(summary.findings(run.results))]
    blocks += [words(f"Could not be checked: {problem}") for problem in run.problems]
    blocks += map(words, run.remarks)
    for source in sources:
        blocks += [rf"\subsection*{{{words(source.title)}}}"] * (len(sources) > 1)
        blocks += _of_a_manuscript(source) if source.is_manuscript else _of_a_derivation(source, run)
    return "\n\n".join([*filter(None, blocks), "\\end{document}\n"])


def _meanings(found: list[Result]) -> str:
    """Of the words that this note uses."""
    used = {findings.kind(result) for result in found} | {"erratum" for result in found if result.erratum}
    meant = (word for word in ("refuted", "suspect", "erratum") if word in used)
    sentences = [rf"\emph{{{word.capitalize()}:}} {findings.MEANINGS[word]}" for word in meant]
    return " ".join(sentences + [findings.ON_SUGGESTIONS] * any(result.repair for result in found))


def _of_a_manuscript(source: Source) -> Iterator[str]:
    share, found = summary.share(source.results), summary.findings(source.results)
    yield words(f"{share}. Definitions and the like are not counted.") if share.claims else "No claim was found."
    if unread := sum(map(findings.is_unread, source.results)):
        yield f"Parts that could not be read, and are not counted either: {unread}."
    if share.checked and not found:
        yield CLEAN
    for number, result in enumerate(found, 1):
        name = f"equation {tag}" if (tag := findings.name(result)) else ""
        place = ", ".join(filter(None, [name, summary.shown_path(result.file), summary.line_in_words(result)]))
        yield rf"\subsubsection*{{{number}. {summary.heading(result).capitalize()}: {words(place)}}}"
        if result.section:
            yield rf"In the section ``{_shown(spans(result.section))}''.\par\nopagebreak"
        if result.row is not None:
            caption = findings.PRINTED + ", with the step before it as the left side" * bool(result.row.index)
            yield _displayed(f"{caption}:", formula(findings.as_printed(result.row)))
        yield from _evidence(result, formula(code) if (code := findings.suggested(result)) else "")
        yield _change(result)


def _of_a_derivation(source: Source, run: Run) -> Iterator[str]:
    yield words(f"{run.notes.get(source.title, '')} {summary.tally(source.results)}")
    yield from map(words, summary.headlines(source.results))
    if not summary.findings(source.results):
        yield CLEAN
    for heading, group in summary.by_kind(source.results).items():
        yield rf"\subsubsection*{{{heading}}}"
        for result in group:
            label = rf"\medskip\textbf{{{words(result.label)}}} ({words(summary.place(result))})"
            yield rf"{label}. {words(summary.remark(result))}\par\nopagebreak"
            formulas = dict(result.illustration.narrow if result.illustration else ())
            suggestion = formulas.pop(findings.SUGGESTED, "")
            yield from (_displayed(f"{caption}:", code) for caption, code in formulas.items())
            yield from _evidence(result, suggestion)


def _evidence(result: Result, suggestion: str) -> Iterator[str]:
    evidence = evidence_of(result)
    premises, finding, repair = (
        _shown(findings.parts(text, result))
        for text in ("; ".join(evidence.premises), evidence.finding, evidence.repair)
    )
    if premises:
        yield rf"\emph{{Rests on:}} {premises}."
    yield rf"\emph{{{findings.finding_caption(result)}:}} {finding.removesuffix('.')}."
    if repair:
        yield _displayed(f"{findings.SUGGESTED}:", suggestion, f" it {repair}.")


def _change(result: Result) -> str:
    if (excerpt := result.excerpt) is None or excerpt.replacement is None:
        return ""
    old, new = excerpt.text[excerpt.start : excerpt.end].strip(), excerpt.replacement.strip()
    if not (old and new) or len(old + new) > LONGEST_SOURCE:
        return ""
    line, column = excerpt.position(excerpt.start)
    place = f"at line {line}, column {column}"
    return rf"In the source, {place}, ``{_code(old)}'' would become ``{_code(new)}''."


def _displayed(caption: str, code: str, sentence: str = "") -> str:
    return rf"\emph{{{caption}}}{sentence}" + (f"\n\\begin{{formula}}\n{code}\n\\end{{formula}}" if code else "")


def _code(text: str) -> str:
    return rf"\texttt{{{words(text, is_typed=True)}}}"


def _shown(parts: Iterable[Span]) -> str:
    write = {"words": words, "code": _code, "formula": lambda code: rf"\({formula(code)}\)"}
    return "".join(write[kind](text) for kind, text in parts if text)
