"""Try charts and names, and keep the shortest draft that is shown to be equal."""

import itertools
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import Ratio
from levysym.errors import LimitError
from levysym.short import roots
from levysym.short.charts import Chart, Root
from levysym.short.constants import constants
from levysym.short.draft import Draft, Name
from levysym.short.price import price
from levysym.short.repeats import with_repeats_named
from levysym.short.ring import Effort
from levysym.short.shapes import Shaper
from levysym.short.skeleton import Skeleton
from levysym.short.soundness import is_sound
from levysym.short.survey import Survey
from levysym.short.trees import distinct, operations, symbols_of, unsigned

MOST_PARTS = 3000  # of formulas on which algebra is tried
LARGEST_WHOLE = 1300  # in operations
MOST_CHARTS = 5  # that are shaped
MOST_CHECKS = 8
WRITTEN_ROOT = 8  # in operations, about
CLOSE_BEHIND = 3  # in price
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
        self._shapers: dict[tuple[Name, ...], Shaper] = {}
        self._checked: dict[tuple[Basic, ...], bool] = {}

    def best(self) -> Draft:
        if self.start.size > LARGEST_WHOLE:
            with self.effort.keeping(self.units * 3 / 4):
                self._try_pieces()
            return self._first_sound()
        self.attempts.append(self._assembled(self.plain, {}, {}))
        self.effort.charge(len(self.skeleton.parts) / 2)  # for the signs and the letters, which come afterwards
        is_hard = self.skeleton.is_large and bool(self.survey.radicands)
        with suppress(*FAILURES), self.effort.keeping(self.units / 10 * is_hard):
            for place, chart in enumerate(self._charts()):
                if not place or self.effort.left > self.units / 3:
                    self._try(chart, {})
        if not is_hard:
            with self.effort.keeping(self.units / 4 * self.skeleton.is_large):
                self._try(self.plain, {})
        if self.skeleton.is_large and min(self.attempts, key=_cost).cost > self.attempts[0].cost / 2:
            self._try_pieces()
        if self.has_names:
            with suppress(*FAILURES), self.effort.keeping(self.units / 10):  # for the check
                self._try_constants()
        return self._first_sound()

    def _try_pieces(self) -> None:
        """What is too large to be shaped as a whole still has short parts. Those that repeat come first."""
        uses = self.start.uses()
        pieces = sorted(self.skeleton.pieces, key=lambda piece: -uses[piece])
        forms = _shapes(Shaper(self.plain, {}, 0), pieces)
        self.attempts.append(self._assembled(self.plain, forms, {}))

    def _charts(self) -> list[Chart]:
        """The few that look best, after the roots of one surd and then of the next have been put in."""
        if not self.survey.radicands:
            return []
        beam = [Chart(self.skeleton, self.survey.notable)]
        floor = self.effort.left - self.units / (5 if self.skeleton.is_large else 3)
        for place, surd in enumerate(self.survey.radicands):
            sized: list[tuple[float, Chart]] = []
            share = (self.effort.left - floor) / (len(self.survey.radicands) - place)
            stop, choices = self.effort.left - share, roots.choices(self.survey, surd, self.plain)
            if not self.has_names:
                choices = [tuple(root._replace(cost=WRITTEN_ROOT) for root in choice) for choice in choices]
            for choice, start in itertools.product(choices, beam[:2]):
                with suppress(*FAILURES):
                    for chart in start.with_roots(choice) if self.effort.left > stop else ():
                        if self.effort.left > stop:
                            sized.append((chart.rough_size() + 3 * len(chart.roots), chart))
            beam = _varied([chart for size, chart in sorted(sized, key=lambda pair: pair[0]) if size < 1e9]) or beam
        return [chart for chart in beam[:MOST_CHARTS] if chart.roots]

    def _try_constants(self) -> None:
        """Add them one by one to the best charts, and keep those that pay."""
        found = constants(self.survey)
        ranked = sorted(self.attempts[1:], key=_cost)
        for best in (attempt for attempt in ranked[:MOST_CHARTS] if attempt.cost < ranked[0].cost + CLOSE_BEHIND):
            kept: dict[Name, Ratio] = {}
            for name, value in found.items():
                attempt = self._try(best.chart, kept | {name: value})
                if attempt is not None and attempt.cost < best.cost:
                    best, kept = attempt, kept | {name: value}

    def _try(self, chart: Chart, named: Mapping[Name, Ratio]) -> Attempt | None:
        try:
            self.effort.spend(0)
            forms, shaper = dict[Expr, Expr](), self._in_plain_letters(named)
            if chart.roots:
                with self.effort.keeping(self.units / 20):  # for the definitions
                    names = {name: chart.converted(value) for name, value in named.items()}
                    forms = _shapes(Shaper(chart, names, self.units / 8), chart.slots)
                if not forms:
                    return None
            forms |= _shapes(
                shaper, [slot for slot in self.skeleton.slots if not self.skeleton.surds_in(slot) & chart.surds]
            )
            definitions = {
                name: self._in_plain_letters(dict(itertools.islice(named.items(), place))).shape(value).expr()
                for place, (name, value) in enumerate(named.items())
            }
            used = frozenset().union(*map(symbols_of, forms.values()))
            definitions |= self._definitions([root for root in chart.roots if root.name in used], shaper)
        except FAILURES:
            return None
        self.attempts.append(attempt := self._assembled(chart, forms, definitions))
        return attempt

    def _in_plain_letters(self, named: Mapping[Name, Ratio]) -> Shaper:
        if (key := tuple(named)) not in self._shapers:
            self._shapers[key] = Shaper(self.plain, named, self.units / (12 if self.survey.radicands else 5))
        return self._shapers[key]

    def _definitions(self, used: list[Root], shaper: Shaper) -> dict[Name, Expr]:
        """The second root of a pair is given by the first where that is shorter, by their sum or their product."""
        found: dict[Name, Expr] = {}
        for root, before in zip(used, [None, *used], strict=False):
            found[root.name] = shaper.with_one_bar(root.value).expr()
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
        written = self.skeleton.assembler(forms, lambda new, old: new if unsigned(new) <= unsigned(old) + 1 else old)
        own = dict[Name, Expr]()
        for name, value in definitions.items():
            # A definition may also be one of the formulas, whose new form is then this very name.
            is_circular = not symbols_of(written(value)).isdisjoint(definitions.keys() - own.keys())
            own[name] = value if is_circular else written(value)
        draft = self.start.with_formulas(map(written, self.start.formulas), own)
        self.effort.charge(len(distinct(draft.formulas)) / 2)
        if not self.has_names or self.start.size > LARGEST_WHOLE:  # the latter has no rival to be priced against
            draft = draft.without(own)
            return Attempt(chart, forms, definitions, draft, price(draft))
        draft = draft.without(name for name in own if name in draft.forms and draft.uses()[name] == 1)
        oddity = sum(root.oddity for root in chart.roots if root.name in draft.names)
        return Attempt(chart, forms, definitions, draft, price(with_repeats_named(draft)) + oddity)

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
    """Those that the work suffices for."""
    forms = {}
    for slot in slots:
        with suppress(*FAILURES):
            shaper.ring.effort.spend(0.5)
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
