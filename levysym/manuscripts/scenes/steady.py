"""Means with no random time in them: in steady state, and of the free process at a fixed time."""

import sympy as sp
from sympy import Expr

from levysym.calculus.integral import Integral
from levysym.distributions.phase_type import Exponential
from levysym.manuscripts.scenes.events import POSITIVE, STEPS, ZERO
from levysym.manuscripts.scenes.paths import FREE, LEVEL, OF_PATHS, NotModelledError, Path
from levysym.manuscripts.scenes.problems import Problem, Questions, Text
from levysym.manuscripts.theorems.calls import Call

SERVICE = sp.Dummy("service")  # the work that one job brings, which is independent of the workload that it finds
_POINT = sp.Symbol("point")


def in_steady_state(questions: Questions, path: Path, pay: Expr) -> Expr:
    """`pay` is a product in the level of the path and in the work of a job."""
    law, sign = _steady_law(questions, path) if pay.has(LEVEL) else (("", []), 1)
    factors = sp.Mul.make_args(sp.expand(pay.xreplace({LEVEL: sign * LEVEL})))
    groups = {
        (a, b): sp.Mul(*(f for f in factors if (f.has(LEVEL), f.has(SERVICE)) == (a, b)))
        for a in (0, 1)
        for b in (0, 1)
    }
    if groups[1, 1] != 1:
        return groups[0, 0] * _of_the_sum(law, groups[1, 1] * groups[1, 0] * groups[0, 1], questions)
    service: Text = ("{}", [questions.service])
    return groups[0, 0] * _under(law, groups[1, 0], LEVEL) * _under(service, groups[0, 1], SERVICE)


def _steady_law(questions: Questions, path: Path) -> tuple[Text, int]:
    """Also the sign: a path that is held below 0 is minus a workload."""
    questions.start, questions.bounds = None, (path.lower, path.upper)
    sign = -1 if (path.lower, path.upper) == (-sp.oo, 0) else 1
    if not path.is_reflected and not path.levels:
        raise NotModelledError
    if path.lower != 0 and sign > 0:
        template, operands = Problem(Questions(questions.is_mirrored, questions.service), path, sp.S.Zero, ()).text
        return (f"{template}.stationary()", operands), sign
    process, operands = questions.process(path, sign)
    capacity = [path.upper] if sign > 0 and path.upper != sp.oo else []
    return (f"Queue({process}{', {}' * len(capacity)}).stationary()", [*operands, *capacity]), sign


def _under(law: Text, pay: Expr, variable: sp.Symbol) -> Expr:
    def ask(method: str, *operands: Expr) -> Expr:
        return Call.of(f"{law[0]}.{method}({', '.join('{}' for _ in operands)})", *law[1], *operands)

    pay = sp.powsimp(pay)
    if pay == 1:
        return pay
    if isinstance(pay, sp.exp) and not (slope := sp.expand(pay.args[0] / variable)).has(variable):
        return ask("lst", -slope)
    if pay.as_base_exp()[0] == variable and (order := pay.as_base_exp()[1]).is_Integer and order > 0:
        return ask("mean") if order == 1 else ask("moment", order)
    slope = pay.args[0].coeff(variable) if pay.func in STEPS else sp.S.Zero
    if slope == 0 or (point := sp.expand(variable - pay.args[0] / slope)).has(variable):
        raise NotModelledError
    if pay.func == ZERO:
        return ask("atom", point)
    if slope.could_extract_minus_sign():
        return ask("cdf", point) - (ask("atom", point) if pay.func == POSITIVE else 0)
    return ask("sf", point) + (0 if pay.func == POSITIVE else ask("atom", point))


def _of_the_sum(law: Text, pay: Expr, questions: Questions) -> Expr:
    """A step in the workload plus an exponential job."""
    slope = pay.args[0].coeff(LEVEL) if pay.func in STEPS and pay.func != ZERO else sp.S.Zero
    if slope == 0 or pay.args[0].coeff(SERVICE) != slope or not isinstance(questions.service, Exponential):
        raise NotModelledError
    point, rate = sp.expand(LEVEL + SERVICE - pay.args[0] / slope), questions.service.args[0]
    below = Call.of(f"{law[0]}.cdf({{}})", *law[1], point - _POINT)
    chance = Integral.of(below * rate * sp.exp(-rate * _POINT), _POINT, sp.S.Zero, point)
    return chance if slope.could_extract_minus_sign() else 1 - chance


def at_a_fixed_time(questions: Questions, term: Expr, start: Expr) -> Expr:
    """An exponential or a power of the free process, from its exponent."""
    atoms = term.atoms(*OF_PATHS)
    if len(atoms) != 1 or (atom := atoms.pop()).func != FREE:
        raise NotModelledError
    sign, (base, order), term = 1 if questions.is_mirrored else -1, term.as_base_exp(), sp.powsimp(term)

    def transform(theta: Expr) -> Expr:
        return sp.exp(theta * start + atom.args[0] * Call.of("X.exponent({})", sign * theta))

    if isinstance(term, sp.exp) and not (theta := sp.expand(term.args[0] / atom)).has(FREE):
        if (sign * theta).could_extract_minus_sign() or theta.has(sp.I) or "i" in map(str, theta.free_symbols):
            raise NotModelledError
        return transform(theta)
    if base != atom or order not in (1, 2):
        raise NotModelledError
    first, second = (Call.of(f"specialize(diff(X.exponent(s), s, {k}), {{{{s: 0}}}})") for k in (1, 2))
    mean = start + sign * atom.args[0] * first
    return mean if order == 1 else mean**2 + atom.args[0] * second
