"""The mean of a formula in paths, times and events, as calls of the models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import Facts
from levysym.manuscripts.scenes.events import (
    AT_LEAST_ZERO,
    FINITE,
    PAID,
    POSITIVE,
    SPENT,
    STEPS,
    WITHIN,
    ZERO,
    as_cases,
)
from levysym.manuscripts.scenes.paths import (
    FREE,
    INFIMUM,
    LEVEL,
    OF_PATHS,
    PUSH,
    SUPREMUM,
    NotModelledError,
    Path,
    Stopping,
    path_in,
    with_pushes,
)
from levysym.manuscripts.scenes.problems import Problem, Questions
from levysym.manuscripts.scenes.steady import SERVICE, at_a_fixed_time, in_steady_state
from levysym.manuscripts.theorems.calls import DIFFERENTIAL, UNIT_MASS, Call

STEADY = sp.Dummy("steady")  # the time ∞
JUST_BEFORE = sp.Function("<before>")  # a time
GAP, OVERSHOOT = sp.symbols("gap overshoot", real=True)
MOST_TERMS = 24


@dataclass
class Times:
    """The symbols that stand for random times."""

    stoppings: dict[sp.Symbol, Stopping] = field(default_factory=dict)
    rates: dict[sp.Symbol, Expr] = field(default_factory=dict)  # of exponential ones

    def of(self, stopping: Stopping) -> sp.Symbol:
        return _symbol_for(stopping, self.stoppings)

    def exponential(self, rate: Expr) -> sp.Symbol:
        return _symbol_for(rate, self.rates)

    def with_values(self, values: Mapping[sp.Symbol, Expr]) -> "Times":
        """With these in the levels of the passages."""

        def put(own: Stopping) -> Stopping:
            path = replace(own.path, lower=own.path.lower.xreplace(values), upper=own.path.upper.xreplace(values))
            return replace(own, path=path, level=own.level.xreplace(values))

        return Times({symbol: put(own) for symbol, own in self.stoppings.items()}, self.rates)

    def within(self, expr: Basic) -> set[sp.Symbol]:
        return expr.free_symbols & {*self.stoppings, *self.rates, STEADY}


def _symbol_for(value: object, known: dict) -> sp.Symbol:
    symbol = next((key for key, own in known.items() if own == value), None) or sp.Dummy("time")
    known[symbol] = value
    return symbol


@dataclass
class Averager:
    """`lone_level` is that of a reflection whose formula names none, as X − inf X does not."""

    questions: Questions
    times: Times
    start: Expr
    lone_level: Expr

    def mean(self, body: Expr, clock: sp.Symbol | None = None) -> Expr:
        """With a `clock`, the mean of the integral over that time."""
        body = body.xreplace({FREE(sp.S.Zero): self.start})
        body, whole = self._with_whole_paths(body.replace(lambda part: part.func in STEPS, self._among_times))
        if len(terms := sp.Add.make_args(sp.expand(body))) > MOST_TERMS:
            raise NotModelledError
        return sp.Add(*(self._of_a_term(term.xreplace(whole), clock) for term in terms))

    def _with_whole_paths(self, body: Expr) -> tuple[Expr, dict[sp.Symbol, Expr]]:
        """With a symbol for a controlled path at each time, so that multiplying out does not tear it apart."""
        whole, pushed = dict[sp.Symbol, Expr](), with_pushes(body, self.lone_level)
        for free in (own for own in body.atoms(FREE) if own.free_symbols <= body.free_symbols):
            if (path := path_in(pushed, free.args[0])) != Path():
                whole[level := sp.Dummy("level")] = path.at(free.args[0])
                body = pushed = pushed.xreplace({free: level - whole[level] + free})
        return body, whole

    def _is_random(self, expr: Basic, clock: sp.Symbol | None) -> bool:
        return bool(self.times.within(expr)) or expr.has(*OF_PATHS, SPENT, PAID, SERVICE, *filter(None, [clock]))

    def _among_times(self, step: Expr) -> Expr:
        """An extreme against a level is a passage against a time. A minimum of times is later if each is."""
        gap = step.args[0]
        extremes = gap.atoms(SUPREMUM, INFIMUM)
        if len(extremes) == 1 and step.func != ZERO and (sign := gap.coeff(extreme := extremes.pop())) in (1, -1):
            level, (drift, time), side = extreme - sign * gap, extreme.args, 1 if extreme.func == SUPREMUM else -1
            if not self._is_random(level, None):
                is_passed = sign == side
                passage = self.times.of(Stopping(Path((drift,)), side, level, is_passed == (step.func == POSITIVE)))
                passed = FINITE(passage) if time == STEADY else POSITIVE(time - passage)
                return passed if is_passed else 1 - passed if time == STEADY else POSITIVE(passage - time)
        for first in (own for own in gap.atoms(sp.Min) if self.times.within(own) and gap.coeff(own) in (1, -1)):
            other, is_later = first - gap / gap.coeff(first), gap.coeff(first) == 1
            if step.func != ZERO and other not in first.args:
                later = sp.Mul(*(POSITIVE(time - other) for time in first.args))
                return later if is_later else 1 - later
        return step

    def _of_a_term(self, term: Expr, clock: sp.Symbol | None) -> Expr:
        factors = sp.Mul.make_args(term)
        random = sp.Mul(
            *(
                own.base if own.is_Pow and own.base.func in STEPS else own
                for own in factors
                if self._is_random(own, clock)
            )
        )
        constant = sp.Mul(*(own for own in factors if not self._is_random(own, clock)))
        if constant.has(AppliedUndef) or (clock is not None and random == 1):
            raise NotModelledError
        return constant * self._of_a_product(random, clock) if random != 1 else constant

    def _of_a_product(self, term: Expr, clock: sp.Symbol | None) -> Expr:
        base, power = term.as_base_exp()
        if clock is None and (term in self.times.stoppings or isinstance(term, sp.Min) and self.times.within(term)):
            term = SPENT(1, sp.Dummy("t"), term)
        if clock is None and term.func == SPENT:
            body, t, end = term.args
            return self.mean(body * _before(t, end), t)
        if clock is None and base.func == PAID and power.is_Integer and power > 0:
            body, payment, t, end = base.args
            return self._paid(body, payment, t, end, power)
        if clock is None and (pushed := self._as_paid(base)) is not None and power.is_Integer and power > 0:
            return self._paid(*pushed, power)
        if densities := list(term.atoms(WITHIN)):
            return self._density(term, densities, clock)
        for first in (own for own in sp.ordered(term.atoms(sp.Min)) if set(own.args) == self.times.within(own)):
            ends = (term.xreplace({first: own}) * _before(own, sp.Min(*set(first.args) - {own})) for own in first.args)
            return self.mean(sp.Add(*ends), clock)
        return self._until_one_time(term, clock)

    def _as_paid(self, expr: Expr) -> tuple[Expr, Expr, sp.Symbol, Expr] | None:
        """A push up to a passage is the integral of 1 against it."""
        times, t = self.times.within(expr), sp.Dummy("t")
        ends = {own.args[-1] for own in expr.atoms(*OF_PATHS)}
        if len(ends) != 1 or not times & self.times.stoppings.keys() or expr.has(FREE):
            return None
        is_a_push = with_pushes(expr, self.lone_level).func == PUSH
        return (sp.S.One, expr.xreplace({(end := ends.pop()): t}), t, end) if is_a_push else None

    def _density(self, term: Expr, densities: Sequence[Expr], clock: sp.Symbol | None) -> Expr:
        """The derivative of the distribution function, and the mass at 0 of a path that is held above it."""
        if len(densities) > 1:
            raise NotModelledError
        value, y = densities[0].args
        below = self.mean(term.xreplace({densities[0]: AT_LEAST_ZERO(sp.expand(y - value))}), clock)
        self.questions.avoids_kinks = True
        self.questions.points.append(y)
        if self.times.within(value) & self.times.stoppings.keys():
            is_held = False
        elif value.has(FREE):
            sign = -1 if sp.expand(value).coeff(value.atoms(FREE).pop()) == -1 else 1
            is_held = self.questions.inside(y, sign) == 0 and with_pushes(value, self.lone_level).has(PUSH)
        else:
            is_held = self.start == 0 and (value.func == SUPREMUM or (-value).func == INFIMUM)
        return below.diff(y) * DIFFERENTIAL + (below.xreplace({y: sp.S.Zero}) * UNIT_MASS if is_held else 0)

    def _paid(self, body: Expr, payment: Expr, t: sp.Symbol, end: Expr, power: Expr) -> Expr:
        payment = sp.expand(with_pushes(payment, self.lone_level)).as_independent(t, as_Add=True)[1]
        factor, kernel = payment.as_independent(t, as_Add=False)
        if kernel.func == SPENT and kernel.args[2] == t and power == 1:
            return self.mean(factor * body * kernel.args[0].xreplace({kernel.args[1]: t}) * _before(t, end), t)
        weighed = sp.expand((body * _before(t, end)).replace(lambda part: part.func in STEPS, self._among_times))
        weight, random = weighed.as_independent(t, *self.times.within(weighed), as_Add=False)
        if kernel.func != PUSH or kernel.args[-1] != t or random.is_Add:
            raise NotModelledError
        exponent, later, rest = self._parted(random, t)
        problem, rate, left = self._problem(exponent, later, t, path_in(kernel, t))
        if rest != 1 or left != 0:
            raise NotModelledError
        return (factor * weight) ** power * problem.regulator(int(kernel.args[3]), rate, power)

    def _order(self, factor: Expr, clock: sp.Symbol | None) -> tuple[Expr, Expr] | None:
        """The earlier and the later time, if the factor compares two."""
        if factor.func == FINITE:
            return factor.args[0], STEADY
        times = [*self.times.within(factor), *filter(None, [clock])]
        if factor.func not in (POSITIVE, AT_LEAST_ZERO):
            return None
        return next(((a, b) for a in times for b in times if a != b and factor.args[0] == b - a), None)

    def _parted(self, term: Expr, end: sp.Symbol) -> tuple[Expr, list[Expr], Expr]:
        """The exponent, the times that come after the end, and the other factors."""
        exponent, later, rest = sp.S.Zero, list[Expr](), sp.S.One
        for factor in sp.Mul.make_args(term):
            order = self._order(factor, end)
            if order is not None and order[0] != end:
                raise NotModelledError
            later += [order[1]] if order is not None and order[1] != STEADY else []
            exponent += factor.args[0] if isinstance(factor, sp.exp) else 0
            rest *= factor if order is None and not isinstance(factor, sp.exp) else 1
        return sp.expand(exponent), later, rest

    def _until_one_time(self, term: Expr, clock: sp.Symbol | None) -> Expr:
        orders = {factor: order for factor in sp.Mul.make_args(term) if (order := self._order(factor, clock))}
        others = term.xreplace(dict.fromkeys(orders, sp.S.One))
        ends = {clock} if clock else self.times.within(others) or {earlier for earlier, _ in orders.values()}
        if not ends:
            return self._with_no_random_time(term)
        end, *more = sorted(ends, key=lambda time: time not in self.times.stoppings)
        if more and self.times.within(others):
            raise NotModelledError
        for factor, (earlier, later) in orders.items():
            if later == end:
                return self.mean(term / factor * (1 - POSITIVE(earlier - later)), clock)
        exponent, later, rest = self._parted(term, end)
        whole = sp.Tuple(exponent, rest)
        if end not in self.times.stoppings and not later and not whole.has(FREE, PUSH) and whole.has(SUPREMUM, INFIMUM):
            return self._by_duality(term, end, clock)
        exponent, rest = (with_pushes(part, self.lone_level) for part in whole)
        path = path_in(sp.Tuple(exponent, rest), end)
        if end == STEADY:
            return in_steady_state(self.questions, path, path.in_its_level(sp.exp(exponent) * rest, end))
        if end in self.times.stoppings:
            return self._at_a_passage(exponent, later, rest, end)
        if not (later or whole.has(FREE)):
            raise NotModelledError
        problem, rate, left = self._problem(exponent, later, end, path if whole.has(FREE) else None)
        pay, own = problem.path.in_its_level(sp.exp(left) * rest, end), self.times.rates.get(end)
        if self._is_random(pay, end):
            raise NotModelledError
        return problem.reward(pay, rate) if own is None else own * problem.reward(pay, rate + own)

    def _with_no_random_time(self, term: Expr) -> Expr:
        if isinstance(term, sp.exp) and all(own.args[2] == sp.oo for own in term.atoms(SPENT)) and term.has(SPENT):
            problem, rate, left = self._problem(term.args[0], [], sp.oo, None)
            if left == 0:
                return 1 - problem.reward(rate, rate)
        if term.has(SERVICE) and not term.has(*OF_PATHS):
            return in_steady_state(self.questions, Path(), term)
        return at_a_fixed_time(self.questions, term, self.start)

    def _by_duality(self, term: Expr, end: sp.Symbol, clock: sp.Symbol | None) -> Expr:
        """At a time that does not depend on it, an extreme has the law of the path that is reflected the other way."""
        extreme, *others = term.atoms(SUPREMUM, INFIMUM)
        if others:
            raise NotModelledError
        zero, drifts = sp.S.Zero, extreme.args[:1]
        dual = Path(drifts, lower=zero) if extreme.func == SUPREMUM else Path(drifts, upper=zero)
        return Averager(self.questions, self.times, zero, zero).mean(
            term.xreplace({extreme: self.start + dual.at(end)}), clock
        )

    def _problem(
        self, exponent: Expr, later: Sequence[Expr], end: Expr, path: Path | None
    ) -> tuple[Problem, Expr, Expr]:
        """Also the rate of discount, and what is left of the exponent."""
        stoppings = [self.times.stoppings[time] for time in (end, *later) if time in self.times.stoppings]
        spent = [own for own in exponent.atoms(SPENT) if own.args[2] == end]
        rates = {own: with_pushes(own.args[0], self.lone_level) for own in spent}
        paths = {*(own.path for own in stoppings), *filter(None, [path])}
        paths = paths or {path_in(rate, own.args[1]) for own, rate in rates.items()}
        if len(paths) > 1 or not set(later) <= {*self.times.stoppings, *self.times.rates}:
            raise NotModelledError
        problem = Problem(self.questions, next(iter(paths), Path()), self.start, tuple(stoppings))
        rate = sp.Add(*(self.times.rates.get(time, 0) for time in later))
        for own, value in rates.items():
            rate -= exponent.coeff(own) * problem.path.in_its_level(value, own.args[1])
        left = exponent.xreplace(dict.fromkeys(spent, sp.S.Zero))
        if end != sp.oo:
            left = problem.path.in_its_level(left, end)
            rate, left = rate - left.coeff(end), sp.expand(left - left.coeff(end) * end)
        if self._is_random(rate, None) or rate.has(*(own.args[1] for own in spent)):
            raise NotModelledError
        return problem, rate, left

    def _at_a_passage(self, exponent: Expr, later: Sequence[Expr], rest: Expr, end: sp.Symbol) -> Expr:
        stopping, before = self.times.stoppings[end], JUST_BEFORE(end)
        order = next((k for k in (1, 2) if end**k in sp.Mul.make_args(rest)), 0)
        level, side, path = stopping.level, stopping.side, stopping.path
        exponent, rest = (path.in_its_level(part, before, level - side * GAP) for part in (exponent, rest / end**order))
        problem, rate, left = self._problem(exponent, later, end, None)
        pay = sp.expand(path.in_its_level(sp.exp(left) * rest, end).xreplace({LEVEL: level + side * OVERSHOOT}))
        if self._is_random(pay, end) or (pay.has(OVERSHOOT) and path.barrier(side) == level):
            raise NotModelledError
        facts = Facts([*problem.order_of_levels, OVERSHOOT >= 0])
        pay = pay.replace(
            sp.Abs, lambda own: own if facts.nonnegative(own) else -own if facts.nonnegative(-own) else sp.Abs(own)
        )
        pay = sp.powsimp(pay.replace(lambda part: part.func in STEPS, lambda step: _settled(step, facts)))
        if order == 0:
            return _paid_on_exit(problem, side, pay, rate)
        more = sp.Symbol("discount")
        slope = _paid_on_exit(problem, side, pay, rate + more)
        for _ in range(order):
            slope = -slope.diff(more)
        return Call.of("specialize({}, {{{}: 0}})", slope, more)


def _before(time: Expr, end: Expr) -> Expr:
    return sp.S.One if end in (sp.oo, STEADY) else POSITIVE(end - time)


def _settled(step: Expr, facts: Facts) -> Expr:
    """A step that the sign of the overshoot decides, or that only asks whether it is 0."""
    gap = step.args[0]
    if gap in (OVERSHOOT, -OVERSHOOT):
        has_zero, has_more = step.func != POSITIVE, step.func != ZERO and gap == OVERSHOOT
        return sp.S(int(has_more)) + (has_zero - has_more) * ZERO(OVERSHOOT)
    signs = facts.signs(gap)
    holds = {POSITIVE: {1}, AT_LEAST_ZERO: {0, 1}, ZERO: {0}}[step.func]
    return sp.S.One if signs <= holds else sp.S.Zero if not signs & holds else step


def _paid_on_exit(problem: Problem, side: int, pay: Expr, rate: Expr) -> Expr:
    if pay.has(ZERO(OVERSHOOT)):
        beyond, on_the_level = (pay.xreplace({ZERO(OVERSHOOT): value}) for value in (sp.S.Zero, sp.S.One))
        extra = (on_the_level - beyond).xreplace({OVERSHOOT: sp.S.Zero, GAP: sp.S.Zero})
        return _paid_on_exit(problem, side, beyond, rate) + extra * problem.creeping(side, rate)
    constant, moving = pay.as_independent(GAP, OVERSHOOT, as_Add=False)
    theta = sp.expand(-moving.args[0] / OVERSHOOT) if isinstance(moving, sp.exp) else sp.S.Zero
    if pay == 0:
        return pay
    if moving == 1 or (theta != 0 and not theta.has(GAP, OVERSHOOT) and not theta.could_extract_minus_sign()):
        return constant * problem.exit(side, rate, theta)
    return constant * problem.penalty(side, sp.Lambda((GAP, OVERSHOOT), as_cases(moving)), rate)
