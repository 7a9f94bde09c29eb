"""Put one version of a link to the prover and the refuter, and say on what the verdict rests."""

from dataclasses import replace

import sympy as sp
from sympy import Basic

from levysym.algebra.facts import Facts
from levysym.calculus.node import Input
from levysym.checking.numbers import to_its_digits
from levysym.checking.verdict import Verdict
from levysym.checking.verify import Effort, judged
from levysym.manuscripts.links import BY_ALGEBRA, WORK
from levysym.manuscripts.theorems.calls import X, as_annotation
from levysym.manuscripts.theorems.terms import Basis
from levysym.manuscripts.theorems.versions import Version
from levysym.processes.exponent import Gaussian
from levysym.tex.reading.reader import REFUSALS

EFFORT = Effort(2 * WORK)


def decided(version: Version, repairs: bool = False) -> Verdict:
    """It is proved only if formulas define all that it names, and the text states all that was assumed."""
    try:
        statement = version.statement
        if version.link.decimal and statement.lhs.is_number:
            verdict = to_its_digits(statement.lhs, version.link.decimal, truncated=True)
        elif X in statement.unknowns and not statement.processes:
            return Verdict("undecided", "no process that is tried is of the kind that the text assumes")
        else:
            verdict = judged(statement, EFFORT, repairs, version.link.show)
    except REFUSALS as error:
        return Verdict("undecided", f"{grounds(version)}the model cannot give it: {error}")
    if not verdict:
        return replace(verdict, evidence=grounds(version) + verdict.evidence, is_left_repaired=version.is_turned)
    stated = Facts(version.stated)
    is_stated = all(_is_implied(own, stated) for own in version.wanted)
    if verdict.status != "proved":
        return replace(verdict, evidence=f"{grounds(version)}{verdict.evidence}{_domain(version)}")
    if is_stated and version.basis is Basis.FORMULAS:
        return replace(verdict, evidence=f"{grounds(version)}proved{_domain(version)}")
    lack = "not all of this is defined by formulas" if is_stated else "the text does not state all of that"
    return replace(
        verdict, status="supported", evidence=f"{grounds(version)}{BY_ALGEBRA}{_domain(version)}; but {lack}"
    )


def _is_implied(condition: Basic, facts: Facts) -> bool:
    """Up to its border."""
    return not isinstance(condition, (sp.Lt, sp.Gt)) or facts.holds(condition.gts >= condition.lts)


def grounds(version: Version) -> str:
    """The annotations that the recognitions stand for, and the definitions that were used."""
    has_own_process = version.concrete != X and X not in version.theorem.definitions
    parts = [f"`X = {as_annotation(version.concrete)}`"] if has_own_process else []
    parts += [f"`{tie.annotation(version.reading)}`" for tie in version.ties]
    parts += [f"{version.link.show(own.name)} from {own.where}" for own in version.used]
    return f"with {', '.join(parts)}: " if parts else ""


def _domain(version: Version) -> str:
    """Without what the other conditions imply, and what the parameters of a concrete process say better."""
    known = [letter > 0 for letter in version.letters if not Facts(version.conditions).negative(letter)]
    shown = list[str]()
    for condition in sorted(version.conditions, key=lambda own: not isinstance(own, (sp.Lt, sp.Gt))):
        if not Facts(known).holds(condition) and condition.atoms(Input) <= {X} and not condition.has(Gaussian):
            known.append(condition)
            shown.append(version.link.show(condition))
    kinds = (" or ".join(sorted(kind.value for kind in own)) for own in dict.fromkeys(version.kinds))
    shown += [f"a process with {own}" for own in kinds if version.concrete == X]
    parts = [*(["positive symbols"] if version.letters else []), *shown]
    return f", for {' and '.join(parts)}" if parts else ""
