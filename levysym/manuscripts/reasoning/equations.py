"""The rules that an equation gives: solved for one of its unknowns, and taken at other arguments."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import NO_FACTS
from levysym.calculus.expectation import NOTHING, Averaged, MeanOf
from levysym.calculus.integral import Integral, Product, Ranged, Sum
from levysym.calculus.limit import Limit
from levysym.chance.binders import in_usual_form, set_apart
from levysym.chance.closing import is_member, quantities, shape
from levysym.chance.normal_form import NormalForm
from levysym.chance.notes import Notes
from levysym.chance.randomness import Randomness, name_of
from levysym.manuscripts.coverage import Known, at_values, is_covered
from levysym.manuscripts.grounds import Held
from levysym.manuscripts.ledger import FAR, NEAR, PASSAGE
from levysym.manuscripts.reasoning.rules import Rule, Site, Source, is_quantity, unknowns_in
from levysym.manuscripts.reasoning.solving import matched, solved
from levysym.manuscripts.reasoning.world import World, agree
from levysym.proving.unknowns import Unknown

USUAL_VARIABLES = frozenset("i j k l m n q s t u v w x y z alpha theta".split())
MOST_TERMS_LEFT_OUT = 3
HIGHEST_ORDER = 3  # to which an implicit equation is differentiated
_GAP = sp.Dummy("gap", dummy_index=0)
_RUN_BESIDE_A_CONSTANT = frozenset("ijkmntxy")  # as in λ(n) = λ


@dataclass(frozen=True)
class Setting:
    """What all rules of a link share. `hidden` has for each letter the names whose formulas hold it."""

    randomness: Randomness
    world: World
    known: Known
    hidden: Mapping[sp.Symbol, frozenset[Expr]]
    has_cases: bool  # whether a side of the link is given by cases, and so speaks of all values
    first: Expr  # the left side of the link
    orders: Mapping[str, int]  # of the highest derivative in the link, for each function


def core(node: Expr) -> tuple[Expr, Expr]:
    """The constant factor of a sum or an integral, and the rest."""
    if type(node) not in (Sum, Integral):
        return sp.S.One, node
    constant, rest = node.body.as_independent(node.variable, as_Add=False)
    return constant, in_usual_form(node.with_arg(0, rest))


def is_a_name(side: Expr) -> bool:
    """As σ² is too."""
    base = side.base if side.is_Pow and side.exp == 2 else side
    return bool(base.is_Symbol or isinstance(side, (Unknown, Averaged)))


class EquationRule(Rule):
    def __init__(self, held: Held, sides: sp.Tuple, pivot: Expr, notes: Notes, setting: Setting) -> None:
        """`sides` are in normal form, and `notes` are from that."""
        self.premise, self.sides, self._notes, self._setting = held.premise, sides, notes, setting
        self._scale, self.pivot = core(pivot)
        self._whole_pivot = pivot
        self.is_cited, self.distance, self.is_near = held.is_cited, held.distance, held.distance <= PASSAGE
        self.is_named = is_named = is_a_name(self.premise.lhs) and sides[0].has(pivot)
        self.sources = (
            Source("{}" if is_named else "the equation", (self.premise.lhs,) * is_named, self.premise.where),
        )
        self.is_firm = self.premise.is_firm
        distance = 0 if held.is_cited else min(held.distance, FAR / 2)
        self.cost = 0.6 + distance / (distance + 6) + 0.5 * (pivot != sides[0])
        other = sides[1] if pivot == sides[0] else sides[0] if pivot == sides[1] else None
        self.is_special = other is not None and bool(other.is_number or (other.is_Symbol and pivot.is_Symbol))
        self.is_special |= is_named and bool(self.premise.rhs.is_number)
        kin = [own for own in quantities(sides) if own != pivot and self._is_of_its_kind(own)]
        self.is_recursive = bool(kin)
        self.cost += 0.5 * any(self._is_higher(own) for own in kin)

    def _is_of_its_kind(self, unknown: Expr) -> bool:
        if not isinstance(self.pivot, (Unknown, MeanOf)) or not isinstance(unknown, (Unknown, MeanOf)):
            return False
        return shape(unknown, self._setting.randomness).name == shape(self.pivot, self._setting.randomness).name

    def _is_higher(self, other: Expr) -> bool:
        slots = (shape(own, self._setting.randomness).slots for own in (other, self.pivot))
        return any((a - b).is_positive for a, b in zip(*slots, strict=True))

    @cached_property
    def _value(self) -> Expr | None:
        if isinstance(self.pivot, (Ranged, Limit)) and not is_quantity(self.pivot) and self._fails():
            return None
        value = solved(self.sides[0], self.sides[1], self._whole_pivot, self._setting.world, self._notes)
        return (
            None if value is None or (self._scale != 1 and not self._divides_by(self._scale)) else value / self._scale
        )

    def _fails(self) -> bool:
        """Whether it has only plain formulas, and these differ. Then it is a slip, and no premise."""
        world = self._setting.world
        is_plain = not self.sides.has(Unknown, MeanOf) and self.sides.free_symbols == self.pivot.free_symbols
        point = world.point(self.sides, lambda: self.premise.range) if is_plain else None
        return point is not None and not agree(*(world.value(side, point) for side in self.sides))

    def _divides_by(self, divisor: Expr) -> bool:
        self._notes.divisors[divisor] = None
        return self._setting.world.is_nonzero(divisor)

    @cached_property
    def _running(self) -> frozenset[sp.Symbol]:
        """The letters of its arguments for which it holds at other values too."""
        randomness, premise = self._setting.randomness, self.premise
        letters = sp.Tuple(*shape(self.pivot, randomness).slots).free_symbols - premise.fixed
        others = self.sides.xreplace({self._whole_pivot: _GAP})
        ranged = sp.Tuple(*premise.range).free_symbols
        in_arguments = {s for s in others.free_symbols if s.name in USUAL_VARIABLES or s in ranged or self.is_cited}
        elsewhere = in_arguments | others.xreplace(dict.fromkeys(quantities(others), _GAP)).free_symbols
        elsewhere |= others.free_symbols if self.is_recursive else set()
        is_constant = any(side.is_number for side in self.sides) and not is_member(self.pivot)
        usual = {letter for letter in letters if letter.name in _RUN_BESIDE_A_CONSTANT and not is_constant}
        return frozenset(s for s in letters & {*premise.quantified, *elsewhere, *usual} if not randomness.is_random(s))

    def is_about(self, unknown: Expr) -> bool:
        if type(unknown) is not type(self.pivot):
            return False
        return bool(isinstance(unknown, Ranged) or self._is_of_its_kind(unknown) or unknown == self.pivot)

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        if type(unknown) is not type(self.pivot):
            return None
        scale, unknown = core(unknown) if isinstance(self.pivot, Ranged) else (sp.S.One, unknown)
        if (
            isinstance(unknown, Sum)
            and unknown.low != self.pivot.low
            and (step := unknown.low - self.pivot.low).is_Integer
        ):
            return self._from_another_start(unknown, scale, site, notes) if 0 < step <= MOST_TERMS_LEFT_OUT else None
        if unknown != self.pivot and not self._is_of_its_kind(unknown) or (found := self._match(unknown)) is None:
            return None
        at, orders = found
        moved = {*at, *(letter for letter, _ in orders)}
        if self._value is None or any(self._hides(letter) for letter in moved) or not self._covers(at, site, notes):
            return None
        averaged = sp.Tuple(*self.sides.atoms(MeanOf))
        if any(averaged.has(letter) and self._setting.randomness.is_random(value) for letter, value in at.items()):
            return None
        own = _at(self._notes, at) if at else self._notes
        if any(divisor == 0 for divisor in own.divisors):
            return None
        notes.add(own)
        if not all(s in self.premise.quantified or s.name in USUAL_VARIABLES for s in moved):
            notes.is_loose = True
        value = self._value.diff(*orders) if orders else self._value
        return scale * at_values(set_apart(value), at)

    def _from_another_start(self, series: Sum, scale: Expr, site: Site, notes: Notes) -> Expr | None:
        whole = series.with_arg(2, self.pivot.low)
        value = self.replacement(whole, site, notes) if type(series) is Sum else None
        return None if value is None else scale * (value - whole.with_arg(3, series.low - 1).closed(NO_FACTS))

    def unrolled(self, unknown: Expr, first: Expr, notes: Notes) -> Expr | None:
        """A recursion a(n) = f(n) a(n − 1) + g(n), carried down to the index `first`."""
        if not self._is_of_its_kind(unknown) or not isinstance(unknown, Unknown) or len(unknown.points) != 1:
            return None
        (index,), (last,) = self.pivot.points, unknown.points
        before = self.pivot.with_arg(3, index - 1)
        letters = list(index.free_symbols & self._running)
        if len(letters) != 1 or not (index - letters[0]).is_Integer or last.is_number or self._value is None:
            return None
        value = self._value.xreplace({before: _GAP})
        factor, rest = value.diff(_GAP), value.xreplace({_GAP: sp.S.Zero})
        is_linear = not factor.has(_GAP) and factor != 0 and not any(map(self._is_of_its_kind, quantities(value)))
        if not is_linear or any(unknown.orders) or self._hides(letters[0]):
            return None
        j, k = sp.Dummy("j", dummy_index=700), sp.Dummy("k", dummy_index=700)
        at_j, at_k = ({letters[0]: own - (index - letters[0])} for own in (j, k))
        if not self._covers(at_j, Site((j >= first + 1, j <= last)), notes):
            return None
        notes.add_proviso("the recursion holds at each step" * bool(self._notes.divisors))

        def product(low: Expr) -> Expr:
            own = set_apart(factor).xreplace(at_j)
            return Product.of(own, j, low, last) if own.has(j) else own ** (last - low + 1)

        added = Sum.of(set_apart(rest).xreplace(at_k) * product(k + 1), k, first + 1, last) if rest != 0 else 0
        return product(first + 1) * self.pivot.with_arg(3, first) + added

    def _match(self, unknown: Expr) -> tuple[dict[Expr, Expr], tuple[tuple[sp.Symbol, int], ...]] | None:
        """The values of the running letters, and the derivatives to take."""
        if unknown == self.pivot:
            return {}, ()
        pattern, values = (shape(own, self._setting.randomness).slots for own in (self.pivot, unknown))
        more = (
            [a - b for a, b in zip(unknown.orders, self.pivot.orders, strict=True)]
            if isinstance(unknown, Unknown)
            else []
        )
        orders = tuple((letter, int(n)) for letter, n in zip(pattern, more, strict=False) if n)
        if any(n < 0 or letter not in self._running or sum(p.has(letter) for p in pattern) > 1 for letter, n in orders):
            return None
        at = matched(pattern, values, sorted(self._running, key=str))
        return None if at is None else (at, orders)

    def _hides(self, letter: sp.Symbol) -> bool:
        """Whether a part of the value depends on the letter without showing it."""
        parts = {part for part, _ in unknowns_in(self.sides) if part != self.pivot and not part.has(letter)}
        if not parts.isdisjoint(self._setting.hidden.get(letter, ())):
            return True
        names = (
            re.sub(r"^\\?[A-Za-z]+(?:\{\w+\})?", "", name_of(p)) for p in parts if p.is_Symbol or isinstance(p, Unknown)
        )
        return any(re.search(rf"(?<![A-Za-z]){re.escape(letter.name)}(?![A-Za-z])", name) for name in names)

    def _covers(self, at: dict[Expr, Expr], site: Site, notes: Notes) -> bool:
        """A condition on free letters that is open is supposed, if the premise is cited or the condition is mild."""
        letters, known = self.sides.free_symbols, self._setting.known
        for condition in (c for c in self.premise.range if c.free_symbols & letters):
            if any(value.has(sp.Dummy) for letter, value in at.items() if condition.has(letter)):
                if not is_covered(condition, at, site.around, site.points, known):
                    return False
            elif (needed := condition.xreplace(at)) == sp.false or (needed != sp.true and known.contradicts([needed])):
                return False
            elif self._may_be_supposed(needed, bool(at)) or is_covered(
                condition, at, site.around, site.points, known, True
            ):
                notes.suppose(needed)
            else:
                return False
        return True

    def _may_be_supposed(self, condition: Basic, is_moved: bool) -> bool:
        """A lower bound such as n ≥ 1 is mild, unless the premise is a special case for those values."""
        if condition == sp.true or self._setting.has_cases:
            return bool(condition == sp.true)
        if self.is_cited or (self.distance <= NEAR and not is_moved and not self.is_special):
            return True
        if not hasattr(condition, "gts"):
            return isinstance(condition, sp.Ne)
        number, letters = sp.expand(condition.gts - condition.lts).as_coeff_Add()
        is_a_lower_bound = all(own.is_Symbol for own in sp.Add.make_args(letters))
        return (is_a_lower_bound and (number >= 0 or not self.is_special)) or (number == 1 and (-letters).is_Symbol)


class UnrolledRule(Rule):
    def __init__(self, recursion: EquationRule, first: Expr) -> None:
        self._recursion, self._first = recursion, first
        self.sources, self.cost = recursion.sources, recursion.cost + 0.3
        self.is_firm, self.is_near, self.is_cited = recursion.is_firm, recursion.is_near, recursion.is_cited

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        return self._recursion.unrolled(unknown, self._first, notes)


def _at(notes: Notes, values: dict[Expr, Expr]) -> Notes:
    moved = Notes(divisors={divisor.xreplace(values): None for divisor in notes.divisors}, provisos=notes.provisos)
    moved.suppose(*(condition.xreplace(values) for condition in notes.supposed))
    return moved


def rules_of(held: Held, setting: Setting) -> Iterator[EquationRule]:
    """An equation between random variables holds for their expectations too."""
    premise, normal = held.premise, NormalForm(setting.randomness, notes := Notes())
    sides = normal(sp.Tuple(premise.lhs, premise.rhs))
    forms = [sides]
    if all(setting.randomness.is_random(side) for side in sides):
        forms.append(normal(sp.Tuple(*(MeanOf(side, NOTHING, NOTHING) for side in sides))))
    for form, its_own in [*((form, held) for form in forms), *_differentiated(sides, held, setting)]:
        is_asked_for = setting.first.is_Symbol and form[1].has(setting.first) and not held.is_own
        is_asked_for &= (held.is_cited or held.distance <= NEAR) and not setting.randomness.is_random(form)
        for pivot in dict.fromkeys([*_pivots(its_own, form, setting.randomness), *[setting.first] * is_asked_for]):
            own = Notes()
            own.add(notes)
            yield EquationRule(its_own, form, pivot, own, setting)


def _differentiated(sides: sp.Tuple, held: Held, setting: Setting) -> Iterator[tuple[sp.Tuple, Held]]:
    """An equation with one unknown function inside another, as often as the link has derivatives of the inner one."""
    nests = [call for call in sides.atoms(Unknown) if sp.Tuple(*call.points).has(Unknown) and not any(call.orders)]
    inner = {own for call in nests for own in sp.Tuple(*call.points).atoms(Unknown) if own.points[0].is_Symbol}
    if len(inner) != 1 or not (held.is_cited or held.distance <= PASSAGE) or sides.has(Averaged):
        return
    ((name, letter),) = ((name_of(own), own.points[0]) for own in inner)
    premise = replace(held.premise, quantified=held.premise.quantified | {letter}, is_of_a_chain=False)
    for order in range(1, 1 + min(HIGHEST_ORDER, setting.orders.get(name, 0)) * (letter not in held.premise.fixed)):
        lhs, rhs = (side.diff(letter, order) for side in sides)
        yield sp.Tuple(lhs, rhs), replace(held, premise=replace(premise, lhs=lhs, rhs=rhs))


def _outer_unknowns(side: Basic) -> list[Expr]:
    """Those that stand in no other."""
    if isinstance(side, (Unknown, MeanOf, Ranged, Limit)) or side.is_Symbol:
        return [side]
    return list(dict.fromkeys(part for arg in side.args for part in _outer_unknowns(arg)))


def _pivots(held: Held, sides: sp.Tuple, randomness: Randomness) -> list[Expr]:
    """An equation says something of its name and its quantities. It fixes a parameter only if it has nothing else."""
    left, right = map(_outer_unknowns, sides)
    lone = [own for own in left if own not in right] if is_a_name(held.premise.lhs) else []
    lone = [own for own in lone if is_quantity(own) or not isinstance(held.premise.lhs, Averaged)]
    if randomness.is_random(sides):
        is_renaming = sides[1].is_number or (sides[1].is_Symbol and not randomness.is_random(sides[1]))
        named = [own for own in left if own == sides[0] and not is_renaming]
        return named + [own for own in right if own == sides[1] and randomness.is_random(own)]
    if held.is_own or (lone and not is_quantity(lone[0]) and not any(map(is_quantity, right))):
        return lone
    if lone == [sides[0]] and not held.is_cited and held.distance > PASSAGE:
        return lone + [own for own in right if own == sides[1] and is_quantity(own)]
    both = [own for own in (*left, *right) if not (held.premise.is_of_a_chain and own in left and own in right)]
    found = [*lone, *(own for own in both if is_quantity(own) or isinstance(own, (Ranged, Limit)))]
    if not any(map(is_quantity, (*left, *right))) and not lone:
        is_at_hand = held.is_cited or held.distance < NEAR + 2
        found += [own for own in both if is_at_hand or own == sides[1]]
    return list(dict.fromkeys(found))
