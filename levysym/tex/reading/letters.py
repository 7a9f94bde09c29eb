"""Letters with their scripts: symbols, calls, the named functions, and opaque quantities."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra.bounded import applied
from levysym.calculus.causal import Causal, S, inverse
from levysym.calculus.integral import Integral
from levysym.calculus.node import Input
from levysym.calculus.special import MittagLeffler
from levysym.distributions.base import Distribution
from levysym.distributions.nodes import Cumulative, Transform
from levysym.errors import ParseError
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.scale import ScaleW, ScaleZ
from levysym.tex.notation import ACCENTS, FONTS, GREEK, USUALLY_CALLED, Notation
from levysym.tex.reading.grammar import RELATIONS, SIGNS, Grammar
from levysym.tex.reading.groups import BRACKETS, Cursor, Group, Item, leaves, spelled, split
from levysym.tex.reading.tokens import NAME, TEXT, WORD
from levysym.tex.reading.uses import STARS, Uses, is_bracketed, is_letter, is_single

_POINT = sp.Dummy("t", dummy_index=0)


@dataclass
class Head:
    """A letter with its scripts."""

    letter: str
    below: Sequence[Item] | None
    above: Sequence[Item] | None
    primes: int
    position: int

    @property
    def key(self) -> str:
        return self.letter + (f"_{{{spelled(self.below)}}}" if self.below else "")

    @property
    def has_label(self) -> bool:
        """Whether the superscript is part of the name, and no power."""
        above = self.above or ()
        marked = any(item.text in (*STARS, ",", TEXT, WORD, r"\dagger", r"\circ") for item in above)
        return marked or spelled(above) in SIGNS or is_bracketed(above)


class Letters(Grammar):
    def __init__(
        self, notation: Notation, uses: Uses, symbols: Callable[[str], sp.Symbol], doubts: list[str] | None
    ) -> None:
        super().__init__(doubts)
        self.notation, self.uses, self.symbol = notation, uses, symbols

    def head(self, cursor: Cursor) -> Head:
        item = cursor.advance()
        if item.text[1:] in ACCENTS | FONTS:
            content = cursor.argument()
            letter = f"{item.text}{{{spelled(content)}}}"
            if any(part.text in (*SIGNS, "(") for part in content) or not content:
                raise ParseError(f"{item.text} needs a letter.", item.position)
        else:
            letter = item.word if item.text == NAME else rf"\mathrm{{{item.word.strip()}}}" if item.word else item.text
        return Head(letter, *cursor.scripts(), item.position)

    def name(self, head: Head, below: bool = True) -> str:
        index = (head.below or ()) if below else ()
        word = "".join(item.word if item.word else item.text.lstrip("\\") for item in index)
        label = f"^{{{spelled(head.above or ())}}}" if head.has_label else ""
        simple = all(not isinstance(item, Group) for item in index) and re.fullmatch(r"[A-Za-z]*|[0-9]+", word)
        if "{" not in head.letter and simple and not label:
            return (
                head.letter.removeprefix("\\") + f"_{word}" * bool(word)
                if head.letter[1:] in GREEK or "\\" not in head.letter[:1]
                else head.letter
            )
        return (head.key if below else head.letter) + label

    def opaque(self, items: Sequence[Item], template: str = "{}", *args: Expr) -> Expr:
        """A quantity that is known by its spelling alone. It depends on the bound letters in it."""
        moving = list(dict.fromkeys(token.text for token in leaves(items) if token.text in self.bound))
        name = template.replace(
            "{}",
            spelled(
                items, {letter: rf"\cdot{'' if len(moving) == 1 else f'_{i}'}" for i, letter in enumerate(moving, 1)}
            ),
        )
        args = (*(self.symbol(letter.lstrip("\\")) for letter in moving), *args)
        return sp.Function(name)(*args) if args else self.symbol(name)

    def letter(self, cursor: Cursor) -> Any:
        first, start = cursor.peek(), cursor.index
        head = self.head(cursor)
        if head.letter in (r"\mathsf{X}", r"\mathsf{B}"):
            index = self.index_name(head.below)
            return LevyProcess(index) if head.letter == r"\mathsf{X}" else Distribution(index or "B")
        if self._starts_convolution(head, cursor):
            cursor.index = start
            return self.convolution(cursor, cursor)
        if self._is_called(head, cursor):
            cursor.take(r"\!")
            return self.called(head, cursor.bracket(BRACKETS) or self._missing(cursor))
        if (
            (head.letter == "e" or (head.letter == r"\pi" and not self.uses.pi_is_a_letter))
            and first.text != NAME
            and not head.below
            and not head.primes
            and not head.has_label
        ):
            value = sp.E if head.letter == "e" else sp.pi
        elif head.above and spelled(head.above) == "+" and not head.primes:
            if self.doubts is not None:
                self.doubt("A raised + may be a positive part or part of a name.", head.position)
            return sp.Max(self._indexed(Head(head.letter, head.below, None, 0, head.position)), 0)
        else:
            value = self._indexed(head)
        is_e = head.letter == "e" and not head.below
        if head.above is None or (head.has_label and not is_e):
            return value
        return self.power(sp.E if is_e and first.text != NAME else value, head.above, head.position)

    def _missing(self, cursor: Cursor) -> Group:
        raise self.unexpected(cursor.peek())

    def _indexed(self, head: Head, *args: Expr) -> Expr:
        """A symbol or a call. An index that moves is an argument."""
        index, primes = head.below or (), "'" * head.primes * (not args)
        scripts = [*index, *((head.above or ()) if head.has_label else ())]
        moving = any(token.text in self.bound for token in leaves(scripts))
        if (moving or any(item.text in SIGNS for item in index[1:-1])) and not head.has_label:
            try:
                return sp.Function(f"{self.name(head, below=False)}{primes}_")(
                    *(self.value(part, head.position) for part in split(index, ",")), *args
                )
            except ParseError:
                pass
        if moving:
            return self.opaque(scripts, f"{head.letter}{primes}_{{{{}}}}", *args)
        name = self.name(head)
        name = (head.key if primes and not head.has_label else name) + primes
        return sp.Function(name)(*args) if args else self.symbol(name)

    def _is_called(self, head: Head, cursor: Cursor) -> bool:
        marked = cursor.peek().text == r"\!"
        group = cursor.peek(marked)
        if not isinstance(group, Group) or group.text != "(":
            return group.text in BRACKETS and head.letter.startswith(r"\mathrm")
        if head.letter != "e" and any(item.text == "," for item in group.items):
            return True
        is_power = head.above and not head.has_label and not self.role(head)
        mostly_called = self.uses.called[head.key] > self.uses.bare[head.key]
        if (head.letter == "e" and not head.below) or (is_power and not mostly_called and not is_single(group)):
            return marked
        known = (
            self.role(head)
            or head.letter in (*self.notation.functions, r"\Gamma", r"\mathsf{L}", r"\mathsf{F}", "o", "O")
            or head.letter.startswith(r"\mathrm")
            or (is_bracketed(head.above or ()) and head.key in self.uses.called_with_label)
        )
        if (
            marked
            or known
            or head.primes
            or is_single(group)
            or any(item.text in (",", ";", *RELATIONS) for item in group.items)
        ):
            return True
        if head.letter == "E" and head.below and "," in spelled(head.below):
            return True
        if spelled(head.above or ()) == "+":
            self.doubt("A raised + before brackets may be a positive part or part of a function's name.", head.position)
            return True
        called, bare = self.uses.called[head.key], self.uses.bare[head.key]
        if called and bare:
            self.doubt(
                f"{head.key} stands both for a number and for a function, so this may be a call or a product.",
                head.position,
            )
        elif not called and not bare and self.doubts is not None:
            self.doubt(f"Nothing tells whether {head.key}(…) is a call or a product.", head.position)
        # As in B*(λ − λz), and in I₀(2x), where a product would need no brackets.
        is_plain = all(item.is_number or is_letter(item) for item in group.items) and cursor.peek(1).text not in (
            "^",
            "!",
        )
        looks_called = head.letter.isupper() and (is_plain or spelled(head.above or ()) in STARS)
        return called >= bare if called else not bare and bool(looks_called or USUALLY_CALLED.fullmatch(head.letter))

    def role(self, head: Head) -> str | None:
        role = self.notation.role(head.letter)
        has_rate = bool(head.above) and (head.above or ())[0].text == "("
        return (
            None if (role == "Z" and not has_rate) or (head.has_label and not is_bracketed(head.above or ())) else role
        )

    def called(self, head: Head, group: Group) -> Expr:
        items, from_left = list(group.items), False
        side = spelled(items[-1:]).strip("{}")
        if len(items) > 1 and side in SIGNS:
            items, from_left = items[: -2 if items[-2].text == "^" else -1], side == "-"
        elif len(items) > 2 and items[-2].text == "_" and side in SIGNS:
            items, from_left = items[:-2], side == "-"
        if head.letter in ("o", "O"):
            self.doubt("An order term is no formula.", head.position)
        function = self.function(head, from_left)
        if function is not None:
            value = function(self.value(items, group.end))
        elif len(items) < len(group.items) or any(
            t.text in (*RELATIONS, ";", r"\in", r"\cdot")
            for t in group.items
            if t.text != r"\cdot" or len(group.items) == 1
        ):
            value = self.opaque(group.items, f"{self.name(head)}{chr(39) * head.primes}({{}})")
        else:
            value = self._with_arguments(head, group)
        if head.above and not head.has_label and not (self.role(head) == "exponent" and spelled(head.above) == "-1"):
            if spelled(head.above) == "-1" or not head.above[0].is_number:
                self.doubt(f"The superscript of {head.key} may be a power or part of its name.", head.position)
            return self.power(value, head.above, head.position)
        return value

    def _with_arguments(self, head: Head, group: Group) -> Expr:
        try:
            args = self.values(group)
        except ParseError:
            if self.doubts is None or any(token.text == r"\dots" for token in leaves(group.items)):
                raise
            return self.opaque(group.items, f"{self.name(head)}{chr(39) * head.primes}({{}})")
        return self._unknown_call(head, args)

    def _unknown_call(self, head: Head, args: list[Expr]) -> Expr:
        plain = not head.below and not head.primes and not head.has_label and head.letter not in self.notation.functions
        if head.letter == r"\Gamma" and plain and len(args) <= 2:
            return applied(sp.gamma if len(args) == 1 else sp.uppergamma, *args)
        if head.letter == r"\gamma" and plain and len(args) == 2:
            return applied(sp.lowergamma, *args)
        if (
            head.letter == "E"
            and len(parameters := split(head.below or (), ",")) == 2
            and len(args) == 1
            and not head.primes
        ):
            a, b = (self.value(part, head.position) for part in parameters)
            return MittagLeffler(a, b, args[0])
        if head.primes and len(args) > 1:
            raise ParseError("A prime needs a function of one variable.", head.position)
        return (
            self._indexed(head, _POINT).diff(_POINT, head.primes).subs(_POINT, args[0])
            if head.primes
            else self._indexed(head, *args)
        )

    def index_name(self, index: Sequence[Item] | None) -> str:
        return "".join(token.word or token.text.lstrip("\\") for token in leaves(index or ()))[:40]

    def _owner(self, index: Sequence[Item], position: int) -> Any:
        if any(token.text in (WORD, r"\mathsf{X}", r"\mathsf{B}") for token in leaves(index)):
            if not isinstance(owner := self.read(index, position), Input):
                raise ParseError("A process or a distribution is needed here.", position)
            return owner
        if any(token.text in self.bound for token in leaves(index)):
            raise ParseError("The index of a process cannot be a variable of summation.", position)
        return LevyProcess(self.index_name(index))

    def function(self, head: Head, from_left: bool = False) -> Callable[[Expr], Expr] | None:
        """The named function that a head stands for."""
        role, index, order = self.role(head), list(head.below or ()), head.primes
        if head.letter in (r"\mathsf{L}", r"\mathsf{F}") and isinstance(
            law := self._owner(index, head.position), Distribution
        ):
            return (
                (lambda x: Transform(law, x, order))
                if head.letter == r"\mathsf{L}"
                else lambda x: Cumulative(x, order + 1, from_left, law)
            )
        if role is None:
            return None
        if index and index[-1].text in SIGNS:
            from_left = index.pop().text == "-" or from_left
            index = index[:-1] if index and index[-1].text == "," else index
        process = self._owner(index, head.position)
        if not isinstance(process, LevyProcess):
            raise ParseError("A process is needed in this index.", head.position)
        rate = self.value(head.above or (), head.position) if head.has_label else sp.S.Zero
        if role == "W":
            return lambda x: (
                sp.Limit(ScaleW(_POINT, order, False, process, rate), _POINT, x)
                if x == sp.oo
                else ScaleW(x, order, from_left, process, rate)
            )
        if role == "Z":
            return lambda x: (
                rate * ScaleW(x, order - 1, from_left, process, rate) if order else ScaleZ(x, process, rate)
            )
        if not (rate.is_Integer and 0 <= rate + order <= 20):
            raise ParseError(f"The order of a derivative of {head.letter} must be a number up to 20.", head.position)
        if role == "exponent" and spelled(head.above or ()) != "-1":
            return lambda x: Exponent(process, x, rate + order)
        return lambda x: RightInverse(process, _POINT).diff(_POINT, rate + order).xreplace({_POINT: x})

    def any_function(self, head: Head) -> Callable[[Expr], Expr]:
        return self.function(head) or (lambda x: self._unknown_call(head, [x]))

    def _starts_convolution(self, head: Head, cursor: Cursor) -> bool:
        return cursor.peek().text == r"\star" or (cursor.peek().text == "*" and self.role(head) in ("W", "Z"))

    def convolution(self, heads: Cursor, after: Cursor) -> Expr:
        """f ⋆ g ⋆ …, at the argument that follows the last one."""
        functions: list[Callable[[Expr], Expr]] = []
        while not functions or heads.take(*STARS):
            if not is_letter(heads.peek()):
                raise self.unexpected(heads.peek())
            head = self.head(heads)
            functions.append(self.any_function(head))
        after.take(r"\!")
        group = heads.bracket() or after.bracket() or self._missing(after)
        if heads is not after and heads.peek().text:
            raise self.unexpected(heads.peek())
        x = self.value(group.items, group.end)
        parts = [
            (f(_POINT)._integral, f(_POINT).q) if isinstance(f(_POINT), ScaleZ) else (f(_POINT), None)
            for f in functions
        ]
        if all(isinstance(node, Causal) and node.order <= 0 for node, _ in parts):
            transform = sp.Mul(
                *(n.formal_transform if q is None else Exponent(n.process, S, 0) / S * n.transform for n, q in parts)
            )
            return inverse(transform, x, [pole for node, _ in parts for pole in node.poles])
        y = sp.Dummy("y")
        result = functions[0](_POINT)
        for function in functions[1:]:
            result = Integral.of(result.xreplace({_POINT: _POINT - y}) * function(y), y, 0, _POINT)
        return result.xreplace({_POINT: x})
