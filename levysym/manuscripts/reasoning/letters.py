"""Which letters of a link and its premises are random. Texts seldom say, so it is told from how they are used."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.expectation import Averaged, ChanceOf, Occurs
from levysym.chance.randomness import Randomness, name_of
from levysym.manuscripts.grounds import Grounds
from levysym.manuscripts.statements.statement import Property
from levysym.proving.unknowns import Unknown

_USUALLY_RANDOM = re.compile(r"(?:\\[a-z]+\{)?(?:[A-Z]|\\?(?:tau|xi|eta|zeta|epsilon|varepsilon)(?![a-z]))(?![a-z])")
_HOLDS_A_CAPITAL = re.compile(
    r"(?!\\mathrm\{(?:E|P|Var|Cov)\}).*(?:\\(?:min|max|sup|inf|sum|int|lim)|[\[(]).*(?<!\\)[A-Z]"
)
_ALWAYS_RANDOM = re.compile(r"[XYZ](?![a-z])")
_USUALLY_A_FUNCTION = re.compile(r"(?:\\[a-z]+\{)?[FGHM](?![a-z])")


@dataclass(frozen=True)
class Letters:
    randomness: Randomness
    taken_as_constant: frozenset[str]  # though they look random
    events: frozenset[Expr]  # the names of events


def _letters(expr: Basic, deep: bool = True) -> Iterator[Expr]:
    """Its symbols and calls. Unless `deep`, only those outside all expectations."""
    if isinstance(expr, (sp.Symbol, Unknown)) and not expr.is_Dummy:
        yield expr
    if deep or not isinstance(expr, Averaged):
        for arg in expr.args:
            yield from _letters(arg, deep)


def looks_random(letter: Expr) -> bool:
    is_a_function = isinstance(letter, Unknown) and not name_of(letter).endswith("_")
    if is_a_function and (
        _USUALLY_A_FUNCTION.match(name_of(letter)) or any(map(looks_random, _letters(sp.Tuple(*letter.points))))
    ):
        return False
    return bool(_USUALLY_RANDOM.match(name := name_of(letter)) or _HOLDS_A_CAPITAL.match(name))


def _bodies(mean: Averaged) -> Sequence[Basic]:
    """What is averaged, and what is conditioned on. Each has something random in it."""
    events = [mean.event] if isinstance(mean, ChanceOf) else []
    parts = [*events, *mean.given] if events else [*mean.args[:-2], *mean.given]
    return [atom for part in parts for atom in (part.atoms(sp.Rel) if isinstance(part, (sp.And, sp.Or)) else [part])]


def letters_of(grounds: Grounds) -> Letters:
    equations = [sp.Tuple(grounds.lhs, grounds.rhs)]
    equations += [sp.Tuple(held.premise.lhs, held.premise.rhs) for held in grounds.premises]
    equations = [equation for equation in equations if equation.has(Averaged)]
    bodies = [body for equation in equations for mean in sp.ordered(equation.atoms(Averaged)) for body in _bodies(mean)]
    constant, random = _declared(grounds)
    # Beside an expectation a letter is a constant, but not beside a conditional one.
    plain = (e for e in equations if not any(isinstance(g, Expr) for mean in e.atoms(Averaged) for g in mean.given))
    outside = {name_of(own) for e in plain for own in _letters(e[1:] if e[0].is_Symbol else e, deep=False)}
    random |= {name_of(own) for body in bodies if (own := _sole(body)) is not None} - constant
    likely = {name_of(own) for body in bodies for own in _letters(body) if looks_random(own)} - constant - random
    random |= {name for name in likely if name not in outside or _ALWAYS_RANDOM.match(name)}
    for body in bodies:
        if not body.has(Occurs) and random.isdisjoint(map(name_of, found := list(_letters(body)))):
            free = [own for own in found if name_of(own) not in constant and name_of(own) not in outside]
            random |= {name_of(own) for own in [own for own in free if own.is_Symbol] or free}
    events = frozenset(event.args[0] for equation in equations for event in equation.atoms(Occurs))
    return Letters(Randomness(frozenset(random)), frozenset(likely - random), events)


def _sole(body: Basic) -> Expr | None:
    """The X of E X and E X², and the first letter of P(X > a) if that looks random."""
    if body.is_Relational:
        return body.lhs if isinstance(body.lhs, (sp.Symbol, Unknown)) and looks_random(body.lhs) else None
    base, exponent = body.as_base_exp() if isinstance(body, Expr) else (body, body)
    if not exponent.is_number or not isinstance(base, (sp.Symbol, Unknown)) or base.is_Dummy:
        return None
    return None if any(map(looks_random, _letters(sp.Tuple(*base.args)))) and not looks_random(base) else base


def _declared(grounds: Grounds) -> tuple[set[str], set[str]]:
    """The names of constants, and of random variables. The latest word on a name counts."""
    found: dict[str, bool] = {}
    for said in grounds.declarations:
        if (declaration := said.declaration).property in (Property.INCREASING, Property.DECREASING):
            continue
        is_process = declaration.law is not None and declaration.law.family.endswith(("process", "motion"))
        for subject in (
            *declaration.subjects,
            *declaration.given,
            *(declaration.others * (declaration.property is Property.INDEPENDENT)),
        ):
            names = {name_of(subject), *[name_of(subject).rstrip("_") + end for end in ("", "_")] * is_process}
            found = dict.fromkeys(names, declaration.property is Property.CONSTANT) | found
    return {name for name, is_constant in found.items() if is_constant}, {n for n, c in found.items() if not c}
