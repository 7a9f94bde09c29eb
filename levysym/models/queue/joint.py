"""The joint transform of the workload at consecutive exponential times."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.inputs import noting
from levysym.calculus.causal import S, inverse
from levysym.calculus.closed_form import closed_form, finished, limit_at, vanishes
from levysym.calculus.node import Node, argument, generics
from levysym.calculus.quantity import Spelling, Words
from levysym.distributions.phase_type import Exponential
from levysym.errors import LimitError
from levysym.models.identities import MARKOV
from levysym.models.record import found, is_recording
from levysym.models.scale import W
from levysym.numerics.functions import Value
from levysym.numerics.precision import MOST_BITS, attempt
from levysym.numerics.scope import Scope, widened
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse, written

if TYPE_CHECKING:
    from levysym.models.queue.model import Queue

MOST_WRITTEN_EPOCHS = 3
MOST_SYMBOLIC_EPOCHS = 8
MOST_EPOCHS = 1000
_Q = sp.Dummy("q", positive=True)
BITS_AN_EPOCH = 6  # about what close rates cost, so that the first precision is enough
JOINT_SYMBOL = r"\mathrm{E}[e^{-\sum_i\alpha_i Q(T_1+\dots+T_i)}]"
Scalar: TypeAlias = Expr | Value  # the recursion runs on formulas and on balls alike
Terms = list[tuple[Scalar, Scalar, Scalar]]  # for each term weight·exp(−d·x): the weight, d and φ(d)


def transform(queue: "Queue", alphas: sp.Tuple, rates: sp.Tuple, start: Expr) -> Expr:
    signs = [*(q > 0 for q in rates if not q.is_Number), *(a >= 0 for a in (start, *alphas) if not a.is_Number)]
    process, facts = queue.upright, queue.facts.plus(*signs)
    plain = not queue.is_mirrored and queue.capacity == sp.oo
    most = MOST_EPOCHS if plain and not generics(process) else MOST_SYMBOLIC_EPOCHS
    if len(rates) > most:
        raise LimitError(
            f"There are {len(rates)} epochs, but for this queue joint_lst takes at most {most}. "
            "Use transient for the last epoch alone."
        )
    if process.never_falls:
        joint = _rising(queue, alphas, rates, start)
    elif plain:
        joint = Joint(process, alphas, rates, start)
    else:
        joint = _by_transforms(queue, alphas, rates, start, facts)
    if is_recording():
        joint = _as_a_step(queue, joint)
    return joint if isinstance(joint, Joint) and not joint.is_written_out else finished(joint, facts)


def _as_a_step(queue: "Queue", joint: Expr) -> Expr:
    """After the steps for a single epoch."""
    q, x, beta = (sp.Dummy(name, dummy_index=1, positive=True) for name in ("q", "x", "beta"))
    with noting():
        single = queue.transient(Exponential(q), x).open_lst(beta)
    sentence = Words(f"By {MARKOV.name}, applying this to each epoch from the last one back gives")
    return found(Words("the joint transform"), Spelling(JOINT_SYMBOL), joint, MARKOV.name, sentence, uses=(single,))


def one_epoch_earlier(terms: Terms, alpha: Scalar, q: Scalar, psi: Scalar, phi: Callable[[Scalar], Scalar]) -> Terms:
    """Apply E_x exp(−β·Q(T)) = q/(q − φ(β))·(exp(−β·x) − β/ψ·exp(−ψ·x)) to every term, and collect."""
    moved = terms if alpha == 0 else [(weight, alpha + d, phi(alpha + d)) for weight, d, _ in terms]
    kept = [(weight * q / (q - value), beta, value) for weight, beta, value in moved]
    return [*kept, (-sum(weight * beta for weight, beta, _ in kept) / psi, psi, q)]


def symbolic_terms(process: LevyProcess, alphas: Sequence[Expr], rates: Sequence[Expr]) -> Terms:
    terms: Terms = [(sp.S.One, sp.S.Zero, sp.S.Zero)]
    for alpha, q in reversed(list(zip(alphas, rates, strict=True))):
        terms = one_epoch_earlier(terms, alpha, q, RightInverse(process, q), lambda beta: Exponent(process, beta, 0))
    return terms


def numeric_terms(process: LevyProcess, alphas: Sequence[Expr], rates: Sequence[Expr], scope: Scope) -> list[Terms]:
    """The terms after each step, from the last epoch back."""
    exponent, root = scope.function(written(process, 0), S), scope.function(_root(process), _Q)

    def phi(beta: acb) -> acb:
        return beta if beta.is_zero() else exponent(beta)

    steps: list[Terms] = [[(acb(1), acb(0), acb(0))]]
    for alpha, q in reversed(list(zip(alphas, map(scope.value, rates), strict=True))):
        steps.append(one_epoch_earlier(steps[-1], scope.value(alpha), acb(q), root(q), phi))
        if not steps[-1][-1][0].is_finite():
            break
    return steps


@lru_cache(maxsize=200)
def _root(process: LevyProcess) -> Expr:
    """ψ(_Q), written out if it is elementary."""
    root = closed_form(RightInverse(process, _Q), process.facts)
    return RightInverse(process, _Q) if root.has(sp.LambertW, sp.Max) else root


class Joint(Node):
    """Joint(X, alphas, rates, x): the joint transform, at a cost that is quadratic in the number of epochs."""

    process, alphas, rates, start = map(argument, range(4))

    @property
    def is_written_out(self) -> bool:
        return len(self.rates) <= MOST_WRITTEN_EPOCHS or bool(generics(self.process))

    def _moved(self, step: Expr) -> list[Expr]:
        """Distinct rates close to the given ones."""
        return [q + (i + 1) * step for i, q in enumerate(self.rates)]

    def closed(self, facts: Facts) -> Expr:
        if not self.is_written_out:
            return self
        step = sp.Dummy("epsilon")
        total = sp.Add(
            *(w * sp.exp(-d * self.start) for w, d, _ in symbolic_terms(self.process, self.alphas, self._moved(step)))
        )
        return limit_at(total, step, sp.S.Zero, facts)

    def _sum(self, rates: Sequence[Expr], scope: Scope) -> acb:
        with ctx.extraprec(BITS_AN_EPOCH * len(rates)):
            terms, x = numeric_terms(self.process, self.alphas, rates, scope)[-1], scope(self.start)
            return sum((weight * (-d * x).exp() for weight, d, _ in terms), start=acb(0))

    def ball(self, scope: Scope) -> Value:
        value, goal = self._sum(self.rates, scope), ctx.prec
        if value.is_finite():
            return value
        # A denominator vanishes. Moving a rate by δ moves the law of its epoch by at most δ/q in total variation.
        step, n = sp.Rational(1, 2 ** (goal + 2 * len(self.rates).bit_length())), len(self.rates)
        error = sum((arb(fmpq(n * step.p, step.q)) / scope(q).real for q in self.rates), start=arb(0))
        extra = 2 * goal
        while extra < MOST_BITS and value.rel_accuracy_bits() < goal:
            with ctx.extraprec(extra):
                value = self._sum(self._moved(step), scope)
            extra *= 2
        return widened(value, error)


class Born(Node):
    """Born(X, alphas, rates, l): the coefficient of exp(−ψ(q_l)·x) when the epochs from l on are taken."""

    process, alphas, rates, first = map(argument, range(4))

    def closed(self, facts: Facts) -> Expr:
        rest = slice(int(self.first) - 1, None)
        if len(self.rates[rest]) > MOST_SYMBOLIC_EPOCHS:
            return self
        return symbolic_terms(self.process, self.alphas[rest], self.rates[rest])[-1][0]

    def ball(self, scope: Scope) -> Value:
        steps = scope.cached(
            self.args[:3], self.free_symbols, lambda owner: numeric_terms(self.process, self.alphas, self.rates, owner)
        )
        return steps[min(len(steps) - 1, len(self.rates) + 1 - int(self.first))][-1][0]


def _rising(queue: "Queue", alphas: sp.Tuple, rates: sp.Tuple, start: Expr) -> Expr:
    if queue.is_mirrored or queue.capacity != sp.oo:
        raise LimitError("For a monotone input, joint_lst takes only a process X with no capacity. Use transient.")
    tails = [sp.Add(*alphas[i:]) for i in range(len(rates))]
    growth = (q / (q - Exponent(queue.process, beta, 0)) for q, beta in zip(rates, tails, strict=True))
    return sp.exp(-tails[0] * start) * sp.Mul(*growth)


def _by_transforms(queue: "Queue", alphas: sp.Tuple, rates: sp.Tuple, start: Expr, facts: Facts) -> Expr:
    """For −X, one epoch takes a function h of the start to constant·Z − q·(W ⋆ h), which is rational in the transforms.

    X with a capacity is the mirror image of −X.
    """
    process, a, s = queue.upright, queue.capacity, sp.Dummy("s")
    factor = sp.S.One
    if not queue.is_mirrored:
        factor, alphas, start = sp.exp(-a * sp.Add(*alphas)), sp.Tuple(*(-alpha for alpha in alphas)), a - start
    terms: list[tuple[Expr, Expr, list[Expr]]] = [(sp.S.One, 1 / s, [])]  # weight, transform, poles
    phi = Exponent(process, s, 0)
    for alpha, q in reversed(list(zip(alphas, rates, strict=True))):
        psi = RightInverse(process, q)
        terms = [
            (w, h.xreplace({s: s + alpha}), [psi, -alpha, *(pole - alpha for pole in poles)]) for w, h, poles in terms
        ]
        if a == sp.oo:
            constant = psi * sp.Add(*(w * limit_at(h, s, psi, facts) for w, h, _ in terms))
        else:
            constant = sp.Add(
                *(w * inverse((s * h / (phi - q)).xreplace({s: S}), a, poles) for w, h, poles in terms)
            ) / W(process, a, q)
        terms = [(constant, phi / (s * (phi - q)), [psi]), *((-q * w, h / (phi - q), poles) for w, h, poles in terms)]
    return factor * sp.Add(*(w * inverse(h.xreplace({s: S}), start, poles) for w, h, poles in terms))


def has_infinite_term(process: LevyProcess, alphas: sp.Tuple, rates: sp.Tuple, facts: Facts) -> bool:
    """Whether some q − φ(β) of the tree is 0."""
    exponents, scope = [sp.S.Zero], Scope()
    for alpha, q in reversed(list(zip(alphas, rates, strict=True))):
        exponents = [alpha + d for d in exponents]
        for gap in (q - Exponent(process, beta, 0) for beta in exponents):
            if gap.is_number:
                if attempt(lambda: scope(gap), 200).contains(0):  # noqa: B023
                    return True
            elif not generics(gap) and len(rates) <= MOST_SYMBOLIC_EPOCHS and vanishes(gap, facts):
                return True
        exponents.append(RightInverse(process, q))
    return False
