"""A list of claims about formulas. A claim is data; `levysym.checking` gives the verdicts."""

import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from sympy import Basic
from sympy.core.symbol import Str
from sympy.printing.str import StrPrinter

from levysym import hooks
from levysym.algebra.digits import long_integers
from levysym.algebra.inputs import conditions_from, exact
from levysym.calculus.node import Named, argument
from levysym.calculus.quantity import Words
from levysym.errors import ParameterError
from levysym.processes.exponent import name_of

KINDS_OF_ERRATUM = ("result", "proof", "transcription")
_MADE: ContextVar[list["Derivation"] | None] = ContextVar("made", default=None)


class FunctionName(Basic):
    """The letter of a process's function in a sentence. `role` is a field of `Notation`."""

    role = property(lambda self: self.args[0].name)
    process, rate = argument(1), argument(2)

    def __new__(cls, role: str | Str, process: Basic, rate: Basic) -> "FunctionName":
        return Basic.__new__(cls, Str(str(role)), process, rate)

    def _sympystr(self, printer: StrPrinter) -> str:
        return name_of({"exponent": "phi", "right_inverse": "psi"}.get(self.role, self.role), self.process, printer)


@dataclass(frozen=True)
class Line:
    """What a model's derivation prints: words, and then formulas that are equal in this case."""

    words: Words
    formulas: tuple[Basic, ...] = ()
    case: tuple[Basic, ...] = ()

    def __str__(self) -> str:
        chain = " = ".join(map(str, self.formulas)) + f",  for {' and '.join(map(str, self.case))}" * bool(self.case)
        return "\n".join([*textwrap.wrap(str(self.words), 110), *[f"    {chain}"] * bool(chain)])


@dataclass(frozen=True)
class Claim:
    """Formulas that should be equal. With `cases`, each may be a function of the case."""

    label: str
    sides: tuple[Any, ...] = ()
    given: tuple[Any, ...] = ()
    cases: tuple[str, tuple[Any, ...]] | None = None
    is_erratum: bool = False
    corrected: Any = None
    kind: str = ""
    repeats: str = ""  # the label of the erratum whose error this one inherits
    trusted: str = ""  # the identity that it restates
    note: str = ""
    symbol: str = ""  # for a step of a model: the LaTeX of the quantity that it finds
    file: str = ""
    line: int = 0
    lines: tuple[Line, ...] | None = None  # for a step of a model: what the identities give for it, and then itself

    def at(self, side: Any, case: Any) -> Any:
        """The value of a side, which may be a function, in one case."""
        if not callable(side) or isinstance(side, Basic):
            return side
        return side(case) if self.cases else side()


class Derivation:
    """The claims of a paper, or the steps of a model.

    `claim`, `chain`, `erratum`, `trusted` and `unchecked` each add a statement, and `named` gives a formula a name.
    `check` gives the verdicts, and `latex` prints the whole.

    >>> import levysym as ls
    >>> from sympy import symbols
    >>> lam, mu = symbols("lam mu")
    >>> workload, paper = ls.Queue(ls.MG1(lam, ls.Exponential(mu))).stationary(), ls.Derivation("A note")
    >>> paper.claim("(1)", workload.atom(0), 1 - lam / mu, given=workload)
    >>> [result.status for result in paper.check()]
    ['proved']
    """

    def __init__(self, title: str, note: str = "") -> None:
        self.title, self.note = _text(title, "title"), _text(note, "note")
        self.claims: list[Claim] = []
        if (made := _MADE.get()) is not None:
            made.append(self)

    def claim(
        self, label: str, derived: Any, printed: Any, given: Any = (), *, cases: Any = None, note: str = ""
    ) -> None:
        """The printed formula should equal the derived one. A text such as "0.964" is held to its digits.

        With `cases`, such as {"n": range(1, 6)}, a side may be a function of the case.

        >>> paper = ls.Derivation("A note")
        >>> paper.claim("Table 1", ls.Exponential(2).sf(1), "0.135")
        >>> paper.check()[0].failed
        False
        """
        self._add(label, (derived, printed), given, cases, note)

    def chain(self, label: str, *links: Any, given: Any = (), cases: Any = None, note: str = "") -> None:
        """Each formula should equal the next.

        >>> from sympy import Symbol
        >>> x, paper = Symbol("x"), ls.Derivation("A note")
        >>> paper.chain("(2)", (x + 1) ** 2 - 1, x**2 + 2 * x, x * (x + 2))
        >>> paper.check()[0].status
        'proved'
        """
        if len(links) < 2:
            raise ParameterError(f"The chain {label} has {len(links)} formulas, but it needs at least 2.")
        self._add(label, links, given, cases, note)

    def erratum(
        self,
        label: str,
        derived: Any,
        printed: Any,
        corrected: Any = None,
        given: Any = (),
        *,
        cases: Any = None,
        note: str = "",
        kind: str = "result",
        repeats: str = "",
    ) -> None:
        """The printed formula must fail and the corrected one must hold.

        `kind` says where the error lies: in a stated "result", in a "proof", or likely in the "transcription".
        `repeats` is the label of an earlier erratum with the same error, which is then counted once.

        >>> paper = ls.Derivation("A note")
        >>> paper.erratum("(3)", ls.Exponential(1).moment(2), printed=1, corrected=2)
        >>> [(result.status, result.failed) for result in paper.check()]
        [('refuted', False)]
        """
        if kind not in KINDS_OF_ERRATUM:
            raise ParameterError(f"kind is {kind!r}, but it must be one of {', '.join(KINDS_OF_ERRATUM)}.")
        if _text(repeats, "repeats") and not any(claim.is_erratum and claim.label == repeats for claim in self):
            raise ParameterError(
                f"{label} repeats {repeats!r}, but no erratum before it has that label. State the first one first."
            )
        more = {"is_erratum": True, "corrected": corrected, "kind": kind, "repeats": repeats}
        self._add(label, (derived, printed), given, cases, note, **more)

    def trusted(self, label: str, identity: str) -> None:
        """List a statement that restates an identity taken on trust. A proof of it would be circular.

        >>> paper = ls.Derivation("A note")
        >>> paper.trusted("(4)", "Kendall's identity")
        >>> paper.check()[0].status
        'unchecked'
        """
        if not _text(identity, "identity").strip():
            raise ParameterError(f"{label} is trusted, but its identity is empty. Name the one that it restates.")
        self._add(label, (), (), None, f"it restates {identity}", trusted=identity)

    def unchecked(self, label: str, reason: str) -> None:
        """List a statement that is not checked, with the reason.

        >>> paper = ls.Derivation("A note")
        >>> paper.unchecked("Lemma 5", "a statement about supports")
        >>> paper.check()[0].status
        'unchecked'
        """
        self._add(label, (), (), None, reason)

    def named(self, name: str, formula: Any) -> Any:
        r"""The formula, which reports then show by this name.

        >>> mean = ls.Derivation("A note").named(r"\mathrm{E}B", ls.Exponential(2).mean())
        >>> print(mean, ls.latex(mean))
        1/2 \mathrm{E}B
        """
        return Named(exact(formula, "The formula", infinite=True), Str(_text(name, "name")))

    def check(self) -> Any:
        """The result of each claim, as a list that displays as a table. Each has a `label`, a `status` and `failed`.

        >>> paper = ls.Derivation("A note")
        >>> paper.claim("(1)", ls.Erlang(4, 2).mean(), 8)
        >>> [(result.label, result.status, result.failed) for result in paper.check()]
        [('(1)', 'refuted', True)]
        """
        return hooks.check_derivation(self)

    def latex(self, notation: Any = None, width: int | None = None) -> str:
        r"""An `align*` block: a model's steps with their words, or a paper's claims under their labels.

        >>> from sympy import Symbol
        >>> x, paper = Symbol("x"), ls.Derivation("A note")
        >>> paper.claim("(1)", x * (x + 2), x**2 + 2 * x)
        >>> print(paper.latex())
        \begin{align*}
        & \text{(1)} \\
        & \quad  x(2+x) \\
        & \quad = 2x+x^2
        \end{align*}
        """
        return hooks.align(self, notation, width)

    def _add(self, label: str, sides: tuple[Any, ...], given: Any, cases: Any, note: str, **more: Any) -> None:
        caller = sys._getframe(2)
        more |= {"note": _text(note, "note"), "file": caller.f_code.co_filename, "line": caller.f_lineno}
        self.claims.append(Claim(_text(label, "label"), sides, conditions_from(given), _cases(cases), **more))

    def __len__(self) -> int:
        return len(self.claims)

    def __iter__(self) -> Iterator[Claim]:
        return iter(self.claims)

    def __getitem__(self, index: int) -> Claim:
        return self.claims[index]

    @long_integers()
    def __repr__(self) -> str:
        rows = (
            f"{c.label}: {' = '.join(dict.fromkeys(map(str, c.sides)))}" + (f"   [{c.note}]" if c.note else "")
            for c in self.listed
        )
        return "\n".join([self.title, *map(str, self.lines), *rows])

    @property
    def lines(self) -> list[Line]:
        """What a model's steps print."""
        return [line for claim in self for line in claim.lines or ()]

    @property
    def listed(self) -> list[Claim]:
        """The claims that print under their labels, as those of a paper do."""
        return [claim for claim in self if claim.lines is None]

    def _repr_latex_(self) -> str:
        return self.latex()

    def _repr_markdown_(self) -> str | None:
        """Jupyter prefers it, and MathJax has no \\intertext."""
        return hooks.markdown(self) if self.lines else None


def _text(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise ParameterError(f"{name} must be a text, not {value!r:.60}.")
    return value


def _cases(cases: Any) -> tuple[str, tuple[Any, ...]] | None:
    if cases is None:
        return None
    if isinstance(cases, Mapping) and len(cases) == 1:
        ((name, values),) = cases.items()
        if isinstance(values, Iterable) and (listed := tuple(values)):
            return _text(name, "The name of the cases"), listed
    raise ParameterError(f'cases must name one list of values, as in {{"n": range(1, 6)}}, not {cases!r:.60}.')


@contextmanager
def collecting() -> Iterator[list[Derivation]]:
    """The derivations that are made meanwhile."""
    made: list[Derivation] = []
    token = _MADE.set(made)
    try:
        yield made
    finally:
        _MADE.reset(token)
