"""What is known at a place in a manuscript: processes, definitions and conditions."""

import itertools
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.tidy import size
from levysym.calculus.integral import with_our_nodes
from levysym.calculus.node import generics
from levysym.manuscripts.coverage import Known, called, with_calls_put_in
from levysym.manuscripts.places import where
from levysym.manuscripts.theorems.terms import Key, Tie
from levysym.tex.expanding.pieces import Place
from levysym.tex.reading.choices import Choice

DEEPEST_DEFINITION = 12
LARGEST_EXPANSION = 3000  # in operations
REMEMBERED_CONDITIONS = 40
MOST_DEFINITIONS = 200  # that one formula leads to
NOTHING_KNOWN = Known()
ASIDES = re.compile("example|exercise|problem|question|truefalse|extra|figure|table", re.IGNORECASE)


@dataclass(frozen=True)
class Definition:
    """`value` is a Lambda for a function. One that `is_firm` may be the ground of a refutation."""

    name: Any
    value: Any
    line: int
    is_firm: bool
    is_annotation: bool = False
    is_from_another_section: bool = False  # for a displayed formula, which may be a result on another model
    range: tuple[sp.Basic, ...] = ()  # the conditions under which it is given
    only_as_given: bool = False  # whether a function is known at its own letters alone, as by p(Ω) = 1
    others: Mapping[Choice, sp.Basic] = field(default_factory=dict)  # its value in other readings
    cell: int | None = None
    given: tuple[sp.Basic, ...] = ()  # the conditions of the model that an annotation takes it from
    file: str = ""

    @property
    def where(self) -> str:
        return where(Place(self.file, self.line, self.cell))

    def given_in(self, expr: sp.Basic) -> list[sp.Basic]:
        """The conditions of its model; for a function, at each of its calls in this formula."""
        if not self.given or not isinstance(self.value, sp.Lambda):
            return list(self.given)
        variables = self.value.variables
        calls = (
            c for c in sp.ordered(expr.atoms(AppliedUndef)) if c.func == self.name and len(c.args) == len(variables)
        )
        points = [dict(zip(variables, c.args, strict=True)) for c in calls if c.free_symbols <= expr.free_symbols]
        on_parameters = [condition for condition in self.given if condition.free_symbols.isdisjoint(variables)]
        with suppress(TypeError):  # an argument that is not real
            return [*on_parameters, *(condition.xreplace(point) for point in points for condition in self.given)]
        return on_parameters

    def under(self, choice: Choice | None) -> "Definition":
        return replace(self, value=self.others[choice]) if choice is not None and choice in self.others else self

    @cached_property
    def is_special(self) -> bool:
        """Whether it picks a special case, as c = 1 and c = N do."""
        return bool(
            isinstance(self.value, Expr) and (self.value.is_number or self.value.is_Symbol) and not self.is_annotation
        )


@lru_cache(maxsize=4096)
def names_in(expr: sp.Basic) -> frozenset[Any]:
    """Its symbols, its unknown functions and its generic inputs."""
    if isinstance(expr, sp.Tuple):  # its members recur in other company
        return frozenset().union(*map(names_in, expr))
    return frozenset({*expr.free_symbols, *(call.func for call in expr.atoms(AppliedUndef)), *generics(expr)})


def spelling(name: sp.Basic | sp.FunctionClass) -> tuple[str, bool]:
    """By which names are sorted, with a letter before the function of that name. SymPy is slow to print."""
    if isinstance(name, type):
        return name.__name__, True
    return name.name if type(name) is sp.Symbol else str(name), False


def substituted(
    expr: Any, definitions: dict[Any, Definition], known: Known = NOTHING_KNOWN
) -> tuple[Any, list[Definition]]:
    """With the definitions put in where their range allows, and those that were used."""
    used: dict[Any, Definition] = {}
    for _ in range(DEEPEST_DEFINITION):
        start = expr
        if size(expr) > LARGEST_EXPANSION:
            break
        for definition in [definitions[name] for name in sorted(names_in(expr), key=spelling) if name in definitions]:
            expr, before = _put(expr, definition, known), expr
            used |= {definition.name: definition} if expr != before else {}
        if expr == start:
            break
    return expr, list(used.values())


def _put(expr: Any, definition: Definition, known: Known) -> Any:
    name, value = definition.name, definition.value
    if isinstance(value, sp.Lambda) and (definition.range or definition.only_as_given):
        result = with_calls_put_in(expr, name, value, definition.range, definition.only_as_given, known)
        return expr if result == with_our_nodes(expr) else result
    if definition.range and known.contradicts(definition.range):
        return expr
    if isinstance(value, sp.Lambda):
        return expr.replace(
            lambda e: isinstance(e, AppliedUndef) and e.func == name and len(e.args) == len(value.variables),
            lambda e: called(value, e.args),
        )
    if any(name in derivative.variables for derivative in expr.atoms(sp.Derivative)):
        expr = with_our_nodes(expr)
    if not name.is_Symbol:
        return expr.xreplace({name: value})
    # Bound variables get names of their own first, so that none of them captures a symbol of the value.
    return (with_our_nodes(expr) if not expr.has(sp.Derivative) else expr).subs(name, value)


@dataclass
class Context:
    definitions: dict[Any, Definition] = field(default_factory=dict)
    conditions: list[Any] = field(default_factory=list)  # from the text, the latest last
    given: list[Any] = field(default_factory=list)  # from annotations
    processes: dict[str, Any] = field(default_factory=dict)  # and other names of annotations
    ties: dict[Key, Tie | None] = field(
        default_factory=dict
    )  # the latest of each quantity that was met under a process
    _times_defined: dict[Any, int] = field(default_factory=dict)
    _displayed: list[Definition] = field(default_factory=list)  # in this section
    # For each open environment: whether it is an aside, and the definitions that it has displaced.
    _scopes: list[tuple[bool, dict[Any, Definition | None]]] = field(default_factory=lambda: [(False, {})])
    # What holds under a hypothesis: the last sentence of that, and how to take it back.
    _passing: list[tuple[int, Callable[[], None]]] = field(default_factory=list)

    def define(self, definition: Definition, until: int | None = None) -> None:
        """`until` is the last sentence in which it holds."""
        name, value, old = definition.name, definition.value, self.definitions.get(definition.name)
        if old is not None and old.is_annotation and not definition.is_annotation:
            return
        self._times_defined[name] = self._times_defined.get(name, 0) + (old is None or old.value != value)
        # A quantity that gets several formulas belongs to several models, and the text alone says to which.
        is_parameter = isinstance(name, sp.Symbol) and "[" not in name.name and "(" not in name.name
        is_firm = definition.is_firm and (definition.is_annotation or is_parameter or self._times_defined[name] == 1)
        definition = replace(definition, is_firm=is_firm)
        if until is not None:
            self._passing.append((until, lambda: self._take_back(definition, old)))
        self.forget(name)
        self.definitions.pop(name, None)
        for other in _reached(value, self.definitions.get).values():
            if name in names_in(other.value) and not other.is_annotation:  # the two would define each other
                del self.definitions[other.name]
        if not self._leads_to(value, name):
            self.definitions[name] = definition

    def _leads_to(self, value: sp.Basic, name: Any) -> bool:
        values = (value, *(other.value for other in _reached(value, self.definitions.get).values()))
        return any(name in names_in(own) for own in values)

    def _take_back(self, passing: Definition, old: Definition | None) -> None:
        """After a second formula for a name, the text may go on with either."""
        current = self.definitions.get(passing.name)
        if current is None or (current.line, current.value) != (passing.line, passing.value):
            return
        del self.definitions[passing.name]
        self._times_defined[passing.name] -= old is None or old.value != passing.value
        if old is not None and not self._leads_to(old.value, passing.name):
            is_in_doubt = not passing.is_special and old.value != passing.value
            self.definitions[passing.name] = replace(old, is_firm=False) if is_in_doubt else old

    def arrive(self, sentence: int) -> None:
        """Take back what holds only in earlier sentences."""
        ended = [undo for until, undo in self._passing if until < sentence]
        self._passing = [(until, undo) for until, undo in self._passing if until >= sentence]
        for undo in reversed(ended):
            undo()

    def display(self, name: Any) -> None:
        """Note that the present definition of this name is a displayed formula."""
        self._displayed += [self.definitions[name]] if name in self.definitions else []

    def weaken(self, name: Any) -> None:
        """The text may have given the name another meaning."""
        if (old := self.definitions.get(name)) is not None and not old.is_annotation:
            self.definitions[name] = replace(old, is_firm=False)

    def forget(self, name: Any) -> None:
        self._scopes[-1][1].setdefault(name, self.definitions.get(name))
        if name in self.definitions and not self.definitions[name].is_annotation:
            del self.definitions[name]

    def end_special_case(self, name: Any) -> None:
        if name in self.definitions and self.definitions[name].is_special:
            self.forget(name)

    def assume(self, condition: sp.Basic, until: int | None = None) -> None:
        """It takes the place of older ones on the same symbols, and ends a special case that it excludes."""
        for name in condition.free_symbols & self.definitions.keys():
            if self.definitions[name].is_special and _contradicts(condition, self.definitions[name]):
                self.forget(name)
        kept = [old for old in self.conditions if old.free_symbols != condition.free_symbols]
        displaced = [old for old in self.conditions if old.free_symbols == condition.free_symbols]
        self.conditions = [*kept[1 - REMEMBERED_CONDITIONS :], condition]

        def take_back() -> None:
            if condition in self.conditions:
                self.conditions = [*displaced, *(other for other in self.conditions if other != condition)]

        if until is not None:
            self._passing.append((until, take_back))

    def begin(self, environment: str) -> None:
        self._scopes.append((bool(ASIDES.search(environment)), {}))

    def end(self, is_section: bool = False) -> None:
        """A special case ends with its environment or section, and any definition ends with its exercise."""
        if len(self._scopes) == 1 and not is_section:
            return
        while is_section and self._displayed:
            if (shown := self._displayed.pop()) is self.definitions.get(shown.name) and not shown.is_annotation:
                self.definitions[shown.name] = replace(shown, is_from_another_section=True)
        is_aside, displaced = self._scopes.pop()
        self._scopes += [(is_aside, {})] * (is_section or not self._scopes)
        for name, old in displaced.items():
            new = self.definitions.get(name)
            if (new is not None and new.is_annotation) or not (is_aside or (new is not None and new.is_special)):
                self._scopes[-1][1].setdefault(name, old)
            elif old is None or (old.is_special and is_section):
                self.definitions.pop(name, None)
            else:
                self.definitions[name] = old

    def special_cases(self) -> list[Definition]:
        """The latest few."""
        latest = itertools.islice(reversed(self.definitions.values()), REMEMBERED_CONDITIONS)
        return [
            d for d in latest if d.is_special and isinstance(d.name, sp.Symbol) and not set("[(") & set(d.name.name)
        ]

    def relevant(self, *exprs: sp.Basic) -> dict[Any, Definition]:
        """The definitions that these formulas lead to."""
        return _reached(sp.Tuple(*exprs), lambda n: self.definitions.get(n) or self._tail(n))

    def model_conditions(self, *exprs: sp.Basic) -> list[sp.Basic]:
        """Those that the `let` annotations behind these formulas bring."""
        if not any(definition.is_annotation for definition in self.definitions.values()):
            return []
        used = self.relevant(*exprs).values()
        whole = sp.Tuple(*exprs, *(definition.value for definition in used))
        return [c for definition in used for c in definition.given_in(whole) if c != sp.true]

    def _tail(self, name: Any) -> Definition | None:
        """F with a bar is 1 − F, unless the text has said otherwise. It is no ground for a refutation."""
        found = re.fullmatch(r"\\bar\{([BFGH])\}", getattr(name, "name", "")) if isinstance(name, type) else None
        law = self.definitions.get(sp.Function(found[1])) if found else None
        if law is None or not isinstance(law.value, sp.Lambda):
            return None
        return replace(
            law, name=name, value=sp.Lambda(law.value.variables, 1 - law.value.expr), is_firm=False, others={}
        )


def _reached(expr: sp.Basic, definition_of: Callable[[Any], Definition | None]) -> dict[Any, Definition]:
    found: dict[Any, Definition] = {}
    waiting = sorted(names_in(expr), key=spelling)
    while waiting and len(found) < MOST_DEFINITIONS:
        name = waiting.pop()
        if name not in found and (definition := definition_of(name)):
            found[name] = definition
            waiting += sorted(names_in(definition.value), key=spelling)
    return found


def _contradicts(condition: sp.Basic, case: Definition) -> bool:
    try:
        return bool(condition.subs(case.name, case.value) == sp.false)
    except TypeError:  # a value that is not real
        return False
