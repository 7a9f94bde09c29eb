"""The law of the workload after one exponential time, from a given start. All transient results grow from it."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import S, inverse
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh
from levysym.errors import ParameterError
from levysym.models.queue.passage import W, against_scale
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.scale import ScaleZ


@dataclass(frozen=True)
class Kernel:
    """Input X, no capacity: Q = M + (x − e)⁺, with M the supremum and e exponential at rate ψ(q).

    The law is weight·W(dy) − q·W(y − x)·dy.
    """

    process: Any
    q: Expr
    x: Expr
    capacity: Expr

    @property
    def psi(self) -> Expr:
        return RightInverse(self.process, self.q)

    @property
    def weight(self) -> Expr:
        return self.q / self.psi * sp.exp(-self.psi * self.x)

    def growth(self, alpha: Expr) -> Expr:
        """E exp(−α·X(T))."""
        return self.q / (self.q - Exponent(self.process, alpha, 0))

    def cdf(self, y: Expr) -> Expr:
        return self.weight * W(self.process, y, self.q) - (ScaleZ(y - self.x, self.process, self.q) - 1)

    def pdf(self, y: Expr) -> Expr:
        return self.weight * W(self.process, y, self.q, 1) - self.q * W(self.process, y - self.x, self.q)

    def empty(self) -> Expr:
        return self.weight * W(self.process, sp.S.Zero, self.q)

    def lst(self, alpha: Expr) -> Expr:
        return self.growth(alpha) * (sp.exp(-alpha * self.x) - alpha / self.psi * sp.exp(-self.psi * self.x))

    def start_transform(self, beta: Expr, alpha: Expr) -> Expr:
        return self.growth(alpha) * (1 / (alpha + beta) - alpha / self.psi / (self.psi + beta))

    def expectation(self, f: Any) -> Expr:
        """E f(Q), for a finite capacity."""
        y = fresh("y", f(self.x), self.q, self.capacity, self.process)
        after_start = Integral.of(f(y) * W(self.process, y - self.x, self.q), y, self.x, self.capacity)
        return self.weight * against_scale(self.process, f, self.capacity, self.q) - self.q * after_start


class DamKernel(Kernel):
    """Input X with a capacity: the same form, with the weight that makes the mass 1."""

    @property
    def weight(self) -> Expr:
        return ScaleZ(self.capacity - self.x, self.process, self.q) / W(self.process, self.capacity, self.q)

    def lst(self, alpha: Expr) -> Expr:
        return self.expectation(lambda y: sp.exp(-alpha * y))


class DualKernel(Kernel):
    """Input −X, no capacity: the density is ψ·Z(x)·exp(−ψ·y) − q·W(x − y)."""

    @property
    def weight(self) -> Expr:
        return ScaleZ(self.x, self.process, self.q)

    def cdf(self, y: Expr) -> Expr:
        return ScaleZ(self.x - y, self.process, self.q) - self.weight * sp.exp(-self.psi * y)

    def pdf(self, y: Expr) -> Expr:
        return self.psi * self.weight * sp.exp(-self.psi * y) - self.q * W(self.process, self.x - y, self.q, 0, True)

    def empty(self) -> Expr:
        return sp.S.Zero

    def lst(self, alpha: Expr) -> Expr:
        y = fresh("y", alpha, self.q, self.x, self.process)
        below_start = Integral.of(sp.exp(-alpha * y) * W(self.process, self.x - y, self.q), y, 0, self.x)
        return self.weight * self.psi / (self.psi + alpha) - self.q * below_start

    def start_transform(self, beta: Expr, alpha: Expr) -> Expr:
        phi = Exponent(self.process, beta, 0)
        return (self.psi / (self.psi + alpha) * phi / beta - self.q / (alpha + beta)) / (phi - self.q)


class RisingKernel(Kernel):
    """An input that never decreases: Q = min(x + X(T), capacity)."""

    def _free(self, distance: Expr, order: int = 1, from_left: bool = False) -> Expr:
        return inverse(self.growth(S) / S, distance, order=1).at(distance, order, from_left)

    def cdf(self, y: Expr) -> Expr:
        return self._free(y - self.x)

    def pdf(self, y: Expr) -> Expr:
        return self._free(y - self.x, 2)

    def atom(self, y: Expr) -> Expr:
        before = self._free(y - self.x, 1, True)
        return sp.Piecewise(
            (1 - before, sp.Eq(y, self.capacity)), (self.cdf(y) - before if self.process.rests else 0, True)
        )

    def lst(self, alpha: Expr) -> Expr:
        if self.capacity != sp.oo:
            return self.expectation(lambda y: sp.exp(-alpha * y))
        return self.growth(alpha) * sp.exp(-alpha * self.x)

    def start_transform(self, beta: Expr, alpha: Expr) -> Expr:
        return self.growth(alpha) / (alpha + beta)

    def expectation(self, f: Any) -> Expr:
        y = fresh("y", f(self.x), self.q, self.capacity, self.process)
        return f(self.capacity) - Integral.of(f(y).diff(y) * self.cdf(y), y, self.x, self.capacity)


def kernel_of(queue: Any, q: Expr, start: Expr) -> Kernel:
    process = queue.upright
    if queue.is_mirrored and process.never_falls:
        raise ParameterError(f"{queue.process} never rises. Give it a capacity, or use the process {process} itself.")
    if process.never_falls:
        kind: type[Kernel] = RisingKernel
    elif queue.is_mirrored:
        kind = DualKernel
    else:
        kind = Kernel if queue.capacity == sp.oo else DamKernel
    return kind(process, q, start, queue.capacity)
