"""The concrete cases on which a claim about generic inputs is tried."""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import Any

import sympy as sp

from levysym.algebra.facts import NO_FACTS, NOT_REAL
from levysym.calculus.limit import Limit
from levysym.checking.statement import Statement
from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic, Lomax, Uniform
from levysym.distributions.phase_type import Erlang, Exponential, Hyperexponential
from levysym.models.queue.model import Queue
from levysym.processes.base import LevyProcess
from levysym.processes.named import MG1, BrownianMotion, CompoundPoisson, StableProcess
from levysym.proving.unknowns import smoothness_in

R = sp.Rational
OFFSETS = (1, 4, 7)


@cache
def processes() -> list[LevyProcess]:
    return [
        BrownianMotion(-1, 1),
        MG1(1, Exponential(2)),
        MG1(1, Erlang(2, 3), R(3, 2)),
        BrownianMotion(R(1, 2), 3),
        MG1(3, Exponential(1), 2),
        BrownianMotion(-1, R(1, 2)) + CompoundPoisson(1, Exponential(3)),
        MG1(R(1, 2), Deterministic(1)),
        BrownianMotion(0, 2),
        StableProcess(R(3, 2)),
        MG1(R(1, 2), Lomax(R(5, 2), 1), 2),
    ]


@cache
def distributions() -> list[Distribution]:
    mixture = Hyperexponential([R(1, 4), R(3, 4)], [1, 5])
    return [Exponential(2), Erlang(2, 3), mixture, Deterministic(1), Uniform(0, 1), Erlang(3, 1), Lomax(R(7, 2), 1)]


def _with_an_atom_at_zero() -> Distribution:
    return Queue(MG1(2, Exponential(3))).stationary()


def _functions(unknown: sp.FunctionClass, arity: int, statement: Statement) -> list[sp.Lambda]:
    """Those that its assumptions allow. The first four are positive."""
    variables = sp.symbols(f"t1:{arity + 1}") if arity > 1 else (sp.Symbol("t"),)
    t = sp.Add(*(k * v for k, v in enumerate(variables, 1)))
    signs = NO_FACTS.signs(value := unknown(*[sp.S.One] * arity))
    bodies = [sp.exp(-t), 1 / (1 + t**2), (2 + t) * sp.exp(-2 * t), t**2 + 1]
    if not statement.is_usual and signs >= {-1, 1}:
        bodies += [(3 * t - 2) * sp.exp(-t), (1 - 5 * t**2) * sp.exp(-(t**2)), (t - 6) * sp.exp(-t)]
    elif not statement.is_usual:
        bodies[2] = (3 + t**2) * sp.exp(-2 * t)
    if not statement.is_usual and signs >= {-1, 1} and statement.whole.has(Limit):
        bodies += [t * sp.exp(t)]
    if value.is_integer:
        bodies = [t**2 + 1, t**4 + 2, 2 * t**2 + t + 3, *([3 - t, t**3 - 2] if signs >= {-1, 1} else [])]
    if not statement.is_usual and 0 in signs and "=" not in statement.sign:
        bodies += [sp.S.Zero]
    if NOT_REAL in signs:
        bodies += [(t + sp.I) * sp.exp(-t)]
    return [sp.Lambda(variables, body if 1 in signs else -body) for body in bodies]


def _slope(process: LevyProcess) -> sp.Expr:
    return process.exponent_at_zero(1)


def classes(is_mirrored: bool) -> dict[str, Callable[[LevyProcess], Any]]:
    """Minus a process is a surplus, which has a net profit where the process itself drifts down."""
    rising, not_falling, falling = (
        ("a negative mean drift (no net profit)", "no net profit", "a net profit")
        if is_mirrored
        else ("a positive mean drift", "a mean drift that is not negative", "a negative mean drift")
    )
    return {
        "bounded variation": lambda X: X.paths.is_bounded,
        "unbounded variation": lambda X: X.paths.is_unbounded,
        "processes with jumps": lambda X: X.has_jumps,
        "processes with a Brownian part": lambda X: X.paths.variance != 0,
        "jumps of a fixed size": lambda X: X.jump_atoms(),
        "a speed other than 1": lambda X: X.paths.is_bounded and X.paths.speed != 1,
        rising: lambda X: _slope(X) < 0,
        not_falling: lambda X: _slope(X) <= 0,
        falling: lambda X: _slope(X) > 0,
        "a mean drift other than 0": lambda X: _slope(X) != 0,
        "a heavy tail": lambda X: X.decay == 0,
    }


def _panel(unknown: Any, statement: Statement) -> list[Any]:
    if isinstance(unknown, LevyProcess):
        return list(statement.processes) or processes()
    if isinstance(unknown, Distribution):
        if statement.is_usual:
            return distributions()
        # A limit can feel the first moment that the claim does not take to be finite.
        heavy = (
            [Lomax(smoothness_in(statement.whole).get(unknown, 0) + 1, R(1, 2))] if statement.whole.has(Limit) else []
        )
        return [*distributions(), _with_an_atom_at_zero(), *heavy]
    call = next(call for call in statement.whole.atoms(unknown) if call.func == unknown)
    return _functions(unknown, len(call.args), statement)


def choices(statement: Statement, rounds: int) -> Iterator[dict[Any, Any]]:
    """Each unknown runs through its panel, at an offset from the others that changes with the round."""
    unknowns = statement.unknowns
    panels = [_panel(unknown, statement) for unknown in unknowns]
    if not panels:
        yield {}
        return
    for turn in range(rounds if len(panels) > 1 else 1):
        offset = OFFSETS[turn % len(OFFSETS)]
        for i in range(max(map(len, panels))):
            yield {unknowns[k]: panel[(i + k * offset) % len(panel)] for k, panel in enumerate(panels)}


def with_choice(expr: Any, choice: dict[Any, Any]) -> Any:
    return _with_pairs(expr, tuple(choice.items()))


@lru_cache(maxsize=2000)
def _with_pairs(expr: sp.Basic, pairs: tuple[tuple[sp.Basic | type, sp.Basic], ...]) -> sp.Basic:
    """Each search of the refuter runs through the panel."""
    expr = expr.xreplace({old: new for old, new in pairs if not isinstance(old, type)})
    functions = {old: new for old, new in pairs if isinstance(old, type)}
    expr = expr.replace(_is_by_a_call, _at_the_call) if functions else expr
    for old, new in functions.items():
        expr = expr.replace(old, new)
    return expr.replace(lambda e: isinstance(e, (sp.Derivative, sp.Subs)), lambda e: e.doit()) if functions else expr


def _is_by_a_call(part: sp.Basic) -> bool:
    return isinstance(part, sp.Derivative) and not all(variable.is_Symbol for variable, _ in part.variable_count)


def _at_the_call(derivative: sp.Derivative) -> sp.Expr:
    """SymPy's chain rule differentiates by g(y), which is no variable once g has a formula."""
    stand_ins = {call: sp.Dummy("u", real=True) for call in derivative.variables if not call.is_Symbol}
    return sp.Subs(derivative.xreplace(stand_ins), tuple(stand_ins.values()), tuple(stand_ins))
