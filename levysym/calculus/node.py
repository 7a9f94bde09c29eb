"""The base of all named quantities, and the protocol by which lower layers meet them."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Self, TypeVar, overload

import sympy as sp
from flint import acb
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from levysym import hooks
from levysym.algebra.facts import NO_FACTS, REAL, Facts, facts_from
from levysym.algebra.inputs import Conditioned, open_conditions
from levysym.algebra.normal import is_zero, with_args
from levysym.algebra.work import lasting
from levysym.calculus.listing import Listed, public
from levysym.errors import ParameterError
from levysym.numerics.functions import Value
from levysym.numerics.precision import as_number, attempt, certain
from levysym.numerics.scope import Scope
from levysym.numerics.series import right_slope

if TYPE_CHECKING:
    from levysym.calculus.limits.expansion import Expansion
    from levysym.calculus.limits.series import Series

Kind = TypeVar("Kind")

LONGEST_NAME = 40
FEWEST_BITS = 72  # SymPy asks for a few bits to sort or compare; one cached value then serves N too


class Input(sp.Basic, Conditioned, metaclass=Listed):
    """A process, distribution or model. It is immutable, and can stand inside a formula."""

    is_commutative = True

    @classmethod
    def of(cls, *args: sp.Basic) -> Self:
        """The object with these arguments, which have been checked."""
        return sp.Basic.__new__(cls, *args)

    def __dir__(self) -> list[str]:
        return dir(type(self))

    def _eval_evalf(self, prec: int) -> "Input":
        return self

    @property
    @public
    def is_generic(self) -> bool:
        """Whether it is itself a generic process or distribution, which `specialize` can replace.

        >>> ls.LevyProcess().is_generic, ls.BrownianMotion().is_generic
        (True, False)
        """
        return False

    @property
    @public
    def conditions(self) -> tuple[Boolean, ...]:
        """What its symbols must satisfy. Wherever `given` is taken, the object stands for these.

        >>> from sympy import symbols
        >>> lam, mu = symbols("lam mu")
        >>> ls.MG1(lam, ls.Exponential(mu)).conditions
        (mu > 0, lam > 0)
        """
        return self.parameter_conditions

    @property
    def parameter_conditions(self) -> tuple[Boolean, ...]:
        inner = (condition for arg in self.args if isinstance(arg, Input) for condition in arg.parameter_conditions)
        return open_conditions(*inner, *self.rules())

    def rules(self) -> Iterable[Boolean]:
        """The conditions on its own parameters."""
        return ()

    # Those of its conditions that only a steady state needs.
    steady_conditions: tuple[Boolean, ...] = ()

    def require_steady_state(self) -> None:
        """Raise `UnstableError` if those are known to fail."""

    def rebuilt(self, put: Callable[[sp.Basic], sp.Basic]) -> "Input":
        """What a user would get from the arguments that `put` makes of these."""
        return self.func(*map(put, self.args))

    @property
    def facts(self) -> Facts:
        return facts_from(self.parameter_conditions)

    def _latex(self, printer: LatexPrinter) -> str:
        return hooks.latex(self)

    def _repr_latex_(self) -> str:
        return hooks.displayed(self)


@overload
def argument(position: int) -> Expr: ...
@overload
def argument(position: int, kind: type[Kind]) -> Kind: ...
def argument(position: int, kind: type | None = None) -> object:
    """A read-only name for one of the arguments of a node or input. The `kind` is for the type checker.

    For a class that cannot be imported yet, annotate the name: `process: "LevyProcess" = argument(0)`.
    """
    return property(lambda self: self.args[position])


if TYPE_CHECKING:
    remembered = property
else:

    def remembered(compute):  # noqa: ANN001, ANN201
        """A property that is computed once for equal inputs."""
        return property(lru_cache(maxsize=2000)(compute))


def label(name: str | int | Str) -> Str:
    """The name of a generic process or distribution."""
    if not isinstance(name, (str, Str, int)) or len(str(name)) > LONGEST_NAME:
        raise ParameterError(f"A name must be a text of at most {LONGEST_NAME} characters, not {name!r:.60}.")
    return Str(str(name))


@lasting
def generics(expr: sp.Basic) -> frozenset[Input]:
    """The generic processes and distributions in a formula."""
    if isinstance(expr, Input) and expr.is_generic:
        return frozenset({expr})
    return frozenset().union(*map(generics, expr.args))


class Node(Expr):
    """A named quantity. It stays folded until `closed_form`, `N` or `lambdify` needs it.

    A subclass gives `ball` (its value), `partial` (its derivatives) and `closed` (its closed form).
    `bound` lists the positions in `args` of the variables that it binds.
    """

    is_commutative = True
    bound: tuple[int, ...] = ()
    is_sealed = False  # whether `closed_form` leaves its parts as they are

    def __new__(cls, *args: sp.Basic | int) -> Expr:
        return Expr.__new__(cls, *map(_strict, args))

    @property
    def bound_symbols(self) -> list[sp.Symbol]:
        return [self.args[i] for i in self.bound]

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return set(_free_symbols(self))

    @property
    def is_number(self) -> bool:
        return not _free_symbols(self) and not generics(self) and not _has_unknown_function(self)

    def _eval_is_extended_positive(self) -> None:
        """SymPy would evaluate the node to answer, which can take seconds."""

    def _eval_is_extended_negative(self) -> None:
        """As for `_eval_is_extended_positive`."""

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> "Node | None":
        return self if old in self.bound_symbols else None

    def _eval_evalf(self, prec: int) -> Expr | None:
        return as_number(_certain(self, max(FEWEST_BITS, prec + 4 - prec % -8)), prec) if self.is_number else None

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        total = sp.S.Zero
        for position, arg in enumerate(self.args):
            if position not in self.bound and symbol in arg.free_symbols:
                partial = self.partial(position) if isinstance(arg, Expr) else None
                if partial is None:
                    return self.derivative_in_parameter(symbol)
                total += partial * arg.diff(symbol)
        return total

    def _subs(self, old: sp.Basic, new: sp.Basic, **hints: object) -> Expr:
        """A node such as ψ(0) that is plainly 0 becomes 0, or SymPy would take 0/ψ(0) for 0."""
        result = super()._subs(old, new, **hints)
        if result is self or type(result) is not type(self) or not result.is_number or result.has(sp.nan, sp.zoo):
            return result
        has_new_zero = any(after == 0 and before != 0 for before, after in zip(self.args, result.args, strict=True))
        return sp.S.Zero if has_new_zero and result.closed(NO_FACTS) == 0 else result

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: Expr | None, cdir: int = 0) -> Expr:
        return hooks.truncated(self, x, n, logx, cdir)

    def _eval_as_leading_term(self, x: sp.Symbol, logx: Expr | None, cdir: int) -> Expr:
        return hooks.leading_term(self, x, logx, cdir)

    def _latex(self, printer: LatexPrinter) -> str:
        """For SymPy's own LaTeX printer, which Jupyter calls."""
        return hooks.latex(self)

    def partial(self, position: int) -> Expr | None:
        """The derivative in the argument at this position, if there is a rule for it."""
        return None

    def derivative_in_parameter(self, symbol: sp.Symbol) -> Expr:
        return Slope.of(self, symbol)

    def ball(self, scope: Scope) -> Value:
        raise ParameterError(f"{self} has no numerical value. Specialise it to a concrete input first.")

    def closed(self, facts: Facts) -> Expr:
        """One step towards a closed form, or the node itself."""
        return self

    def expanded(self, near: "Expansion") -> "Series | None":
        """Its asymptotic series, if it has a rule of its own. `calculus.limits.nodes` has the general ones."""
        return None

    def divisors(self) -> Iterable[Expr]:
        """The arguments at whose zeros it has only a limit."""
        return ()

    def signs(self, facts: Facts) -> Iterable[int]:
        return REAL

    def with_arg(self, position: int, value: sp.Basic | int) -> Expr:
        return self.func(*self.args[:position], value, *self.args[position + 1 :])


def _strict(value: sp.Basic | int) -> sp.Basic:
    if isinstance(value, bool):
        return sp.true if value else sp.false
    return value if isinstance(value, sp.Basic) else sp.Integer(value)


@lasting
def _free_symbols(node: Node) -> frozenset[sp.Basic]:
    return frozenset().union(*(arg.free_symbols for arg in node.args)) - set(node.bound_symbols)


@lasting
def _has_unknown_function(node: Node) -> bool:
    return bool(node.has(AppliedUndef))


@lru_cache(maxsize=2000)
def _certain(node: Node, bits: int) -> acb:
    scope = Scope()
    if isinstance(node, Guarded):
        # The zero test passes a hidden 0/0 too, but that has no finite ball at any precision.
        balls = (attempt(lambda: scope(node), precision) for precision in (bits + 24, 4 * bits, 16 * bits))
        ball = next((ball for ball in balls if ball.is_finite()), None)
        if ball is not None and ball.contains(0) and is_zero(node.args[0]):
            return acb(0)
    return certain(node, bits, scope)


def fresh(name: str, *exprs: sp.Basic, **assumptions: bool) -> sp.Dummy:
    """A variable to bind in these formulas. Equal formulas get equal variables, so equal nodes are equal."""
    used = {symbol.dummy_index for expr in exprs for symbol in expr.atoms(sp.Dummy) if symbol.name == name}
    return sp.Dummy(name, dummy_index=next(i for i in range(len(used) + 1) if i not in used), **assumptions)


class Slope(Node):
    """Slope(body, y, point): the right derivative of the body in y, at the point, where no rule gives it."""

    bound = (1,)

    @staticmethod
    def of(body: Expr, symbol: sp.Symbol) -> Expr:
        variable = fresh("v", body)
        return Slope(body.xreplace({symbol: variable}), variable, symbol)

    def ball(self, scope: Scope) -> Value:
        body, variable, point = self.args
        return right_slope(scope.function(body, variable), lambda: scope.value(point))

    def closed(self, facts: Facts) -> Expr:
        body, variable, point = self.args
        derivative = body.diff(variable)
        return self if derivative.has(Slope) else derivative.xreplace({variable: point})


class Guarded(Node):
    """A formula that `N` evaluates as a whole in balls, so no cancellation goes unseen. It prints as its content."""

    def __new__(cls, content: Expr) -> Expr:
        return content if content.is_Atom or isinstance(content, Node) else super().__new__(cls, content)

    def partial(self, position: int) -> Expr:
        return sp.S.One

    def _subs(self, old: sp.Basic, new: sp.Basic, **hints: object) -> Expr:
        return hooks.substituted(self, old, new, Expr._subs(self, old, new, **hints))

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        return Guarded(self.args[0].diff(symbol))

    def ball(self, scope: Scope) -> Value:
        return scope.value(self.args[0])

    def closed(self, facts: Facts) -> Expr:
        return self.args[0]

    def signs(self, facts: Facts) -> Iterable[int]:
        return facts.signs(self.args[0])

    def doit(self, **hints: object) -> Expr:
        return self.args[0]

    def _latex(self, printer: LatexPrinter) -> str:
        return rf"\left({super()._latex(printer)}\right)" if printer._print_level > 1 else super()._latex(printer)

    def _sympystr(self, printer: StrPrinter) -> str:
        if printer._print_level <= 1:
            return str(printer.doprint(self.args[0]))
        return f"({printer.doprint(self.args[0])})"


class Named(Guarded):
    """Named(content, name): a formula that LaTeX shows by a paper's name for it."""

    def __new__(cls, content: Expr, name: Str) -> Expr:
        return Node.__new__(cls, content, name)


@lru_cache(maxsize=20_000)
def unguarded(expr: sp.Basic) -> sp.Basic:
    if isinstance(expr, Guarded):
        return unguarded(expr.args[0])
    return with_args(expr, [unguarded(arg) for arg in expr.args])
