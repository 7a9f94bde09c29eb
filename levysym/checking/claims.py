"""From the claims of a derivation to results: chains, errata and families of cases."""

import html
import itertools
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import Any, TypeGuard

import sympy as sp

from levysym.algebra.inputs import exact
from levysym.cache import Cache
from levysym.calculus.node import Named
from levysym.checking.memory import Memory, remembering
from levysym.checking.numbers import against_simulation, to_its_digits
from levysym.checking.result import Illustration, Result, illustration_from
from levysym.checking.timing import isolated
from levysym.checking.verdict import WEAKEST_FIRST, Verdict
from levysym.checking.verify import Effort, Show, verdict_between
from levysym.derivation import Claim, Derivation
from levysym.errors import ParameterError

EFFORT = Effort(work=30_000)  # the claims of a derivation file are few, and can be large
Held = dict[tuple[sp.Basic | int, sp.Basic | int], Verdict]  # the links of one claim that were found to hold
Illustrator = Callable[[Result], Illustration]


class Results(list[Result]):
    def __repr__(self) -> str:
        return "\n".join(f"{r.label}: {r.standing}: {r.evidence}" for r in self) or "[]"

    def _repr_html_(self) -> str:
        cells = ([r.label, r.standing + " (erratum)" * bool(r.erratum), r.evidence] for r in self)
        rows = "".join(
            "<tr>" + "".join(f'<td style="text-align:left">{html.escape(c)}</td>' for c in row) + "</tr>"
            for row in cells
        )
        return f"<table><tr><th>claim</th><th>verdict</th><th>evidence</th></tr>{rows}</table>"


def check_derivation(derivation: Derivation) -> Results:
    return Results(isolated(lambda: [check_claim(claim, derivation.title) for claim in derivation]))


def check_with(cache: Cache, illustrate: Illustrator | None, title: str, claim: Claim) -> Result:
    """An illustration needs the formulas of the verdict, which the cache does not hold. So it is kept by itself."""
    with remembering(cache) as memory:
        result = check_claim(claim, title, memory)
        if illustrate is None or not claim.sides:
            return result
        is_whole = not memory.has_recalled
        key = None if None in memory.asked else memory.key((memory.asked, result.erratum, bool(result.note)))
        if (data := memory.recall(key)) is not None:
            return replace(result, illustration=illustration_from(data))
        illustration = illustrate(result if is_whole else check_claim(claim, title))
        memory.learn(key, asdict(illustration))
        return replace(result, illustration=illustration)


def check_claim(claim: Claim, title: str = "", memory: Memory | None = None) -> Result:
    base = Result(
        claim.file,
        claim.line,
        claim.label,
        "unchecked",
        claim.note,
        title=title,
        erratum=claim.kind,
        note=claim.note,
        given=claim.given,
        repeats=claim.repeats,
        trusted=claim.trusted,
    )
    if not claim.sides:
        return base
    claim, memory = _with_kept_sides(claim), memory or Memory()
    held: Held = {}
    verdict = _over_cases(claim, claim.sides, memory, held, repairs=claim.corrected is None)
    result = replace(base, status=verdict.status, evidence=verdict.evidence, verdict=verdict)
    if verdict.status == "refuted":
        result = replace(result, repair=verdict.repair or "")
        left, right = _failing_link(claim, claim.sides, verdict)
        result = replace(result, subject=left if isinstance(left, Named) else None, printed=_as_formula(right))
    if not claim.is_erratum:
        return replace(result, failed=verdict.status == "refuted")
    if verdict.status != "refuted":
        return replace(result, failed=True, evidence=f"the erratum is not confirmed: the printed form is {verdict!r}")
    if claim.corrected is None:
        return result
    correction = _over_cases(claim, (claim.sides[0], claim.corrected), memory, held, repairs=True)
    remark = (
        f"the corrected form is {correction.status}"
        if correction
        else f"the corrected form is not confirmed, but {correction!r}"
    )
    shown = _as_formula(_failing_link(claim, (claim.sides[0], claim.corrected), verdict)[1])
    return replace(result, failed=not correction, corrected=shown, evidence=f"{verdict.evidence}; {remark}")


def _with_kept_sides(claim: Claim) -> Claim:
    """A side that is a function is asked again for an erratum's correction, and to show the link that fails."""

    def kept(side: object) -> object:
        if not callable(side) or isinstance(side, sp.Basic):
            return side
        values: dict[tuple[int, ...], object] = {}

        def value(*case: object) -> object:
            key = tuple(map(id, case))  # a case need not have a hash
            if key not in values:
                values[key] = side(*case)
            return values[key]

        return value

    return replace(claim, sides=tuple(map(kept, claim.sides)), corrected=kept(claim.corrected))


def _failing_link(claim: Claim, sides: tuple[Any, ...], verdict: Verdict) -> tuple[Any, Any]:
    """Both sides at the place that the refutation names."""
    for place, left, right in links(claim, sides):
        if not place or verdict.evidence.startswith(f"{place}: "):
            return left, right
    return None, None


def _as_formula(side: Any) -> Any:
    if side is None or hasattr(side, "interval"):
        return None
    return sp.Float(side, "") if isinstance(side, str) else exact(side, infinite=True)


def _over_cases(claim: Claim, sides: tuple[Any, ...], memory: Memory, held: Held, repairs: bool) -> Verdict:
    """The weakest verdict over all cases and links. It stops at the first that is refuted."""
    verdicts = []
    for place, lhs, rhs in links(claim, sides):
        question = (lhs, rhs, claim.given, repairs)
        verdict = memory.verdict(question, partial(_compared_once, held, *question))
        verdicts.append(
            replace(verdict, evidence=f"{place}: {verdict.evidence}")
            if place and verdict.status != "proved"
            else verdict
        )
        if verdict.status == "refuted":
            return verdicts[-1]
    weakest = min(verdicts, key=lambda verdict: WEAKEST_FIRST.index(verdict.status))
    if claim.cases is None:
        return weakest
    name, values = claim.cases
    consecutive = (
        len(values) > 2
        and all(isinstance(v, int) for v in values)
        and list(values) == list(range(values[0], values[-1] + 1))
    )
    listed = f"{values[0]} to {values[-1]}" if consecutive else ", ".join(map(str, values))
    shown = verdicts[min(1, len(verdicts) - 1)] if weakest.status == "proved" else weakest
    return replace(shown, evidence=f"checked for {name} = {listed} only; {shown.evidence}")


def _compared_once(held: Held, lhs: object, rhs: object, given: object, repairs: bool) -> Verdict:
    """Cases share links, and so do the printed and the corrected form."""
    if not (_is_formula(lhs) and _is_formula(rhs)):
        return compared(lhs, rhs, given, repairs)
    verdict = held.get((lhs, rhs)) or compared(lhs, rhs, given, repairs)
    if verdict:
        held[lhs, rhs] = verdict
    return verdict


def _is_formula(side: object) -> TypeGuard[sp.Basic | int]:
    return isinstance(side, sp.Basic) or type(side) is int


def links(claim: Claim, sides: tuple[Any, ...]) -> Iterator[tuple[str, Any, Any]]:
    name, values = claim.cases or ("", (None,))
    for value in values:
        formulas = [claim.at(side, value) for side in sides]
        for link, (lhs, rhs) in enumerate(itertools.pairwise(formulas), 1):
            place = [f"{name} = {value}"] * bool(claim.cases) + [f"link {link} of {len(sides) - 1}"] * (len(sides) > 2)
            if not isinstance(lhs, list) and not isinstance(rhs, list):
                yield ", ".join(place), lhs, rhs
            elif isinstance(lhs, list) and isinstance(rhs, list) and lhs and len(lhs) == len(rhs):
                for entry, pair in enumerate(zip(lhs, rhs, strict=True), 1):
                    yield ", ".join([*place, f"entry {entry}"]), *pair
            else:
                raise ParameterError(f"The sides of {claim.label} must both be formulas, or lists of the same length.")


def compared(lhs: Any, rhs: Any, given: Any, repairs: bool = True, show: Show = str) -> Verdict:
    if isinstance(rhs, str):
        return to_its_digits(lhs, rhs)
    if hasattr(lhs, "interval") or hasattr(rhs, "interval"):
        return against_simulation(*((rhs, lhs) if hasattr(lhs, "interval") else (lhs, rhs)))
    return verdict_between(lhs, rhs, given, "==", EFFORT, repairs, show)
