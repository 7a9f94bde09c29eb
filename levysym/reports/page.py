"""The report as one page that works offline and has no script: MathML for formulas, and CSS for the filters."""

import base64
from functools import cache

import jinja2
from markupsafe import Markup, escape

from levysym.checking.result import Result
from levysym.reports import findings, summary
from levysym.reports.evidence import Span, evidence_of, spans
from levysym.reports.outline import outline
from levysym.reports.typesetting.parsing import parsed
from levysym.reports.typesetting.screen import mathml
from levysym.reports.typesetting.tree import width
from levysym.runner import Run

MARKS = {
    "proved": "✓",
    "supported": "(✓)",
    "refuted": "✗",
    "suspect": "!",
    "undecided": "?",
    "unchecked": "–",
    "trusted": "◇",
}
WIDEST_LEFT_SIDE = 28  # in symbols; a wider one gets a line of its own


def _shown(span: Span) -> Markup:
    if span.kind == "formula":
        return mathml(span.text, is_displayed=False)
    return Markup("<code>{}</code>").format(span.text) if span.kind == "code" else escape(span.text)


def _prose(text: str, result: Result) -> Markup:
    return Markup("").join(map(_shown, findings.parts(text, result)))


def _heading(title: str) -> Markup:
    return Markup("").join(map(_shown, spans(title)))


def _is_wide(code: str) -> bool:
    return width(parsed(code)) > WIDEST_LEFT_SIDE


def _address(svg: str) -> str:
    """As an image, a picture can run nothing and shares no names with the page."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("levysym.reports"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals |= {"summary": summary, "findings": findings, "marks": MARKS, "evidence_of": evidence_of}
    environment.globals |= {"mathml": mathml, "prose": _prose, "heading": _heading}
    environment.globals |= {"is_wide": _is_wide, "address": _address}
    return environment.get_template("page.html")


def report_page(run: Run, is_framed: bool = False) -> str:
    """In the `srcdoc` of a frame, the page must say so, or its links would lead to the page around it."""
    sources = outline(run)
    entries = [entry for source in sources for entry in source.entries]
    present = {findings.kind(entry.result) for entry in entries}
    starts = {
        result.title or result.file: section.number
        for source in reversed(sources)
        for section in reversed(source.sections)
        for result in section.results
    }
    page = _template().render(
        run=run,
        is_framed=is_framed,
        sources=sources,
        starts=starts,
        found=[entry for entry in entries if entry.result.is_finding],
        left_out=[entry for entry in entries if findings.is_unread(entry.result)],
        kinds=[kind for kind in MARKS if kind in present],
        has_minor=any(entry.is_minor for entry in entries),
        has_errata=any(entry.result.erratum for entry in entries),
    )
    return page.encode(errors="replace").decode()  # the name of a file may be no Unicode
