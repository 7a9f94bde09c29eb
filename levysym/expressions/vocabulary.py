"""All that an expression can name: the interface, elementary functions, and the methods of their results."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import sympy as sp

from levysym.algebra import bounded
from levysym.algebra.inputs import exact, noted, premises_from, whole
from levysym.calculus.node import Input
from levysym.distributions import base, named, phase_type
from levysym.errors import LimitError, ParameterError
from levysym.expressions.members import is_documented
from levysym.models import catalogue
from levysym.processes import base as process_base
from levysym.processes import forms
from levysym.processes import named as named_processes
from levysym.processes.cases import Case

# What a part of an expression can stand for.
Term: TypeAlias = sp.Basic | str | list | dict | tuple | Callable | None

HIGHEST_DERIVATIVE = 20
CONSTANTS = {"pi": sp.pi, "oo": sp.oo, "inf": sp.oo, "E": sp.E, "I": sp.I, "True": True, "False": False, "None": None}
_INTERFACE = {
    base: "Distribution",
    phase_type: "Exponential Erlang Hypoexponential Hyperexponential Coxian PhaseType",
    named: "Deterministic Uniform Gamma Lomax",
    process_base: "LevyProcess",
    named_processes: (
        "Drift BrownianMotion CompoundPoisson MG1 GammaProcess InverseGaussianProcess StableProcess "
        "TemperedStableProcess"
    ),
    forms: "simplify",
}
_ELEMENTARY = (
    "exp log sin cos tan sinh cosh tanh atan erf erfc gamma factorial binomial Abs Min Max floor ceiling LambertW"
)


def _elementary(function: sp.FunctionClass, *args: Term) -> sp.Expr:
    count = getattr(function, "nargs", sp.S.Naturals)
    if not args or len(args) not in count:
        raise ParameterError(f"{function.__name__} does not take {len(args)} arguments.")
    return bounded.applied(
        function, *(exact(arg, f"The argument of {function.__name__}", infinite=True) for arg in args)
    )


def _symbol(value: Term) -> sp.Symbol:
    if not isinstance(value, sp.Symbol):
        raise ParameterError(f"A symbol is needed here, not {value!r:.40}.")
    return value


def _diff(expr: Term, symbol: Term, order: Term = 1) -> sp.Expr:
    if whole(order, "The order", 0) > HIGHEST_DERIVATIVE:
        raise LimitError(f"The order is {order}, but derivatives go up to order {HIGHEST_DERIVATIVE}.")
    return exact(expr).diff(_symbol(symbol), order)


def _specialize(expr: Term, cases: dict, given: Term = ()) -> Term:
    """With all that the formula rests on as given. Of that, what is left in the special case stays noted."""
    case, premises = Case.of(cases), noted()
    # Powers are rebuilt within the limits first, since x^x at a large x would never end.
    for power in sorted(expr.atoms(sp.Pow), key=sp.count_ops) if isinstance(expr, sp.Basic) else ():
        bounded.power(power.base.xreplace(case.finite.values), power.exp.xreplace(case.finite.values))
    known = [p for p in premises if not (isinstance(expr, Input) or p.atoms(sp.Dummy) & p.free_symbols)]
    known = [p for p in known if not (isinstance(p, Input) and p.is_generic)]
    result = forms.specialize(expr, cases, [*known, *premises_from(given)])
    premises[:] = [left for premise in known for left in _left_of(premise, case)]
    return result


def _left_of(premise: sp.Basic, case: Case) -> list[sp.Basic]:
    if not isinstance(premise, Input):
        return [case.condition(premise)]
    return [case.rebuilt(premise)] if case == case.finite else list(case.admitted(premise))


def _subs(expr: Term, old: Term, new: Term = None) -> sp.Expr:
    return _specialize(
        expr, {_symbol(key): value for key, value in (old.items() if isinstance(old, dict) else [(old, new)])}
    )


def _lambda(variables: Term, body: Term) -> sp.Lambda:
    symbols = tuple(map(_symbol, variables if isinstance(variables, list) else [variables]))
    if not symbols or len(set(symbols)) < len(symbols):
        raise ParameterError(f"Lambda has the variables {symbols}, but it needs distinct ones, as in (x, y).")
    return sp.Lambda(symbols, exact(body, "The body of Lambda"))


def _piecewise(*cases: list) -> sp.Expr:
    if not all(
        isinstance(case, list) and len(case) == 2 and isinstance(case[1], (bool, sp.logic.boolalg.Boolean))
        for case in cases
    ):
        raise ParameterError("Piecewise takes pairs of a value and a condition.")
    return sp.Piecewise(*((exact(value, infinite=True), condition) for value, condition in cases))


FUNCTIONS: dict[str, Callable[..., Term]] = {
    **{name: getattr(module, name) for module, names in _INTERFACE.items() for name in names.split()},
    **{kind.__name__: kind for kind in (*catalogue.MODELS, *catalogue.PARTS)},
    **{name: partial(_elementary, getattr(sp, name)) for name in _ELEMENTARY.split()},
    **{name.lower(): partial(_elementary, getattr(sp, name)) for name in ("Abs", "Min", "Max")},
    "ln": partial(_elementary, sp.log),
    "sqrt": lambda x: sp.sqrt(exact(x, "The argument of sqrt")),
    "Rational": lambda p, q=1: exact(p) / exact(q),
    "Lambda": _lambda,
    "Piecewise": _piecewise,
    "diff": _diff,
    "specialize": _specialize,
}


def member(owner: Term, name: str) -> Term:
    """A method or attribute that the manual gives the object. It raises KeyError for any other."""
    if isinstance(owner, sp.Expr):
        methods: dict[str, Callable[..., sp.Expr]] = {"diff": _diff, "subs": _subs}
        return partial(methods[name], owner)
    if not is_documented(owner, name):
        raise KeyError(name)
    return getattr(owner, name)
