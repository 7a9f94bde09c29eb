"""From the record of a computation to a `Derivation`."""

import inspect
import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.closed_form import finished
from levysym.calculus.node import Input, unguarded
from levysym.derivation import Claim, Derivation, collecting
from levysym.distributions.base import Distribution
from levysym.errors import ParameterError
from levysym.models.record import Step
from levysym.models.symbols import MARK, unused_symbol
from levysym.processes.forms import conditions_noted

# What a method may get for a parameter that cannot be a symbol. The first that it takes is used.
CHOICES: dict[str, list[object]] = {"k": [1], "stage": [1], "side": ["lower", "upper"]}


def quantity_of(model: Input, name: str, arguments: Sequence[object], options: Mapping[str, object]) -> Expr:
    """What the method of this name gives. For a law, that is its distribution function."""
    known = quantities(model)
    if not isinstance(name, str) or name not in known:
        raise ParameterError(f"quantity is {name!r:.40}, but it must be one of {', '.join(known)}.")
    result = _called(getattr(model, name), arguments, options)
    if isinstance(result, Distribution):
        return result.cdf(unused_symbol("x", result))
    if not isinstance(result, Expr):
        raise ParameterError(f"{name} gives no single formula, so it has no derivation. Name another quantity.")
    return result


def quantities(model: Input) -> list[str]:
    """The methods that the model's own class gives to users."""
    own = (name for name, member in vars(type(model)).items() if inspect.isfunction(member))
    return [name for name in own if not name.startswith("_") and not hasattr(type(model).__base__, name)]


def _called(method: Callable[..., object], arguments: Sequence[object], options: Mapping[str, object]) -> object:
    signature, model = inspect.signature(method), method.__self__  # type: ignore[attr-defined]
    try:
        bound = signature.bind_partial(*arguments, **options).arguments
    except TypeError as error:
        raise ParameterError(f"{method.__name__} takes ({', '.join(signature.parameters)}): {error}.") from None
    missing = [name for name, p in signature.parameters.items() if name not in bound and p.default is p.empty]
    *others, last = itertools.product(*(CHOICES.get(name) or [unused_symbol(name, model)] for name in missing))
    for values in others:
        with suppress(ParameterError):
            return method(**bound, **dict(zip(missing, values, strict=True)))
    return method(**bound, **dict(zip(missing, last, strict=True)))


def derivation_from(
    model: Input, quantity: str | None, steps: Sequence[Step], result: Expr, premises: Sequence[Basic]
) -> Derivation:
    """Each step holds the formula as its identity gave it, then its closed form."""
    facts = model.facts.plus(*conditions_noted(premises))
    with collecting():  # a model's steps are not claims of the file that asks for them
        derivation = Derivation(f"{model}" if quantity is None else f"{quantity} of {model}")
    for step in _with_plain_symbols(steps, sp.Tuple(model, result)):
        known = facts.plus(*step.case)
        if known.contradictory:
            continue
        case = [
            str(condition.canonical if condition.is_Relational else condition)
            for condition in step.case
            if not facts.holds(condition)
        ]
        label = step.label + f", for {' and '.join(case)}" * bool(case)
        sides = (step.formula, finished(step.formula, known))
        derivation.claims.append(Claim(label, sides, known.conditions, note=step.reason, symbol=step.symbol))
    if not any(unguarded(claim.sides[-1]) == unguarded(result) for claim in derivation):
        label = "the result" if quantity is None else quantity.replace("_", " ")
        derivation.claims.append(Claim(label, (result, result), facts.conditions, note="the steps put together"))
    return derivation


def _with_plain_symbols(steps: Sequence[Step], others: Basic) -> list[Step]:
    """A step may be a function of a variable of the computation, which readers see as an ordinary symbol."""
    symbols = sp.Tuple(others, *(part for step in steps for part in (step.formula, *step.case))).free_symbols
    named = sp.Tuple(*(symbol for symbol in symbols if not symbol.is_Dummy))
    plain: dict[Basic, Basic] = {
        inner: sp.Symbol(unused_symbol(inner.name, named).name, **inner.assumptions0) for inner in symbols - set(named)
    }

    def name_of(mark: re.Match[str]) -> str:
        return str(sp.latex(unused_symbol(mark[1], named)))

    return list(
        dict.fromkeys(replace(step.with_values(plain), symbol=MARK.sub(name_of, step.symbol)) for step in steps)
    )
