"""The report as one page that works offline: MathML for formulas, SVG for plots, and CSS for the filter."""

import base64
import io
import re
from typing import Any
from xml.etree import ElementTree

import jinja2
import numpy as np
import sympy as sp
from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

from levysym import pictures
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import Node
from levysym.checking import panel
from levysym.checking.result import Result
from levysym.checking.timing import isolated, within
from levysym.checking.verdict import SIGNS
from levysym.errors import LevySymError
from levysym.reports import summary
from levysym.reports.findings import corrected_form, evidence_parts, finding, formula
from levysym.runner import Run

WIDTH = 90
SECONDS_A_PLOT = 2
PLOTTED = ("x", "y", "t", "alpha", "s", "theta", "a")  # the symbols that a plot runs over, by preference
_ENTITY = re.compile(r"&#x([0-9A-Fa-f]+);")


def mathml(code: str, display: str = "block") -> Markup:
    """The tree is written by an XML serialiser, which escapes every text in it."""
    code = (
        code.replace(r"\begin{aligned}[t]", r"\begin{aligned}")
        .replace(r"\begin{aligned}", r"\begin{array}{ll}")
        .replace(r"\end{aligned}", r"\end{array}")
    )
    try:
        tree = convert_to_element(code, display=display)
    except Exception:  # the converter has no common base for its errors
        return Markup("<code>{}</code>").format(code)
    for element in tree.iter():
        element.text = element.text and _ENTITY.sub(lambda found: chr(int(found[1], 16)), element.text)
        for name in set(element.attrib) & {"href", "style", "class", "xmlns"}:
            del element.attrib[name]
        if element.tag == "mtable":
            element.set("displaystyle", "true")
    return Markup(ElementTree.tostring(tree, encoding="unicode"))


def prose(text: str, result: Result) -> Markup:
    parts = evidence_parts(text, result)
    return Markup("").join(mathml(part, "inline") if i % 2 else escape(part) for i, part in enumerate(parts))


def plot(result: Result) -> str | None:
    """Both forms along one symbol, through the counterexample. None where that shows nothing or takes long."""
    verdict, corrected = result.verdict, corrected_form(result)
    if verdict is None or not verdict.counterexample or corrected is None or result.notation is not None:
        return None
    point = verdict.counterexample
    symbols = [s for s in point if isinstance(s, sp.Symbol) and verdict.rhs.has(s)]
    x = next((s for name in PLOTTED for s in symbols if s.name == name), None)
    if x is None or not point[x] > 0:
        return None
    fixed = {key: value for key, value in point.items() if key != x}

    def draw(ax: Any) -> bool:
        curves = {
            name: closed_form(panel.with_choice(side, fixed))
            for name, side in (("corrected", corrected), ("as printed", verdict.rhs))
        }
        grid = [sp.Rational(k, 60) * point[x] for k in range(1, 181)]
        allowed = [all(panel.with_choice(c, fixed).subs(x, at) != sp.false for c in result.given) for at in grid]
        if any(node.free_symbols for curve in curves.values() for node in curve.atoms(Node)) or sum(allowed) < 10:
            return False
        pictures.plot_formulas(curves, x, np.where(allowed, np.array(grid, float), np.nan), ax)
        ax.axvline(float(point[x]), color="0.6", linestyle=":")
        return True

    def picture() -> str | None:
        ax = pictures.figure((5, 2.4))
        if not within(SECONDS_A_PLOT, lambda: draw(ax), False):
            return None
        svg = io.BytesIO()
        ax.figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
        return base64.b64encode(svg.getvalue()).decode()

    try:
        return isolated(picture)
    except (LevySymError, TypeError):  # no Matplotlib, or no value along this line
        return None


def _claim(result: Result) -> Markup:
    sides = (
        [formula(side, result.notation, WIDTH) for side in (result.verdict.lhs, result.verdict.rhs)]
        if result.verdict is not None
        else []
    )
    return (
        Markup("").join(
            mathml(sign + code)
            for sign, code in zip(
                ("", f"{SIGNS[result.verdict.sign][0]} " if result.verdict is not None else ""), sides, strict=False
            )
            if code
        )
        if all(sides)
        else Markup("")
    )


def report_page(run: Run) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("levysym.reports"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    helpers = {
        "mathml": mathml,
        "prose": prose,
        "plot": plot,
        "claim": _claim,
        "finding": lambda result: finding(result, WIDTH),
    }
    groups, statuses = summary.by_source(run.results), summary.standings(run.results)
    return environment.get_template("page.html").render(
        run=run, groups=groups, statuses=statuses, summary=summary, **helpers
    )
