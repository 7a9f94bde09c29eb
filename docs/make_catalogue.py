"""Write docs/catalogue.md. Each closed form is held against the general formula and, if it can be, a simulation."""

from functools import cache
from pathlib import Path

import catalogue_queues
import catalogue_risk
import sympy as sp

import levysym as ls
from levysym.reports.output import replacing

SECTIONS = {
    name: (process, part.ENTRIES)
    for part in (catalogue_queues, catalogue_risk)
    for name, process in part.INPUTS.items()
}
HEADING = """# Catalogue of exact special cases

`make docs` writes this page. Each formula is the library's output after `ls.abbreviate`; that of a queue holds where
its model is stable. With its names put back, `ls.verify` holds it against the model's formula for a generic input,
with the verdict shown. A probability, mean or transform must also lie, at one point, within twice the 99% interval of
`ls.simulate`. A quantity with no closed form, or with a very long one, is left out.

The queues come first, and then the [risk processes](#risk-a-generic-process). These are `ControlledProcess`es: `-X`
drives the surplus from x, T is the time of ruin or exit, O the deficit then, and I the surplus just before. Dividends
and injections are expected values, discounted at rate q. The two probabilities of ruin need an upward drift, φ′(0) > 0,
and δ must be less than the premium. Brownian motion creeps to ruin, so its I and O are 0.

In the generic formulas, the index Drift(δ) + X marks the process above the threshold, and the inverse transform of
−φ(s)/s is the rate of claims larger than u. Their verdict compares the short form with the model's own, and they are
simulated with Erlang claims.
"""
LONGEST = 700  # characters of LaTeX
OPEN_FORMS = (r"\mathrm{M/", r"\mathsf{t}", r"\mathrm{Stable}", r"\mathrm{BM}", r"\mathcal{L}")


@cache
def short_form(entry, process):
    """The result of `abbreviate`, or None."""
    if not entry.applies(process):
        return None
    try:
        short = ls.abbreviate(entry.formula(process), entry.conditions(process))
    except ls.UnstableError:
        return None
    code = ls.latex(short)
    is_open = process != catalogue_risk.GENERIC and any(name in code for name in OPEN_FORMS)
    is_long = len(code) > LONGEST and not entry.required
    return None if short[0] == sp.oo or is_long or is_open else short


def written_out(short):
    form, names = short
    for name, value in reversed(names.items()):
        form = form.xreplace({name: value})
    return form


def verified(entry, process, formula, given):
    verdict = ls.verify(entry.general(process), formula, given, seconds=120)
    if not verdict:
        raise SystemExit(f"{entry.title} for {process} is {verdict!r}")
    if pair := entry.simulated(process, formula):
        value, estimate = pair
        if not abs(float(value) - estimate.value) <= estimate.interval[1] - estimate.interval[0]:
            raise SystemExit(f"{entry.title} for {process} is not what the simulation gives: {estimate}")
    return verdict.status


def section(name):
    blocks, (process, entries) = [f"## {name}\n"], SECTIONS[name]
    for entry in entries:
        if short := short_form(entry, process):
            status = verified(entry, process, written_out(short), entry.conditions(process))
            blocks.append(f"{entry.title} ({status})\n\n```math\n{ls.latex(short, width=80)}\n```\n")
        elif entry.required:
            raise SystemExit(f"{entry.title} has no closed form for {process}")
    return "\n".join(blocks)


if __name__ == "__main__":
    text = "\n".join([HEADING, *map(section, SECTIONS)])
    with replacing(Path(__file__).with_name("catalogue.md")) as file:
        file.write_text(text, encoding="utf-8")
