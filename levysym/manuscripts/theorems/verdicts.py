"""The verdict of the models on a link. It is false only if it is so in each reading, and for processes that the text admits."""

import re
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Basic

from levysym.algebra.facts import Facts
from levysym.calculus.node import Node, generics
from levysym.checking.numbers import to_its_digits
from levysym.checking.statement import Statement
from levysym.checking.verdict import Verdict
from levysym.checking.verify import Effort, judged
from levysym.manuscripts.links import WORK, Link
from levysym.manuscripts.stated import A_ROOT
from levysym.manuscripts.theorems.building import Version, versions
from levysym.manuscripts.theorems.calls import DIFFERENTIAL, UNIT_MASS, X, as_annotation
from levysym.manuscripts.theorems.terms import Basis, Theorem
from levysym.processes.exponent import Root
from levysym.tex.reading.reader import REFUSALS

EFFORT = Effort(2 * WORK)
_SOLVED = re.compile(
    r"\b(?:solv|solution|satisf|roots?\b|zeros?\b|such that|conditions?\b|equation|iff|only if|optimal|chosen)"
)


def verdict_by_models(link: Link, theorem: Theorem, alarms: bool) -> Verdict | None:
    """None if the link has a quantity that no model gives."""
    failures = list[tuple[Version, Verdict]]()
    for version in versions(link, theorem):
        if not version.is_understood or version.lacks_what_is_needed:
            return None
        verdict = _in_general(version) or _decided(version)
        if verdict:
            return _at_its_edges(version, verdict) if alarms else verdict
        failures.append((version, verdict))
    if open_ := [verdict for _, verdict in failures if verdict.status != "refuted"]:
        return open_[0]
    if not alarms:
        return Verdict("undecided", failures[0][1].evidence)
    special = [own for own in failures if own[0].reading == 0 and not own[0].takes_recent_first][-1]
    return _alarm(failures[0][0] if _extra_letters(failures[0][0]) <= _extra_letters(special[0]) else special[0])


def _in_general(version: Version) -> Verdict | None:
    """A link that names no parameter of a concrete process may hold for all."""
    if version.process == X or not version.concrete.free_symbols.isdisjoint(version.sides.free_symbols):
        return None
    verdict = _decided(replace(version, process=X))
    return verdict if verdict.status == "proved" or verdict.steps else None


def _decided(version: Version, repairs: bool = False) -> Verdict:
    try:
        statement = version.statement
        if version.link.decimal and statement.lhs.is_number:
            verdict = to_its_digits(statement.lhs, version.link.decimal, truncated=True)
        elif _is_beyond_trials(statement):
            return Verdict("undecided", "no process that is tried is of the kind that the text assumes")
        else:
            verdict = judged(statement, EFFORT, repairs, version.link.show)
    except REFUSALS as error:
        return Verdict("undecided", f"{_grounds(version)}the model cannot give it: {error}")
    if not verdict:
        return replace(verdict, evidence=_grounds(version) + verdict.evidence)
    stated = Facts([*version.stated])
    taken = [own for own in version.conditions if not _is_implied(own, stated)]
    is_stated = not taken and all(
        _is_implied(letter > 0, stated) for letter in version.letters - {DIFFERENTIAL, UNIT_MASS}
    )
    status = verdict.status if is_stated and version.basis is Basis.FORMULAS else "supported"
    evidence = "proved" if verdict.status == "proved" else verdict.evidence
    return replace(verdict, status=status, evidence=f"{_grounds(version)}{evidence}{_domain(version)}")


def _is_beyond_trials(statement: Statement) -> bool:
    return X in statement.unknowns and not statement.processes


def _is_implied(condition: Basic, facts: Facts) -> bool:
    """Up to its border."""
    return not isinstance(condition, (sp.Lt, sp.Gt)) or facts.holds(condition.gts >= condition.lts)


def _grounds(version: Version) -> str:
    show, process = version.link.show, version.concrete
    parts = [f"`X = {as_annotation(process)}`"] * (process != X and X not in version.theorem.definitions)
    parts += [f"`{tie.annotation(version.reading)}`" for tie in version.ties]
    parts += [f"{show(own.name)} from {own.where}" for own in version.used]
    return f"with {', '.join(parts)}: " if parts else ""


def _domain(version: Version) -> str:
    conditions = [
        version.link.show(own)
        for own in version.conditions
        if not (own.has(sp.S.Zero) and len(own.free_symbols) == 1 and own.args[0].is_Symbol and isinstance(own, sp.Gt))
    ]
    kinds = (
        [" or ".join(sorted(kind.value for kind in own)) for own in dict.fromkeys(version.kinds)]
        if version.concrete == X
        else []
    )
    parts = ["positive symbols"] * bool(version.letters) + conditions + [f"a process with {own}" for own in kinds]
    return f", for {' and '.join(parts)}" if parts else ""


def _extra_letters(version: Version) -> set[sp.Symbol]:
    """Those of the printed formula on which the other side does not depend."""
    model, printed = version.sides[::-1] if version.is_turned else version.sides
    return printed.free_symbols - model.free_symbols - version.concrete.free_symbols - {DIFFERENTIAL, UNIT_MASS}


def _alarm(version: Version) -> Verdict:
    """The link fails in every version. How much that means depends on what the recognition rests on."""
    if (reason := _silence(version)) is not None:
        return Verdict("undecided", _grounds(version) + reason)
    verdict = _decided(version, repairs=True)
    if verdict.status != "refuted":
        return Verdict("undecided", verdict.evidence)
    basis, extra = version.basis, _extra_letters(version)
    is_a_swap = bool(
        verdict.repaired is not None and verdict.repaired.free_symbols - version.statement.rhs.free_symbols
    )
    is_a_swap = is_a_swap and not {own.name for own in extra} & {own.name for own in verdict.repaired.free_symbols}
    if extra and not (is_a_swap and " is $" in (verdict.repair or "")):
        shown = ", ".join(map(version.link.show, sorted(extra, key=str)))
        return Verdict(
            "undecided", f"{_grounds(version)}the model has no {shown}; `levysym: let ...` would say what that is"
        )
    basis = Basis.GUESS if extra or not _fails_everywhere(version) else basis
    verdict = replace(verdict, evidence=verdict.evidence + _with_a_net_profit(version))
    if basis is Basis.FORMULAS:
        return verdict
    if basis is Basis.GUESS and verdict.repair is None:
        return Verdict("undecided", f"{verdict.evidence}; but the text may mean another process or quantity")
    return replace(
        verdict, status="undecided", suspect=True, evidence=f"{verdict.evidence}; the reading rests on words"
    )


def _silence(version: Version) -> str | None:
    """Why a link may be right that fails for the model."""
    link, (left, right) = version.link, version.sides
    if pinned := [
        own for own in version.sides.free_symbols if own in version.theorem.stage.pinned or set("*^") & set(own.name)
    ]:
        return f"it fails for some {link.show(min(pinned, key=str))}, but the text may mean one value of that"
    if any("reaches" in doubt for doubt in link.doubts):
        return f"the sides differ as they were read, but {link.doubts[0]}"
    if any(own.name.startswith("unnamed") for own in version.concrete.free_symbols):
        return "the text does not name the rates of its queue; `levysym: X = ...` would"
    is_tied = bool(version.ties) or any(own.is_annotation for own in version.used)
    model, printed = (right, left) if version.is_turned else (left, right)
    inputs = [generics(side) for side in (version.statement.lhs, version.statement.rhs)]
    if bool(inputs[0]) != bool(inputs[1]) and not (is_tied and inputs[1]):
        return "only one side depends on the process; `levysym: X = ...` would say which is meant"
    if any(own.name[0].isupper() for own in model.free_symbols - printed.free_symbols):
        return "a capital letter in it may be random"
    if is_tied or link.is_step:
        return None
    points = {
        own
        for node in model.atoms(Node)
        if not isinstance(node, Root)
        for own in getattr(node, "point", sp.S.Zero).free_symbols
    }
    if (
        A_ROOT.search(link.sentence.rpartition(" | ")[0])
        or _SOLVED.search(link.sentence[-160:])
        or (points & model.free_symbols) - printed.free_symbols
    ):
        return "it is no identity, so it is taken as an equation to be solved"
    return None


def _fails_everywhere(version: Version) -> bool:
    """Under an assumption that is not understood, it must fail for each variation and each sign of the drift."""
    statement = version.statement
    if not version.theorem.stage.is_unclear or X not in statement.unknowns:
        return True
    corners = {(own.paths.is_bounded, sp.sign(own.exponent_at_zero(1))): own for own in statement.processes[:6]}
    return all(
        judged(replace(statement, processes=(own,)), EFFORT, False).status == "refuted" for own in corners.values()
    )


def _with_a_net_profit(version: Version) -> str:
    """For a concrete process, whether only the sign of its drift is missing."""
    statement = version.statement
    if X in statement.unknowns or not version.concrete.free_symbols:
        return ""
    slope = version.concrete.exponent_at_zero(1)
    named = {own.name: own for own in statement.symbols}
    condition = slope.xreplace({own: named.get(own.name, own) for own in slope.free_symbols}) > 0
    if statement.facts.decide(condition) is not None or not judged(
        replace(statement, facts=statement.facts.plus(condition)), EFFORT, False
    ):
        return ""
    words = "there is no net profit" if statement.is_mirrored else "the mean drift is not negative"
    return f"; it fails only where {words}, and holds if {version.link.show(condition)}"


def _at_its_edges(version: Version, verdict: Verdict) -> Verdict:
    """It holds for a start between the levels. The text may also claim it on a level, or beyond."""
    for edge, where in _edges(version):
        if (found := _decided(edge)).status == "refuted":
            inside = " and ".join(version.link.show(own) for own in version.presumed)
            evidence = f"{found.evidence}; it holds for {inside}, but not for {where}, which the text does not exclude"
            return replace(found, status="undecided", suspect=True, evidence=evidence)
    return verdict


def _edges(version: Version) -> Iterator[tuple[Version, str]]:
    if version.basis is Basis.GUESS:
        return
    weak = [own for own in version.stated if isinstance(own, (sp.Le, sp.Ge)) and not generics(own)]
    stated = Facts(version.stated)
    for condition in (own for own in version.presumed if isinstance(own, (sp.Lt, sp.Gt))):
        gap = condition.gts - condition.lts
        letters = [
            own for own in sp.ordered(gap.free_symbols) if gap.coeff(own) in (1, -1) and any(c.has(own) for c in weak)
        ]
        starts = [
            own for own in letters if any(own in c.free_symbols for c in version.presumed if c != condition)
        ] or letters
        if starts and not stated.holds(condition) and len(starts[0].name) == 1 and starts[0].name in "xyzu":
            level = starts[0] - gap * gap.coeff(starts[0])
            yield replace(version, pins=((starts[0], level),)), version.link.show(sp.Eq(starts[0], level))
