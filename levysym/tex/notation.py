"""Which letters stand for the named functions, and how names are spelled in LaTeX."""

import re
from dataclasses import dataclass
from typing import Any

import sympy as sp

from levysym.errors import ParameterError

GREEK = frozenset(
    """
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi varpi rho
    varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi
    Psi Omega ell
    """.split()
)
ACCENTS = frozenset("hat widehat bar overline tilde widetilde underline dot ddot check vec".split())
FONTS = frozenset(["mathcal", "mathbb", "mathbf", "mathfrak", "mathscr", "boldsymbol", "bm"])

# The functions that are written as \name(...) or \operatorname{name}(...).
ELEMENTARY = {name: getattr(sp, name) for name in "exp log sin cos tan cot sinh cosh tanh coth".split()}
ELEMENTARY |= {"arcsin": sp.asin, "arccos": sp.acos, "arctan": sp.atan}
OPERATORS = {
    name: getattr(sp, name)
    for name in """
    erf erfc erfi expint Ei LambertW sign Heaviside KroneckerDelta besseli besselj besselk zeta beta polygamma
    loggamma asinh acosh atanh re im conjugate RisingFactorial
    """.split()
}
STAR = "*"
TRANSFORM_MARKS = (r"\tilde", r"\widetilde", r"\hat", r"\widehat", r"\check", STAR)
# The letters that are functions unless the formula also uses them as numbers.
USUALLY_CALLED = re.compile(r"[fghFGH]|\\(?:bar|hat|tilde)\{[A-Z]\}")


@dataclass(frozen=True)
class Notation:
    r"""The letters of the exponent, its right inverse and the scale functions, and further letters that are functions.

    `transform` marks the transform of a generic law: an accent such as `\hat`, or `*` for B^*.

    >>> mine = ls.Notation(exponent=r"\kappa", right_inverse=r"\Phi")
    >>> print(ls.latex(ls.Queue(ls.LevyProcess()).stationary().mean(), mine))
    \frac{\kappa''(0)}{2\kappa'(0)}
    """

    exponent: str | None = r"\phi"
    right_inverse: str | None = r"\psi"
    W: str | None = "W"
    Z: str | None = "Z"
    functions: tuple[str, ...] = ()
    transform: str | None = r"\tilde"

    def __post_init__(self) -> None:
        object.__setattr__(self, "functions", tuple(self.functions))
        letters = [
            letter
            for letter in (self.exponent, self.right_inverse, self.W, self.Z, *self.functions)
            if letter is not None
        ]
        for letter in letters:
            if not isinstance(letter, str) or not _is_letter(letter):
                raise ParameterError(rf"A notation takes letters such as W, \phi or \mathcal{{W}}, not {letter!r:.40}.")
        if self.transform is not None and self.transform not in TRANSFORM_MARKS:
            raise ParameterError(
                f"transform is {self.transform!r:.40}, but it must be one of {', '.join(TRANSFORM_MARKS)}."
            )
        if len(set(letters)) < len(letters):
            raise ParameterError(f"A notation needs a different letter for each function, not {', '.join(letters)}.")

    @property
    def normal_cdf(self) -> str:
        """The letter of the standard normal distribution function: Φ, unless that is taken."""
        return "N" if self.role(r"\Phi") or r"\Phi" in self.functions else r"\Phi"

    def role(self, letter: str) -> str | None:
        """Which named function a letter stands for."""
        letter = r"\phi" if letter == r"\varphi" and self.exponent != letter else letter
        return next((name for name in ("exponent", "right_inverse", "W", "Z") if getattr(self, name) == letter), None)


def _is_letter(text: str) -> bool:
    styled = re.fullmatch(r"\\([a-z]+)\{(.+)\}", text)
    if styled and styled[1] in ACCENTS | FONTS:
        return _is_letter(styled[2])
    return bool(re.fullmatch("[A-Za-z]", text)) or (text[:1] == "\\" and text[1:] in GREEK)


NAMED = {"queueing": Notation(), "fluctuation": Notation(r"\psi", r"\Phi")}
NO_NOTATION = Notation(None, None, None, None)


def notation_from(value: Any) -> Notation:
    if value is None or isinstance(value, Notation):
        return value or NAMED["queueing"]
    if not isinstance(value, str) or value not in NAMED:
        raise ParameterError(f'notation is {value!r:.40}, but it must be "queueing", "fluctuation" or a Notation.')
    return NAMED[value]
