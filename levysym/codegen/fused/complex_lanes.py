"""Complex numbers as pairs of lanes, with the functions that Laplace transforms mostly need."""

import math
from dataclasses import dataclass

from levysym.codegen.fused import elementary
from levysym.codegen.fused.lanes import Lanes, Real, where

ERROR = 12  # in units of roundoff
SMALLEST_NORM = 1e-290


def _is_zero(part: Real) -> bool:
    return not isinstance(part, Lanes) and part == 0


def _plus(first: Real, second: Real) -> Real:
    return second if _is_zero(first) else first if _is_zero(second) else first + second


def _times(first: Real, second: Real) -> Real:
    return 0.0 if _is_zero(first) or _is_zero(second) else first * second


@dataclass(frozen=True, eq=False)
class Complex:
    """A part that is the number 0 costs no instruction, so real parameters stay cheap."""

    real: Real
    imag: Real = 0.0

    __array_ufunc__ = None

    def __add__(self, other: "Complex | complex") -> "Complex":
        return Complex(_plus(self.real, other.real), _plus(self.imag, other.imag))

    def __neg__(self) -> "Complex":
        return Complex(-self.real, -self.imag)

    def __sub__(self, other: "Complex | complex") -> "Complex":
        return self + -other

    def __rsub__(self, other: complex) -> "Complex":
        return -self + other

    def __mul__(self, other: "Complex | complex") -> "Complex":
        (a, b), (c, d) = (self.real, self.imag), (other.real, other.imag)
        return Complex(_plus(_times(a, c), -_times(b, d)), _plus(_times(a, d), _times(b, c)))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: "Complex | complex") -> "Complex":
        return self * (other._reciprocal() if isinstance(other, Complex) else 1 / other)

    def __rtruediv__(self, other: complex) -> "Complex":
        return self._reciprocal() * other

    def __pow__(self, exponent: int) -> "Complex":
        if exponent < 0:
            return (self**-exponent)._reciprocal()
        if exponent == 1:
            return self
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __abs__(self) -> Real:
        return abs(_lanes(self.real)) if _is_zero(self.imag) else self.norm.sqrt()

    @property
    def norm(self) -> Lanes:
        """The square of the modulus, or NaN if that is out of range."""
        square = _lanes(_plus(_times(self.real, self.real), _times(self.imag, self.imag)))
        return where((square > SMALLEST_NORM) & (square < math.inf), square, math.nan)

    def _reciprocal(self) -> "Complex":
        scale = 1.0 / self.norm
        return Complex(_times(self.real, scale), -_times(self.imag, scale))

    def parts(self) -> tuple[Lanes, Lanes]:
        """Both as lanes, also one that is a number."""
        known = _lanes(self.real if isinstance(self.real, Lanes) else self.imag)
        return known.holding(self.real), known.holding(self.imag)


def _lanes(value: Real) -> Lanes:
    if not isinstance(value, Lanes):
        raise TypeError("A constant is computed in balls, and never in lanes.")
    return value


def exp(z: Complex) -> Complex:
    x, y = z.parts()
    size = elementary.exp(x)
    return Complex(size) if _is_zero(z.imag) else Complex(size * elementary.cos(y), size * elementary.sin(y))


def expm1(z: Complex) -> Complex:
    x, y = z.parts()
    real = elementary.expm1(x) * elementary.cos(y) - 2.0 * elementary.sin(0.5 * y) ** 2
    return Complex(real, elementary.exp(x) * elementary.sin(y))


def log(z: Complex) -> Complex:
    """Near the unit circle the real part has an absolute error."""
    x, y = z.parts()
    return Complex(0.5 * elementary.log(z.norm), elementary.arctan2(y, x))


def sqrt(z: Complex) -> Complex:
    x, y = z.parts()
    larger = (0.5 * (abs(x) + z.norm.sqrt())).sqrt()
    smaller = 0.5 * y / larger
    return Complex(where(x < 0.0, abs(smaller), larger), where(x < 0.0, where(y < 0.0, -larger, larger), smaller))
