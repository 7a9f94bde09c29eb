"""Read a formula with its random parts opened: paths, times and events, and each expectation as calls of the models."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Basic, Expr

from levysym.manuscripts.scenes import expectations, passages
from levysym.manuscripts.scenes.events import AT, FINITE, SPENT, event, in_a_set, is_an_event
from levysym.manuscripts.scenes.facts import (
    Defined,
    Density,
    Described,
    Epoch,
    Named,
    Passage,
    Ruin,
    Variable,
)
from levysym.manuscripts.scenes.lookup import Lookup, differential, head_at
from levysym.manuscripts.scenes.means import JUST_BEFORE, STEADY, Times
from levysym.manuscripts.scenes.names import Part, Spelling, Values, letters_in, signed_terms
from levysym.manuscripts.scenes.operators import JUMPS, NOISE, SELF, extreme, integral, refracted, sum_of_jumps
from levysym.manuscripts.scenes.paths import (
    FREE,
    INFIMUM,
    NOW,
    OF_PATHS,
    ORIGIN,
    SUPREMUM,
    NotModelledError,
    Path,
    Stopping,
)
from levysym.manuscripts.scenes.problems import Questions
from levysym.manuscripts.scenes.steady import SERVICE
from levysym.manuscripts.theorems.calls import DIFFERENTIAL
from levysym.manuscripts.theorems.terms import Basis
from levysym.tex.reading import probability
from levysym.tex.reading.groups import Cursor, Item, inside, spelled
from levysym.tex.reading.heads import Head
from levysym.tex.reading.reader import Reader, one_sided
from levysym.tex.reading.uses import is_letter

DEEPEST_DEFINITION = 8


@dataclass
class Interpreter:
    """With `starts_the_path`, the x of P_x is the start of the path that is asked about, and not of the driver."""

    lookup: Lookup
    questions: Questions
    differentials: frozenset[str] = frozenset()  # the letters whose dy belongs to a law
    starts_the_path: bool = False
    plain_start: Expr = sp.S.Zero  # under a P with no script
    times: Times = field(default_factory=Times)
    basis: Basis = Basis.FORMULAS
    may_have_its_own_start: bool = False  # whether that would make a difference
    may_start_the_path: bool = False  # whether that is the likelier meaning
    has_swapped: bool = False  # whether an integral over time was taken inside its expectation
    clocks: list[sp.Symbol] = field(default_factory=list)
    _now: Expr = NOW
    _values: Values = field(default_factory=dict)  # of slots, which reach into the definitions that they lead to
    _open: list[Defined] = field(default_factory=list)
    positions: list[Expr] = field(default_factory=list)  # of the paths that were named, at the time NOW

    def function(self, reader: Reader, head: Head) -> Callable[[Expr], Expr] | None:
        return self.lookup.function(reader, head)

    def primary(self, reader: Reader, cursor: Cursor) -> Basic | None:
        start, text = cursor.index, cursor.peek().text
        if (value := differential(reader, cursor, self.differentials)) is not None:
            return value
        if (value := self.lookup.primary(reader, cursor)) is not None:
            return value
        if probability.starts_an_expectation(reader.on_trial(), cursor):
            return expectations.expectation(self, reader, cursor)
        if probability.starts_an_indicator(reader, cursor) or (text in ("1", "I") and is_an_event([cursor.peek(1)])):
            return _indicator(reader, cursor)
        if text in (r"\sup", r"\inf", r"\max", r"\min") and cursor.peek(1).text == "_":
            return extreme(self, reader, cursor)
        if text in (r"\inf", r"\min") and passages.is_a_set(cursor.peek(1)):
            cursor.advance()
            return passages.first_time(self, reader, cursor.advance())
        if text in (r"\int", r"\sum"):
            return integral(self, reader, cursor) if text == r"\int" else sum_of_jumps(reader, cursor)
        if (value := self._named(reader, cursor)) is None:
            cursor.index = start
        return value

    def read(self, reader: Reader, items: Sequence[Item], values: Mapping[sp.Symbol, Expr] | None = None) -> Expr:
        """`values` stand for letters in these items alone."""
        return self.reader(reader, values).value(items, 0)

    def reader(self, reader: Reader, values: Mapping[sp.Symbol, Expr] | None = None) -> Reader:
        plain = getattr(reader.symbol, "plain", reader.symbol)
        return replace(reader, glossary=self, symbol=_Symbols(plain, {**self._values, **(values or {})}))

    def bound(self, reader: Reader, letter: Sequence[Item]) -> tuple[Reader, sp.Symbol]:
        """A reader for which this letter is a new variable."""
        symbols, variable = reader.symbol, sp.Dummy("s")
        assert isinstance(symbols, _Symbols)
        name = replace(reader, glossary=None, symbol=symbols.plain).variable(letter, 0)
        return replace(reader, symbol=_Symbols(symbols.plain, {**symbols.values, name: variable})), variable

    @contextmanager
    def at_time(self, time: Expr) -> Iterator[None]:
        earlier, self._now = self._now, time
        try:
            yield
        finally:
            self._now = earlier

    def rests_on(self, basis: Basis) -> None:
        self.basis = min(self.basis, basis)

    def averaged(self, body: Expr, origin: Expr) -> Expr:
        return expectations.averaged(self, body, origin)

    def _named(self, reader: Reader, cursor: Cursor) -> Expr | None:
        if not is_letter(cursor.peek()) or (head := head_at(cursor)) is None:
            return None
        cursor.take(r"\!")
        whole = Spelling.of(head, cursor.peek())
        for use in dict.fromkeys([whole, replace(whole, args=())]):
            for own, power in _with_and_without_a_power(use):
                if (value := self._value(reader, own)) is not None:
                    cursor.index += bool(use.args)
                    return value**power
        return None

    def _value(self, reader: Reader, use: Spelling) -> Expr | None:
        scene = self.lookup.scene
        fact = scene.meaning(use)
        if fact is not None and not _is_a_path(fact):
            return self._of(fact, use, reader, self._now)
        for own, time in (*use.without_time(), *([] if use.args else [(use, None)])):
            fact, driver = scene.meaning(own, has_a_time=True), scene.driver
            path = fact if fact is not None and _is_a_path(fact) else None
            if driver is not None and driver.name == own and (path is None or path.first <= driver.first):
                return FREE(self._time(reader, time))
            if path is not None:
                return self._of(path, own, reader, self._time(reader, time))
        return None

    def _time(self, reader: Reader, items: Part | None) -> Expr:
        if items is None:
            return self._now
        shorter, side = one_sided(items)
        if side and len(items) - len(shorter) == 2 and self.times.within(whole := reader.value(items, 0)):
            return whole
        time = reader.value(shorter, 0)
        return STEADY if time == sp.oo else JUST_BEFORE(time) if side == "-" and time in self.times.stoppings else time

    def _of(self, fact: Named, use: Spelling, reader: Reader, time: Expr) -> Expr | None:
        if not isinstance(fact, (Defined, Density, Described, Epoch, Passage, Ruin, Variable)):
            return None
        if isinstance(fact, Epoch) and fact.is_repeated:
            return None
        self.rests_on(fact.basis)
        values = fact.name.values(use, reader)
        if isinstance(fact, Defined):
            return self._defined(fact, values, reader, time)
        if isinstance(fact, Density):
            *others, y = (reader.value(part, 0) for part in use.parts)
            slots = zip(fact.measure.name.slots, [*others, DIFFERENTIAL * AT(y)], strict=True)
            measure = self._defined(fact.measure, {slot: v for slot, v in slots if slot is not None}, reader, time)
            return sp.expand(measure).coeff(DIFFERENTIAL)
        if isinstance(fact, Epoch):
            return self.times.exponential(fact.rate.xreplace(values))
        if isinstance(fact, Passage):
            return passages.described(self, reader, fact, values)
        if isinstance(fact, Ruin):
            ruin = FINITE(self.times.of(Stopping(Path(), -1, sp.S.Zero)))
            return self.averaged(1 - ruin if fact.survives else ruin, reader.value(use.args[0], 0))
        if isinstance(fact, Variable):
            return self._variable(fact, reader)
        value = _described(fact, values, time)
        self.positions += [_described(fact, values, NOW)]
        return value

    def _variable(self, fact: Variable, reader: Reader) -> Expr:
        workload = Path(lower=sp.S.Zero, upper=fact.capacity).at(STEADY)
        if fact.what == "workload":
            path = self.lookup.scene.meaning(fact.name.spelling, has_a_time=True)
            is_defined = isinstance(path, Defined) and path.is_a_path and path.section == self.lookup.scene.section
            return self._defined(path, {}, reader, STEADY) if isinstance(path, Defined) and is_defined else workload
        process = self.lookup.scene.process[0]
        if not process.paths.is_compound_poisson or fact.capacity != sp.oo:
            raise NotModelledError
        parts = {"waiting time": workload, "sojourn time": workload + SERVICE, "service time": SERVICE}
        return parts[fact.what] / (1 if fact.what == "service time" else process.paths.speed)

    def _defined(self, fact: Defined, values: Values, reader: Reader, time: Expr) -> Expr:
        if fact in self._open and self._names_the_driver(fact):
            return ORIGIN if time == 0 else SELF(time)
        if len(self._open) > DEEPEST_DEFINITION:
            raise NotModelledError
        if fact.kind == "quantity" and fact.section != self.lookup.scene.section:
            self.rests_on(Basis.WORDS)
        outer, t = self._values, sp.Dummy("t") if fact.is_a_path else self._now
        self._values = outer if fact.kind == "time" else {**outer, **values}
        self._open.append(fact)
        try:
            with self.at_time(t):
                own = self.reader(reader, {**values, **({fact.time: t} if fact.time else {})})
                value = self._increments(own, fact.items, t) if fact.kind == "increment" else own.value(fact.items, 0)
        finally:
            self._values = outer
            self._open.pop()
        if not fact.is_a_path:
            return value
        if value.has(SELF) and not any(map(self._names_the_driver, self._open)):
            value = refracted(value, t)
        if not value.has(*OF_PATHS, SELF, JUMPS, NOISE):
            raise NotModelledError
        self.positions += [value.xreplace({t: NOW})]
        return value.xreplace({t: time})

    def _names_the_driver(self, fact: Defined) -> bool:
        driver = self.lookup.scene.driver
        return driver is not None and driver.name is not None and driver.name.letter in letters_in(fact.items)

    def _increments(self, reader: Reader, items: Part, t: sp.Symbol) -> Expr:
        """dX(t) + g dt as X(t) + ∫ g."""
        total, s = sp.S.Zero, sp.Dummy("s")
        for sign, term in signed_terms(items):
            cut = max(i for i, item in enumerate(term) if item.text in ("d", r"\dd")) if len(term) > 1 else 0
            factor = reader.value(term[:cut], 0) if cut else sp.S.One
            moving = reader.value(term[cut + 1 :], 0)
            if moving != t and factor.has(t):
                raise NotModelledError
            total += sign * (SPENT(factor.xreplace({t: s}), s, t) if moving == t and factor.has(t) else factor * moving)
        return total


@dataclass(frozen=True)
class _Symbols:
    """Makes the symbol of a letter, or the value that it stands for."""

    plain: Callable[[str], sp.Symbol]
    values: Mapping[sp.Symbol, Expr]

    def __call__(self, name: str) -> sp.Symbol:
        return self.values.get(symbol := self.plain(name), symbol)


def _is_a_path(fact: Named) -> bool:
    return isinstance(fact, Described) or (isinstance(fact, Defined) and fact.is_a_path)


def _with_and_without_a_power(use: Spelling) -> list[tuple[Spelling, int]]:
    raised = spelled(use.above[0]) if len(use.above) == 1 and not use.is_bracketed else ""
    return [(use, 1), *([(replace(use, above=()), int(raised))] if raised in ("2", "3", "4") else [])]


def _indicator(reader: Reader, cursor: Cursor) -> Expr:
    cursor.advance()
    items = cursor.argument() if cursor.take("_") else inside(cursor.advance())
    if is_an_event(items):
        return event(reader, items)
    if (point := cursor.bracket()) is None:
        raise NotModelledError
    return in_a_set(reader, reader.value(point.items, 0), items)


def _described(fact: Described, values: Values, t: Expr) -> Expr:
    path = Path(lower=fact.levels[0].xreplace(values), upper=fact.levels[1].xreplace(values))
    return {
        "path": path.at(t),
        "supremum": SUPREMUM(0, t),
        "infimum": INFIMUM(0, t),
        "drawdown": sp.Max(SUPREMUM(0, t), 0) - FREE(t),
        "lower push": path.push(-1, t),
        "upper push": path.push(1, t),
        "noise": NOISE(t),
        "jumps": JUMPS(t),
    }[fact.what]
