"""The functions that a letter can name: φ, ψ, W and Z, those of a law, classical and unknown ones, and convolutions."""

from collections.abc import Callable, Sequence

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.bounded import applied
from levysym.calculus.causal import Causal, S, inverse
from levysym.calculus.integral import Integral
from levysym.calculus.node import Input
from levysym.calculus.special import MittagLeffler
from levysym.distributions.base import Distribution
from levysym.distributions.nodes import Cumulative, Transform
from levysym.errors import ParseError
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.scale import ScaleW, ScaleZ, ScaleZTheta
from levysym.tex.reading import inputs
from levysym.tex.reading.groups import Cursor, Group, Item, leaves, mentions, split
from levysym.tex.reading.heads import Head, indexed, take_head
from levysym.tex.reading.reader import SIGNS, Reader, unexpected
from levysym.tex.reading.uses import STARS, is_letter

OfOneVariable = Callable[[Expr], Expr]
_POINT = sp.Dummy("t", dummy_index=0)


def index_name(index: Sequence[Item] | None) -> str:
    return "".join(token.word or token.text.lstrip("\\") for token in leaves(index or ()))[:40]


def _owner(reader: Reader, index: Sequence[Item], position: int) -> Basic:
    if inputs.names_an_input(index):
        if not isinstance(owner := inputs.argument(reader, index, position), Input):
            raise ParseError("A process or a distribution is needed here.", position)
        return owner
    if mentions(index, *reader.bound):
        raise ParseError("The index of a process cannot be a variable of summation.", position)
    return LevyProcess(index_name(index))


def named_function(reader: Reader, head: Head, from_left: bool = False) -> OfOneVariable | None:
    """That of a process or of a law, if the head stands for one."""
    index = list(head.below or ())
    law = _owner(reader, index, head.position) if head.letter in (r"\mathsf{L}", r"\mathsf{F}") else None
    if isinstance(law, Distribution) and head.letter == r"\mathsf{L}":
        return lambda x: Transform(law, x, head.primes)
    if isinstance(law, Distribution):
        return lambda x: Cumulative(x, head.primes + 1, from_left, law)
    if (role := head.role(reader.notation)) is None:
        return None
    if index and index[-1].text in SIGNS:
        from_left = index.pop().text == "-" or from_left
        index = index[:-1] if index and index[-1].text == "," else index
    process = _process(reader, index, head.position)
    label = reader.value(head.above or (), head.position) if head.has_label else sp.S.Zero
    if role in ("W", "Z"):
        return _scale_function(role, process, label, head.primes, from_left)
    if not (label.is_Integer and 0 <= (order := label + head.primes) <= 20):
        raise ParseError(f"The order of a derivative of {head.letter} must be a number up to 20.", head.position)
    if role == "exponent" and head.raised != "-1":
        return lambda x: Exponent(process, x, order)
    return lambda x: RightInverse(process, _POINT).diff(_POINT, order).xreplace({_POINT: x})


def two_argument_z(reader: Reader, head: Head, group: Group) -> Expr | None:
    """Z⁽q⁾(x, θ) or Z⁽q⁾(x; θ), if the head and its brackets stand for that. Primes are derivatives in x."""
    parts = split(group.items, ",", ";")
    if head.role(reader.notation) != "Z" or len(parts) != 2:
        return None
    process = _process(reader, head.below or (), head.position)
    rate = reader.value(head.above or (), head.position) if head.has_label else sp.S.Zero
    x, theta = (reader.value(part, group.end) for part in parts)
    return ScaleZTheta(_POINT, process, rate, theta).diff(_POINT, head.primes).xreplace({_POINT: x})


def _process(reader: Reader, index: Sequence[Item], position: int) -> LevyProcess:
    if not isinstance(process := _owner(reader, index, position), LevyProcess):
        raise ParseError("A process is needed in this index.", position)
    return process


def _scale_function(role: str, process: LevyProcess, rate: Expr, order: int, from_left: bool) -> OfOneVariable:
    if role == "Z":
        return lambda x: rate * ScaleW(x, order - 1, from_left, process, rate) if order else ScaleZ(x, process, rate)
    at_infinity = sp.Limit(ScaleW(_POINT, order, False, process, rate), _POINT, sp.oo)
    return lambda x: at_infinity if x == sp.oo else ScaleW(x, order, from_left, process, rate)


def other_call(reader: Reader, head: Head, args: Sequence[Expr]) -> Expr:
    """Γ, γ, the Mittag-Leffler function, or an unknown one."""
    is_plain = not (head.below or head.primes or head.has_label or head.letter in reader.notation.functions)
    if head.letter == r"\Gamma" and is_plain and len(args) <= 2:
        return applied(sp.gamma if len(args) == 1 else sp.uppergamma, *args)
    if head.letter == r"\gamma" and is_plain and len(args) == 2:
        return applied(sp.lowergamma, *args)
    parameters = split(head.below or (), ",")
    if head.letter == "E" and len(parameters) == 2 and len(args) == 1 and not head.primes:
        a, b = (reader.value(part, head.position) for part in parameters)
        return MittagLeffler(a, b, args[0])
    if not head.primes:
        return indexed(reader, head, *args)
    if len(args) > 1:
        raise ParseError("A prime needs a function of one variable.", head.position)
    return indexed(reader, head, _POINT).diff(_POINT, head.primes).subs(_POINT, args[0])


def any_function(reader: Reader, head: Head) -> OfOneVariable:
    return known_function(reader, head) or (lambda x: other_call(reader, head, [x]))


def known_function(reader: Reader, head: Head) -> OfOneVariable | None:
    """By the text's own definitions, or else by the notation."""
    return (reader.glossary and reader.glossary.function(reader, head)) or named_function(reader, head)


def convolution(reader: Reader, heads: Cursor, after: Cursor) -> Expr:
    """f ⋆ g ⋆ …, at the argument that follows the last one."""
    functions: list[OfOneVariable] = []
    while not functions or heads.take(*STARS):
        if not is_letter(heads.peek()):
            raise unexpected(heads.peek())
        functions.append(any_function(reader, take_head(heads)))
    after.take(r"\!")
    if (group := heads.bracket() or after.bracket()) is None:
        raise unexpected(after.peek())
    if heads is not after and heads.peek().text:
        raise unexpected(heads.peek())
    return _convolved(functions, reader.value(group.items, group.end))


def _convolved(functions: Sequence[OfOneVariable], x: Expr) -> Expr:
    values = [function(_POINT) for function in functions]
    parts = [(value.integral, value.q) if isinstance(value, ScaleZ) else (value, None) for value in values]
    if all(isinstance(node, Causal) and node.order <= 0 for node, _ in parts):
        transforms = (
            n.formal_transform if q is None else Exponent(n.process, S, 0) / S * n.transform for n, q in parts
        )
        return inverse(sp.Mul(*transforms), x, [pole for node, _ in parts for pole in node.poles])
    y, result = sp.Dummy("y"), values[0]
    for function in functions[1:]:
        result = Integral.of(result.xreplace({_POINT: _POINT - y}) * function(y), y, 0, _POINT)
    return result.xreplace({_POINT: x})
