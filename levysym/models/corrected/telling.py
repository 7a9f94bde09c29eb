"""The steps by which each kind of correction finds its fixed point.

v is the transform just before a correction, a the one just after it, and C the mean push at 0 between two of them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.algebra.field import factored
from levysym.calculus.closed_form import limit_at, vanishes
from levysym.calculus.node import unguarded
from levysym.calculus.quantity import Words
from levysym.models.identities import COMPENSATION, MARKOV, SUPREMUM
from levysym.models.record import CONTINUED, found, letter, named, unrecorded
from levysym.models.symbols import constant, mean_of, transform_of, value_of, workload
from levysym.processes.exponent import Exponent

if TYPE_CHECKING:
    from levysym.models.corrected.fixed_point import AffineFixedPoint, ComplementFixedPoint, FixedPoint

AT_THE_ROOT, ITERATION = "the root of the denominator", "iteration"


@dataclass(frozen=True)
class Telling:
    """The names of a fixed point's quantities, and the steps that all corrections share."""

    point: "FixedPoint"
    s: Expr

    def a(self, s: Expr) -> Expr:
        with unrecorded():
            value = self.point.after(s)
        return named(value_of(letter("a"), s), value)

    def v(self, s: Expr) -> Expr:
        return named(value_of(letter("v"), s), self.point.between.joined(self.a(s), self.push, s))

    @property
    def after(self) -> Expr:
        return self.a(self.s)

    @property
    def push(self) -> Expr:
        with unrecorded():
            push = self.point.push
        return named(constant(letter("C")), push) if push != 0 else push

    def step(self, label: str, subject: Expr, formula: Expr, reason: str, sentence: Words, *shown: Expr) -> None:
        """It is checked against the value that the computation gave the subject."""
        uses = (value_of(letter("v"), self.s),)
        found(Words(label), subject.spelling, formula, reason, sentence, (subject.value,), shown, uses)

    def tell_the_correction(self, formula: Expr, how: Words = CONTINUED) -> None:
        sentence = Words(
            "Let #1 be its transform just before a correction, and #2 that just after. By #3,#4",
            *(letter("v"), letter("a"), Words(MARKOV.name), how),
        )
        MARKOV.gives("the transform just after a correction", self.after.spelling, formula, sentence)

    def tell_an_interval(self) -> None:
        push = (
            Words("Let #1 be the mean push at 0 between two corrections. ", letter("C"))
            if self.push != 0
            else CONTINUED
        )
        formula = self.point.between.joined(self.after, self.push, self.s)
        sentence = Words(f"#1By {SUPREMUM.name},", push)
        found(
            Words("the transform just before a correction"), self.v(self.s).spelling, formula, SUPREMUM.name, sentence
        )

    def tell_the_root(self, after: Callable[[Expr], Expr]) -> None:
        """`after` is a, in the names of earlier steps."""
        if self.push != 0:
            psi = self.point.between.psi
            sentence = Words("At #1 the denominator of #2 vanishes, and so must its numerator:", psi, letter("v"))
            self.step("the push", self.push, after(psi) / psi, AT_THE_ROOT, sentence, self.a(psi) / psi)

    def in_steady_state(self) -> Expr:
        sentence = Words("Poisson epochs see time averages, so")
        uses = (constant(letter("C")), value_of(letter("a"), self.s))
        name, reason = transform_of(workload(), self.s), COMPENSATION.name
        return found(Words("the transform"), name, self.v(self.s), reason, sentence, uses=uses)

    def as_a_coefficient(self, k: int, moment: Expr) -> Expr:
        """The moment from the equation for v, which needs no derivative of a series."""
        in_push = moment.subs(unguarded(self.push), self.push) if self.push != 0 else moment
        sentence = Words("Poisson epochs see time averages. So expanding the two equations at 0 gives")
        uses = (constant(letter("C")), value_of(letter("v"), self.s))
        return found(Words("the moment"), mean_of(workload(), k), in_push, "expansion", sentence, (moment,), uses=uses)


def tell_a_reset(point: "FixedPoint", s: Expr) -> Telling:
    telling = Telling(point, s)
    telling.tell_the_correction(point.after(s))
    telling.tell_an_interval()
    telling.tell_the_root(point.after)
    return telling


def tell_the_iteration(point: "AffineFixedPoint", s: Expr) -> Telling:
    telling, A, psi = Telling(point, s), point.A, point.between.psi
    telling.tell_the_correction(point.added(s) * telling.v(A * s))
    telling.tell_an_interval()
    push, letters = telling.push, (letter("P"), letter("S"))

    def parts(at: Expr) -> list[Expr]:
        return [named(value_of(name, at), part) for name, part in zip(letters, point.iterated(at), strict=True)]

    # The two are checked by their recursions. With them, product − push·series solves the equation.
    (product, series), (next_product, next_series) = parts(s), parts(A * s)
    growth, added = point.between.growth(s), point.added(s)
    found(
        Words("the product"), product.spelling, product.value, ITERATION, Words("Put"), (growth * added * next_product,)
    )
    if push != 0:
        found(
            Words("the series"),
            series.spelling,
            series.value,
            ITERATION,
            CONTINUED,
            (growth * (s + added * next_series),),
        )
    sentence = Words("Iterating the two equations down to the value 1 at 0 gives")
    found(Words("the solution"), telling.v(s).spelling, product - push * series, ITERATION, sentence)
    if push != 0:
        product, series = parts(A * psi)
        telling.tell_the_root(lambda at: point.added(at) * (product - push * series))
        telling.step("the constant", push, product / (psi / point.added(psi) + series), AT_THE_ROOT, Words("Hence"))
    return telling


def tell_the_phases(point: "ComplementFixedPoint", s: Expr) -> Telling:
    """The weights are scaled so that each is the chance of its phase."""
    telling, phases = Telling(point, s), point.phases
    scales = [rate**order for rate, order in phases]
    chances = [named(constant(letter("p", i)), w / scales[i]) for i, w in enumerate(point.weights)]
    pairs = list(zip(chances, phases, strict=True))

    def after(at: Expr) -> Expr:
        return 1 + sp.Add(*(chance * factored((rate / (rate + at)) ** order - 1) for chance, (rate, order) in pairs))

    how = Words(
        " what is left of the draw is 0, or is in one of its phases, with weight #1:", Words.listing(chances, " or ")
    )
    telling.tell_the_correction(after(s), how)
    telling.tell_an_interval()
    telling.tell_the_root(after)
    sentence = Words(
        "The weights are those of the poles of #1 times the transform of the draw:", value_of(letter("v"), -s)
    )
    for chance, (rate, order), scale in zip(chances, phases, scales, strict=True):
        weight = _in_derivatives(point, telling, rate, order) / scale
        telling.step("the weight of a phase", chance, weight, MARKOV.name, sentence)
        sentence = CONTINUED
    if len(chances) == 1:
        telling.step(
            "the weight",
            chances[0],
            _solved(point, phases[0][0]),
            "a linear equation",
            Words("This is linear in #1. Hence", chances[0]),
        )
    return telling


def _in_derivatives(point: "ComplementFixedPoint", telling: Telling, rate: Expr, order: int) -> Expr:
    """The weight of a phase, in v and its derivatives at its rate."""
    y, highest = sp.Dummy("y"), max(n for other, n in point.phases if other == rate)
    marks = sp.symbols(f"v:{highest}", cls=sp.Dummy)
    weight = point.principal(
        lambda at: sp.Add(*(mark * (at - rate) ** k / sp.factorial(k) for k, mark in enumerate(marks))), rate, order
    )
    v = unguarded(telling.v(y))
    is_removable = _is_the_root(point, rate)
    slopes = (
        limit_at(v.diff(y, k), y, rate, point.between.facts) if is_removable else v.diff(y, k).xreplace({y: rate})
        for k in range(highest)
    )
    names = [named(value_of(letter("v"), rate, k), slope) for k, slope in enumerate(slopes)]
    return weight.xreplace(dict(zip(marks, names, strict=True)))


def _solved(point: "ComplementFixedPoint", rate: Expr) -> Expr:
    """The chance p = v(rate) of the only phase."""
    if _is_the_root(point, rate):
        return point.weights[0] / rate
    p = sp.Dummy("p")
    before = point.between.evolved(lambda at: 1 - p * at / (rate + at), rate)
    return factored(before.xreplace({p: 0}) / (1 - before.diff(p)))


def _is_the_root(point: "FixedPoint", rate: Expr) -> bool:
    """There v is known by continuity."""
    between = point.between
    return vanishes(Exponent(between.process, rate, 0) - between.q, between.facts)
