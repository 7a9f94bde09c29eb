"""Letters for the names, which clash with nothing that the reader sees."""

import itertools
import re
from collections.abc import Iterable, Iterator

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str

from levysym.algebra.names import plain_name
from levysym.processes.exponent import DecayRate
from levysym.short.draft import Draft, Name, Role
from levysym.short.trees import distinct, substitution, symbols_of

# None is the letter of a function, of a notation or of a variable of integration.
LETTERS = {
    Role.LOAD: "rho",
    Role.DRIFT: "eta kappa nu",
    Role.DECAY: "gamma kappa nu xi omega",
    Role.GROWTH: "theta beta zeta xi omega",
    Role.RADICAL: "Delta D R",
    Role.PART: "C A D K M R",
}
SINGLE_PARTS = "A B C D K M R"
MOST_SINGLE_PARTS = 4
_GREEK_FUNCTIONS = {DecayRate: "gamma", sp.lowergamma: "gamma", sp.beta: "beta", sp.zeta: "zeta"}
_VARIANTS = {"varrho": "rho", "vartheta": "theta", "varkappa": "kappa"}
_DECORATION = re.compile(r"\\(?:math[a-z]+|text[a-z]*|operatorname|boldsymbol|bm|rm)(?![A-Za-z])|[\\{}\s]")


def spellings(things: Iterable[Basic]) -> set[str]:
    """The names of all symbols, bound or free, of functions, and of generic laws and processes."""
    found = set()
    for part in distinct(things):
        if isinstance(part, (sp.Symbol, Str, AppliedUndef)) and not isinstance(part, Name):
            found.add(part.name)
        elif type(part) in _GREEK_FUNCTIONS:
            found.add(_GREEK_FUNCTIONS[type(part)])
    return found


def unused(choices: str, taken: Iterable[str]) -> str:
    """The first of these letters that is free, or else the first with an index."""
    used = set(map(_as_printed, taken))
    free = (letter for letter in choices.split() if letter not in {own for own, _ in used})
    return next(itertools.chain(free, _numbered(choices.split()[0], used)))


def _as_printed(name: str) -> tuple[str, str]:
    """The letter and the index."""
    letter, _, index = plain_name(_DECORATION.sub("", name).replace("ϱ", "ρ").replace("ϑ", "θ")).partition("_")
    letter = re.split(r"[^A-Za-z]", letter)[0]
    return _VARIANTS.get(letter, letter), index


def lettered(draft: Draft, taken: Iterable[str]) -> tuple[list[Basic], dict[sp.Symbol, Expr]]:
    """Names of one role share a letter and are numbered. A letter that is in use with any index is left alone."""
    used = {_as_printed(name) for name in taken}
    spelled: dict[Basic, Basic] = {}
    for role in Role:
        if names := [name for name in draft.names if name.role is role]:
            chosen = _spelled(role, [draft.names[name] for name in names], used)
            used |= set(map(_as_printed, chosen))
            spelled |= dict(zip(names, map(sp.Symbol, chosen), strict=True))
    put = substitution(spelled)
    return [put(form) for form in draft.forms], {spelled[name]: put(value) for name, value in draft.names.items()}


def _spelled(role: Role, values: list[Expr], used: set[tuple[str, str]]) -> list[str]:
    letters, count = {letter for letter, _ in used}, len(values)
    if role is Role.PART and count <= MOST_SINGLE_PARTS:
        singles = [letter for letter in SINGLE_PARTS.split() if letter not in letters]
        if len(singles) >= count:
            return singles[:count]
    choices = [*LETTERS[role].split(), *LETTERS[Role.PART].split()]
    letter = next((letter for letter in choices if letter not in letters), None)
    if letter is None:
        return list(itertools.islice(_numbered(choices[0], used), count))
    indices = [_own_index(value) for value in values]
    if role in (Role.LOAD, Role.DRIFT) and all(indices) and len(set(indices)) == count:
        return [f"{letter}_{index}" for index in indices]
    return [letter] if count == 1 else list(itertools.islice(_numbered(letter, used), count))


def _numbered(letter: str, used: set[tuple[str, str]]) -> Iterator[str]:
    return (f"{letter}_{k}" for k in itertools.count(1) if (letter, str(k)) not in used)


def _own_index(value: Expr) -> str:
    """The one index of its symbols: λ₂/μ is ρ₂."""
    indices = {_as_printed(symbol.name)[1] for symbol in symbols_of(value) if not isinstance(symbol, Name)} - {""}
    index = indices.pop() if len(indices) == 1 else ""
    return index if index.isdigit() else ""
