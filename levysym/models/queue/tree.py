"""The 2ⁿ terms of Starreveld, Bekker and Mandjes, "Transient analysis of one-sided Lévy-driven queues".

Each epoch splits a term in two. Bit i − 1 of a term's index is the turn that it takes at epoch i.
"""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, SupportsIndex, overload

import sympy as sp
from sympy import Expr

from levysym import hooks
from levysym.algebra.facts import Facts
from levysym.calculus.causal import S, inverse
from levysym.calculus.closed_form import closed_form, finished, guarded
from levysym.calculus.node import Guarded, generics
from levysym.errors import LimitError, ParameterError
from levysym.models.queue.joint import MOST_SYMBOLIC_EPOCHS, Born, has_infinite_term
from levysym.models.queue.walk import Walk, is_being_listed
from levysym.models.scale import W
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.scale import ScaleZ

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from levysym.models.queue.model import Queue

MOST_WRITTEN_TERMS = 4096
MOST_DISPLAYED_TERMS = 16
MOST_EPOCHS = 62  # the length of a Python sequence is below 2⁶³; `collected` and indexing need no length


@dataclass(frozen=True)
class Term:
    """One term of a tree: `sign`·`coefficient`·`basis`, where the basis holds the dependence on the start.

    `label` is the paper's number for it, and `path` has the turns from the root. `indices` is the paper's (l, j), and
    None for the first term.

    >>> term = ls.Queue(ls.BrownianMotion(-1, 2)).tree([2, 6], start=1, alphas=[1, 4])[2]
    >>> term.label, term.path, term.indices, term.sign, term.coefficient, term.basis
    (3, 'RL', (2, 1), -1, 6/35, exp(-3))
    """

    label: int
    sign: int
    path: str  # the turns from the root, "L" or "R"
    indices: tuple[int, int] | None
    coefficient: Expr
    basis: Expr

    @property
    def expr(self) -> Expr:
        """sign·coefficient·basis.

        >>> ls.Queue(ls.BrownianMotion(-1, 2)).tree([2, 6], start=1, alphas=[1, 4])[2].expr
        -6*exp(-3)/35
        """
        return self.sign * self.coefficient * self.basis

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {hooks.latex(self.expr)}$"


class Tree:
    """A lazy sequence of 2ⁿ terms, from `Queue.tree`. `tree[j]` is the `Term` with the label j + 1.

    >>> tree = ls.Queue(ls.BrownianMotion(-1, 2)).tree([2, 6], alphas=[1, 4])
    >>> len(tree), [term.path for term in tree]
    (4, ['LL', 'LR', 'RL', 'RR'])
    """

    def __init__(self, queue: "Queue", rates: sp.Tuple, start: Expr) -> None:
        self.process, self.rates, self.start = queue.upright, rates, start
        self.facts: Facts = queue.facts.plus(start >= 0, *(q > 0 for q in rates))

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle from version 0.1.0 has the facts under another name, and in another form."""
        vars(self).update(state)
        if "_facts" in state:
            self.facts = Facts(vars(self).pop("_facts").conditions)

    def __len__(self) -> int:
        if is_being_listed(self):
            self._check_size()
        if len(self.rates) > MOST_EPOCHS:
            raise LimitError(f"The tree has 2^{len(self.rates)} terms, more than len() can count. Use .collected().")
        return 2 ** len(self.rates)

    def __iter__(self) -> Iterator[Term]:
        return Walk(self, self._terms(range(2 ** len(self.rates))), self._check_size)

    def __reversed__(self) -> Iterator[Term]:
        return Walk(self, self._terms(range(2 ** len(self.rates))[::-1]), self._check_size)

    def _terms(self, indices: range) -> Iterator[Term]:
        """A loop may stop at any term, so it is refused only when it passes the limit."""
        for count, index in enumerate(indices):
            if count == MOST_WRITTEN_TERMS:
                self._check_size()
            yield self[index]

    @overload
    def __getitem__(self, index: SupportsIndex) -> Term: ...

    @overload
    def __getitem__(self, index: slice) -> list[Term]: ...

    def __getitem__(self, index: SupportsIndex | slice) -> Term | list[Term]:
        count = 2 ** len(self.rates)
        if isinstance(index, slice):
            chosen = range(count)[index]
            if chosen[MOST_WRITTEN_TERMS:]:
                self._check_size()
            return [self[j] for j in chosen]
        if not -count <= operator.index(index) < count:
            raise IndexError(f"The tree has {count} terms, so there is no term {index}.")
        term = self._term(operator.index(index) % count)
        return Term(
            term.label, term.sign, term.path, term.indices, self._closed(term.coefficient), self._closed(term.basis)
        )

    def sum(self) -> Expr:
        """Σ sign·coefficient·basis over all 2ⁿ terms, written out.

        >>> ls.Queue(ls.BrownianMotion(-1, 2)).tree([2, 6], alphas=[1, 4]).sum()
        54/245
        """
        self._check_size()
        return self._added([self._term(index).expr for index in range(len(self))])

    def collected(self) -> Expr:
        """The same value as `sum` in n + 1 terms, one for each function of the start.

        >>> from sympy import Symbol
        >>> x = Symbol("x", positive=True)
        >>> ls.Queue(ls.BrownianMotion(-1, 2)).tree([2, 6], start=x, alphas=[1, 4]).collected()
        177*exp(-x)/490 - 6*exp(-3*x)/35 + 3*exp(-5*x)/98
        """
        terms = self._collected()
        if generics(self.process) or len(self.rates) > MOST_SYMBOLIC_EPOCHS:
            return self._added(terms)
        closed = [closed_form(term, self.facts) for term in terms]
        # SymPy would add up terms that are numbers.
        return sp.Add(*(Guarded(term) if term.is_number else guarded(term) for term in closed))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the tree on a Matplotlib `ax`, and return that.

        >>> ax = ls.Queue(ls.BrownianMotion(-1, 2)).tree([2, 6], alphas=[1, 4]).plot()
        """
        return hooks.plot_tree(self, ax)

    def tikz(self, notation: hooks.NotationOrName = None) -> str:
        r"""The tree as a TikZ picture.

        >>> picture = ls.Queue(ls.BrownianMotion(-1, 2)).tree([2, 6], alphas=[1, 4]).tikz()
        >>> picture.splitlines()[-1]
        '\\end{tikzpicture}'
        """
        return hooks.tikz(self, notation)

    def _added(self, terms: list[Expr]) -> Expr:
        total = sp.Add(*terms)
        return guarded(closed_form(total, self.facts) if len(self.rates) <= 5 or generics(total) else total)

    def _closed(self, expr: Expr) -> Expr:
        return finished(expr, self.facts) if len(self.rates) <= 3 else guarded(expr)

    def _check_size(self) -> None:
        if 2 ** len(self.rates) > MOST_WRITTEN_TERMS:
            raise LimitError(
                f"The tree has 2^{len(self.rates)} terms, but at most {MOST_WRITTEN_TERMS} are written out. "
                "Use .collected() for their sum, or take some by an index or a slice."
            )

    def _term(self, index: int) -> Term:
        turns = [bool(index >> i & 1) for i in range(len(self.rates))]
        sign, coefficient, basis, order = self._grown(turns)
        first = (index & -index).bit_length()
        indices = (first, (index >> first) + 1) if index else None
        return Term(
            index + 1, sign, "".join("R" if turn else "L" for turn in turns[::order]), indices, coefficient, basis
        )

    def _grown(self, turns: list[bool]) -> tuple[int, Expr, Expr, int]:
        """Sign, coefficient and basis after these turns, and 1 or −1 as the epochs are taken forwards or backwards."""
        raise AssertionError("each kind of tree has its own step")

    def _collected(self) -> list[Expr]:
        raise AssertionError("each kind of tree has its own step")

    def node_text(self, path: str, notation: hooks.NotationOrName = None) -> str:
        """The LaTeX of the node at the end of this path, as the paper's figures label it."""
        raise AssertionError("each kind of tree has its own step")

    def _refuse_infinite_term(self) -> ParameterError:
        return ParameterError(
            f"With the rates {tuple(self.rates)} a single term is infinite, though their sum is not. "
            "Use joint_lst or transient."
        )

    def __repr__(self) -> str:
        return f"<tree of 2^{len(self.rates)} terms for {self.process}>"

    def _repr_latex_(self) -> str:
        terms = self[:MOST_DISPLAYED_TERMS]
        rows = [
            rf"{t.label} & \text{{{t.path}}} & {t.indices or ''} & {'+' if t.sign > 0 else '-'} & \displaystyle "
            rf"{hooks.latex(t.coefficient)} & {hooks.latex(t.basis)}"
            for t in terms
        ]
        head = r"\text{label} & \text{path} & (l, j) & \text{sign} & \text{coefficient} & \text{basis} \\ \hline "
        more = [r"\vdots"] if 2 ** len(self.rates) > len(terms) else []
        return r"$$\begin{array}{rlccll}" + head + r" \\ ".join(rows + more) + r"\end{array}$$"


class TransformTree(Tree):
    """The joint transform for input X. It grows from the last epoch back."""

    def __init__(self, queue: "Queue", rates: sp.Tuple, start: Expr, alphas: sp.Tuple) -> None:
        super().__init__(queue, rates, start)
        self.alphas = alphas
        if has_infinite_term(self.process, alphas, rates, self.facts):
            raise self._refuse_infinite_term()

    def _growth(self, i: int, beta: Expr) -> Expr:
        return self.rates[i] / (self.rates[i] - Exponent(self.process, beta, 0))

    def _grown(self, turns: list[bool]) -> tuple[int, Expr, Expr, int]:
        factors, exponent = [], sp.S.Zero
        for i in reversed(range(len(turns))):
            exponent += self.alphas[i]
            factors.append(self._growth(i, exponent))
            if turns[i]:
                factors.append(exponent / (exponent := RightInverse(self.process, self.rates[i])))
        return (-1) ** sum(turns), sp.Mul(*factors), sp.exp(-exponent * self.start), -1

    def _collected(self) -> list[Expr]:
        terms = [self._term(0).expr]
        for first in range(len(self.rates)):
            factors, exponent = (
                [Born(self.process, self.alphas, self.rates, first + 1)],
                RightInverse(self.process, self.rates[first]),
            )
            for i in reversed(range(first)):
                exponent += self.alphas[i]
                factors.append(self._growth(i, exponent))
            terms.append(sp.Mul(*factors, sp.exp(-exponent * self.start)))
        return terms

    def node_text(self, path: str, notation: hooks.NotationOrName = None) -> str:
        # As in the paper, row k numbers its epochs from 1 to k.
        plain = len(path) - len(path.rstrip("L"))
        terms = [rf"\alpha_{{{i}}}" for i in range(1, plain + 1)]
        terms[1:-1] = [r"\dots"] if plain > 2 else []
        root = hooks.latex(RightInverse(LevyProcess(), sp.Symbol(f"q_{plain + 1}")), notation)
        return "+".join(terms + ([root] if "R" in path else []))


class DensityTree(Tree):
    """The density at `at` for input −X. It grows from the first epoch on."""

    def __init__(self, queue: "Queue", rates: sp.Tuple, start: Expr, at: Expr) -> None:
        super().__init__(queue, rates, start)
        self.at, self.facts = at, self.facts.plus(at >= 0)
        if len({sp.expand(q) for q in rates}) < len(rates):
            raise self._refuse_infinite_term()

    def _convolution(self, count: int, point: Expr, with_z: bool) -> Expr:
        """W ⋆ … ⋆ W over the first epochs, with Z in the place of the last if asked."""
        rates, phi = self.rates[:count], Exponent(self.process, S, 0)
        if count == 1:
            return ScaleZ(point, self.process, rates[0]) if with_z else W(self.process, point, rates[0])
        transform = (phi / S if with_z else 1) * sp.Mul(*(1 / (phi - q) for q in rates))
        return inverse(transform, point, [RightInverse(self.process, q) for q in rates])

    def _exponential(self, i: int) -> Expr:
        psi = RightInverse(self.process, self.rates[i])
        return psi * sp.exp(-psi * self.at)

    def _grown(self, turns: list[bool]) -> tuple[int, Expr, Expr, int]:
        q, sign = self.rates, (-1) ** turns.count(False)
        if not any(turns):
            return sign, sp.Mul(*q), self._convolution(len(q), self.start - self.at, False), 1
        first = last = turns.index(True)
        factors = list(q[:first])
        # Against the density ψ·exp(−ψ·z) of the last right turn, W and Z integrate to their transforms at that ψ.
        for k in range(first + 1, len(q)):
            factors.append((q[last] if turns[k] else q[k]) / (q[last] - q[k]))
            last = k if turns[k] else last
        return sign, sp.Mul(*factors, self._exponential(last)), self._convolution(first + 1, self.start, True), 1

    def _collected(self) -> list[Expr]:
        q, terms = self.rates, []
        weights: dict[int, Expr] = {}
        # What follows the first right turn adds up to the density from an empty queue, over the remaining epochs.
        for first in reversed(range(len(q))):
            weights = {m: w * q[first] / (q[first] - q[m]) for m, w in weights.items()}
            weights[first] = sp.Mul(*(q[k] / (q[k] - q[first]) for k in weights))
            from_empty = sp.Add(*(w * self._exponential(m) for m, w in weights.items()))
            terms.append(sp.Mul((-1) ** first, *q[:first], self._convolution(first + 1, self.start, True), from_empty))
        return [self._term(0).expr, *reversed(terms)]

    def node_text(self, path: str, notation: hooks.NotationOrName = None) -> str:
        return f"Z^{{(q_{{{path.index('R') + 1}}})}}(x)" if "R" in path else f"W^{{(q_{{{len(path)}}})}}(x-y)"
