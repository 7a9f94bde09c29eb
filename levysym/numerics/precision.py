"""Raise the working precision until the digits that were asked for are certain."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import mpmath
import sympy as sp
from flint import acb, arb, ctx
from sympy import Expr

from levysym.errors import LimitError, PrecisionError
from levysym.numerics.scope import Scope, TooCloseError, unknown

GUARD_BITS = 24
MOST_BITS = 40_000
MOST_BITS_OF_A_METHOD = 2500  # for inversion and quadrature, whose cost grows faster than the precision
MOST_BITS_WITHOUT_A_VALUE = 1200

# FLINT's precision belongs to the process, so two threads must not evaluate at once.
_LOCK = threading.RLock()


@contextmanager
def working(bits: int) -> Iterator[None]:
    with _LOCK:
        before = ctx.prec
        try:
            with ctx.workprec(bits):
                yield
        finally:
            # An interrupt can arrive while an inner context is being left.
            ctx.prec = before


def check_method_precision(method: str) -> None:
    if ctx.prec > MOST_BITS_OF_A_METHOD:
        raise PrecisionError(
            f"The digits asked for need {method} at more than {MOST_BITS_OF_A_METHOD} bits. The value may be exactly 0."
        )


def attempt(compute: Callable[[], acb], bits: int) -> acb:
    """One evaluation at this precision."""
    with working(bits):
        try:
            return compute()
        except TooCloseError:
            return unknown()
        except LimitError as error:
            raise PrecisionError(str(error)) from error


def refine(compute: Callable[[], acb], bits: int, most_bits: int = MOST_BITS) -> acb:
    """A ball with this many correct bits."""
    precision = bits + GUARD_BITS
    while True:
        ball = attempt(compute, precision)
        correct = ball.rel_accuracy_bits() if ball.is_finite() else -precision
        if correct >= bits:
            return ball
        if not ball.is_finite() and precision > bits + MOST_BITS_WITHOUT_A_VALUE:
            raise PrecisionError("The formula has no finite value here, or its value cannot be computed.")
        if precision > bits + most_bits:
            reason = "cannot be told from 0" if ball.contains(0) else f"has only {correct} certain bits"
            raise PrecisionError(f"The value {reason} at {precision} bits of working precision.")
        precision += bits - correct + GUARD_BITS if correct > 2 else precision


def certain(expr: Expr, bits: int, scope: Scope | None = None) -> acb:
    """The value of a formula with this many correct bits."""
    values = scope or Scope()
    return refine(lambda: values(expr), bits)


def as_number(ball: acb, bits: int) -> Expr:
    """The centre of a ball as a SymPy number, less a part that is only noise."""
    return _as_float(ball.real, bits) + sp.I * _as_float(ball.imag, bits)


def _as_float(part: arb, bits: int) -> Expr:
    if part.contains(0):
        return sp.S.Zero
    mantissa, exponent = part.mid().man_exp()
    return sp.Float._new(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n"), bits)
