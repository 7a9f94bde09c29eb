"""The equations and declarations of a manuscript that are in force at a place in it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.expectation import Averaged
from levysym.manuscripts import defining
from levysym.manuscripts.context import ASIDES, Context, Definition, names_in, spelling
from levysym.manuscripts.coverage import conjuncts
from levysym.manuscripts.grounds import Grounds, Held, Premise, Said
from levysym.manuscripts.opening import USUAL_INDICES, Opener
from levysym.manuscripts.places import where
from levysym.manuscripts.stated import premises_of
from levysym.manuscripts.statements.statement import STATEMENT_ONLY, Declaration, Side, Statement
from levysym.proving.unknowns import Unknown

WINDOW = 60  # the statements before a link that are looked at, apart from those that it cites
MOST_DECLARATIONS = 30
SENTENCES_A_STEP = 3  # which count for as much distance as one statement, up to the end of the passage
# The distances of a row above, of the same passage, and of a definition that is in no statement of the window.
NEAR, PASSAGE, FAR = 2, 8, 100


@dataclass(frozen=True)
class _Entry:
    """What one statement gives. It ends after sentence `until`, or when one of the special `cases` does."""

    premises: tuple[Premise, ...]
    said: tuple[Said, ...]
    keys: tuple[str, ...]
    sentence: int
    until: int | None
    names: frozenset[object]  # as they are spelled
    sides: tuple[Side, ...] = ()  # by which a clause is known when it has its own turn
    clauses: tuple[tuple[Side, ...], ...] = ()  # the sides of those that it leans on
    cases: tuple[Definition, ...] = ()
    name: sp.Symbol | sp.FunctionClass | None = None  # that it gives a formula
    defines: Definition | None = None  # of a parameter

    @cached_property
    def subjects(self) -> frozenset[object]:
        """The functions and expectations on the left of its premises."""
        left = sp.Tuple(*(premise.lhs for premise in self.premises))
        return frozenset({*(call.name for call in left.atoms(Unknown)), *left.atoms(Averaged)})

    @property
    def is_general(self) -> bool:
        return self.until is None and not self.cases

    def involves(self, statement: Statement) -> bool:
        return self.sides is statement.sides or (bool(self.clauses) and any(s is statement.sides for s in self.clauses))


def is_parameter(name: Basic | None) -> bool:
    """A symbol that stands for no expectation or the like."""
    return isinstance(name, sp.Symbol) and "[" not in name.name and "(" not in name.name


@dataclass
class Ledger:
    open: Opener
    _entries: list[_Entry] = field(default_factory=list)  # of this section
    _said: list[_Entry] = field(default_factory=list)
    _by_key: dict[str, list[_Entry]] = field(default_factory=dict)  # of all sections
    _asides: list[tuple[bool, int]] = field(default_factory=list)  # for each open environment: its first sentence
    _fresh_until: dict[Basic, int] = field(default_factory=dict)  # the last sentence of each condition
    _ranges: dict[Basic, int] = field(default_factory=dict)  # the latest sentence in which it was one
    stated_at: dict[Basic, int] = field(default_factory=dict)  # the latest sentence of each condition
    _turned_at: int = 0  # the first sentence after the last run-in heading
    sentence: int = 0  # that of the latest formula

    def begin(self, environment: str) -> None:
        self._asides.append((bool(ASIDES.search(environment)), self.sentence + 1))

    def end(self, is_section: bool) -> None:
        is_aside, first = (True, 0) if is_section else self._asides.pop() if self._asides else (False, 0)
        if is_aside:
            self._entries = [entry for entry in self._entries[-4 * WINDOW :] if entry.sentence < first]
            self._said = [entry for entry in self._said if entry.sentence < first]

    def turn(self) -> None:
        """A run-in heading may open another model."""
        self._turned_at = self.sentence + 1

    def _is_replaced(self, entry: _Entry, later: Sequence[_Entry]) -> bool:
        """Whether it stands before such a heading, and a statement after that speaks of the same quantity."""
        if entry.sentence >= self._turned_at:
            return False
        return any(own.sentence >= self._turned_at and not own.subjects.isdisjoint(entry.subjects) for own in later)

    def forget(self, name: sp.Symbol | sp.FunctionClass, before: int) -> None:
        """All that the sentences before this one say of a name."""
        self._entries = [e for e in self._entries[-4 * WINDOW :] if name not in e.names or e.sentence >= before]
        self._said = [e for e in self._said if name not in e.names or e.sentence >= before]

    def declare(self, statement: Statement) -> None:
        for declaration in statement.declarations:
            if (opened := self._opened(declaration)) is not None:
                last = min(
                    (
                        end
                        for end in (statement.holds_until if statement.signs else None, declaration.until)
                        if end is not None
                    ),
                    default=None,
                )
                last = last if last is None or last < 0 else max(last, statement.proof_ends or 0)
                said, names = (Said(opened, where(statement.place)),), names_in(sp.Tuple(*declaration.subjects))
                self._said = [*self._said[-MOST_DECLARATIONS:], _Entry((), said, (), statement.sentence, last, names)]

    def _opened(self, declaration: Declaration) -> Declaration | None:
        law = declaration.law
        parts = (declaration.subjects, declaration.others, law.parameters if law else (), declaration.given)
        if (opened := self.open(sp.Tuple(*(sp.Tuple(*part) for part in parts)))) is None:
            return None
        subjects, others, parameters, given = map(tuple, opened)
        declaration = replace(declaration, given=given)
        return replace(declaration, subjects=subjects, others=others, law=law and replace(law, parameters=parameters))

    def record(self, statement: Statement, name: Expr | None, context: Context) -> None:
        """`name` is what it defines."""
        if statement.restriction is None:
            self._ranges |= dict.fromkeys(statement.range.conditions, self.sentence)
            self.note_conditions([c for c in statement.range.conditions if c in self._fresh_until])
        if not (premises := tuple(premises_of(statement, len(statement.signs), self.open))):
            return
        values = sp.Tuple(*(side.value for side in statement.sides if side.value is not None))
        cases = tuple(d for d in context.special_cases() if d.name != name)
        defines = context.definitions.get(name) if is_parameter(name) else None
        until = statement.holds_until
        until = (
            until if until is None or until < 0 or statement.is_conclusion else max(until, statement.proof_ends or 0)
        )
        until = self.sentence if until == STATEMENT_ONLY else until
        entry = _Entry(
            premises,
            (),
            statement.keys,
            statement.sentence,
            until,
            names_in(values),
            statement.sides,
            tuple(c.sides for c in statement.clauses),
            cases,
            None if name is None else defining.key_of(name),
            defines,
        )
        for old in (own for own in self._entries[-WINDOW:] if own.name is not None and self._is_replaced(own, [entry])):
            if name is None or defining.key_of(name) != old.name:
                context.forget(old.name)
        recent = [own for own in self._entries[-WINDOW:] if own.sides is not statement.sides]
        self._entries[-WINDOW:] = [*recent, entry]
        for key in statement.keys:
            self._by_key[key] = [*self._by_key.get(key, [])[-8:], entry]

    def in_force(self, statement: Statement, context: Context, is_lasting: bool = False) -> list[Held]:
        """With `is_lasting`, without what holds only for a passage."""
        cited = {id(entry): entry for key in statement.cites for entry in self._by_key.get(key, ())}
        mentioned = {id(entry): entry for key in statement.mentions for entry in self._by_key.get(key, ())}
        others = (entry for entry in self._entries[-4 * WINDOW :] if not entry.involves(statement))
        near = [entry for entry in others if self._holds(entry, context, is_lasting)][-WINDOW:]
        later = [entry for entry in near if entry.sentence >= self._turned_at]
        near = [entry for entry in near if id(entry) in cited or not self._is_replaced(entry, later)]
        found, goals = [], set(statement.goals)
        for count, entry in enumerate(reversed(near)):
            distance = max(count, min((self.sentence - entry.sentence) // SENTENCES_A_STEP, PASSAGE + 1))
            is_cited = cited.pop(id(entry), None) is not None
            distance += PASSAGE * (entry.sentence < self._turned_at)
            distance = min(distance, PASSAGE) if mentioned.pop(id(entry), None) else distance
            is_beside = entry.premises[0].formula == statement.formula
            is_beside |= distance <= NEAR and _asks_to_solve(statement, entry.defines, context)
            is_outdated = entry.defines is not None and not _is_current(entry.defines, context)
            if goals.isdisjoint(entry.keys) and (is_cited or is_beside or not is_outdated):
                premises = (replace(own, is_firm=False) if is_outdated else own for own in entry.premises)
                found += [Held(premise, distance, is_cited) for premise in premises]
        far = (e for e in (mentioned | cited).values() if goals.isdisjoint(e.keys) and not e.involves(statement))
        for entry in (entry for entry in far if entry.is_general or id(entry) in cited):
            is_cited = id(entry) in cited
            found += [Held(own if is_cited else replace(own, is_firm=False), FAR, is_cited) for own in entry.premises]
        return found

    def _holds(self, entry: _Entry, context: Context, is_lasting: bool = False) -> bool:
        is_in_time = entry.until is None or (self.sentence <= entry.until and not is_lasting)
        return is_in_time and (not entry.cases or all(_is_current(case, context) for case in entry.cases))

    def declarations(self, context: Context) -> tuple[Said, ...]:
        return tuple(said for entry in reversed(self._said) if self._holds(entry, context) for said in entry.said)

    def grounds(
        self, sides: Sequence[Expr], own: Sequence[Basic], premises: Sequence[Held], context: Context, line: int
    ) -> Grounds | None:
        """`line` is where the statement starts. It may have been taken in already, as a clause of one on that line."""
        if (opened := self.open(sp.Tuple(*sides))) is None:
            return None
        spelled = [name for entry in self._entries[-WINDOW:] for name in entry.names if isinstance(name, sp.Symbol)]
        definitions = context.relevant(*sides) | context.relevant(*sorted(set(spelled), key=spelling))
        definitions = {name: definition for name, definition in definitions.items() if definition.line != line}
        return Grounds(
            opened[0],
            opened[1],
            (*premises, *self._defined(definitions, premises)),
            self.declarations(context),
            self._conditions(own),
            self._conditions([*filter(self._is_fresh, context.conditions), *context.given]),
            self.open.doubts(sides),
        )

    def note_conditions(self, conditions: Sequence[Basic]) -> None:
        """One that is the range of an equation holds in that sentence and the next."""
        for condition in conditions:
            self.stated_at[condition] = self.sentence
            is_a_range = self._ranges.get(condition) == self.sentence
            self._fresh_until[condition] = self.sentence + (1 if is_a_range else SENTENCES_A_STEP * PASSAGE)

    def is_of_this_passage(self, condition: Basic) -> bool:
        """Whether it was stated by itself, and not long ago."""
        return condition not in self._ranges and self.sentence <= self._fresh_until.get(condition, -1)

    def _is_fresh(self, condition: Basic) -> bool:
        """A condition on a running letter, such as n ≥ K, is about its own passage. A sign lasts."""
        return self.sentence <= self._fresh_until.get(condition, self.sentence) or _lasts(condition)

    def _conditions(self, conditions: Sequence[Basic]) -> tuple[Basic, ...]:
        opened = (self.open(condition) for condition in conditions)
        return tuple(part for c in opened if c is not None for part in conjuncts(c) if part.is_Relational)

    def _defined(self, definitions: Mapping[object, Definition], known: Sequence[Held]) -> Iterator[Held]:
        """The definitions that still hold, though their statements are not among the premises."""
        names = {held.premise.lhs for held in known}
        for definition in (d for d in definitions.values() if not d.is_annotation):
            is_function = isinstance(value := definition.value, sp.Lambda)
            letters = value.variables if is_function else ()
            sides = (definition.name(*letters), value.expr) if is_function else (definition.name, value)
            if (opened := self.open(sp.Tuple(*sides))) is None or opened[0] in names:
                continue
            running, fixed = (frozenset(), frozenset(letters))[:: 1 if definition.only_as_given else -1]
            is_firm = definition.is_firm and not definition.is_from_another_section
            conditions = self._conditions(definition.range)
            premise = Premise(opened[0], opened[1], definition.where, -1, "==", conditions, running, fixed, is_firm)
            yield Held(premise, FAR)


@lru_cache(maxsize=1000)
def _lasts(condition: Basic) -> bool:
    running = {letter for letter in condition.free_symbols if letter.name in {*USUAL_INDICES, "x", "y"}}
    return not running or (len(condition.free_symbols) == 1 and condition.atoms(sp.Number) <= {sp.S.Zero})


def _asks_to_solve(statement: Statement, old: Definition | None, context: Context) -> bool:
    """Whether its name stands in a second formula for a letter, as the W of L = λW does after L has a value."""
    current, name = None if old is None else context.definitions.get(old.name), statement.sides[0].value
    if old is None or current is None or current is old:
        return False
    return name in current.value.free_symbols - old.value.free_symbols


def _is_current(definition: Definition, context: Context) -> bool:
    current = context.definitions.get(definition.name)
    is_same = current is definition
    return is_same or (current is not None and (current.line, current.value) == (definition.line, definition.value))
