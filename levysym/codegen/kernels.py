"""Vectorised code for the nodes. Each kernel returns a value and an estimate of its error in units of roundoff."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr

from levysym.algebra.delays import delays
from levysym.algebra.fractions import is_rational, pole_factors, polynomials
from levysym.calculus.breakpoints import breaking_parts
from levysym.calculus.causal import Causal, S
from levysym.calculus.integral import Integral
from levysym.calculus.special import MittagLeffler
from levysym.codegen import methods
from levysym.codegen.bromwich import HIGHEST_SEEN, Array, Bromwich
from levysym.codegen.delayed import Delayed
from levysym.codegen.errors import NoCodeError
from levysym.codegen.methods import Program
from levysym.codegen.resolution import resolves
from levysym.codegen.ripples import Ripples
from levysym.errors import LimitError
from levysym.models.times.epochs import AtTime
from levysym.processes.exponent import RightInverse, written

Args = tuple[sp.Symbol, ...]
Compiler = Callable[..., Program]  # `program.program`
FEW, MANY = 256, 2**14  # the points at once, by whether each holds hundreds of samples in memory
MAGNIFIED = 2**10  # the rounding of a parameter is made this much larger, to see its effect


def kernel(node: Expr, args: Args, kind: Any, compiler: Compiler) -> Program:
    make = next((make for family, make in _KERNELS if isinstance(node, family)), None)
    if make is None:
        raise NoCodeError
    compute = _in_parts(make(node, args, kind, compiler), MANY)

    def run(*values: Any) -> tuple[Any, Any]:
        shape = np.broadcast_shapes(*map(np.shape, values))
        flat = [np.broadcast_to(value, shape).ravel() for value in values]
        # An overflow inside a method shows in its error, and the floor covers an underflow.
        with np.errstate(all="ignore"):
            value, error = (side.reshape(shape) for side in compute(*flat))
        if np.iscomplexobj(value) and not np.issubdtype(kind, np.complexfloating):
            value, error = value.real, np.where(abs(value.imag) <= error * methods.EPS, error, np.inf)
        return value, error + 1e-280

    return run


def _in_parts(compute: Program, at_once: int) -> Program:
    def run(*columns: Array) -> tuple[Array, Array]:
        if columns[0].size <= at_once:
            return compute(*columns)
        parts = [compute(*(c[i : i + at_once] for c in columns)) for i in range(0, columns[0].size, at_once)]
        values, errors = zip(*parts, strict=True)
        return np.concatenate(values), np.concatenate(errors)

    return run


def _full(compute: Program, values: Sequence[Any]) -> tuple[Any, Any]:
    value, error = compute(*values)
    return np.broadcast_to(value, values[0].shape), np.broadcast_to(error, values[0].shape)


def _with_columns(compute: Program, values: Sequence[Any]) -> Program:
    """As a function of its last argument, which has a row for each point."""
    return lambda last: compute(*(value[:, None] for value in values), last)


def _used_by(expr: Expr, args: Args) -> tuple[list[int], list[sp.Symbol]]:
    """The arguments that it depends on: their positions, and their symbols."""
    used = [i for i, arg in enumerate(args) if arg in expr.free_symbols]
    return used, [args[i] for i in used]


def _corner(pole: Expr, args: Args, kind: Any, compiler: Compiler) -> Callable[[Sequence[Array]], Array]:
    """A pole is mostly real, and then real numbers find it sooner."""
    plain, widely = compiler(args, pole, kind), cache(lambda: compiler(args, pole, np.complex128))

    def located(values: Sequence[Array]) -> Array:
        found, error = _full(plain, values)
        if (lost := ~(error + abs(found) < np.inf)).any():
            found = found.astype(complex)
            found[lost] = _full(widely(), [value[lost] + 0j for value in values])[0]
        return found

    return located


def _inverted(
    transform: Expr, s: sp.Symbol, point: Expr, poles: Sequence[Expr], args: Args, kind: Any, compiler: Compiler
) -> Program:
    used, symbols = _used_by(transform, args)
    sampler = partial(compiler, (*symbols, s), transform, np.complex128)
    inverse = Bromwich(sampler(), kind is np.float64 and not transform.has(sp.I), partial(sampler, is_fused=True))
    place, corners = compiler(args, point, kind), [_corner(pole, args, kind, compiler) for pole in poles]

    def compute(*values: Any) -> tuple[Any, Any]:
        x, moved = _full(place, values)
        found = [corner(values) for corner in corners]
        shift = np.max([np.zeros(x.shape), *(pole.real for pole in found)], axis=0)
        height = np.max([np.zeros(x.shape), *(abs(pole.imag) for pole in found)], axis=0)
        value, error = inverse(x.real, shift, height, [values[i] for i in used])
        error = error + abs(value) * moved * (shift + 10 / abs(x))
        before = x.real < -moved * methods.EPS
        return np.where(before, 0, value), np.where(before, 0, np.where((x.real > 0) & (x.imag == 0), error, np.inf))

    return compute


def _causal(node: Causal, args: Args, kind: Any, compiler: Compiler) -> Program:
    transform = node.formal_transform
    if delays(transform, S):
        return _delayed(node, args, kind, compiler)
    if not is_rational(transform, S):
        return _inverted(transform, S, node.point, node.poles, args, kind, compiler)
    sides = polynomials(transform, S)
    if any(order > 1 for _, order in pole_factors(transform, S)):
        raise NoCodeError
    top, bottom = ([compiler(args, c, kind) for c in side] for side in sides)
    place = compiler(args, node.point, kind)

    def compute(*values: Any) -> tuple[Any, Any]:
        x, moved = _full(place, values)
        value, error = methods.over_roots([_full(c, values) for c in top], [_full(c, values) for c in bottom], x, moved)
        before = x.real < -moved * methods.EPS
        return np.where(before, 0, value), np.where(before, 0, np.where(x.real > moved * methods.EPS, error, np.inf))

    return _in_parts(compute, FEW)


def _delayed(node: Causal, args: Args, kind: Any, compiler: Compiler) -> Program:
    if kind is not np.float64:
        raise NoCodeError
    used, symbols = _used_by(node.transform, args)
    try:
        inverse = Delayed(node.formal_transform, S, symbols)
    except LimitError:
        raise NoCodeError from None
    place = compiler(args, node.point, kind)
    return lambda *values: inverse(*_full(place, values), [values[i] for i in used])


def _in_time(node: AtTime, args: Args, kind: Any, compiler: Compiler) -> Program:
    inverse = _inverted(node.transform, node.variable, node.time, (), args, kind, compiler)
    time, searches = compiler(args, node.time, kind), []
    for process in (X for X in node.driving_processes if X.has_jumps):
        used, symbols = _used_by(process, args)
        exponent = compiler((*symbols, S), written(process, 0), np.complex128)
        searches.append((Ripples(process, symbols, exponent), used))

    def compute(*values: Array) -> tuple[Array, Array]:
        (value, error), t = inverse(*values), _full(time, values)[0].real
        for ripples, used in searches:
            error = np.where(ripples.heights(t, [values[i] for i in used]) * t > HIGHEST_SEEN, np.inf, error)
        return value, error

    return compute


def _mittag_leffler(node: MittagLeffler, args: Args, kind: Any, compiler: Compiler) -> Program:
    parts = [compiler(args, part, kind) for part in node.args]

    def compute(*values: Any) -> tuple[Any, Any]:
        (a, a_moved), (b, b_moved), (z, moved) = (_full(part, values) for part in parts)
        value, error = methods.mittag_leffler(a.real, b.real, z, moved)
        # The method's error covers one rounding of a and b. More counts if they cancel, or b is near a pole of Γ.
        room = np.where(b.real > 0, b.real, abs(b.real - np.round(b.real)))
        for da, db in ((a_moved * (a_moved > 4 * abs(a)), 0 * room), (0 * room, b_moved * (b_moved > 4 * room))):
            if (da + db).any():
                step = methods.EPS * MAGNIFIED
                shifted, _ = methods.mittag_leffler(a.real + step * da, b.real + step * db, z, moved)
                error = error + abs(shifted - value) / step
        return value, np.where((a.imag == 0) & (b.imag == 0), error, np.inf)

    return _in_parts(compute, FEW)


def _right_inverse(node: RightInverse, args: Args, kind: Any, compiler: Compiler) -> Program:
    phi, slope = (compiler((*args, S), written(node.process, order), kind) for order in (0, 1))
    level = compiler(args, node.q, kind)
    first_slope = cache(lambda: compiler(args, node.process.exponent_at_zero(1), kind))

    def compute(*values: Any) -> tuple[Any, Any]:
        q, moved = _full(level, values)
        root, error = np.zeros(q.shape, kind), np.zeros(q.shape)
        is_zero = (q == 0) & (moved == 0)
        if is_zero.any():  # ψ(0) is 0 if φ rises from there, and Newton's method would never settle on that
            rise, doubt = _full(first_slope(), values)
            is_zero &= (rise.real > doubt * methods.EPS) & (rise.imag == 0)
        if (rest := ~is_zero).any():
            root[rest], error[rest] = methods.largest_root(phi, slope, q[rest], moved[rest], [v[rest] for v in values])
        return root, error

    return compute


def _integral(node: Integral, args: Args, kind: Any, compiler: Compiler) -> Program:
    """A kink or a narrow feature inside the range shows as an error, and then the point goes to ball arithmetic."""
    if (
        node.low.is_infinite
        or node.high == -sp.oo
        or any(not hasattr(p, "kinks") for p in breaking_parts(node.body, node.variable))
    ):
        raise NoCodeError
    body, ends = (
        compiler((*args, node.variable), node.body, kind),
        [compiler(args, end, kind) for end in (node.low, node.high)],
    )

    compiled = cache(lambda part: compiler((*args, node.variable), part, kind))

    def compute(*values: Any) -> tuple[Any, Any]:
        low, high = (_full(end, values) for end in ends)
        top = None if node.high == sp.oo else high
        points, weights = methods.quadrature_grid(low, top)
        value, error = methods.integral(_with_columns(body, values), points, weights, low, top)

        def sampled(part: Expr) -> Array:
            return np.broadcast_to(_with_columns(compiled(part), values)(points)[0], points.shape)

        return value, np.where(resolves(node.body, node.variable, sampled, points, weights), error, np.inf)

    return _in_parts(compute, FEW)


_KERNELS: list[tuple[type, Callable[[Any, Args, Any, Compiler], Program]]] = [
    (Causal, _causal),
    (AtTime, _in_time),
    (MittagLeffler, _mittag_leffler),
    (RightInverse, _right_inverse),
    (Integral, _integral),
]
