"""Sums, products and powers as flows of boxes. What does not fit a line is written in a form that can be broken."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.errors import ParameterError
from levysym.tex.layout import (
    EMPTY,
    Box,
    Break,
    Flow,
    aligned,
    fenced,
    flat,
    fraction,
    lines,
    plain,
    scripts,
    separated,
)
from levysym.tex.notation import USUALLY_CALLED, Notation
from levysym.tex.ordering import is_in_one_letter, term_order, with_the_rate_first
from levysym.tex.quotients import sides_of, with_merged_roots, with_number_taken_in, with_whole_terms
from levysym.tex.signs import Signed, is_negative, signed
from levysym.tex.text import name_in_math

CONSTANTS = {
    sp.pi: r"\pi",
    sp.E: "e",
    sp.I: r"\mathrm{i}",
    sp.oo: r"\infty",
    sp.nan: r"\operatorname{NaN}",
    sp.zoo: r"\operatorname{zoo}",
    sp.EulerGamma: r"\operatorname{EulerGamma}",
    sp.true: r"\operatorname{true}",
    sp.false: r"\operatorname{false}",
}
MARGIN = 9  # room for an indent, an operator and the brackets around a box
TIMES = plain(r"\times")


class Printer:
    def __init__(self, notation: Notation, width: float) -> None:
        self.notation, self.width, self.in_script, self.depth = notation, width, False, 0
        self.in_exponent = False
        self._boxes: dict[Any, Box] = {}

    def box(self, expr: Any) -> Box:
        """On one line, however long."""
        key = expr, self.in_script, self.in_exponent
        if key not in self._boxes:
            self._boxes[key] = flat(self._with(math.inf, lambda: self._parts(expr)))
        return self._boxes[key]

    def flow(self, expr: Any) -> Flow:
        if self.fits(box := self.box(expr)):
            return [box]
        self.depth += 1
        parts = self._parts(expr)
        self.depth -= 1
        return parts

    def script(self, expr: Any) -> Box:
        before, self.in_script = self.in_script, True
        box = self.box(expr)
        self.in_script = before
        return box

    def block(self, expr: Any, width: float, position: str = "", ending: str = "") -> Box:
        box = self.box(expr)
        *rows, last = [box] if box.width <= width else lines(self._with(width, lambda: self._parts(expr)), width)
        return aligned([*rows, last + plain(ending)], position)

    def fits(self, box: Box) -> bool:
        return box.width <= self.width - MARGIN

    def _with(self, width: float, work: Callable[[], Flow]) -> Flow:
        before, self.width = self.width, width
        parts = work()
        self.width = before
        return parts

    def gap(self, joint: Box = EMPTY, opening: Box = EMPTY, deeper: int = 0) -> Break:
        return Break(2 * self.depth + deeper, joint, opening)

    def fence(self, inside: Flow, left: str = "(", right: str = ")") -> Flow:
        if self.fits(box := fenced(flat(inside), left, right)):
            return [box]
        return [plain(rf"\Bigl{left}"), self.gap(deeper=50), *inside, self.gap(deeper=50), plain(rf"\Bigr{right}")]

    def listed(self, items: Sequence[Any]) -> Flow:
        return separated(map(self.flow, items), plain(","), self.gap(Box(" ", 0.3)))

    def call(self, head: Box, *args: Any) -> Flow:
        return [head, *self.fence(self.listed(args))]

    def factor(self, expr: Expr) -> Flow:
        """As one of several factors."""
        needs = expr.is_Add or is_negative(expr) or self.is_open(expr)
        return self.fence(self.flow(expr)) if needs else self.flow(expr)

    def is_open(self, expr: Expr) -> bool:
        """Whether it would take in a factor that follows it."""
        return isinstance(expr, (sp.Piecewise, sp.Sum, sp.Product, sp.Limit, sp.Derivative, sp.Subs))

    def _parts(self, expr: Any) -> Flow:
        if expr in CONSTANTS:
            return [plain(CONSTANTS[expr])]
        for kind in type(expr).__mro__:
            if (method := getattr(self, f"_{kind.__name__}", None)) is not None:
                return method(expr)
        raise ParameterError(f"{type(expr).__name__} has no LaTeX form here: {str(expr)[:60]}.")

    def _Symbol(self, expr: sp.Symbol) -> Flow:
        return [plain(name_in_math(expr.name))]

    def _Indexed(self, expr: sp.Indexed) -> Flow:
        return [
            scripts(
                plain(name_in_math(expr.base.name)),
                self.script(sp.Tuple(*expr.indices) if len(expr.indices) > 1 else expr.indices[0]),
            )
        ]

    def _Integer(self, expr: sp.Integer) -> Flow:
        return [plain(str(expr))]

    def _Float(self, expr: sp.Float) -> Flow:
        mantissa, _, exponent = sp.sstr(expr, full_prec=False).partition("e")
        return [plain(mantissa) + (scripts(plain(r"\cdot 10"), None, plain(str(int(exponent)))) if exponent else EMPTY)]

    def _NegativeInfinity(self, expr: Expr) -> Flow:
        return [plain(r"-\infty")]

    def _Add(self, expr: Expr) -> Flow:
        given = sorted(expr.args, key=term_order)
        terms = [signed(term) for term in given]
        if all(term.is_negative for term in terms):
            terms = [signed(term, may_gain_a_minus=False) for term in given[:1]] + terms[1:]
        if terms[0].is_negative and not terms[-1].is_negative and is_in_one_letter(given):
            terms.reverse()
        first = next((i for i, term in enumerate(terms) if not term.is_negative), 0)
        parts: Flow = []
        for term in (terms[first], *terms[:first], *terms[first + 1 :]):
            sign = plain("-") if term.is_negative else plain("+") if parts else EMPTY
            parts += [self.gap(sign, sign) if parts else sign, *self._after_a_sign(term.size)]
        return parts

    def _Mul(self, expr: Expr) -> Flow:
        term = signed(expr, may_gain_a_minus=False)
        if term.is_negative:
            return [plain("-"), *self._after_a_sign(term.size)]
        if term.size.is_Add:
            return self.flow(term.size)
        sides = with_merged_roots(*sides_of(list(sp.Mul.make_args(term.size))))
        top, bottom = (self._in_order(with_number_taken_in(side) if len(side) > 2 else side) for side in sides)
        after = [part for part in top if self._stands_apart(part)]
        top = [part for part in top if part not in after]
        if not bottom:
            return self.product(top + after)
        if top or not after:
            return self._quotient(*with_whole_terms(top, bottom), after)
        return self._reciprocal_times(after, bottom)

    def _reciprocal_times(self, factors: list[Expr], divisors: list[Expr]) -> Flow:
        """B/A where that fits. Only before a large operator is a plain 1/A the usual way."""
        is_plain = all(part.as_base_exp()[0].is_Atom for part in divisors)
        if is_plain and any(isinstance(part, sp.Integral) or self.is_open(part) for part in factors):
            return self._quotient([], divisors, factors)
        top, bottom = with_whole_terms(factors, divisors)
        has_cases = any(part.has(sp.Piecewise) for part in factors)
        if all(isinstance(part, sp.exp) for part in top) or (self.fits(self._bar(top, bottom)) and not has_cases):
            return self._quotient(top, bottom, [])
        return self._quotient([], divisors, factors)

    def _bar(self, top: list[Expr], bottom: list[Expr]) -> Box:
        above, below = (self._with(math.inf, partial(self.product, side, alone=True)) for side in (top, bottom))
        return fraction(flat(above), flat(below))

    def _after_a_sign(self, term: Expr) -> Flow:
        return self.fence(self.flow(term)) if term.is_Add or isinstance(term, sp.Piecewise) else self.flow(term)

    def _quotient(self, top: list[Expr], bottom: list[Expr], after: list[Expr]) -> Flow:
        """With a slash in a script. Else with a bar under all that fits over it, or with the power −1."""
        if self.in_script:
            below = self._with(math.inf, partial(self.product, bottom, alone=True))
            divisor = self.fence(below) if len(bottom) > 1 or bottom[0].is_Add else below
            return [flat([*self.product(top + after, closed=True), plain("/"), *divisor])]
        times = self.gap(EMPTY, TIMES, 1)
        rest: Flow = [times, *self.product(after)] if after else []
        if self.fits(box := self._bar(top, bottom)):
            return [box, *rest]
        if self.fits(reciprocal := self._bar([], bottom)):
            return [reciprocal, times, *self.product(top + after)]
        divisor, first = self.fence(self.product(bottom, alone=True)), self.product(top, closed=True) if top else []
        first += [self.gap(self.between(top[-1], flat(first).code, flat(divisor).code), TIMES, 1)] if top else []
        return [*first, *divisor, Box("^{-1}", 1.9), *rest]

    _Rational = _Mul

    def _stands_apart(self, expr: Expr) -> bool:
        """Whether it follows a fraction and does not stand in its numerator."""
        return (
            isinstance(expr, (sp.exp, sp.Integral))
            or self.is_open(expr)
            or self.ends_a_product(expr)
            or (expr.is_Add and self.box(expr).tall and self.box(expr).width > 14)
        )

    def _in_order(self, factors: list[Expr]) -> list[Expr]:
        ordered = sorted(factors, key=self._factor_order)
        return with_the_rate_first(ordered) if self.in_exponent else ordered

    def is_operator(self, expr: Expr) -> bool:
        """Whether it is written as an operator with no brackets, like E B."""
        return False

    def ends_a_product(self, expr: Expr) -> bool:
        """Whether it follows even the exponentials."""
        return False

    def _factor_order(self, expr: Expr) -> tuple[Any, ...]:
        """Numbers, constants, letters and plain sums come first, and exponentials and large operators last."""
        base = expr.base if expr.is_Pow else expr
        early = [
            expr.is_Number,
            base.is_number and not base.args,
            base.is_Symbol,
            base.is_Add and not base.has(sp.Function),
            self.is_operator(expr),
        ]
        late = [self.is_open(expr), isinstance(expr, sp.Integral), self.ends_a_product(expr), isinstance(expr, sp.exp)]
        code = self.box(base).code if base is not expr or not expr.is_Rational else ""
        is_a_long_root = expr.is_Pow and expr.exp == sp.S.Half and base.is_Mul
        return late, is_a_long_root, [*map(bool, early), True].index(True), not code.startswith("\\"), code

    def product(self, factors: Sequence[Expr], alone: bool = False, closed: bool = False) -> Flow:
        """With `alone`, a single sum needs no brackets. With `closed`, more factors will follow."""
        if not factors or (alone and len(factors) == 1):
            return self.flow(factors[0]) if factors else [plain("1")]
        parts: Flow = []
        for i, part in enumerate(factors):
            last = i == len(factors) - 1 and not closed and self.is_open(part) and not isinstance(part, sp.Piecewise)
            inner = self.flow(part) if last else self.factor(part)
            if parts:
                parts.append(self.gap(self.between(factors[i - 1], flat(parts).code, flat(inner).code), TIMES, 1))
            parts += inner
        return parts

    def between(self, previous: Expr, before: str, after: str) -> Box:
        opens = after.startswith(("(", r"\left(", r"\Bigl("))
        could_be_called = previous.is_Symbol or (previous.is_Pow and previous.base.is_Symbol)
        name = self.box(previous.as_base_exp()[0]).code.split("_")[0] if could_be_called else ""
        if after[:1].isdigit() or (opens and name and self._may_be_a_function(name)):
            return plain(r"\cdot")
        return Box(" ", 0) if before[-1:].isalpha() and after[:1].isalpha() else EMPTY

    def _may_be_a_function(self, name: str) -> bool:
        is_known = self.notation.role(name) or name in (*self.notation.functions, "E", "P", "I", "o", "O", r"\Gamma")
        return bool(is_known or USUALLY_CALLED.fullmatch(name) or not name.lstrip("\\").isalpha())

    def _Pow(self, expr: Expr) -> Flow:
        base, exponent = expr.args
        if exponent.is_Rational and exponent.is_negative:
            return self._Mul(expr)
        if (term := signed(expr, may_gain_a_minus=False)) != Signed(False, expr):
            return self.flow(term.whole)
        if exponent == sp.S.Half and self.fits(
            root := Box(rf"\sqrt{{{self.box(base).code}}}", self.box(base).width + 1.9, self.box(base).tall)
        ):
            return [root]
        power = self.script(exponent)
        if not self.fits(scripts(plain("()"), None, power)):
            return self.call(plain(r"\exp"), sp.Mul(exponent, sp.log(base, evaluate=False), evaluate=False))
        code = self.box(base).code
        bare = (
            (base.is_Symbol and "^" not in code and code[-1] not in ")]'")
            or (base.is_Integer and base > 0)
            or base is sp.pi
            or self.is_call(base)
        )
        return [*(self.flow(base) if bare else self.fence(self.flow(base))), scripts(EMPTY, None, power)]

    def is_call(self, expr: Expr) -> bool:
        return isinstance(expr, AppliedUndef)

    @contextmanager
    def _raising(self) -> Iterator[None]:
        before, self.in_exponent = self.in_exponent, True
        yield
        self.in_exponent = before

    def _exp(self, expr: Expr) -> Flow:
        exponent = signed(expr.exp).whole
        with self._raising():
            raised = scripts(plain("e"), None, self.script(exponent))
            is_short = raised.width < 24 and self.fits(raised) and not raised.tall
            return [raised] if is_short else self.call(plain(r"\exp"), exponent)
