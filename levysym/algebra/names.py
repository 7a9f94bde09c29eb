"""The spellings of one symbol's name."""

import re

_ALIASES = {"lam": "lambda", "lamda": "lambda", "eps": "epsilon"}
_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau upsilon phi chi psi omega "
)
_NAMES += "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
LETTERS = dict(zip("αβγδεζηθικλμνξρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _NAMES.split(), strict=True))


def spelled_out(name: str) -> str:
    """With Greek letters as words, and lowered digits as an index."""
    name = re.sub("[₀-₉]+", lambda digits: "_" + "".join(str(ord(c) - ord("₀")) for c in digits[0]), name)
    return "".join(LETTERS.get(c, c) for c in name)


def plain_name(name: str) -> str:
    """λ₁ may be typed as lam1, lambda_1 or λ_1. This is the one spelling, lambda_1."""
    name = spelled_out(name)
    parts = re.fullmatch(r"([A-Za-z]+)(?:_?(\d+)|_([A-Za-z]+))?", name)
    if not parts:
        return name
    index = parts[2] or _ALIASES.get(parts[3], parts[3])
    return _ALIASES.get(parts[1], parts[1]) + (f"_{index}" if index else "")
