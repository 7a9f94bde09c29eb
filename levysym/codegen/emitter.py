"""Write straight-line code for a formula and for a bound, to first order, on its rounding error.

Errors count units of roundoff. The code holds only generated names: no name or text of the user's.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr
from sympy.codegen.cfunctions import expm1

from levysym.codegen.errors import NoCodeError
from levysym.codegen.functions import ELEMENTARY, SLOPES_IN_ORDER, SPECIAL, complex_log
from levysym.codegen.fused import complex_lanes, elementary, lanes
from levysym.codegen.passes import Either
from levysym.codegen.rescue import constant

SUM_ERROR = 3  # for each term
LIBRARY_ERROR = 3  # of exp, log and their kin
MODULUS_ERROR = 3  # which the logarithm of a complex number takes as an absolute error
SPECIAL_ERROR = 500  # of SciPy's functions
FIRST_ORDER = 1e-3  # past this relative error of a divisor or an argument, the bound means nothing


@dataclass
class Value:
    """Its error is `absolute`, if that is set, and else (static + dynamic)·|value|."""

    name: str
    static: float = 0.0
    dynamic: str | None = None
    absolute: str | None = None
    size: str | None = None


class Emitter:
    """`kind` is a NumPy type, or Python's float. `kernel` gives the function that computes a node or a case.

    Fused code takes lanes of that kind in the place of arrays.
    """

    def __init__(
        self, args: Sequence[sp.Symbol], kind: Any, kernel: Callable[[Any], Callable[..., Any]], is_fused: bool = False
    ) -> None:
        self.kind, self.kernel, self.is_scalar, self.is_fused = kind, kernel, kind is float, is_fused
        self.is_complex = np.issubdtype(kind, np.complexfloating)
        self.library = (complex_lanes if self.is_complex else elementary) if is_fused else math if kind is float else np
        self.parameters = ", ".join(f"a{i}" for i in range(len(args)))
        self.values: dict[Any, Value] = {arg: Value(f"a{i}", 1.0) for i, arg in enumerate(args)}
        self.lines: list[str] = []
        self.computed: dict[str, str] = {}
        self.risks: list[str] = []
        self.ranges: list[str] = []
        self.names: dict[str, Any] = {"where": lanes.where if is_fused else np.where, "inf": math.inf}

    def function(self, expr: Expr) -> Callable[..., tuple[Any, Any]]:
        result = self.emit(expr)
        error, limit = self.absolute(result), FIRST_ORDER / np.finfo(self.kind).eps
        risks = list(dict.fromkeys(self.risks))
        if self.is_scalar:
            self.lines += [f"if not {risk} < {limit}: raise ArithmeticError" for risk in risks]
        elif not self.is_fused:
            self.lines += [f"if not {r}.max() < {limit}: {error} = where({r} < {limit}, {error}, inf)" for r in risks]
        elif tests := [*(f"({risk} < {limit})" for risk in risks), *self.ranges]:
            is_safe = reduce(lambda first, second: self.line(f"{first} & {second}"), tests)
            error = self.line(f"where({is_safe}, {error}, inf)")
        lines = [*self.lines, f"return {result.name}, {error}"]
        body = "".join(f"    {line}\n" for line in (lines if self.is_scalar else _with_releases(lines)))
        exec(compile(f"def formula({self.parameters}):\n{body}", "<levysym>", "exec"), self.names)
        return self.names["formula"]

    def line(self, code: str) -> str:
        if code not in self.computed:
            self.computed[code] = f"v{len(self.lines)}"
            self.lines.append(f"{self.computed[code]} = {code}")
        return self.computed[code]

    def named(self, thing: Any) -> str:
        self.names[name := f"k{len(self.names)}"] = thing
        return name

    def in_range(self, value: Value) -> Value:
        """NumPy flags overflow and underflow. Python does not, and in lanes only an overflow shows in the error."""
        if self.is_scalar:
            self.lines.append(f"if not 1e-280 < {self.size(value)} < 1e280: raise ArithmeticError")
        elif self.is_fused:
            self.ranges.append(f"({self.size(value)} > 1e-280)")
        return value

    def of_library(self, name: str) -> str:
        if name == "log" and self.is_complex and self.library is np:
            return self.named(complex_log)
        if not hasattr(self.library, name):
            raise NoCodeError
        return self.named(getattr(self.library, name))

    def size(self, value: Value) -> str:
        value.size = value.size or self.line(f"abs({value.name})")
        return value.size

    def absolute(self, value: Value, more: float = 0.0) -> str:
        if value.absolute is not None:
            return self.line(f"{value.absolute} + {more} * {self.size(value)}") if more else value.absolute
        factor = f"({value.dynamic} + {value.static + more})" if value.dynamic else str(value.static + more)
        return self.line(f"{factor} * {self.size(value)}")

    def relative(self, value: Value, risky: bool = False) -> tuple[float, str | None]:
        if value.absolute is not None and value.dynamic is None:
            value.dynamic = self.line(f"{value.absolute} / {self.size(value)}")
        if risky and value.dynamic:
            self.risks.append(value.dynamic)
        return value.static, value.dynamic

    def emit(self, expr: Expr) -> Value:
        if expr not in self.values:
            self.values[expr] = self._new(expr)
        return self.values[expr]

    def _new(self, expr: Expr) -> Value:
        if not expr.free_symbols:
            number = constant(expr, self.kind)
            return Value(self.named(number), 1.0, size=self.named(abs(number) if math.isfinite(abs(number)) else 0.0))
        if expr.is_Add or expr.is_Mul:
            fixed = expr.func(*(arg for arg in expr.args if not arg.free_symbols))
            parts = [arg for arg in expr.args if arg.free_symbols]
            return self._sum(fixed, parts) if expr.is_Add else self._product(fixed, parts)
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, (sp.Abs, sp.Max, sp.Min, Either)):
            return self._choice(expr)
        if type(expr) in ELEMENTARY or type(expr) in SPECIAL:
            return self._call(expr)
        call = self.line(f"{self.named(self.kernel(expr))}({self.parameters})")
        return Value(self.line(f"{call}[0]"), absolute=self.line(f"{call}[1]"))

    def _sum(self, fixed: Expr, parts: list[Expr]) -> Value:
        signed = [
            ("-", -part) if part.as_coeff_Mul()[0] == -1 else ("+", part) for part in parts + [fixed] * (fixed != 0)
        ]
        terms = [(sign, self.emit(part)) for sign, part in sorted(signed, key=lambda pair: pair[0])]
        errors = [self.absolute(term, SUM_ERROR) for _, term in terms]
        return Value(
            self.line(" ".join(f"{sign} {term.name}" for sign, term in terms).lstrip("+ ")),
            absolute=self.line(" + ".join(errors)),
        )

    def _product(self, fixed: Expr, parts: list[Expr]) -> Value:
        factors = [
            ("/", self.emit(part.base)) if part.is_Pow and part.exp == -1 else ("*", self.emit(part)) for part in parts
        ]
        factors.sort(key=lambda pair: pair[0])
        product = self.emit(fixed) if fixed != 1 or factors[0][0] == "/" else factors.pop(0)[1]
        for sign, factor in factors:
            name = self.line(f"{product.name} {sign} {factor.name}")
            if product.absolute or (sign == "*" and factor.absolute):
                product = Value(name, absolute=self._error_of_product(Value(name), product, sign, factor))
                continue
            (a, first), (b, second) = self.relative(product), self.relative(factor, sign == "/")
            product = self.in_range(
                Value(name, a + b + 1, self.line(f"{first} + {second}") if first and second else first or second)
            )
        return product

    def _error_of_product(self, result: Value, first: Value, sign: str, second: Value) -> str:
        """For a factor that may be 0, and then has no relative error."""
        if sign == "*" and first.absolute and second.absolute:
            reach = f"({self.size(second)} + {np.finfo(self.kind).eps} * {second.absolute})"
            error = f"{first.absolute} * {reach} + {self.size(first)} * {second.absolute} + {self.size(result)}"
        else:
            loose, other = (first, second) if first.absolute else (second, first)
            static, dynamic = self.relative(other, risky=sign == "/")
            own = f"({dynamic} + {static + 1})" if dynamic else static + 1
            error = f"{loose.absolute} {sign} {self.size(other)} + {own} * {self.size(result)}"
        if sign == "/" and self.is_fused:
            self.ranges.append(f"({self.size(second)} < inf)")
        return self.line(error + " + 1e-290" * (self.is_scalar or self.is_fused))  # an underflow has no flag there

    def _principal(self, value: Value) -> str:
        """A zero imaginary part may have a minus sign, which would choose the other side of a cut."""
        return f"({value.name} + 0j)" if self.is_complex else value.name

    def _power(self, base: Expr, exponent: Expr) -> Value:
        if not exponent.is_Rational or (self.is_fused and exponent.q > 2):
            return self.emit(sp.exp(sp.Mul(exponent, sp.log(base, evaluate=False), evaluate=False), evaluate=False))
        value = self.emit(base)
        static, dynamic = self.relative(value, not (exponent.is_Integer and exponent > 0))
        times, name = float(abs(exponent)), self._principal(value)
        dynamic = dynamic and self.line(f"{times} * {dynamic}")
        if exponent.is_Integer:
            code = f"{value.name} * {value.name}" if exponent == 2 else f"{value.name} ** {int(exponent)}"
            return self.in_range(Value(self.line(code), times * (static + 1), dynamic))
        if exponent.q == 2:
            root = f"{self.of_library('sqrt')}({name})"
            code = root if exponent.p == 1 else f"{root} ** {exponent.p}"
            return self.in_range(Value(self.line(code), times * (static + 4), dynamic))
        # The rounding of the exponent counts with the logarithm of the result, which is below 710.
        code = f"{self.named(math.pow if self.is_scalar else np.power)}({name}, {self.emit(exponent).name})"
        return self.in_range(Value(self.line(code), times * static + 710, dynamic))

    def _choice(self, expr: Expr) -> Value:
        values = [self.emit(arg) for arg in expr.args]
        if self.is_complex and (self.is_fused or not isinstance(expr, sp.Abs)):
            raise NoCodeError
        if isinstance(expr, sp.Abs):
            return Value(self.size(values[0]), absolute=self.absolute(values[0]))
        if isinstance(expr, Either):
            test, first, second = values
            pairs = [(first.name, second.name), (self.absolute(first), self.absolute(second))]
            codes = [
                f"{a} if {test.name} < 0 else {b}" if self.is_scalar else f"where({test.name} < 0, {a}, {b})"
                for a, b in pairs
            ]
            return Value(self.line(codes[0]), absolute=self.line(codes[1]))
        builtin, vectorised = (max, "maximum") if isinstance(expr, sp.Max) else (min, "minimum")
        pick = self.named(builtin) if self.is_scalar else self.of_library(vectorised)
        name, error = values[0].name, self.absolute(values[0])
        for value in values[1:]:
            name, error = self.line(f"{pick}({name}, {value.name})"), self.line(f"{error} + {self.absolute(value)}")
        return Value(name, absolute=error)

    def _call(self, expr: Expr) -> Value:
        kind, values = type(expr), [self.emit(arg) for arg in expr.args]
        if kind in ELEMENTARY:
            function, position = self.of_library(ELEMENTARY[kind][not self.is_scalar]), 0
            own = self.library.ERROR if self.is_fused else LIBRARY_ERROR
        else:
            (_, position, takes_complex), function, own = SPECIAL[kind], self._special(kind), SPECIAL_ERROR
            if self.is_scalar or self.kind is np.longdouble or (self.is_complex and not takes_complex):
                raise NoCodeError
            if kind is sp.LambertW and not all(branch.is_Integer for branch in expr.args[1:]):
                raise NoCodeError
        result = self.values[expr] = Value(self.line(f"{function}({', '.join(map(self._principal, values))})"), own)
        if kind is sp.log:
            static, dynamic = self.relative(values[0], risky=True)
            static += MODULUS_ERROR * self.is_complex
            return Value(result.name, absolute=self.line(f"{static} + {dynamic or 0} + {self.absolute(result)}"))
        moved = self.absolute(values[position])
        if values[position].absolute or values[position].dynamic:
            self.risks.append(moved)
        if kind is sp.exp:
            return self.in_range(Value(result.name, own, moved, size=None if self.is_complex else result.name))
        if kind is expm1 and not (self.is_complex or values[0].absolute or values[0].dynamic):
            # For a real a, the condition number of expm1 is at most 1 + |a|.
            return Value(result.name, own + values[0].static, moved)
        slope = f"abs({result.name} + 1)" if kind is expm1 else self.size(self._slope(expr, position))
        # SciPy's functions underflow without a flag.
        floor = " + 1e-280" * (kind in SPECIAL)
        error = f"{slope} * {moved} + {self.absolute(result)}{floor}"
        if kind in SLOPES_IN_ORDER and not expr.args[0].is_Integer:
            error += f" + {self._from_order(kind, values[0], values[1], result)}"
        return Value(result.name, absolute=self.line(error))

    def _special(self, kind: type) -> str:
        return self.of_library(kind.__name__) if self.is_fused else self.named(SPECIAL[kind][0])

    def _from_order(self, kind: type, order: Value, variable: Value, result: Value) -> str:
        """The error that a special function takes from the rounding of its order."""
        self.risks += [self.absolute(order)] if order.absolute or order.dynamic else []
        slope = self.line(f"{self.named(SLOPES_IN_ORDER[kind])}({order.name}, {variable.name}, {result.name})")
        return self.line(f"{slope} * {self.absolute(order)}")

    def _slope(self, expr: Expr, position: int) -> Value:
        """The derivative of a function. Only its size matters, so the functions in it need no error of their own."""
        slope = expr.fdiff(position + 1)
        for inner in sorted(slope.atoms(sp.Function) - set(self.values), key=sp.count_ops):
            if inner.free_symbols and (type(inner) in SPECIAL or type(inner) in (sp.sin, sp.cos, sp.sinh, sp.cosh)):
                kind = type(inner)
                function = self._special(kind) if kind in SPECIAL else self.of_library(kind.__name__)
                rough = Value(self.line(f"{function}({', '.join(self.emit(arg).name for arg in inner.args)})"))
                slope = slope.xreplace({inner: (mark := sp.Dummy())})
                self.values[mark] = rough
        risks = len(self.risks)
        value = self.emit(slope)
        del self.risks[risks:]
        return value


def _with_releases(lines: list[str]) -> Iterator[str]:
    """Each array is freed after its last use, so that the next takes its place in the processor's cache."""
    used = [set(re.findall(r"\bv\d+\b", line)) for line in lines]
    last = {name: i for i, names in enumerate(used) for name in names}
    for i, line in enumerate(lines[:-1]):
        yield line
        if dead := sorted(name for name in used[i] if last[name] == i):
            yield f"del {', '.join(dead)}"
    yield lines[-1]
