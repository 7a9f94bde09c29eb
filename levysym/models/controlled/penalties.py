"""A penalty w(gap, overshoot) at the side to which the path jumps, as a pay for the engine."""

from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import NEGATIVE, POSITIVE
from levysym.calculus.causal import S, inverse
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh
from levysym.calculus.quantity import Words
from levysym.errors import ParameterError
from levysym.models import identities
from levysym.models.engine.cases import Case
from levysym.models.engine.modes import Mode, modes_of
from levysym.models.engine.steps import on_a_side, switches, with_plain_conditions
from levysym.models.engine.tails import DOWN, has_jump_mean, sign_of_largest
from levysym.models.engine.track import Y
from levysym.models.engine.waves import numerator
from levysym.models.record import letter
from levysym.models.symbols import (
    value_of,
)
from levysym.processes.base import LevyProcess
from levysym.processes.paths import Activity

GAP, OVERSHOOT = sp.Dummy("i", dummy_index=0, real=True), sp.Dummy("o", dummy_index=0, real=True)


@dataclass(frozen=True)
class Penalty:
    """w is `plain` + `rest`. The first is an exponential polynomial in the overshoot. The second is 0 at (0, 0).

    So `plain` is a value below the level, and creeping needs no term of its own.
    """

    plain: Expr
    rest: Expr

    @staticmethod
    def of(w: Expr) -> "Penalty":
        terms = sp.Add.make_args(sp.expand_mul(w, deep=False))
        plain = sp.Add(*(t for t in terms if not t.has(GAP) and modes_of(t.xreplace({OVERSHOOT: Y})) is not None))
        rest = sp.Add(*terms) - plain
        at_corner = value_at(rest, sp.S.Zero, sp.S.Zero)
        return Penalty(plain + at_corner, rest - at_corner) if _is_finite(at_corner) else Penalty(plain, rest)

    def infinite_sign(self, process: LevyProcess, lingers_far_up: bool, case: Case) -> int:
        """The sign of the mean of `rest` if large jumps are seen to make that infinite, and else 0."""
        modes = modes_of(self.rest.xreplace({OVERSHOOT: -Y})) or []
        if lingers_far_up and self.rest.is_polynomial(GAP, OVERSHOOT):
            # Every gap then counts alike, so a term of degree n takes the moment n + 1 of the jumps.
            terms = sp.Poly(self.rest, GAP, OVERSHOOT).terms()
            modes = [
                Mode(weight * (-1) ** (m + n + 1), m + n + 1, sp.S.Zero) for (m, n), weight in terms if weight != 0
            ]
        infinite = [mode for mode in modes if not has_jump_mean(process, mode, case)]
        inside = Case(case.facts.plus(GAP > 0), case.answers)
        signs = {inside.facts.signs(mode.weight * (-1) ** mode.degree) for mode in infinite}
        return sign_of_largest(infinite, DOWN, inside) if signs in ({POSITIVE}, {NEGATIVE}) else 0

    def rate(self, process: LevyProcess, level: Expr, case: Case) -> Expr:
        """The rate at which jumps from `Y` past the level earn `rest`."""
        if self.rest == 0:
            return self.rest
        if process.paths.variance != 0 and not _is_finite(value_at(self.rest, sp.S.Zero, sp.S.Zero)):
            raise ParameterError(
                "w has no finite value at (0, 0), but a path with a Brownian part may creep, which pays that. "
                "Give it one with a Piecewise."
            )
        rate = _over_jumps(with_plain_conditions(self.rest, OVERSHOOT), process, case)
        identities.COMPENSATION.gives(
            Words("the rate of the penalty at the gap #1", GAP), value_of(letter("g"), GAP), rate
        )
        return with_plain_conditions(rate.xreplace({GAP: Y - level}), Y)


def value_at(w: Expr, gap: Expr, overshoot: Expr) -> Expr:
    return w.xreplace({GAP: gap, OVERSHOOT: overshoot})


def _is_finite(value: Expr) -> bool:
    return not value.has(sp.nan, sp.zoo, sp.oo, -sp.oo)


def _over_jumps(w: Expr, process: LevyProcess, case: Case) -> Expr:
    """∫ w(gap, z − gap) Π(dz) over z > gap. By parts it needs only the tail of Π, which takes in its atoms."""
    if not process.has_jumps:
        return sp.S.Zero
    modes = modes_of(w.xreplace({OVERSHOOT: -Y}))
    if modes and w.has(OVERSHOOT) and process.paths.activity is Activity.INFINITE and not process.jump_atoms():
        # One inversion in place of a quadrature: the source that stands for a mode below the level.
        transforms = ((mode.weight, -numerator(replace(mode, weight=sp.S.One), process, S)) for mode in modes)
        return sp.Add(*(weight * inverse(transform, GAP, order=2) for weight, transform in transforms))
    z, turns = fresh("z", w), switches(w, OVERSHOOT)

    def beside(level: Expr, is_past: bool) -> Expr:
        """The limit of w as the overshoot comes to the level."""
        sides = {relation: is_past for relation, root in turns.items() if root == level}
        return on_a_side(w, OVERSHOOT, sides, case).xreplace({OVERSHOOT: level})

    start, slope = beside(sp.S.Zero, True), w.diff(OVERSHOOT)
    has_other_steps = any(r not in turns and r.has(OVERSHOOT) for r in w.atoms(sp.core.relational.Relational))
    if not _is_finite(start) or has_other_steps or w.has(sp.floor, sp.ceiling):
        return _against_density(w, process, z)
    total = start * process.open_tail(GAP) + Integral(
        slope.xreplace({OVERSHOOT: z}) * process.open_tail(GAP + z), z, 0, sp.oo
    )
    for level in dict.fromkeys(root for root in turns.values() if root != 0):
        before, on, after = beside(level, False), w.xreplace({OVERSHOOT: level}), beside(level, True)
        step = (after - before) * process.open_tail(GAP + level)
        if GAP not in (size := sp.expand_mul(GAP + level)).free_symbols or process.jump_atoms():
            step += (on - before) * process.jumps_of_size(size)
        total += sp.Piecewise((step, level > 0), (0, True))
    return total


def _against_density(w: Expr, process: LevyProcess, z: sp.Symbol) -> Expr:
    size = sp.Dummy("size", positive=True)
    density = -process.levy_tail(size).diff(size).xreplace({size: GAP + z})
    fixed = (sp.Piecewise((rate * value_at(w, GAP, d - GAP), d > GAP), (0, True)) for d, rate in process.jump_atoms())
    return Integral(value_at(w, GAP, z) * density, z, 0, sp.oo) + sp.Add(*fixed)
