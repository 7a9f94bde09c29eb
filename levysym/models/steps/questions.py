"""What `derivation(quantity)` asks of a model."""

import inspect
import itertools
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.inputs import exact, noting, whole
from levysym.calculus.quantity import Spelling, Words
from levysym.distributions.base import Distribution
from levysym.errors import LevySymError, ParameterError
from levysym.models import symbols
from levysym.models.record import letter
from levysym.models.times.epochs import epoch

if TYPE_CHECKING:
    from levysym.models.model import Model

# What a method may get for a parameter that cannot be a symbol. The first that it takes is used.
CHOICES: dict[str, list[object]] = {"k": [1], "stage": [1], "side": ["lower", "upper"]}
LETTERS = {"level": "a", "time": "t", "start": "x"}  # for the symbol that any other parameter gets
LISTS = ("alphas", "rates", "levels")

# The methods of a law: each in words, and its symbol for a variable and the method's argument.
OF_A_LAW: dict[str, tuple[str, Callable[..., Spelling]]] = {
    "cdf": ("the distribution function", symbols.at_most),
    "sf": ("the tail", lambda variable, x: symbols.chance_that(variable, ">", x)),
    "pdf": ("the density", lambda variable, x: symbols.value_of(letter("p"), x)),
    "atom": ("the atom", lambda variable, x: symbols.chance_that(variable, "=", x)),
    "lst": ("the transform", symbols.transform_of),
    "mean": ("the mean", symbols.mean_of),
    "moment": ("the moment", lambda variable, k: symbols.mean_of(variable, whole(k, "k", 0))),
    "var": ("the variance", lambda variable: Spelling(r"\mathrm{Var}(#1)", variable)),
}


@dataclass(frozen=True)
class Question:
    """`answer` computes the formula. `label` and `symbol` stand for it if no step of the computation names it."""

    title: str
    label: str
    answer: Callable[[], Expr]
    symbol: Callable[[], Spelling] = lambda: symbols.constant(letter("R", "result"))
    is_steady: bool = False  # whether it is about the law in steady state
    law: Words | None = None  # in words, if it is about another law, whose variable is then Y


def question_about(
    model: "Model", quantity: str | None, arguments: Sequence[object], options: Mapping[str, object]
) -> Question:
    if quantity is None:
        if arguments or options:
            raise ParameterError("Arguments need a quantity to go to. Name it first, as in derivation('cdf', x).")
        is_steady = "stationary" in quantities(model) and _is_in_steady_state(model)
        return Question(str(model), "the result", model.main_formula, is_steady=is_steady)
    name, of_law = _parsed(model, quantity)
    title, is_for_law = f"{quantity} of {model}", quantity in OF_A_LAW and name != quantity
    method = getattr(model, name)
    is_own = inspect.signature(method).parameters.__contains__
    for_law = {key: value for key, value in options.items() if of_law and not is_own(key)}
    for_model = {key: value for key, value in options.items() if key not in for_law}
    result, values = _called(method, () if is_for_law else arguments, for_model, model)
    if isinstance(result, Expr) and not of_law:
        return Question(title, "the " + name.replace("_", " ").replace("pdf", "density"), lambda: method(**values))
    if isinstance(result, Expr):
        raise ParameterError(f"{name} gives a formula and no law, so it has no {of_law}. Ask for {name!r} alone.")
    if not isinstance(result, Distribution):
        raise ParameterError(f"{name} gives no single formula, so it has no derivation. Name another quantity.")
    of_law = of_law or "cdf"
    _, more = _called(getattr(result, of_law), arguments if is_for_law else (), for_law, sp.Tuple(model, result))
    label, symbol = OF_A_LAW[of_law]

    def variable() -> Basic:
        return model.variable if name == "stationary" else letter("Y")

    return Question(
        title,
        label,
        lambda: getattr(method(**values), of_law)(**more),
        lambda: symbol(variable(), *map(exact, more.values())),
        is_steady=name == "stationary",
        law=None if name == "stationary" else _law_in_words(name, values),
    )


def _law_in_words(method: str, arguments: Mapping[str, object]) -> Words:
    if method == "transient":
        time, start = epoch(arguments["time"]), exact(arguments.get("start", 0))
        when = (
            Words("the time #1", time) if isinstance(time, Expr) else Words("an independent time with the law #1", time)
        )
        return Words("the workload at #1, from a start at #2", when, start)
    return Words(
        "the workload just after a correction" if method == "after_correction" else "the " + method.replace("_", " ")
    )


def _is_in_steady_state(model: "Model") -> bool:
    """Whether its main formula is, which is so if it has a steady state."""
    try:
        with noting():
            return isinstance(model.stationary(), Distribution)
    except LevySymError:
        return False


def quantities(model: "Model") -> list[str]:
    """The methods that the model's own class gives to users."""
    own = (name for name, member in vars(type(model)).items() if inspect.isfunction(member))
    return [name for name in own if not name.startswith("_") and not hasattr(type(model).__base__, name)]


def _parsed(model: "Model", quantity: object) -> tuple[str, str]:
    """The model's method, and that of the law which it gives, if one is named."""
    known = quantities(model)
    if isinstance(quantity, str):
        name, dot, of_law = quantity.partition(".")
        if name in known and (of_law in OF_A_LAW or not dot):
            return name, of_law
        if quantity in OF_A_LAW and "stationary" in known:
            return "stationary", quantity
    raise ParameterError(
        f"quantity is {quantity!r:.40}, but it must be one of {', '.join(known)}. Of the steady state it may be "
        f"{', '.join(OF_A_LAW)}, and these may follow any law after a dot, as in 'stationary.mean'."
    )


def _called(
    method: Callable[..., object], arguments: Sequence[object], options: Mapping[str, object], owner: Basic
) -> tuple[object, dict[str, object]]:
    """What the method gives, and all the arguments that it got."""
    signature = inspect.signature(method)
    try:
        bound = signature.bind_partial(*arguments, **options).arguments
    except TypeError as error:
        raise ParameterError(f"{method.__name__} takes ({', '.join(signature.parameters)}): {error}.") from None
    bound = {name: list(value) if inspect.isgenerator(value) else value for name, value in bound.items()}
    owner = sp.Tuple(owner, *(value for value in bound.values() if isinstance(value, Basic)))
    missing = [name for name, p in signature.parameters.items() if name not in bound and p.default is p.empty]
    *others, last = (
        {**bound, **dict(zip(missing, values, strict=True))}
        for values in itertools.product(*(_stand_ins(name, method.__name__, owner) for name in missing))
    )
    for values in others:
        with suppress(ParameterError):
            return method(**values), values
    return method(**last), last


def _stand_ins(name: str, method: str, owner: Basic) -> list[object]:
    if method == "time_average_variance":  # a constant has none
        return [sp.Lambda(y := symbols.unused_symbol("y", owner), y)]
    if name in LISTS:
        first = {"alphas": "alpha", "rates": "q", "levels": "y"}[name]
        return [[symbols.unused_symbol(f"{first}_{i}", owner) for i in (1, 2)]]
    return CHOICES.get(name) or [symbols.unused_symbol(LETTERS.get(name, name), owner)]
