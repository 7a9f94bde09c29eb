"""The joint transform of the workload at consecutive exponential times."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import sympy as sp
from flint import acb, arb, ctx, fmpq
from mpmath.libmp import dps_to_prec
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.inputs import noting
from levysym.calculus.causal import S, inverse
from levysym.calculus.closed_form import finished, limit_at, vanishes
from levysym.calculus.node import Node, argument, generics
from levysym.calculus.quantity import Spelling, Words
from levysym.distributions.phase_type import Exponential
from levysym.errors import LimitError
from levysym.models.arguments import RATIONALS
from levysym.models.identities import MARKOV
from levysym.models.queue.joint_integers import last_transform
from levysym.models.queue.joint_numbers import bits_lost, expansion, values_of
from levysym.models.record import found, is_recording
from levysym.models.scale import W
from levysym.numerics.functions import Value
from levysym.numerics.precision import MOST_BITS, attempt
from levysym.numerics.scope import Scope, widened
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse

if TYPE_CHECKING:
    from levysym.models.queue.model import Queue

MOST_WRITTEN_EPOCHS = 3
MOST_SYMBOLIC_EPOCHS = 8
MOST_EPOCHS = 1000
_FOLDED = range(MOST_WRITTEN_EPOCHS + 1, MOST_EPOCHS + 1)
JOINT_SYMBOL = r"\mathrm{E}[e^{-\sum_i\alpha_i Q(T_1+\dots+T_i)}]"
Terms = list[tuple[Expr, Expr, Expr]]  # for each term weight·exp(−d·x): the weight, d and φ(d)


def transform(queue: "Queue", alphas: sp.Tuple, rates: sp.Tuple, start: Expr) -> Expr:
    if len(rates.args) in _FOLDED and (folded := _folded_input(queue)) is not None and not is_recording():
        return Joint(folded, alphas, rates, start)
    process = queue.upright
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
        joint = _by_transforms(queue, alphas, rates, start, _facts(queue, alphas, rates, start))
    if is_recording():
        joint = _as_a_step(queue, joint)
    if isinstance(joint, Joint) and not joint.is_written_out:
        return joint
    return finished(joint, _facts(queue, alphas, rates, start))


@lru_cache(maxsize=200)
def _folded_input(queue: "Queue") -> LevyProcess | None:
    """Its input, if the transform at many epochs is a `Joint` that is not written out."""
    process = queue.upright
    return None if queue.is_mirrored or queue.capacity != sp.oo or generics(process) or process.never_falls else process


def _facts(queue: "Queue", alphas: sp.Tuple, rates: sp.Tuple, start: Expr) -> Facts:
    signs = [*(q > 0 for q in rates if not q.is_Number), *(a >= 0 for a in (start, *alphas) if not a.is_Number)]
    return queue.facts.plus(*signs)


def _as_a_step(queue: "Queue", joint: Expr) -> Expr:
    """After the steps for a single epoch."""
    q, x, beta = (sp.Dummy(name, dummy_index=1, positive=True) for name in ("q", "x", "beta"))
    with noting():
        single = queue.transient(Exponential(q), x).open_lst(beta)
    sentence = Words(f"By {MARKOV.name}, applying this to each epoch from the last one back gives")
    return found(Words("the joint transform"), Spelling(JOINT_SYMBOL), joint, MARKOV.name, sentence, uses=(single,))


def one_epoch_earlier(terms: Terms, alpha: Expr, q: Expr, psi: Expr, phi: Callable[[Expr], Expr]) -> Terms:
    """Apply E_x exp(−β·Q(T)) = q/(q − φ(β))·(exp(−β·x) − β/ψ·exp(−ψ·x)) to every term, and collect."""
    moved = terms if alpha == 0 else [(weight, alpha + d, phi(alpha + d)) for weight, d, _ in terms]
    kept = [(weight * q / (q - value), beta, value) for weight, beta, value in moved]
    return [*kept, (-sum(weight * beta for weight, beta, _ in kept) / psi, psi, q)]


def symbolic_terms(process: LevyProcess, alphas: Sequence[Expr], rates: Sequence[Expr]) -> Terms:
    terms: Terms = [(sp.S.One, sp.S.Zero, sp.S.Zero)]
    for alpha, q in reversed(list(zip(alphas, rates, strict=True))):
        terms = one_epoch_earlier(terms, alpha, q, RightInverse(process, q), lambda beta: Exponent(process, beta, 0))
    return terms


@lru_cache(maxsize=200)
def _is_concrete(process: LevyProcess) -> bool:
    return bool(RightInverse(process, sp.S.One).is_number)


class Joint(Node):
    """Joint(X, alphas, rates, x): the joint transform, at a cost that is quadratic in the number of epochs."""

    process, alphas, rates, start = map(argument, range(4))

    @property
    def is_written_out(self) -> bool:
        return len(self.rates) <= MOST_WRITTEN_EPOCHS or bool(generics(self.process))

    @property
    def is_number(self) -> bool:
        """The general answer walks every rate three times, which costs as much as the value."""
        is_rational = RATIONALS.issuperset(map(type, (*self.alphas.args, *self.rates.args, self.start)))
        return _is_concrete(self.process) if is_rational else super().is_number

    def _in_integers(self, bits: int) -> Expr | None:
        process, alphas, rates, start = self.args
        *earlier, alpha = alphas.args
        if start is not sp.S.Zero or earlier != [sp.S.Zero] * len(earlier):
            return None
        is_rational = RATIONALS.issuperset(map(type, (alpha, *rates.args)))
        return last_transform(process, alpha, rates.args, bits) if is_rational else None

    def _eval_evalf(self, prec: int) -> Expr | None:
        value = self._in_integers(prec)
        return super()._eval_evalf(prec) if value is None else value

    def evalf(self, n: int | None = 15, *options: object, **named: object) -> Expr:
        """SymPy's way to `_eval_evalf` and back takes as long as the sum in integers."""
        value = self._in_integers(dps_to_prec(n)) if type(n) is int and not options and not named else None
        return super().evalf(n, *options, **named) if value is None else value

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

    def _sum(self, rates: sp.Tuple, scope: Scope) -> acb:
        with ctx.extraprec(bits_lost(values := values_of(rates, scope))):
            sharp = values if acb not in map(type, values) else values_of(rates, scope)
            terms, _ = expansion(self.process, values_of(self.alphas, scope), sharp, scope)
            return terms.at(scope.value(self.start))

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
                value = self._sum(sp.Tuple(*self._moved(step)), scope)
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
        def weights(owner: Scope) -> list[acb]:
            return expansion(self.process, values_of(self.alphas, owner), values_of(self.rates, owner), owner)[1]

        born = scope.cached(self.args[:3], self.free_symbols, weights)
        return born[min(len(born) - 1, len(self.rates) - int(self.first))]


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
