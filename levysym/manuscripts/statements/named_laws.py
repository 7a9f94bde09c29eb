"""The law that a formula names, as in X ~ Exp(λ), and the random variable that a formula speaks of."""

import re
from collections.abc import Sequence

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.manuscripts.statements.chains import Chain
from levysym.manuscripts.statements.statement import NamedLaw
from levysym.tex.reading.groups import BRACKETS, Group, Item, inside, spelled, split
from levysym.tex.reading.patterns import quiet_value
from levysym.tex.reading.reader import Reader
from levysym.tex.reading.uses import name_length

# For each family of `chance.laws`: its names in a formula, without fonts, and then its names in words.
NAMES = {
    "log-normal": ("LN|L(?:og)?-?N(?:orm(?:al)?)?|log(?:N|norm(?:al)?)|Lognorm(?:al)?", "log-?normal"),
    "negative binomial": ("NB|N(?:eg)?Bin(?:om(?:ial)?)?", "negative binomial"),
    "exponential": ("[Ee]xp|Expo|Exponential", "exponential|exponentiel+e?|exponentieel"),
    "gamma": ("Ga|Gam|Gamma|Erl|Erlang", "gamma|erlang"),
    "chi-squared": (r"chi\^2", "chi-?squared?"),
    "normal": ("N|Norm|Normal", "normale?|gaussian|gaussienne"),
    "uniform": ("U|Unif|Uniform", "uniforme?|gleich(?=verteilt)"),
    "beta": ("Be?ta?|Bet", "beta"),
    "Lomax": ("Lomax", "lomax"),
    "Poisson": ("P|Po|Poi|Pois|Poiss|Poisson", "poisson"),
    "Bernoulli": ("Ber|Bern|Bernoulli", "bernoulli"),
    "binomial": ("Bi|Bin|Binom|Binomial", "binomiale?|binomiaal"),
    "geometric": ("Geo|Geom|Geometric", "geometric|geometrisch|geometrique"),
}


def family_named(spelling: str) -> str | None:
    plain = re.sub(r"\\(?:math[a-z]+|operatorname|text)|[\\{} ]", "", spelling)
    return next((family for family, (names, _) in NAMES.items() if re.fullmatch(names, plain)), None)


def named_law(chain: Chain, reader: Reader) -> NamedLaw | None:
    """After a last ~, or by itself under a name of several letters."""
    items = chain.sides[-1]
    if (chain.signs and chain.signs[-1].text != r"\sim") or not 1 < len(items) < 8:
        return None
    *name, last = items
    if "_" in (texts := [item.text for item in items]) and texts[0] == r"\chi":  # the degrees stand in the index
        at = texts.index("_")
        name, parts = [*items[:at], *items[at + 2 :]], [item for own in items[at + 1 : at + 2] for item in inside(own)]
    elif isinstance(last, Group) and last.text in ("(", "[", "{"):
        parts = list(last.items)
    else:
        return None
    family = family_named(spelled(name))
    if family is None or not (chain.signs or len(spelled(name)) > 1) or spelled(name) == r"\exp" and not chain.signs:
        return None
    values = [quiet_value(reader, part) for part in split(parts, ",", ";")]
    known = tuple(value for value in values if value is not None)
    is_pinned = "Erl" in spelled(name) or (family == "uniform" and last.text == "[")
    if len(known) < len(values) or (given := _conditions(chain, reader)) is None:
        return None
    known = tuple(value.xreplace(given) for value in known)
    return NamedLaw(family, known, 0 if is_pinned else None, tuple(given.values()))


def _conditions(chain: Chain, reader: Reader) -> dict[Expr, Expr] | None:
    """The variable after a bar, by the letter that stands for its value: Θ in X | Θ, and θ in X | Θ = θ."""
    _, *after = split(chain.sides[0], "|", r"\mid")
    if not after or not chain.signs:
        return {}
    variable, value = subject_of(after[0], reader), subject_of(chain.sides[1], reader) if chain.signs[1:] else None
    is_plain = len(after) == 1 and (len(chain.signs) == 1 or (chain.signs[0].text == "=" and value is not None))
    return {variable if value is None else value: variable} if variable is not None and is_plain else None


def subject_of(items: Sequence[Item], reader: Reader) -> Expr | None:
    """The name that the items are, or that stands first in their brackets, as in (X_n) and {N(t), t ≥ 0}."""
    if items and isinstance(first := items[0], Group) and first.text in BRACKETS:
        is_alone = len(items) == 1 or items[1].text == "_"
        return subject_of(split(first.items, ",", ":", ";")[0], reader) if is_alone else None
    length = name_length(items)
    if not length or len(items) > length + 1 or any(item.text != "(" for item in items[length:]):
        return None
    value = quiet_value(reader, items)
    return value if isinstance(value, (sp.Symbol, AppliedUndef)) else None
