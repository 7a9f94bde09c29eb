"""What a failure against the models means: a refutation, a suspicion, or nothing."""

import re
from dataclasses import replace

import sympy as sp

from levysym.calculus.node import Node, generics
from levysym.checking.verdict import Verdict
from levysym.checking.verify import judged
from levysym.manuscripts.stated import A_ROOT
from levysym.manuscripts.statements.sentences import FORMULA
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.deciding import EFFORT, decided, grounds
from levysym.manuscripts.theorems.terms import UNNAMED, Basis
from levysym.manuscripts.theorems.versions import Version
from levysym.processes.exponent import Root

_MIRRORED = "; the text's process is -X"
LIGHT_PROCESSES = 6  # the first of the panel, which have every variation and each sign of the drift
_SOLVED = re.compile(
    r"\b(?:solv|solution|satisf|roots?\b|zeros?\b|such that|condition|equation|iff|only if|optimal|chosen)"
)


def misfit(version: Version) -> int:
    """The number of letters that only one side has. The version with the fewest is the one that is meant."""
    model, printed = (side.free_symbols & version.letters for side in version.model_and_printed)
    return len((model ^ printed) - version.concrete.free_symbols)


def alarm(version: Version) -> Verdict:
    if (reason := _silence(version)) is not None:
        return _undecided(version, reason)
    verdict = decided(version, repairs=True)
    if verdict.status != "refuted":
        return Verdict("undecided", verdict.evidence)
    is_infinite = verdict.values is not None and any(own.is_infinite for own in verdict.values)
    if is_infinite and "fails only" not in verdict.evidence + _with_a_net_profit(version):
        return _undecided(version, "one side diverges for some values; `levysym: given ...` would say for which")
    strangers = _strangers(version)
    if strangers and not _swaps_them(verdict, version, strangers):
        shown = ", ".join(map(version.link.show, strangers))
        return _undecided(version, f"the model has no {shown}; `levysym: let ...` would say what that is")
    basis = Basis.GUESS if strangers or not _fails_whatever_is_assumed(version) else version.basis
    basis = min(basis, Basis.WORDS) if is_infinite or _lacks_the_process(version) else basis
    verdict = replace(
        verdict, evidence=verdict.evidence + _with_a_net_profit(version) + _MIRRORED * version.statement.is_mirrored
    )
    if basis is Basis.FORMULAS:
        return verdict
    if basis is Basis.GUESS and verdict.repair is None:
        return Verdict("undecided", f"the text may mean another process or quantity, but {verdict.evidence}")
    return replace(
        verdict,
        status="undecided",
        suspect=True,
        evidence=f"{verdict.evidence}; not all of this is defined by formulas",
    )


def _undecided(version: Version, reason: str) -> Verdict:
    return Verdict("undecided", f"{reason}; it fails {grounds(version).removesuffix(': ') or 'for the model'}")


def _strangers(version: Version) -> list[sp.Symbol]:
    """The letters of the printed formula on which the other side does not depend."""
    model, printed = version.model_and_printed
    return list(sp.ordered(printed.free_symbols & version.letters - model.free_symbols - version.concrete.free_symbols))


def _swaps_them(verdict: Verdict, version: Version, strangers: list[sp.Symbol]) -> bool:
    """Whether the repair only puts a letter that the formula lacks in their place."""
    printed = version.statement.rhs
    own = [letter for letter in printed.free_symbols if letter.name in {stranger.name for stranger in strangers}]
    lacking = version.statement.lhs.free_symbols - printed.free_symbols
    return len(own) == 1 and any(printed.xreplace({own[0]: letter}) == verdict.repaired for letter in lacking)


def _lacks_the_process(version: Version) -> bool:
    """Whether the model depends on a generic input, and the printed formula on none."""
    return bool(generics(version.statement.lhs)) and not generics(version.statement.rhs)


def _silence(version: Version) -> str | None:
    """Why a link may be right that fails for the model."""
    link, stage, (model, printed) = version.link, version.theorem.stage, version.model_and_printed
    is_tied = bool(version.ties) or any(own.is_annotation for own in version.used)
    is_by_words = {stage.basis, *(own.basis for own in version.ties)} != {Basis.FORMULAS}
    if words := stage.unexplained or (stage.unexplained_of_a_queue if is_by_words else ""):
        return f'the words "{words.replace(FORMULA, "…"):.80}" may change the model'
    if pinned := [own for own in sp.ordered(version.sides.free_symbols) if own in stage.pinned or "^" in own.name]:
        return f"it fails for some {link.show(pinned[0])}, but the text may mean one value of that"
    if reaches := [doubt for doubt in link.doubts if "reaches" in doubt]:
        return f"the sides differ as they were read, but {reaches[0]}"
    for letter, value in (own for own in stage.cases if version.concrete.has(own[0])):
        if decided(replace(version, pins=((letter, value),))):
            return f"it holds for {link.show(sp.Eq(letter, value))}, which may be the case that is meant"
    if version.concrete.has(UNNAMED):
        return "the text does not name the rates of its queue; `levysym: X = ...` would"
    has_a_stranger_input = generics(version.statement.rhs) and not generics(version.statement.lhs) and not is_tied
    if has_a_stranger_input or (
        _lacks_the_process(version) and stage.may_be_special and not _fails_by_its_variation(version)
    ):
        return "only one side depends on the process; `levysym: X = ...` would say which is meant"
    if any(own.name[0].isupper() for own in model.free_symbols - printed.free_symbols):
        return "a capital letter in it may be random"
    if not (is_tied or link.is_step) and _may_be_solved(version):
        return "it is no identity, so it is taken as an equation to be solved"
    return None


def _fails_by_its_variation(version: Version) -> bool:
    return bool(re.search("fails only for (?:un)?bounded variation", decided(version).evidence))


def _may_be_solved(version: Version) -> bool:
    """By its words, or since a point at which a function is taken is gone from the other side."""
    model, printed = version.model_and_printed
    points = sp.Tuple(
        *(node.point for node in model.atoms(Node) if hasattr(node, "point") and not isinstance(node, Root))
    )
    before = version.link.sentence.rpartition(" | ")[0]
    is_said_so = A_ROOT.search(before) or _SOLVED.search(version.link.sentence[-160:])
    return bool(is_said_so or (points.free_symbols & model.free_symbols) - printed.free_symbols)


def _fails_whatever_is_assumed(version: Version) -> bool:
    """Under an assumption that is not understood, it must fail for each variation and each sign of the drift."""
    statement = version.statement
    if not version.theorem.stage.is_unclear or X not in statement.unknowns:
        return True
    tried = statement.processes[:LIGHT_PROCESSES]
    corners = {(own.paths.is_bounded, sp.sign(own.exponent_at_zero(1))): own for own in tried}
    verdicts = (judged(replace(statement, processes=(own,)), EFFORT, False) for own in corners.values())
    return not any(verdicts)


def _with_a_net_profit(version: Version) -> str:
    """For a concrete process, whether only the sign of its drift is missing."""
    statement = version.statement
    if X in statement.unknowns or not version.concrete.free_symbols:
        return ""
    condition = version.typed(version.concrete.exponent_at_zero(1)) > 0
    if statement.facts.decide(condition) is not None:
        return ""
    if not judged(replace(statement, facts=statement.facts.plus(condition)), EFFORT, False):
        return ""
    words = "there is no net profit" if statement.is_mirrored else "the mean drift is not negative"
    return f"; it fails only where {words}, and holds if {version.link.show(condition)}"
