"""The end of a derivation: the functions of the input, and then the result, all in one set of names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.algebra.normal import refined
from levysym.algebra.shorten import length
from levysym.calculus.causal import Inverse
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Ranged
from levysym.calculus.node import unguarded
from levysym.calculus.quantity import Quantity, Words, outermost_names
from levysym.derivation import Line
from levysym.models.record import CONTINUED, Step
from levysym.models.steps.entries import Entry, in_plain_text
from levysym.models.steps.forms import by_name, can_be_printed
from levysym.models.steps.letters import Aliases, Alphabet
from levysym.models.steps.opening import as_people_write
from levysym.models.steps.selection import branches
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.forms import simplify
from levysym.processes.scale import ScaleW, ScaleZ
from levysym.short.abbreviation import abbreviated_together

EXPONENT = "the exponent"
REASON = "the input's own functions"
LONGEST_TRIED = 2500  # in operations, as the model gives the result
LONGEST_RESULT = 80  # in operations, in all its cases; a longer one is left in the names of its parts


@dataclass(frozen=True)
class Row:
    """`subject` is what is printed on the left, and `closed` what it is for this input."""

    label: str
    subject: Expr
    closed: Expr
    case: tuple[Boolean, ...] = ()
    is_a_function: bool = False


@dataclass(frozen=True)
class SpecialCase:
    """`printed` holds the formulas of the general steps, of which `last` finds the `result`."""

    aliases: Aliases
    alphabet: Alphabet
    facts: Facts
    conditions: tuple[Boolean, ...]  # on the parameters of the input
    alpha: sp.Symbol  # the argument of an exponent
    y: sp.Symbol  # that of a scale function
    printed: Basic
    last: Step
    result: Expr

    def endings(self) -> Iterator[list[Entry]]:
        """From the fullest to the barest: with the result, with its parts, and with the functions alone."""
        if not self._functions:
            yield []
            return
        whole, parts = self._of_the_result(), self._of_the_parts()
        # A reader can follow the parts of a result with several cases, but hardly their sum in each case.
        for results in filter(None, [parts] if len(parts) > 1 and len(whole) > 1 else [whole, parts]):
            forms, names = self._abbreviated([*self._functions, *results])
            if sum(map(length, forms[-len(results) :])) <= LONGEST_RESULT:
                yield list(self._told([*self._functions, *results], forms, names))
        yield list(self._told(self._functions, *self._abbreviated(self._functions)))

    def _abbreviated(self, rows: Sequence[Row]) -> tuple[list[Expr], dict[sp.Symbol, Expr]]:
        """No name hides the argument of a function."""
        forms, found = abbreviated_together([row.closed for row in rows], self.facts, self.alphabet.taken)
        names, moving = dict[sp.Symbol, Expr](), dict[sp.Symbol, Expr]()
        for name, value in found.items():
            value = value.xreplace(moving)
            (moving if value.has(self.alpha, self.y) else names)[name] = value
        # The exponent says what the input is, so it stands in the input's own parameters.
        forms = [
            simplify(row.closed, self.facts.conditions) if row.label == EXPONENT else form.xreplace(moving)
            for row, form in zip(rows, forms, strict=True)
        ]
        used = sp.Tuple(*forms).free_symbols
        for name, value in reversed(names.items()):
            used |= value.free_symbols if name in used else set()
        return forms, {name: value for name, value in names.items() if name in used}

    @cached_property
    def _functions(self) -> list[Row]:
        y, rows = self.y, list[Row]()
        nodes = sp.Tuple(*sp.ordered(self.printed.atoms(Exponent, RightInverse, ScaleW, ScaleZ)))
        for process in (process for process in self.aliases.generic if not process.is_generic):
            own = [node for node in self.aliases.restored(nodes) if getattr(node, "process", None) == process]
            wanted = {Exponent(process, self.alpha, 0): EXPONENT} if own else {}
            wanted |= {n: "a derivative of the exponent" for n in own if isinstance(n, Exponent) and n.point == 0}
            wanted |= {n: "the right inverse" for n in own if isinstance(n, RightInverse)}
            scales = (node for node in own if isinstance(node, (ScaleW, ScaleZ)))
            wanted |= {ScaleW(y, 0, False, process, node.q): "the scale function" for node in scales}
            for node, label in wanted.items():
                found = self._rows(label, node, closed_form(node, self.facts))[:1]
                rows += [replace(row, is_a_function=True) for row in found]
        return rows

    def _of_the_result(self) -> list[Row]:
        """A case that the general steps lead back to another one is left out."""
        subject = self.last.subject
        led_back = [case for value, case in branches(self.last.formula, self.facts) if _is_elsewhere(value, subject)]
        rows = self._rows("the result", subject, self.result)
        return [row for row in rows if not any(self.facts.plus(*row.case).holds(sp.And(*case)) for case in led_back)]

    def _of_the_parts(self) -> list[Row]:
        """Those that have a single formula."""
        names = sorted(outermost_names(self.last.formula), key=lambda name: str(name.spelling))
        parts = [
            name for name in names if not name.value.has(sp.Piecewise) and not _is_elsewhere(name, self.last.subject)
        ]
        found = (self._rows("a part of the result", part, closed_form(part.value, self.facts)) for part in parts)
        return [rows[0] for rows in found if len(rows) == 1 and len(parts) > 1]

    def _rows(self, label: str, subject: Expr, closed: Expr) -> list[Row]:
        """One for each case, or none if it has no closed form."""
        closed = unguarded(closed)
        if length(closed) > LONGEST_TRIED or any(ranged.high == sp.oo for ranged in closed.atoms(Ranged)):
            return []
        if closed.has(Inverse) or not all(process.is_generic for process in closed.atoms(LevyProcess)):
            return []
        rows = [
            Row(label, subject, *branch)
            for branch in branches(refined(sp.piecewise_fold(closed), self.facts), self.facts)
        ]
        return rows if can_be_printed((row.closed for row in rows), LONGEST_TRIED) else []

    def _opening(self, rows: Sequence[Row]) -> Words:
        conditions = [*self.conditions, *self._general_position(rows)]
        provided = Words(", with #1", Words.listing(conditions)) if conditions else CONTINUED
        return Words("Now we specialise#1.", provided)

    def _general_position(self, rows: Sequence[Row]) -> list[Boolean]:
        """That no divisor is 0 that is linear in each parameter. There the formulas hold as limits."""
        powers = sp.Tuple(*(row.closed for row in rows)).atoms(sp.Pow)
        divisors = (power.base for power in sp.ordered(powers) if power.exp.is_negative and power.base.is_polynomial())
        factors = dict.fromkeys(factor for own in divisors if own.free_symbols for factor, _ in sp.factor_list(own)[1])
        fixed = (own for own in factors if {symbol.name for symbol in own.free_symbols} <= self.alphabet.parameters)
        linear = (own for own in fixed if max(sp.degree_list(own)) == 1 and 0 in self.facts.signs(own))
        return [as_people_write(sp.Ne(own, 0), self.facts) for own in linear]

    def _told(self, rows: Sequence[Row], forms: Sequence[Expr], names: dict[sp.Symbol, Expr]) -> Iterator[Entry]:
        yield Entry(Line(self._opening(rows)))
        for index, (name, value) in enumerate(names.items()):
            yield Entry(Line(CONTINUED if index else Words("Put"), (name, value)))
        for index, (row, form) in enumerate(zip(rows, forms, strict=True)):
            is_the_turn = index > 0 and rows[index - 1].is_a_function and not row.is_a_function
            sentence = Words("Then" if index == 0 else "and so" if is_the_turn else "")
            written = form
            for name, value in reversed(names.items()):
                written = written.xreplace({name: value})
            case = tuple(as_people_write(condition, self.facts) for condition in row.case)
            on_the_half_line = (sp.Ge(row.subject.point, 0, evaluate=False),) if isinstance(row.subject, ScaleW) else ()
            line = Line(sentence, (by_name(self.aliases.lettered(row.subject)), form), (*on_the_half_line, *case))
            label = row.label + f", for {in_plain_text(row.case)}" * bool(row.case)
            sides, known = (unguarded(row.subject), written), self.facts.plus(*row.case).conditions
            yield Entry(line, label, REASON, sides, known, row.subject if isinstance(row.subject, Quantity) else None)


def _is_elsewhere(formula: Expr, subject: Quantity) -> bool:
    """Whether it holds the subject's function at another point."""
    names = (name.spelling for name in outermost_names(formula))
    return any(
        name != subject.spelling
        and name.parts[:1] == subject.spelling.parts[:1]
        and name.template == subject.spelling.template == "#1(#2)"
        for name in names
    )
