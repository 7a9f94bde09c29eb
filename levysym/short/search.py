"""Try charts and names, and keep the shortest draft that is shown to be equal."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import Ratio
from levysym.errors import LimitError
from levysym.short import roots
from levysym.short.charts import Chart, Root
from levysym.short.constants import constants
from levysym.short.draft import Draft, Name, Role
from levysym.short.repeats import with_repeats_named
from levysym.short.ring import Effort
from levysym.short.shapes import Shaper
from levysym.short.skeleton import Skeleton
from levysym.short.soundness import is_sound
from levysym.short.survey import Survey
from levysym.short.trees import distinct, operations, symbols_of

MOST_PARTS = 3000  # of formulas on which algebra is tried
MOST_CHARTS = 5  # that are shaped
MOST_CHECKS = 8
SHORT = 6  # in operations
FAILURES = (LimitError, ZeroDivisionError)


@dataclass(frozen=True)
class Attempt:
    """New forms for slots, and definitions. Both are in tokens."""

    chart: Chart
    forms: dict[Expr, Expr]
    definitions: dict[Name, Expr]
    draft: Draft
    cost: float


def searched(draft: Draft, facts: Facts, units: float, names: bool = True) -> Draft:
    """The best that this much work finds. Without `names`, it is written out."""
    if len(distinct(draft.formulas)) <= MOST_PARTS:
        with suppress(*FAILURES):
            return _Search(draft, facts, Effort(units), names).best()
    return draft


class _Search:
    def __init__(self, start: Draft, facts: Facts, effort: Effort, has_names: bool) -> None:
        self.start, self.effort, self.units, self.has_names = start, effort, effort.left, has_names
        self.skeleton = Skeleton(start.formulas, facts, effort)
        self.survey = Survey(self.skeleton)
        self.plain = Chart(self.skeleton, ())
        self.attempts: list[Attempt] = []
        self._shapers: dict[tuple[Name, ...], tuple[Shaper, dict[Expr, Expr]]] = {}
        self._checked: dict[tuple[Basic, ...], bool] = {}

    def best(self) -> Draft:
        self._try(self.plain, {})
        with suppress(*FAILURES):
            for chart in self._charts():
                self._try(chart, {})
        with suppress(*FAILURES):
            self._try_constants()
        return self._first_sound()

    def _charts(self) -> list[Chart]:
        """The few that look best, after the roots of one surd and then of the next have been put in."""
        if not self.survey.radicands:
            return []
        beam, floor = [Chart(self.skeleton, self.survey.notable)], self.effort.left - self.units / 3
        for place, surd in enumerate(self.survey.radicands):
            sized: list[tuple[float, Chart]] = []
            share = (self.effort.left - floor) / (len(self.survey.radicands) - place)
            stop, choices = self.effort.left - share, roots.choices(self.survey, surd)
            for start in beam[:2]:
                for choice in choices:
                    with suppress(*FAILURES):
                        for chart in start.with_roots(choice) if self.effort.left > stop else ():
                            sized.append((chart.rough_size() + 3 * len(chart.roots), chart))
            beam = _varied([chart for size, chart in sorted(sized, key=lambda pair: pair[0]) if size < 1e9]) or beam
        return [chart for chart in beam[:MOST_CHARTS] if chart.roots]

    def _try_constants(self) -> None:
        """Add them one by one to the best chart, and keep those that pay."""
        if not self.attempts or not self.has_names:
            return
        best, kept = min(self.attempts, key=_cost), dict[Name, Ratio]()
        for name, value in constants(self.survey).items():
            attempt = self._try(best.chart, kept | {name: value})
            if attempt is not None and attempt.cost < best.cost:
                best, kept = attempt, kept | {name: value}

    def _try(self, chart: Chart, named: Mapping[Name, Ratio]) -> Attempt | None:
        try:
            shaper, forms = self._in_plain_letters(named)
            if chart.roots:
                own = Shaper(chart, {name: chart.converted(value) for name, value in named.items()}, self.units / 8)
                forms = forms | _shapes(own, chart.slots)
            bare = self._in_plain_letters({})[0]
            definitions = {name: bare.shape(value).expr() for name, value in named.items()}
            used = frozenset().union(*map(symbols_of, forms.values()))
            definitions |= self._definitions([root for root in chart.roots if root.name in used], shaper)
            self.attempts.append(attempt := self._assembled(chart, forms, definitions))
            self.effort.spend(attempt.draft.size / 4)
        except FAILURES:
            return None
        return attempt

    def _in_plain_letters(self, named: Mapping[Name, Ratio]) -> tuple[Shaper, dict[Expr, Expr]]:
        if (key := tuple(named)) not in self._shapers:
            share = self.units / (16 if self.survey.radicands else 4)
            shaper = Shaper(self.plain, named, share)
            self._shapers[key] = shaper, _shapes(shaper, self.skeleton.slots)
        return self._shapers[key]

    def _definitions(self, used: list[Root], shaper: Shaper) -> dict[Name, Expr]:
        """The second root of a pair is given by the first where that is shorter, by their sum or their product."""
        found: dict[Name, Expr] = {}
        for root, before in zip(used, [None, *used], strict=False):
            found[root.name] = shaper.shape(root.value).expr()
            if before is not None and before.surd == root.surd and self.has_names:
                options = list(self._by_vieta(root, before, shaper))
                shortest = min(options, key=operations)
                if operations(shortest) < operations(found[root.name]) - 1:
                    found[root.name] = shortest
        return found

    def _by_vieta(self, root: Root, other: Root, shaper: Shaper) -> Iterator[Expr]:
        for sign, total in ((1, root.value - other.value), (-1, root.value + other.value)):
            rest, odd = self.survey.split(total, root.surd)
            if not odd:
                yield sign * other.name + shaper.shape(rest).expr()
        if other.is_positive:
            yield shaper.shape(self.survey.split(root.value * other.value, root.surd)[0]).expr() / other.name

    def _assembled(self, chart: Chart, forms: dict[Expr, Expr], definitions: dict[Name, Expr]) -> Attempt:
        written = self.skeleton.assembler(forms, lambda new, old: new if operations(new) <= operations(old) else old)
        own = {name: written(value) for name, value in definitions.items()}
        draft = self.start.with_formulas(map(written, self.start.formulas), own)
        if not self.has_names:
            draft = draft.without(own)
            return Attempt(chart, forms, definitions, draft, draft.size)
        draft = draft.without(name for name in own if name in draft.forms and draft.uses()[name] == 1)
        oddity = sum(root.oddity for root in chart.roots if root.name in draft.names)
        return Attempt(chart, forms, definitions, draft, _price(with_repeats_named(draft)) + oddity)

    def _first_sound(self) -> Draft:
        """A slot that fails the check goes back to its old form, and the attempt is ranked again."""
        for _ in range(MOST_CHECKS):
            if not self.attempts:
                break
            self.attempts.sort(key=_cost)
            attempt = self.attempts.pop(0)
            sound = {slot: form for slot, form in attempt.forms.items() if self._is_sound(attempt, slot)}
            if len(sound) == len(attempt.forms):
                return attempt.draft
            self.attempts.append(self._assembled(attempt.chart, sound, attempt.definitions))
        return self.start

    def _is_sound(self, attempt: Attempt, slot: Expr) -> bool:
        form = attempt.forms[slot]
        if (key := (slot, form, *attempt.definitions.values())) not in self._checked:
            meanings = {**self.skeleton.meanings, **attempt.definitions}
            positive = frozenset(root.name for root in attempt.chart.roots if root.is_positive)
            self._checked[key] = form == slot or is_sound(form, slot, meanings, positive, self.skeleton.facts)
        return self._checked[key]


def _shapes(shaper: Shaper, slots: list[Expr]) -> dict[Expr, Expr]:
    """Small slots come first, so that they are done when the work runs out."""
    forms = {}
    for slot in sorted(slots, key=operations):
        with suppress(*FAILURES):
            if (value := shaper.chart.values.of(slot)) is not None:
                forms[slot] = shaper.shape(value).expr()
    return forms


def _varied(charts: list[Chart]) -> list[Chart]:
    """At most two for each choice of roots."""
    kinds: dict[tuple[int, ...], list[Chart]] = {}
    for chart in charts:
        kinds.setdefault(tuple(map(id, chart.roots)), []).append(chart)
    return [chart for chart in charts if chart in kinds[tuple(map(id, chart.roots))][:2]]


def _cost(attempt: Attempt) -> float:
    return attempt.cost


def _price(draft: Draft) -> float:
    """The size, and what each name asks of the reader. A load or a root is welcome, unless the formula is short."""
    uses, size = draft.uses(), draft.size
    in_sums = {term.as_coeff_Mul()[1] for part in distinct(draft.forms) if part.is_Add for term in part.args}
    price = float(size)
    for name, value in draft.names.items():
        is_root = any(part.is_Pow and part.exp == sp.S.Half for part in distinct([value]))
        if name.role is Role.LOAD:
            price += -1.2 if uses[name] > 1 else -0.5 if size > SHORT or name in in_sums else 0.5
        elif name.role is Role.DRIFT:
            price += -0.5 if uses[name] > 1 and size > SHORT else 0.5
        elif name.role in (Role.DECAY, Role.GROWTH):
            price += -1.5 if is_root and size > SHORT else 0.5 if operations(value) > 1 else 1.5
        else:
            price += 1.5
    return price
