"""Solve the level-crossing equation by adaptive collocation. Its error is estimated, not bounded.

    speed(x)·f(x) = Σ outer(x)·∫ K(x − y)·inner(y)·F(dy),     F(dy) = δ(dy) + f(y)·dy.

A source, which is a function that does not rise, may be added on the right. It takes the place of the atom δ.

Each kernel K is a sum of delayed exponentials. Their convolutions solve linear differential equations,
so a panel needs the state at its left end and not the whole past.
"""

import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from flint import acb, acb_mat, arb, arb_mat, arb_poly, ctx, fmpq

from levysym.errors import PrecisionError
from levysym.numerics.climbing import power_of_two
from levysym.numerics.collocation import rule_of
from levysym.numerics.functions import Value
from levysym.numerics.quadrature import integral
from levysym.numerics.recovery import Recovery
from levysym.numerics.scope import widened

MOST_STEPS = 6000
MOST_BITS = 700
SAFETY = 2**8
PAUSE = 12  # for this many panels after a failure, the width doubles only if that is sure to do
SEED_BITS = 10  # the seed is the mass of this small a part of the range in which the source falls by half
LOOKOUT = 256  # doublings of the level, over which the source must stay negligible
SLACK_BITS = 4  # a trough this shallow is within the safety factor
Function = Callable[[Value], acb]


class TooDeepError(Exception):
    """The density falls further than the kernels are accurate, and may come back."""


@dataclass(frozen=True)
class Accuracy:
    goal: int  # in bits
    recovery: Recovery
    kernel_bits: int
    depth: int | None  # in bits, of the deepest trough in which the kernels are accurate; None if they are in any

    @property
    def working_bits(self) -> int:
        """Modes that stand for a repeated pole cancel, and the eigenvectors are ill-conditioned."""
        return 2 * self.kernel_bits + self.goal + 64


@dataclass
class Piece:
    """outer(x)·∫ Re Σ weight·exp(rate·(x − delay − y))·inner(y)·F(dy), over y ≤ x − delay."""

    outer: Function
    inner: Function
    delay: fmpq
    modes: Sequence[tuple[acb, acb]]  # rate and weight
    state: acb_mat = None
    history: list[arb_poly] = field(default_factory=list)  # the undelayed integral on each panel
    responses: dict[fmpq, tuple[acb_mat, ...]] = field(default_factory=dict)


def _diagonal(entries: Sequence[acb]) -> acb_mat:
    matrix = acb_mat(len(entries), len(entries))
    for i, entry in enumerate(entries):
        matrix[i, i] = entry
    return matrix


def _column(entries: Sequence[arb]) -> arb_mat:
    return arb_mat(len(entries), 1, entries)


def _seed(source: Function, speed: Function, end: fmpq | None) -> arb:
    """A small part of the mass that the source alone gives."""
    level, half = min(fmpq(1), end or fmpq(1)), source(fmpq(0)).real / 2
    while source(level).real < half:
        level /= 2
    level /= 2**SEED_BITS
    return (half * level / speed(level).real).mid()


class Solution:
    """The measure from `start` to `end`, or until the rest is negligible. Without a source it has mass 1 at `start`.

    Errors are measured against `masses`, the mass up to each edge. With a source that would be 0 at first, so it
    includes a small `seed` that is no part of the measure.
    """

    def __init__(
        self,
        speed: Function,
        pieces: list[Piece],
        start: fmpq,
        end: fmpq | None,
        breaks: Sequence[fmpq],
        accuracy: Accuracy,
        source: Function | None = None,
    ) -> None:
        goal, self.accuracy = accuracy.goal, accuracy
        if goal > MOST_BITS:
            raise PrecisionError(
                f"The digits asked for need the level-crossing equation at more than {MOST_BITS} bits."
            )
        self.speed, self.pieces, self.bits, self.tolerance = speed, pieces, accuracy.working_bits, arb(2) ** -goal
        self.rule = rule_of(goal // 4 + 6, self.bits)
        self.source, self.atom = source, int(source is None)
        self.seed = arb(0) if source is None else _seed(source, speed, end)
        self.edges, self.masses = [start], [self.atom + self.seed]
        self.densities: list[arb_poly] = []
        self.errors: list[arb] = []
        self.drift = self.tolerance  # the relative error of the masses
        self.complete = end is not None
        with ctx.workprec(self.bits):
            for piece in pieces:
                piece.state = acb_mat([[piece.inner(start).mid() if self.atom else 0] for _ in piece.modes])
            self._march(end, sorted({b for b in breaks if b > start}))

    def _march(self, end: fmpq | None, breaks: list[fmpq]) -> None:
        lags = sorted({piece.delay for piece in self.pieces} - {0})
        settled = max([4 * self.edges[0], *breaks]) + max([fmpq(0), *lags])
        settled = max([settled, *self.accuracy.recovery.ends])
        breaks = [*(b for b in breaks if end is None or b < end), *([] if end is None else [end])]
        sources, width, failures = {self.edges[0], *breaks}, self.edges[0] or fmpq(1), 0
        nodes, pause = len(self.rule.nodes), 0
        # Each delay makes a kink one order smoother. A long source must be followed far past the last that matters.
        smooth = max(sources - {end}) + 2 * nodes * lags[-1] if lags and self.source is not None else None
        for _ in range(MOST_STEPS):
            left = self.edges[-1]
            if left == end or (end is None and left > settled and self._is_rest_negligible()):
                return
            echoes = lags if smooth is None or left < smooth else []
            if left in sources:  # a kink comes back after each delay
                sources |= {left + lag for lag in echoes}
            room = min([*(b - left for b in sources if b > left), *echoes[:1], width])
            quality = self._step(left, room)
            failures = failures + 1 if quality > 1 else 0
            if failures:
                width, pause = power_of_two(room) / 2**failures, PAUSE
            elif room == width and quality < 2.0 ** -(nodes if pause > 0 else min(nodes, 12)):
                width *= 2
            pause -= 1
        raise PrecisionError(
            f"The level-crossing equation needs more than {MOST_STEPS} panels. "
            "The tail may be too heavy, or the queue may have no steady state."
        )

    def _scale(self, left: fmpq, width: fmpq, last_density: arb) -> arb:
        """The mass that a panel's error is measured against. Before a rise it is the local one, however small."""
        local = abs(last_density) * max(width, min(left, fmpq(1)) / 16)
        harmless = self.masses[-1] * arb((1, -self.accuracy.recovery.bits_beyond(left)))  # even after all its growth
        scale = max(harmless.mid(), local.mid())
        if self.accuracy.depth is not None and scale < self.masses[-1] * arb((1, -self.accuracy.depth - SLACK_BITS)):
            raise TooDeepError
        return scale

    def _is_rest_negligible(self) -> bool:
        """The mass of the last third of the range stands for all that is beyond it, but for that of a long source."""
        last, little = self.edges[-1], self.tolerance * self.masses[-1]
        if not abs(self.masses[-1] - self.masses[max(0, bisect.bisect(self.edges, last * fmpq(2, 3)) - 1)]) < little:
            return False
        source, levels = self.source, (last * 2**k for k in range(0, LOOKOUT, 4))
        return source is None or not any(abs(source(x) * x / self.speed(x)) > little for x in levels)

    def _response(self, piece: Piece, width: fmpq) -> tuple[acb_mat, ...]:
        """How the integral on a panel and the state at its end depend on the state at its start and on the input."""
        if width not in piece.responses:
            rule, w = self.rule, arb(width)
            ones = (rule.inverse_vectors * acb_mat([[1]] * len(rule.nodes))).entries()
            resolvent = acb_mat([[1 / (1 - w * value * rate) for rate, _ in piece.modes] for value in rule.eigenvalues])
            weights = acb_mat([[weight] for _, weight in piece.modes])
            gains = [
                w * value * gain for value, gain in zip(rule.eigenvalues, (resolvent * weights).entries(), strict=True)
            ]
            from_input = rule.vectors * _diagonal(gains) * rule.inverse_vectors
            # The end state is s + w·bᵀ(rate·(the state at the nodes) + input), which simplifies to these two maps.
            to_end = resolvent.transpose() * _diagonal([w * e for e in rule.to_end.entries()])
            piece.responses[width] = (
                rule.vectors * _diagonal(ones),
                resolvent,
                from_input.real.mid(),
                to_end,
                to_end * acb_mat([[u] for u in ones]),
            )
        return piece.responses[width]

    def _step(self, left: fmpq, width: fmpq) -> arb:
        """Try one panel, and keep it if it is good. Returns its error as a multiple of the tolerance."""
        rule, n = self.rule, len(self.rule.nodes)
        points = [left + width * node for node in rule.nodes]
        matrix, parts = _diagonal([self.speed(x) for x in points]).real, []
        right = [arb(0) if self.source is None else self.source(x).real for x in points]
        for piece in self.pieces:
            spread, resolvent, from_input, _, _ = self._response(piece, width)
            weighted = acb_mat(
                [[weight * s] for (_, weight), s in zip(piece.modes, piece.state.entries(), strict=True)]
            )
            from_past = (spread * (resolvent * weighted)).real
            inner, outer = (_diagonal([f(x) for x in points]).real for f in (piece.inner, piece.outer))
            parts.append((from_past, coupling := from_input * inner, inner))
            known, unknown = self._delayed(piece, points, width, from_past, coupling)
            right = [a + b for a, b in zip(right, (outer * known).entries(), strict=True)]
            matrix -= outer * unknown
        density = matrix.mid().solve(_column(right).mid(), algorithm="approx")
        integrals = [(from_past + coupling * density).mid() for from_past, coupling, _ in parts]
        error = sum((abs(c) for c in (rule.to_last_coefficients * density).entries()), start=arb(0)).mid()
        mass = self.masses[-1] + arb(width) * (arb_mat([rule.weights]) * density)[0, 0]
        if not error.is_finite():
            raise PrecisionError(f"speed or join has no finite value near the workload {float(left):.6g}.")
        scale = min(abs(mass), self.masses[-1] * 2**20)
        if self.accuracy.recovery.bits_beyond(left):
            scale = min(scale, self._scale(left, width, density[n - 1, 0]))
        quality = (error * width / (self.tolerance * scale)).mid()
        if quality <= 1:
            for piece, values, (_, _, inner) in zip(self.pieces, integrals, parts, strict=True):
                _, _, _, to_end, decay = self._response(piece, width)
                fed = (to_end * (rule.inverse_vectors * acb_mat(inner * density))).entries()
                moved = zip(piece.modes, piece.state.entries(), decay.entries(), fed, strict=True)
                piece.state = acb_mat([[s * (1 + rate * d) + extra] for (rate, _), s, d, extra in moved]).mid()
                piece.history.append(self._polynomial(values))
            self.edges.append(left + width)
            self.masses.append(mass.mid())
            self.densities.append(self._polynomial(density))
            self.errors.append(error)
            self.drift += quality * self.tolerance
        return quality

    def _delayed(
        self, piece: Piece, points: list[fmpq], width: fmpq, from_past: arb_mat, coupling: arb_mat
    ) -> tuple[arb_mat, arb_mat]:
        """The piece's integral at the points: what is known of it, and how it depends on the density there."""
        if piece.delay == 0:
            return from_past, coupling
        left, n, earlier = self.edges[-1], len(points), [x - piece.delay for x in points]
        known = _column([self._past(piece, x) if x <= left else arb(0) for x in earlier])
        if width <= piece.delay:
            return known, arb_mat(n, n)
        powers = [[arb((x - left) / width) ** k if x > left else 0 for k in range(n)] for x in earlier]
        within = arb_mat(powers) * self.rule.to_powers
        return known + within * from_past, within * coupling

    def _polynomial(self, values: arb_mat) -> arb_poly:
        return arb_poly((self.rule.to_powers * values).mid().entries())

    def _locate(self, x: fmpq) -> tuple[int, arb]:
        i = min(bisect.bisect(self.edges, x), len(self.densities)) - 1
        return i, arb((x - self.edges[i]) / (self.edges[i + 1] - self.edges[i]))

    def _past(self, piece: Piece, x: fmpq) -> arb:
        if x < self.edges[0]:
            return arb(0)
        i, position = self._locate(x)
        return piece.history[i](position)

    @property
    def _total(self) -> arb:
        return self.masses[-1] - self.seed

    @property
    def _error(self) -> arb:
        """Of a probability."""
        return SAFETY * self.drift

    def density(self, x: fmpq) -> acb:
        """The normalised density."""
        with ctx.workprec(self.bits):
            if x < self.edges[0] or x > self.edges[-1]:
                return acb(arb.nan()) if x < self.edges[0] else widened(acb(0), self._error / arb(x))
            i, position = self._locate(x)
            width = arb(self.edges[i + 1] - self.edges[i])
            error = SAFETY * self.errors[i] + self._error * self.masses[i + 1] / max(width, arb(x) / 16)
            return widened(acb(self.densities[i](position)), error) / self._total

    def expectation(self, weight: Function, upto: fmpq | None) -> acb:
        """The normalised integral of the weight over [0, upto]."""
        if upto is not None and upto < self.edges[0]:
            return widened(acb(0), abs(weight(self.edges[0])) / self.masses[-1])
        first = acb(weight(self.edges[0]))
        goal, total, size, late = ctx.prec, first * self.atom, abs(first) * self.masses[0], arb(0)
        for i, (left, right) in enumerate(zip(self.edges, self.edges[1:], strict=False)):
            if upto is not None and upto <= left:
                break
            part = self._panel_integral(weight, i, left, right if upto is None else min(right, upto), size, goal)
            total, size = total + part, size + abs(part)
            late += abs(part) if right > self.edges[-1] * fmpq(2, 3) and not self.complete else 0
        beyond = late if upto is None or upto > self.edges[-1] else 0
        return widened(total, self._error * size + 4 * beyond) / self._total

    def _panel_integral(self, weight: Function, i: int, left: fmpq, right: fmpq, size: arb, goal: int) -> acb:
        start, width = self.edges[i], self.edges[i + 1] - self.edges[i]

        def integrand(x: Value) -> acb:
            with ctx.workprec(self.bits):
                value = self.densities[i](arb((x - start) / width))
            return weight(x) * value

        values = acb_mat([[integrand(left + (right - left) * node)] for node in self.rule.nodes])
        total = (acb_mat([self.rule.weights]) * values)[0, 0] * arb(right - left)
        error = sum(
            (abs(c.mid()) for c in (acb_mat(self.rule.to_last_coefficients) * values).entries()), start=arb(0)
        ) * arb(right - left)
        if error < (size + abs(total)) * arb(2) ** (-goal * 2 // 3):
            # Gauss's rule has twice the order of the interpolant whose last coefficients these are.
            return total
        return integral(integrand, left, right)
