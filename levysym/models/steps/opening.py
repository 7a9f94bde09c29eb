"""The sentences that say what a derivation is about: its processes with their functions, and its conditions."""

from collections.abc import Mapping, Sequence

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.calculus.causal import Inverse
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh
from levysym.calculus.quantity import Spelling, Words
from levysym.derivation import FunctionName
from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic
from levysym.distributions.phase_type import Exponential
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import DecayRate, Exponent, Gaussian, RightInverse
from levysym.processes.named import MG1, BrownianMotion
from levysym.processes.scale import ScaleW, ScaleZ, ScaleZTheta


def introductions(
    aliases: Mapping[LevyProcess, LevyProcess], formulas: Basic, alpha: sp.Symbol, y: sp.Symbol
) -> list[Words]:
    """Of each process under its alias, and those of its functions that the formulas use. The first one's are defined.

    The steps may use how a process moves, as that it has no jumps. So they are claimed for this input, and no other.
    """
    sentences = []
    for first, alias in list(aliases.items())[:1]:
        exponent = Exponent(alias, alpha, 0)
        definition = Spelling(r"#1=\log\mathrm{E}[e^{-#2 #3}]", exponent, alpha, Spelling("#1(1)", alias))
        opening = Words("Let #1 be a Lévy process with no negative jumps#2.", alias, _described(first))
        sentences += [opening, Words("Its Laplace exponent is #1.", definition)]
        sentences += [Words("Let #1 be its right inverse.", own) for own in _inverse(alias, formulas)]
        sentences += _scale_functions_defined(alias, formulas, alpha, y)
        tail = alias.open_tail(y)
        if any(own.transform == getattr(tail, "transform", None) for own in formulas.atoms(Inverse)):
            sentences.append(Words("Its jumps larger than #1 come at the rate #2.", y, tail))
        sentences += [Words("Its Brownian part has the variance #1.", own) for own in _used(Gaussian, alias, formulas)]
        sentences += [
            Words("Let #1 be the negative root of #2.", -own, sp.Eq(exponent, own.q, evaluate=False))
            for own in _used(DecayRate, alias, formulas)
        ]
    for process, alias in list(aliases.items())[1:]:
        functions = [FunctionName("exponent", alias, sp.S.Zero), *_inverse(alias, formulas)]
        functions += _scale_functions(alias, formulas)
        which = _described(process, beside=first)
        sentences.append(Words("Let #1 be another#2. It has #3.", alias, which, Words.listing(functions)))
    return sentences


def _used(kind: type[Basic], process: LevyProcess, formulas: Basic) -> list[Basic]:
    return [node for node in sp.ordered(formulas.atoms(kind)) if process in node.args]


def _inverse(process: LevyProcess, formulas: Basic) -> list[Basic]:
    return [FunctionName("right_inverse", process, sp.S.Zero)] * bool(_used(RightInverse, process, formulas))


def _scale_functions(process: LevyProcess, formulas: Basic) -> list[FunctionName]:
    w, z = _used(ScaleW, process, formulas) + _used(ScaleZ, process, formulas), _used(ScaleZ, process, formulas)
    z = [node for node in z if not isinstance(node, ScaleZTheta)]
    rates = [node.q for node in w + z if node.q != 0]
    rate = next((rate for rate in rates if rate.is_Symbol), sp.Symbol("q") if rates else sp.S.Zero)
    return [FunctionName("W", process, rate)] * bool(w or z) + [FunctionName("Z", process, rate)] * bool(z)


def _scale_functions_defined(process: LevyProcess, formulas: Basic, alpha: sp.Symbol, y: sp.Symbol) -> list[Words]:
    sentences, exponent = [], Exponent(process, alpha, 0)
    for name in _scale_functions(process, formulas):
        w = ScaleW(y, 0, False, process, name.rate)
        if name.role == "W":
            value = Spelling("1/#1" if name.rate == 0 else "1/(#1)", exponent - name.rate)
            transform = Spelling(r"\int_0^\infty e^{-#1 #2}#3\,\mathrm{d}#2=#4", alpha, y, w, value)
            sentences.append(Words("Its scale function is 0 below 0, with #1.", transform))
        else:
            z = ScaleZ(y, process, name.rate)
            sentences.append(Words("Put #1.", Spelling("#1=#2", z, 1 + name.rate * w.at(y, -1))))
    for node in _used(ScaleZTheta, process, formulas)[:1]:
        z = fresh("z", formulas, y)
        integral = Integral(sp.exp(-alpha * z) * ScaleW(z, 0, False, process, node.q), z, 0, y)
        value = sp.exp(alpha * y) * (1 + (node.q - exponent) * integral)
        sentences.append(Words("Put #1.", Spelling("#1=#2", ScaleZTheta(y, process, node.q, alpha), value)))
    return sentences


def _described(process: LevyProcess, beside: LevyProcess | None = None) -> Words:
    """As in ": a Brownian motion with drift −1 and variance 2". What it shares with the one `beside` it is left out."""
    if process.is_generic:
        return Words("")
    kind, features = _features(process)
    if beside is not None and features and _features(beside)[0] == kind:
        kind, features = "the same but", [own for own in features if own not in _features(beside)[1]]
    return Words(f": {kind} with #1", Words.listing(features)) if features else Words(", as given at the end")


def _features(process: LevyProcess) -> tuple[str, list[Basic]]:
    if isinstance(process, BrownianMotion) and process.variance != 0:
        return "a Brownian motion", [Words("drift #1", process.drift), Words("variance #1", process.variance)]
    if isinstance(process, MG1):
        return "compound Poisson", [
            Words("rate #1", process.arrival_rate),
            _jumps(process.service),
            Words("drift #1", -process.speed),
        ]
    return "", []


def _jumps(law: Distribution) -> Words:
    if isinstance(law, Exponential):
        return Words("exponential jumps of mean #1", Spelling("1/#1", law.rate) if law.rate.is_Symbol else 1 / law.rate)
    if isinstance(law, Deterministic):
        return Words("jumps of size #1", law.value)
    return Words("jumps #1", law) if law.is_generic else Words("jumps as given at the end")


def as_people_write(condition: Boolean, facts: Facts) -> Boolean:
    """λ < μ for 1 − λ/μ > 0. A bound by 0 stands on the right, and other bounds rise from left to right."""
    if isinstance(condition, sp.Ne) and condition.rhs == 0:
        return sp.Ne(*reversed(_parted(condition.lhs, facts)), evaluate=False)
    if not isinstance(condition, (sp.Lt, sp.Le, sp.Gt, sp.Ge)):
        return condition
    low, high, below = condition.lts, condition.gts, sp.Lt if isinstance(condition, (sp.Lt, sp.Gt)) else sp.Le
    top, bottom = sp.fraction(sp.together(high - low))
    if (low == 0 or high == 0) and top.is_Add and facts.positive(bottom):
        low, high = _parted(top, facts)
    return below(low, high, evaluate=False).reversed if low == 0 else below(low, high, evaluate=False)


def _parted(difference: Expr, facts: Facts) -> tuple[Expr, Expr]:
    """What is subtracted, and from what."""
    terms = sp.Add.make_args(difference)
    subtracted = -sp.Add(
        *(
            own
            for own in terms
            if facts.holds(own <= 0) or (own.could_extract_minus_sign() and not facts.holds(own >= 0))
        )
    )
    return subtracted, difference + subtracted


def assumptions(conditions: Sequence[Boolean]) -> Words:
    return Words("Assume #1.", Words.listing(list(conditions))) if conditions else Words("")
