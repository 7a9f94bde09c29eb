"""What TeX knows as it reads: the meanings of names, and the groups and conditionals that are open."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

from levysym.tex.expanding.macros import Macro
from levysym.tex.expanding.pieces import PRIMITIVE, SURE, UNSURE, Piece, Source, joined
from levysym.tex.expanding.stream import Pieces, Stream

DEEPEST_MACRO = 60
LONGEST_EXPANSION = 20_000  # the pieces that one use of a macro may add
DISPLAYS = "equation|x{0,2}alignat|align|flalign|eqnarray|gather|multline|displaymath|dmath|IEEEeqnarray|empheq"
DISPLAYS += "|subeqnarray|mathpar|darray|dseries"

# A class may rebuild these from TeX's primitives. They mean the same after that.
_FIXED = re.compile(
    r"\\(?:part|chapter|(?:sub)*section|label|tag|item|begin|end|csname|left|right|text|input|include|[\[\]()\\])"
    rf"|\\(?:end)?(?:{DISPLAYS})\*?|\\(?:begin|end)\{{(?:{DISPLAYS}|document|math|split|aligned|cases|array)\*?\}}"
    r"|\\DIFdel(?:begin|end)(?:FL)?"
)
# A package may rebuild these too, but the manuscript itself may give them another meaning.
_STANDARD = frozenset(
    r"""
    \footnote \footnotetext \marginpar \caption \paragraph \cite \ref \eqref \emph \maketitle \title \par \mbox
    \frac \binom \sqrt \sum \prod \int \lim \overline \underline \underbrace \overbrace \mathrm \mathbf \dots
    \log \ln \exp \sin \cos \max \min \tabular \endtabular \array \endarray \newcommand \renewcommand
    """.split()
)
# However they are defined, what they hold is struck out, or is a note between authors.
_STRUCK = frozenset(r"\sout \xout \todo \deleted \DIFdel \DIFdelFL \stkout \msout".split())
_TYPESETTING = frozenset(
    r"\mathchar \mathaccent \halign \ialign \ooalign \futurelet \catcode \mathpalette \vrule \hrule \loop".split()
)

Command = Callable[["State", Piece], None]


class State:
    """`expandable` has the commands that act even inside a number or a test."""

    def __init__(self, macros: Mapping[str, Macro], expandable: Mapping[str, Command]) -> None:
        self.stream, self.expandable = Stream(), expandable
        self.macros = dict(macros)
        self.ever_defined: dict[str, Macro] = {}  # also those whose group has ended
        self.counters: dict[str, int] = {}
        self.hidden = {"comment"}  # environments that print nothing
        self.packages: set[str] = set()  # and classes, as far as their loading is seen
        self.environments: list[str] = []
        self.conditionals: list[bool] = []  # for each that is open, whether its test could be decided
        self.unsure: list[str] = []  # the open conditionals whose test could not
        self.in_preamble = False
        self.in_package = False  # whether the command that is acting stands in one
        self.is_ours = False  # whether the text is `packages.tex`
        self.is_global = False  # of the next definition
        self._groups: list[dict[str, Macro | None]] = []  # what each has displaced
        self._added = Counter[tuple[Source, int]]()  # by the place of use
        self._first_used: dict[tuple[Source, int], tuple[str, str]] = {}  # the name and the arguments
        self._endless: dict[str, set[str]] = {}  # the arguments with which a macro has run away

    def define(self, name: str, macro: Macro | None, is_global: bool = False) -> None:
        is_global, self.is_global = is_global or self.is_global, False
        if not name.startswith("\\") or (_FIXED.fullmatch(name) and not self.is_ours):
            return
        if name in _STANDARD and self.in_package:
            return
        if self.unsure and self.is_defined(name):
            macro = _one_of(self.macros[name], macro, self.unsure[-1])
        elif self.unsure and macro is not None and macro.alias in (r"\iftrue", r"\iffalse"):
            macro = None
        if self._groups and not is_global:
            self._groups[-1].setdefault(name, self.macros.get(name))
        self._endless.pop(name, None)
        if macro is None:
            self.macros.pop(name, None)
        else:
            self.macros[name] = self.ever_defined[name] = replace(macro, body=()) if name in _STRUCK else macro

    def is_defined(self, name: str) -> bool:
        """By the manuscript itself."""
        return name in self.macros and not self.macros[name].is_ours

    def begin_group(self) -> None:
        self._groups.append({})

    def end_group(self) -> None:
        """In a preamble, braces may be the argument of an unknown command, so what they define may outlive them."""
        for name, old in (self._groups.pop() if self._groups else {}).items():
            if self.in_preamble and (old is None or old.is_ours):
                continue
            meaning = _one_of(old, self.macros.get(name), "an unknown command") if old and self.in_preamble else old
            if meaning is None:
                self.macros.pop(name, None)
            else:
                self.macros[name] = meaning

    def meaning(self, piece: Piece) -> str:
        r"""Its text, or that of the command which `\let` has made it stand for."""
        macro = self.macros.get(piece.text) if piece.depth != PRIMITIVE else None
        return macro.alias or piece.text if macro is not None else piece.text

    def expand(self, piece: Piece) -> bool:
        """One step. False if the piece stands for itself."""
        macro = self.macros.get(piece.text) if piece.depth != PRIMITIVE else None
        if macro is not None and not self._is_low_level(macro):
            self._substitute(piece, macro)
        elif piece.text in self.expandable:
            self.expandable[piece.text](self, piece)
        else:
            return False
        return True

    def next_expanded(self) -> Piece | None:
        """The next command or character that stands for itself."""
        while (piece := self.stream.token()) is not None and piece.is_command and self.expand(piece):
            pass
        return piece

    def written_out(self, parts: Pieces, depth: int = 8) -> Pieces:
        """With the macros that take no argument put in, as in the name of a file."""
        result: Pieces = []
        for part in parts:
            macro = self.macros.get(part.text)
            is_plain = macro is not None and not (macro.parameters or macro.is_ours or macro.alias)
            if macro is not None and is_plain and depth and len(result) < LONGEST_EXPANSION // 100:
                self.stream.charge(macro.body)
                result += self.written_out([part.saying(inner.text) for inner in macro.body], depth - 1)
            else:
                result.append(part)
        return result

    def _is_low_level(self, macro: Macro) -> bool:
        """Whether it builds its output by means that are unknown here. Its name is then the better guide."""
        return not macro.is_ours and any(p.text in _TYPESETTING or self._is_unknown_internal(p) for p in macro.body)

    def _is_unknown_internal(self, part: Piece) -> bool:
        is_internal = part.source.dialect == "package" and "@" in part.text and len(part.text) > 2
        return is_internal and part.text not in self.macros and part.text not in self.expandable

    def _substitute(self, use: Piece, macro: Macro) -> None:
        place = (use.source, use.offset)
        if self._added[place] > LONGEST_EXPANSION:
            return
        arguments = macro.arguments(self.stream, use)
        if arguments is None:
            self.stream.push([use.omission(f"the argument of {use.text} does not end")])
            return
        name, given = self._first_used.setdefault(place, (use.text, "|".join(joined(a[:50]) for a in arguments)))
        result = macro.applied(use, arguments)
        self._added[place] += max(1, len(result) - sum(map(len, arguments)))
        if use.depth >= DEEPEST_MACRO or self._added[place] > LONGEST_EXPANSION or given in self._endless.get(name, ()):
            self._added[place] += LONGEST_EXPANSION
            self._endless.setdefault(name, set()).add(given)
            result = [use.omission(f"the macro {name} is recursive, or expands too far")]
        elif macro.rests_on and (self.stream.in_math or any(part.text in ("$", r"\[") for part in macro.body)):
            result = [use.saying(f"{UNSURE} {macro.rests_on}"), *result, use.saying(SURE)]
        self.stream.push(result)


def _one_of(old: Macro, new: Macro | None, test: str) -> Macro | None:
    """The meaning of a name that has one of these two, as a test decides whose value is not known."""
    if new is None or (joined(old.body), old.parameters) == (joined(new.body), new.parameters):
        return new or old
    return None if old.alias in (r"\iftrue", r"\iffalse") else replace(new, rests_on=test)
