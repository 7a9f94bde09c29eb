"""Numbers that record what is done to them, as LLVM's instructions on vectors of doubles."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

from levysym.codegen.errors import NoCodeError

WIDTH = 8  # LLVM splits the vector where the registers are narrower
DOUBLES, INTEGERS, FLAGS = (f"<{WIDTH} x {name}>" for name in ("double", "i64", "i1"))
MOST_INSTRUCTIONS = 6000  # a longer loop would take seconds to compile


class Level(IntEnum):
    """How often a value changes, and so in which loop it is computed."""

    CALL = 0
    POINT = 1
    ROW = 2


class Record:
    """The instructions of each level. One that is asked for again is not repeated, whichever case asks."""

    def __init__(self) -> None:
        self.lines: dict[Level, list[str]] = {level: [] for level in Level}
        self._names: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self._names)

    def named(self, instruction: str, level: Level) -> str:
        if instruction not in self._names:
            if len(self) >= MOST_INSTRUCTIONS:
                raise NoCodeError
            self._names[instruction] = f"%v{len(self)}"
            self.lines[level].append(f"{self._names[instruction]} = {instruction}")
        return self._names[instruction]


@dataclass(frozen=True, eq=False)
class Vector:
    record: Record
    name: str
    level: Level

    __array_ufunc__ = None  # so that a NumPy scalar on the left leaves the operation to this class

    def __str__(self) -> str:
        return self.name

    def __bool__(self) -> bool:
        raise TypeError("A vector has no one truth value.")

    @classmethod
    def of(cls, template: str, *operands: "Vector | float | bool") -> Self:
        """The result of an instruction. At least one operand is a vector."""
        vectors = [operand for operand in operands if isinstance(operand, Vector)]
        record, level = vectors[0].record, max(vector.level for vector in vectors)
        return cls(record, record.named(template.format(*map(written, operands)), level), level)


def written(operand: Vector | float | bool) -> str:
    if isinstance(operand, Vector):
        return operand.name
    if isinstance(operand, bool):
        return f"splat (i1 {str(operand).lower()})"
    return f"splat (double 0x{struct.pack('>d', operand).hex()})"


class Mask(Vector):
    def __and__(self, other: "Mask | bool") -> "Mask":
        return Mask.of(f"and {FLAGS} {{}}, {{}}", self, _flag(other))

    def __or__(self, other: "Mask | bool") -> "Mask":
        return Mask.of(f"or {FLAGS} {{}}, {{}}", self, _flag(other))

    def __xor__(self, other: "Mask | bool") -> "Mask":
        return Mask.of(f"xor {FLAGS} {{}}, {{}}", self, _flag(other))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__


def _flag(value: Mask | bool) -> Mask | bool:
    return value if isinstance(value, Mask) else bool(value)


class Bits(Vector):
    """The bits of doubles, as whole numbers."""

    def _with(self, instruction: str, number: int) -> "Bits":
        return Bits.of(f"{instruction} {INTEGERS} {{}}, splat (i64 {number})", self)

    def __add__(self, number: int) -> "Bits":
        return self._with("add", number)

    def __and__(self, number: int) -> "Bits":
        return self._with("and", number)

    def __lshift__(self, places: int) -> "Bits":
        return self._with("shl", places)

    def __rshift__(self, places: int) -> "Bits":
        return self._with("lshr", places)

    def has(self, bit: int) -> Mask:
        return Mask.of(f"icmp ne {INTEGERS} {{}}, zeroinitializer", self & bit)

    def as_lanes(self) -> "Lanes":
        return Lanes.of(f"bitcast {INTEGERS} {{}} to {DOUBLES}", self)


def _arithmetic(instruction: str, is_reflected: bool = False) -> Callable[["Lanes", "Real"], "Lanes"]:
    def apply(self: "Lanes", other: "Real") -> "Lanes":
        if not isinstance(other, (Lanes, int, float)):
            return NotImplemented
        operands = (other, self) if is_reflected else (self, other)
        return Lanes.of(f"{instruction} {DOUBLES} {{}}, {{}}", *operands)

    return apply


def _comparison(condition: str) -> Callable[["Lanes", "Real"], Mask]:
    return lambda self, other: Mask.of(f"fcmp {condition} {DOUBLES} {{}}, {{}}", self, other)


class Lanes(Vector):
    """Doubles with the rules of IEEE 754. A product and a sum may be rounded as one, and nothing else is reordered."""

    __add__ = __radd__ = _arithmetic("fadd contract")
    __mul__ = __rmul__ = _arithmetic("fmul contract")
    __sub__, __rsub__ = _arithmetic("fsub contract"), _arithmetic("fsub contract", is_reflected=True)
    __truediv__, __rtruediv__ = _arithmetic("fdiv"), _arithmetic("fdiv", is_reflected=True)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("olt", "ole", "ogt", "oge"))
    __eq__, __ne__ = _comparison("oeq"), _comparison("une")  # type: ignore[assignment]

    def __neg__(self) -> "Lanes":
        return Lanes.of(f"fneg {DOUBLES} {{}}", self)

    def __abs__(self) -> "Lanes":
        return self._intrinsic("fabs")

    def __pow__(self, exponent: int) -> "Lanes":
        if exponent < 0:
            return 1.0 / self**-exponent
        if exponent == 1:
            return self
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def holding(self, value: "Real") -> "Lanes":
        """The value as lanes of the same record."""
        return value if isinstance(value, Lanes) else Lanes(self.record, written(value), Level.CALL)

    def sqrt(self) -> "Lanes":
        return self._intrinsic("sqrt")

    def _intrinsic(self, name: str) -> "Lanes":
        return Lanes.of(f"call {DOUBLES} @llvm.{name}.v{WIDTH}f64({DOUBLES} {{}})", self)

    @property
    def real(self) -> "Lanes":
        return self

    @property
    def imag(self) -> float:
        return 0.0

    @property
    def bits(self) -> Bits:
        return Bits.of(f"bitcast {DOUBLES} {{}} to {INTEGERS}", self)


Real = Lanes | float
DECLARATIONS = [f"declare {DOUBLES} @llvm.{name}.v{WIDTH}f64({DOUBLES})" for name in ("fabs", "sqrt")]


def where(mask: Mask | bool, chosen: Real, otherwise: Real) -> Lanes:
    return Lanes.of(f"select {FLAGS} {{}}, {DOUBLES} {{}}, {DOUBLES} {{}}", _flag(mask), chosen, otherwise)
