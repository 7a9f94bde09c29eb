"""A parser for expressions of the interface. It reads the whole text before it computes anything."""

import difflib
import inspect
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from levysym.algebra import bounded
from levysym.algebra.inputs import exact, note, noting
from levysym.algebra.names import spelled_out
from levysym.calculus.node import Input
from levysym.errors import LimitError, ParameterError, ParseError
from levysym.expressions.vocabulary import CONSTANTS, FUNCTIONS, member
from levysym.models.model import without_stability
from levysym.processes.base import LevyProcess

LONGEST_TEXT = 20_000
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)
    |(?P<text>"[^"\n]*"|'[^'\n]*')|(?P<sign>\*\*|[<>=!]=|[-+*/^()\[\]{},.:<>=&|])|(?P<end>\Z))""",
    re.VERBOSE,
)
_VARIABLES = re.compile(r"\s*(?:[(\[][\w\s,]*[)\]]|\w+)\s*,")  # of a Lambda
_SPELLINGS = str.maketrans({"−": "-", "·": "*", "×": "*"})
_RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
Later = Callable[[], Any]


def evaluate(text: str, names: Mapping[str, Any] | None = None, symbol: Callable[[str], Any] = sp.Symbol) -> Any:
    """The value of an expression. Under `noting`, the conditions of its models and methods are noted.

    `names` holds further known names, and `symbol` makes the unknown ones.

    >>> evaluate("Queue(MG1(λ, Exponential(2))).stationary().atom(0)^2")
    (1 - lambda/2)**2
    """
    if len(text) > LONGEST_TEXT:
        raise LimitError(f"The expression has {len(text)} characters, but at most {LONGEST_TEXT} are read.")
    parser = _Parser(text.translate(_SPELLINGS), names or {}, symbol)
    later = parser.expression()
    if parser.kind != "end":
        hint = " Write a product with *." if parser.kind in ("name", "number") else ""
        raise ParseError(f"{parser.token!r} cannot follow here.{hint}", parser.start)
    return later()


def _operand(value: Any) -> Any:
    return value if isinstance(value, Input) else exact(value, "An operand", infinite=True)


def _combined(sign: str, left: Any, right: Any) -> Any:
    if isinstance(left, Input) or isinstance(right, Input):
        if sign not in "+-" or not (isinstance(left, LevyProcess) and isinstance(right, LevyProcess)):
            raise ParameterError(
                f"{left} {sign} {right} has no meaning. Processes can be added, subtracted and negated."
            )
    elif sign == "/" and right == 0:
        raise ParameterError(f"{left} is divided by 0.")
    return _ARITHMETIC[sign](_operand(left), _operand(right))


def _negated(value: Any) -> Any:
    if isinstance(value, Input) and not isinstance(value, LevyProcess):
        raise ParameterError(f"{value} cannot be negated.")
    return -_operand(value)


def _condition(value: Any) -> Any:
    if not isinstance(value, (bool, Boolean)) or isinstance(value, sp.Symbol):
        raise ParameterError(f"A condition such as x < 1 is needed here, not {value!r:.40}.")
    return value


def _called(function: Any, name: str, args: list[Any], options: dict[str, Any]) -> Any:
    if not callable(function) or isinstance(function, sp.Basic):
        raise ParameterError(f"{name} is not a function.")
    target = function.__new__ if inspect.isclass(function) else function
    try:
        inspect.signature(target).bind(*[function] * inspect.isclass(function), *args, **options)
    except TypeError as error:
        raise ParameterError(f"{name} is called with the wrong arguments: {error}.") from None
    return _noted(function(*args, **options))


def _noted(value: Any) -> Any:
    if isinstance(value, Input):
        note(without_stability(value))
    return value


def _with_own_premises(later: Later) -> Any:
    """A `.subs` within it sees only what this value rests on, and leaves that as it is in the special case."""
    with noting() as premises:
        value = later()
    for premise in premises:
        note(premise)
    return value


class _Parser:
    """Each method reads one level of the grammar, and returns the computation of its value."""

    def __init__(self, text: str, names: Mapping[str, Any], symbol: Callable[[str], Any]) -> None:
        self.text, self.names, self.symbol, self.depth, self.stop = text, names, symbol, 0, 0
        self.token = ""
        self.bound: dict[str, sp.Symbol] = {}
        self.advance()

    def advance(self) -> str:
        found, passed = _TOKEN.match(self.text, self.stop), self.token
        if found is None:
            position = len(self.text) - len(self.text[self.stop :].lstrip())
            raise ParseError(f"The character {self.text[position]!r} has no meaning here.", position)
        self.kind = str(found.lastgroup)
        self.token, self.start, self.stop = found[self.kind], found.start(self.kind), found.end()
        if self.kind == "name" and self.token.startswith("_"):
            raise ParseError(f"{self.token} is no name of the interface: names do not start with _.", self.start)
        return passed

    def take(self, *tokens: str) -> str | None:
        return self.advance() if self.token in tokens and self.kind != "text" else None

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise ParseError(f"{token!r} is expected, not {self.token or 'the end'!r}.", self.start)

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > bounded.DEEPEST_NESTING:
            raise LimitError(f"The expression is nested more than {bounded.DEEPEST_NESTING} levels deep.")

    def expression(self) -> Later:
        return self.joined(("|", "or"), sp.Or, lambda: self.joined(("&", "and"), sp.And, self.comparison))

    def joined(self, words: tuple[str, str], join: Any, part: Callable[[], Later]) -> Later:
        parts = [part()]
        while self.take(*words):
            parts.append(part())
        return parts[0] if len(parts) == 1 else lambda: join(*(_condition(p()) for p in parts))

    def comparison(self) -> Later:
        sides, signs = [self.chain("+-", lambda: self.chain("*/", self.signed))], []
        while sign := self.take(*_RELATIONS):
            signs.append(_RELATIONS[sign])
            sides.append(self.chain("+-", lambda: self.chain("*/", self.signed)))

        def compare() -> Any:
            values = [exact(side(), "A side of a comparison", infinite=True) for side in sides]
            if any(value.is_extended_real is False for value in values):
                raise ParameterError("Only real numbers can be compared.")
            return sp.And(*(sign(a, b) for sign, a, b in zip(signs, values, values[1:], strict=False)))

        return compare if signs else sides[0]

    def chain(self, signs: str, part: Callable[[], Later]) -> Later:
        first, rest = part(), []
        while sign := self.take(*signs):
            rest.append((sign, part()))

        def compute() -> Any:
            value = first()
            for sign, operand in rest:
                value = _combined(sign, value, operand())
            return value

        return compute

    def signed(self) -> Later:
        self.deeper()
        if sign := self.take("-", "+"):
            operand = self.signed()
            later = (lambda: _negated(operand())) if sign == "-" else operand
        else:
            later = base = self.suffixed()
            if self.take("**", "^"):
                exponent = self.signed()
                later = lambda: bounded.power(exact(base(), "A base"), exact(exponent(), "An exponent"))  # noqa: E731
        self.depth -= 1
        return later

    def suffixed(self) -> Later:
        name, later, depth = self.token, self.atom(), self.depth
        while sign := self.take("(", ".", "["):
            self.deeper()
            if sign == ".":
                name, later = self.token, self.attribute(later)
            else:
                later = self.call(later, name) if sign == "(" else self.entry(later)
        self.depth = depth
        return lambda: _with_own_premises(later)

    def attribute(self, owner: Later) -> Later:
        if self.kind != "name":
            raise ParseError("The name of a method is expected after the dot.", self.start)
        position, name = self.start, self.advance()

        def find() -> Any:
            value = owner()
            try:
                return member(value, name)
            except KeyError:
                raise ParseError(f"{value!s:.60} has no method {name} in the interface.", position) from None

        return find

    def call(self, function: Later, name: str) -> Later:
        args, options = [], {}
        while not self.take(")"):
            if self.kind == "name" and re.match(r"\s*=(?!=)", self.text[self.stop :]):
                keyword = self.advance()
                self.advance()
                options[keyword] = self.expression()
            else:
                args.append(self.expression())
            if self.token != ")":
                self.expect("," if self.kind != "end" else ")")
        return lambda: _called(
            function(), name, [arg() for arg in args], {key: value() for key, value in options.items()}
        )

    def entry(self, owner: Later) -> Later:
        index = self.expression()
        self.expect("]")

        def find() -> Any:
            values, position = owner(), exact(index(), "An index")
            if not hasattr(values, "__getitem__") or isinstance(values, (dict, str, type)) or not position.is_Integer:
                raise ParameterError("Only a list or a tree has entries, and the index is a whole number.")
            try:
                return values[int(position)]
            except IndexError:
                raise ParameterError(f"There is no entry {position}.") from None

        return find

    def atom(self) -> Later:
        kind, position, token = self.kind, self.start, self.token
        if kind == "end" or (kind == "sign" and token not in "([{"):
            raise ParseError(f"A value is expected, not {token or 'the end'!r}.", position)
        self.advance()
        if kind == "name":
            return self.name(token, position)
        if kind != "sign":
            value = bounded.number(token) if kind == "number" else token[1:-1]
            return lambda: value
        items, closing, comma = [], {"(": ")", "[": "]", "{": "}"}[token], False
        while not self.take(closing):
            items.append(self.expression())
            if token == "{":
                self.expect(":")
                items.append(self.expression())
            if comma := self.token != closing:
                self.expect("," if self.kind != "end" else closing)
        if token == "{":
            return lambda: {_operand(key()): value() for key, value in zip(items[::2], items[1::2], strict=True)}
        return items[0] if token == "(" and len(items) == 1 and not comma else lambda: [item() for item in items]

    def function_of_levels(self) -> Later:
        """Lambda(x, …). Whatever x means outside, it is real in here, or SymPy might decide x < 0 at once."""
        found, outer = _VARIABLES.match(self.text, self.stop), self.bound
        words = re.findall(r"\w+", found[0]) if found else []
        self.bound = outer | {name: sp.Symbol(name, real=True) for name in map(spelled_out, words)}
        self.expect("(")
        later = self.call(lambda: FUNCTIONS["Lambda"], "Lambda")
        self.bound = outer
        return later

    def name(self, name: str, position: int) -> Later:
        if name == "ls" and self.take("."):
            return self.atom()
        if name == "Lambda" and self.token == "(":
            return self.function_of_levels()
        if (variable := self.bound.get(spelled_out(name))) is not None:
            return lambda: variable
        if name in self.names:
            return lambda: _noted(self.names[name])
        if self.token == "(" or (name == "LevyProcess" and self.token == "."):
            if name not in FUNCTIONS:
                close = difflib.get_close_matches(name, FUNCTIONS, 1, 0.7)
                hint = f"Is it {close[0]}?" if close else "Write a product with *."
                raise ParseError(f"{name} is no function of the interface. {hint}", position)
            return lambda: FUNCTIONS[name]
        return lambda: CONSTANTS[name] if name in CONSTANTS else self.symbol(spelled_out(name))
