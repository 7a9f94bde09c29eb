"""The small edits of a formula that a slip of the pen makes, or undoes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra.tidy import size
from levysym.calculus.causal import Causal
from levysym.calculus.integral import Sum
from levysym.calculus.node import Input, Node, generics
from levysym.distributions.nodes import Transform
from levysym.processes.exponent import Exponent
from levysym.processes.scale import ScaleW
from levysym.proving.unknowns import Unknown

LONGEST_QUOTE = 12  # in operations


@dataclass(frozen=True)
class Edit:
    """`text` has a slot {} for each of the `parts`, so that they can be printed in any notation."""

    text: str
    parts: tuple[Any, ...]
    build: Callable[[], Any]

    @cached_property
    def result(self) -> Any:
        """The edited formula. None if there is none, as with a comparison of an infinite value."""
        try:
            result = self.build()
        except (TypeError, ValueError, ZeroDivisionError, RecursionError):
            return None
        return result if isinstance(result, Expr) and not result.has(sp.nan, sp.zoo) else None

    def described(self, show: Callable[[Any], str] = str) -> str:
        return self.text.format(*map(show, self.parts))


def places(
    expr: Any, parent: Any = None, rebuild: Callable[[Any], Any] = lambda new: new
) -> Iterator[tuple[Any, Any, Callable[[Any], Any]]]:
    """Each part of a formula, its parent, and the function that puts something else in its place."""
    yield expr, parent, rebuild
    if isinstance(expr, Input):
        return
    for i, arg in enumerate(expr.args):
        hidden = isinstance(expr, Node) and (i in expr.bound or not _is_visible(expr, i))
        if not hidden and not isinstance(arg, sp.logic.boolalg.BooleanAtom):

            def put(new: Any, i: int = i) -> Any:
                options = {"evaluate": False} if isinstance(expr, sp.Piecewise) else {}  # its evaluation is slow
                return rebuild(expr.func(*expr.args[:i], new, *expr.args[i + 1 :], **options))

            yield from places(arg, expr, put)


def _is_visible(node: Node, position: int) -> bool:
    if isinstance(node, Unknown):
        return position > 2
    if isinstance(node, Causal):
        return position == 0 or (position > 2 and hasattr(node, "process"))
    return position != 2 or not isinstance(node, (Exponent, Transform))


def term_name(part: Expr, parent: Any, whole: Expr) -> tuple[str, tuple[Any, ...]]:
    if part == whole:
        return "the right side", ()
    return "the term {}" if parent is not None and parent.is_Add else "{}", (part,)


def single_edits(expr: Expr, symbols: list[sp.Symbol], inputs: list[Any]) -> Iterator[Edit]:
    """Signs first, then indices and primes, swapped symbols, dropped parts and missing factors."""
    yield from plain_edits(expr, symbols, inputs)
    yield from _edits((_factors,), expr, symbols, inputs)


def plain_edits(expr: Expr, symbols: list[sp.Symbol], inputs: list[Any]) -> Iterator[Edit]:
    """Those that bring in no new factor or term."""
    return _edits((_signs, _numbers, _swaps, _dropped), expr, symbols, inputs)


def _edits(
    kinds: Sequence[Callable[..., Iterator["Change"]]], expr: Expr, symbols: list[sp.Symbol], inputs: list[Any]
) -> Iterator[Edit]:
    everywhere = list(places(expr))
    for kind in kinds:
        for part, parent, put in everywhere:
            for text, parts, new in kind(part, parent, expr, symbols, inputs):
                if new != part:
                    yield Edit(text, parts, partial(put, new))


Change = tuple[str, tuple[Any, ...], Any]


def _is_term(part: Any, parent: Any) -> bool:
    return (
        isinstance(part, Expr)
        and (parent is None or not parent.is_Mul)
        and not (parent is not None and parent.is_Pow and part == parent.exp == -1)
    )


def _signs(part: Any, parent: Any, whole: Expr, *_: Any) -> Iterator[Change]:
    if _is_term(part, parent):
        name, parts = term_name(part, parent, whole)
        where, context = _within(parent) if part.is_number and part != whole else ("", ())
        yield f"{name}{where} changes sign", (*parts, *context), -part


def _within(parent: Any) -> tuple[str, tuple[Any, ...]]:
    return (" in {}", (parent,)) if parent is not None and size(parent) <= LONGEST_QUOTE else ("", ())


def _numbers(part: Any, parent: Any, *_: Any) -> Iterator[Change]:
    where, context = _within(parent)
    is_index = parent is not None and (
        (parent.is_Pow and part == parent.exp)
        or (isinstance(parent, Sum) and part in parent.args[2:])
        or isinstance(parent, sp.factorial)
    )
    is_a_sign = part == -1 and parent is not None and parent.is_Mul
    if isinstance(part, Expr) and part.is_finite is not False and (part.is_Integer or is_index) and not is_a_sign:
        what = "the exponent {}" if is_index and parent.is_Pow else "the limit {}" if isinstance(parent, Sum) else "{}"
        for step in (-1,) if part == -1 and is_index and parent.is_Pow else (1, -1):
            yield f"{what}{where} is {{}}", (part, *context, part + step), part + step
    if isinstance(part, (Causal, Exponent, Transform)):
        for step in (1, -1):
            if part.order + step >= 0 and part.order >= 0:
                new = part.with_arg(1 if isinstance(part, Causal) else 2, part.order + step)
                yield "{} is {}", (part, new), new
    if isinstance(part, Causal) and part.order > 0:
        yield "{} is {}", (part, new := part.at(part.point, from_left=not part.from_left)), new


def _swaps(part: Any, parent: Any, whole: Expr, symbols: list[sp.Symbol], inputs: list[Any]) -> Iterator[Change]:
    where, context = _within(parent)
    if isinstance(part, Input):
        others = [X for X in inputs if type(X) is type(part)] if generics(part) else []
    else:
        others = symbols if part in symbols else []
    if isinstance(part, ScaleW) and part.q == 0:
        yield from (("{} is {}", (part, new := part.with_arg(4, q)), new) for q in symbols)
    for other in others:
        if other != part:
            yield f"{{}}{where} is {{}}", (part, *context, other), other


def _dropped(part: Any, parent: Any, *_: Any) -> Iterator[Change]:
    if parent is not None and (parent.is_Add or parent.is_Mul) and part != -1:
        yield f"the {'term' if parent.is_Add else 'factor'} {{}} is left out", (part,), parent.identity


def _factors(part: Any, parent: Any, whole: Expr, symbols: list[sp.Symbol], _: Any) -> Iterator[Change]:
    if _is_term(part, parent):
        name, parts = term_name(part, parent, whole)
        for factor in (sp.Integer(2), *symbols):
            yield f"{name} is multiplied by {{}}", (*parts, factor), part * factor
            yield f"{name} is divided by {{}}", (*parts, factor), part / factor
        for extra in (sp.S.One, *symbols) if parent is None or not parent.is_Add else ():
            yield f"{{}} is added to {name}", (extra, *parts), part + extra
            yield f"{{}} is subtracted from {name}", (extra, *parts), part - extra
