"""The verdict of the models on a link. It is false only if it is so in each version."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from levysym.algebra.facts import Facts
from levysym.calculus.node import generics
from levysym.checking.verdict import Verdict
from levysym.manuscripts.links import Link
from levysym.manuscripts.statements.cues import FOR_ALL
from levysym.manuscripts.theorems.alarms import alarm, misfit
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.deciding import decided
from levysym.manuscripts.theorems.terms import Basis, Theorem
from levysym.manuscripts.theorems.versions import Version, versions

SILENT = Verdict("undecided", "")


def verdict_by_models(link: Link, theorem: Theorem, alarms: bool) -> Verdict:
    """It has no evidence if the models have nothing to say."""
    if theorem.is_a_special_case:
        return verdict_by_models(link, replace(theorem, is_a_special_case=False), alarms=False) or SILENT
    failures = dict[Version, Verdict]()
    for version in versions(link, theorem):
        if version.unknowns and version.ties and not version.model_and_printed[0].has(*version.unknowns):
            unknown = link.show(version.unknowns[0])
            return Verdict("undecided", f"the text does not define {unknown} for a model; `levysym: let ...` would")
        if not version.is_understood or version.lacks_what_is_needed:
            return SILENT
        verdict = _in_general(version) or decided(version)
        if verdict and theorem.lhs != link.lhs:
            return SILENT  # the chain ends well, which says nothing of this link
        if verdict:
            return _at_its_edges(version, verdict) if alarms else verdict
        failures[version] = verdict
    if open_ := [verdict for verdict in failures.values() if verdict.status != "refuted"]:
        return open_[0]
    return alarm(min(failures, key=misfit)) if alarms else SILENT


def _in_general(version: Version) -> Verdict | None:
    """A link that names no parameter of a concrete process may have a proof for all."""
    if version.process == X or not version.concrete.free_symbols.isdisjoint(version.sides.free_symbols):
        return None
    verdict = decided(replace(version, process=X))
    return verdict if verdict.steps else None


def _at_its_edges(version: Version, verdict: Verdict) -> Verdict:
    """It holds for a start between the levels. The text may also claim it on a level, or beyond."""
    for edge, where in _edges(version) if version.basis is not Basis.GUESS else ():
        if (found := decided(edge)).status == "refuted":
            inside = " and ".join(map(version.link.show, version.presumed))
            evidence = f"{found.evidence}; it holds for {inside}, but not for {where}, which the text does not exclude"
            return replace(found, status="undecided", suspect=True, evidence=evidence)
    return verdict


def _edges(version: Version) -> Iterator[tuple[Version, str]]:
    """On a level if the range of the start is closed, and beyond it if the words claim all of that range."""
    stated, show = Facts(version.stated), version.link.show
    weak = sp.Tuple(*(own for own in version.stated if isinstance(own, (sp.Le, sp.Ge)) and not generics(own)))
    is_for_all = bool(FOR_ALL.search(version.link.sentence))
    for condition in (own for own in version.presumed if isinstance(own, (sp.Lt, sp.Gt)) and not stated.holds(own)):
        gap = condition.gts - condition.lts
        for start in [own for own in version.starts if gap.coeff(own) in (1, -1)][-1:]:
            if weak.has(start):
                level = start - gap * gap.coeff(start)
                yield replace(version, pins=((start, level),)), show(sp.Eq(start, level))
            if is_for_all and sp.Tuple(*version.own).has(start) and not stated.holds(gap >= 0) and gap != start:
                yield replace(version, overstepped=condition), show(condition.gts < condition.lts)
