"""The verdict on a link that can be read in several ways. It is refuted only if no reading saves it."""

from dataclasses import replace

from levysym.checking.verdict import WEAKEST_FIRST, Verdict
from levysym.manuscripts.judging import judge
from levysym.manuscripts.links import Link
from levysym.tex.reading.choices import Choice, Weight


def verdict_on(link: Link) -> Verdict:
    verdict = _with_both_signs(link) if Choice.LOWER_SIGN in link.others else judge(link)
    if (
        verdict.is_alarm
        and link.reasons
        and (verdict.suspect or judge(replace(link, range=(*link.range, *link.reasons))).status != "refuted")
    ):
        reasons = ", ".join(map(link.show, link.reasons))
        return Verdict("undecided", f"it is no identity, but the text rests it on {reasons}", link.lhs, link.rhs)
    for choice, other in sorted(link.others.items(), key=lambda pair: list(Choice).index(pair[0])):
        may_prove = choice.weight is not Weight.EXCUSE and not (
            link.is_naming and choice in (Choice.CALLS, Choice.PRODUCTS)
        )
        may_matter = verdict.is_alarm or (not verdict and may_prove and verdict.status != "unchecked")
        if choice.weight is not Weight.BOTH and may_matter and (second := judge(other, alarms=False)):
            return _saved(link, verdict, choice, second)
    return verdict


def _saved(link: Link, verdict: Verdict, choice: Choice, second: Verdict) -> Verdict:
    """The link holds in a second reading."""
    if choice.weight is Weight.EQUAL:
        return replace(second, status="supported", evidence=f"it holds if {choice.clause}: {second.evidence}")
    if choice.weight is Weight.EXCUSE:
        return Verdict("undecided", f"it fails as it was read, but holds if {choice.clause}", link.lhs, link.rhs)
    # With brackets it is an identity, so it is meant as one.
    printed = verdict if verdict.status == "refuted" else judge(replace(link, is_step=True))
    evidence = printed.evidence.removesuffix(f"; {printed.repair}")
    repair = f"holds if {choice.clause}"
    return replace(
        printed,
        evidence=f"{evidence}; {repair}",
        repair=repair,
        repaired=second.rhs if second.lhs == link.lhs else second.lhs if second.rhs == link.rhs else None,
        is_left_repaired=second.lhs != link.lhs,
    )


def _with_both_signs(link: Link) -> Verdict:
    lower = link.others[Choice.LOWER_SIGN]
    verdicts = {"upper": judge(link), "lower": judge(lower)}
    if all(link.has_two_signs) or not any(link.has_two_signs):
        name, weakest = min(verdicts.items(), key=lambda pair: WEAKEST_FIRST.index(pair[1].status))
        crossed = (
            replace(link, rhs=lower.rhs, decimal=lower.decimal),
            replace(lower, rhs=link.rhs, decimal=link.decimal),
        )
        if not weakest and link.signs_may_swap and all(map(judge, crossed)):
            return Verdict("supported", "both sides have the same two values, in the other order", link.lhs, link.rhs)
        return replace(weakest, evidence=f"with {'both' if weakest else 'the ' + name} signs: {weakest.evidence}")
    if all(verdicts.values()):
        return min(verdicts.values(), key=lambda verdict: WEAKEST_FIRST.index(verdict.status))
    holding = [name for name, verdict in verdicts.items() if verdict]
    evidence = (
        f"it holds with the {holding[0]} sign alone"
        if holding
        else "it may give a margin of error, or either of two values"
    )
    return Verdict("undecided", f"only one side has two signs, and {evidence}", link.lhs, link.rhs)
