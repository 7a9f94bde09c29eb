"""The links of a manuscript as it prints them, for the reports that typeset it."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from levysym.checking.result import Row
from levysym.manuscripts.printed.text import Boundary, Formula, PrintedText
from levysym.manuscripts.printed.titles import as_code
from levysym.manuscripts.statements.statement import STATEMENT_ONLY, Document, Side, Sign, Statement
from levysym.tex.reading.spelling import NOTHING

LONGEST_QUOTE = 4000  # in pieces
_ROW_END = ("\\\\", r"\cr", r"\newline")
_INDENTS = ("", "&", r"\quad", r"\qquad")
_SIZE = re.compile(r"\\(?:left|right|middle|[bB]igg?[lrm]?)")
_STACKS = {r"\overset": 2, r"\underset": 2, r"\stackrel": 2, r"\mathrel": 1, r"\cancel": 1}
_LONG_SIGN = re.compile(r"\\x(?:longequal|rightarrow|Rightarrow|Leftrightarrow)")
_WITH_COLUMNS = re.compile(r"\\begin\{(?:array|alignedat|tabular|IEEEeqnarraybox)\*?\}")
_UNIT = re.compile(r"(?:[\s&]|\\[,; ])*\\(?:text\w*|mbox)\{[^{}]*\}[\s&]*")
_ROW_SPACE = re.compile(r"\*?\s*\[\s*[-+]?[\d.]*\s*(?:pt|em|ex|mm|cm|in|\\[a-z]+)\s*\]")
_SPACE = r"\\q?quad|\\[,;:! ]|[\s~]"
_IS_BLANK = re.compile(rf"(?:{_SPACE}|[.,;{{}}$]|\\text\w*|\\mbox|\\(?:left|right)\s*\.|\\\))*")
_LAST_MARK = re.compile(rf"(?:(?:{_SPACE}){{0,9}}(?<![.\\])(?<!right)[.,;])?(?:{_SPACE}){{0,9}}$")


class Span(NamedTuple):
    start: int
    end: int  # the piece after its last one


class Quoter:
    def __init__(self, text: PrintedText, document: Document) -> None:
        self._blocks = text.blocks
        self._statements = defaultdict[int, list[Statement]](list)
        for statement in document.statements:
            self._statements[statement.formula].append(statement)
        self._chains = {_identity(statement): number for number, statement in enumerate(document.statements)}
        self._sections = {
            i: block.title
            for i, block in enumerate(text.blocks)
            if isinstance(block, Boundary) and block.kind == "section"
        }
        self._starts = list(self._sections)
        self._latest: tuple[int, _Layout] | None = None

    def section(self, statement: Statement) -> str:
        """The heading above it."""
        number = bisect(self._starts, statement.formula)
        return self._sections[self._starts[number - 1]] if number else ""

    def row(self, statement: Statement, index: int | None) -> Row:
        """Of sign `index` of the statement, or with None of its whole formula."""
        layout, section = self._layout(statement.formula), bisect(self._starts, statement.formula)
        chain, is_displayed = self._chains.get(_identity(statement), -1), statement.is_displayed
        if index is None or index + 1 >= len(statement.sides):
            tag = next((sign.tag for sign in statement.signs), "")
            return Row(chain, 0, layout.whole(), "", "", tag, is_displayed, section)
        spans, sign = layout.spans(statement), statement.signs[index]
        skips_dots = index and statement.sides[index].is_only_dots and statement.signs[index - 1].text == "="
        left, middle, right = spans[2 * (index - bool(skips_dots))], *spans[2 * index + 1 : 2 * index + 3]
        sides = layout.code(left), layout.code(middle) or sign.text, layout.code(right)
        before, after = layout.beside(statement, left if index == 0 else None, right)
        return Row(chain, index, *sides, sign.tag, is_displayed, section, before, after)

    def side(self, statement: Statement, number: int) -> Span:
        """The pieces of one side, with the commands around it that print nothing."""
        layout = self._layout(statement.formula)
        start, end = layout.spans(statement)[2 * number]
        while start < end and layout.at(start).strip() in (*_INDENTS, *_ROW_END, r"\nonumber", r"\notag"):
            start += 1
        return Span(start, end)

    def _layout(self, number: int) -> "_Layout":
        if self._latest is None or self._latest[0] != number:
            formula = self._blocks[number]
            assert isinstance(formula, Formula)
            self._latest = number, _Layout(formula, self._statements[number])
        return self._latest[1]


def _identity(statement: Statement) -> tuple[int, ...]:
    """The same in each reading of a text."""
    return statement.formula, *(sign.position for sign in statement.signs[:1])


def _is_a_range(statement: Statement) -> bool:
    """Or anything else that has no row of its own."""
    if statement.restriction is not None:
        return not statement.is_standing or any(sign.text == "=" for sign in statement.signs)
    return not statement.signs or (statement.holds_until == STATEMENT_ONLY and len(statement.signs) == 1)


def _partners(texts: Sequence[str]) -> dict[int, int]:
    r"""Of each brace, each \left and \right, and each \begin and \end."""
    partners, opened = dict[int, int](), defaultdict[str, list[int]](list)
    for i, text in enumerate(texts):
        if text in ("{", r"\left") or text.startswith(r"\begin{"):
            opened[text].append(i)
        elif stack := opened.get({"}": "{", r"\right": r"\left"}.get(text) or text.replace(r"\end{", r"\begin{", 1)):
            partners[i] = stack.pop()
            partners[partners[i]] = i
    return partners


class _Layout:
    """Where the sides and the signs of one formula start and end. The reader knows only what in them has a meaning."""

    def __init__(self, formula: Formula, statements: Sequence[Statement]) -> None:
        self.texts = [piece.text for piece in formula.pieces]
        self.partners = _partners(self.texts)
        self._spans = {_identity(own): self._spans_of(own) for own in statements if own.signs}
        listed = (self._spans[_identity(own)] for own in statements if not _is_a_range(own))
        self.taken = sorted(span for spans in listed for span in spans if span.end > span.start)

    def spans(self, statement: Statement) -> list[Span]:
        """Of its sides and its signs, in turn."""
        spans = self._spans.get(_identity(statement), [])
        return spans if len(spans) == 2 * len(statement.signs) + 1 else self._spans_of(statement)

    def _spans_of(self, statement: Statement) -> list[Span]:
        signs, spans = [self._sign(sign) for sign in statement.signs], list[Span]()
        lows, highs = [0, *(sign.end for sign in signs)], [*(sign.start for sign in signs), len(self.texts)]
        for number, (side, low, high) in enumerate(zip(statement.sides, lows, highs, strict=False)):
            span = self._side(side, Span(low, high))
            has_a_unit = not number and _UNIT.fullmatch("".join(self.texts[span.end : high][:60]))
            spans += [
                Span(low if number else span.start, high if has_a_unit else span.end),
                *signs[number : number + 1],
            ]
        return spans

    def at(self, index: int) -> str:
        return self.texts[index] if 0 <= index < len(self.texts) else ""

    def _next(self, index: int, step: int = 1) -> int:
        """The first piece from here on, or with a step of -1 from here back, that is no space."""
        while self.at(index).isspace():
            index += step
        return index

    def _past(self, index: int) -> int:
        """The end of the group or the single piece that comes next."""
        index = self._next(index)
        return min(len(self.texts), (self.partners.get(index, index) if self.at(index) == "{" else index) + 1)

    def _command_of(self, start: int) -> tuple[int, int]:
        """What stands before the groups that end here, and their number."""
        before, groups = self._next(start - 1, -1), 0
        while self.at(before) == "}" and before in self.partners and groups < 2:
            before, groups = self._next(self.partners[before] - 1, -1), groups + 1
        return before, groups

    def _sign(self, sign: Sign) -> Span:
        start, end = sign.position, sign.position + 1
        before, after = self._next(start - 1, -1), self._next(end)
        if _LONG_SIGN.fullmatch(self.at(start)):
            has_option = self.at(after) == "[" and "]" in self.texts[after:]
            return Span(start, self._past(self.texts.index("]", after) + 1 if has_option else after))
        if self.at(start) == r"\not" or (sign.text == "=:" and self.at(start) == "="):
            end = after + 1
        elif self.at(start) == "=" and sign.text != "=":
            start = before if self.at(before) in (":", "<", ">", r"\not", r"\colon", r"\vcentcolon") else start
        for _ in range(3):
            before, after = self._next(start - 1, -1), self._next(end)
            start, end = (before, after + 1) if self.at(before) + self.at(after) == "{}" else (start, end)
            command, groups = self._command_of(start)
            if _STACKS.get(self.at(command)) == groups + 1:
                start = command
            elif not groups and _STACKS.get(self.at(stack := self._next(command - 1, -1))) == 2:  # as in \stackrel2=
                start = stack
        return Span(start, self._past_scripts(end, len(self.texts)))

    def _past_scripts(self, end: int, limit: int) -> int:
        while self.at(mark := self._next(end)) in ("^", "_") and self._past(mark + 1) <= limit:
            end = self._past(mark + 1)
            if self.at(end - 1)[1:].isalpha() and self.at(self._next(end)) == "{":  # as in x_\text{a}
                end = self._past(end)
        return end

    def _side(self, side: Side, room: Span) -> Span:
        """With the groups that it starts or ends in, as far as they lie between its signs."""
        if not side.items:
            return Span(room.start, room.start)
        start, end = side.items[0].position, side.items[-1].end + 1
        if self.at(end - 1)[1:].isalpha() and self.at(end) == "{":  # words that stand for a side
            end = self._past(end)
        while self.at(end) in (".", r"\cdot") and self.at(end - 1) == self.at(end):
            end += 1
        index = start
        while index < end:
            partner = self.partners.get(index, index)
            if end <= partner < room.end:
                end = self._past(partner + 1) if self.at(partner) == r"\right" else partner + 1
                end = self._past_scripts(end, room.end)
            elif room.start <= partner < start:
                command, _ = self._command_of(partner)
                has_a_command = self.at(partner) == "{" and self.at(command)[1:].isalpha() and command >= room.start
                start = command if has_a_command else partner
            index += 1
            if index == end and self.at(before := self._next(start - 1, -1)) == r"\left" and before >= room.start:
                start = index = before
            elif index == end and room.start <= self.partners.get(after := self._next(end), -1) < after:
                is_own = self.partners[after] >= start or self._next(self.partners[after] + 1) == start
                end = after + 1 if is_own and after < room.end and self.at(after) == "}" else end
                end = self._past_scripts(end, room.end)
        before = self._next(start - 1, -1)
        return Span(before if _SIZE.fullmatch(self.at(before)) else start, min(end, room.end))

    def beside(self, statement: Statement, left: Span | None, right: Span) -> tuple[str, str]:
        """What is printed before and after a link, and is no part of another: a range, an arrow, a unit or a reason."""
        own, count = self.spans(statement), len(self.texts)
        if any(span.start < own[1].start < span.end for span in self.taken):  # as an equation under a brace does
            return "", ""
        taken = [*self.taken, *own]
        end = min((span.start for span in taken if span.start >= right.end and span != right), default=count)
        if end < count:
            end = max(self._row_ends(Span(right.end, end)), default=end)
        before = ""
        if left is not None:
            start = max((span.end for span in taken if span.end <= left.start and span != left), default=0)
            start = max(self._row_ends(Span(start, left.start)), default=left.start) if start else 0
            before = self._remark(Span(start, left.start))
        return before, self._remark(Span(right.end, end))

    def _row_ends(self, span: Span) -> list[int]:
        return [i for i in self._outermost(span) if self.texts[i] in _ROW_END]

    def _outermost(self, span: Span) -> list[int]:
        """The pieces that lie in no group or environment which the span holds whole."""
        found, index = [], span.start
        while index < span.end:
            partner = self.partners.get(index, index)
            is_whole = index < partner < span.end and self.texts[index] != r"\left"
            found += [index] * (not is_whole)
            index = partner + 1 if is_whole else index + 1
        return found

    def _remark(self, span: Span) -> str:
        code = self.code(span, gap=r"\quad")
        return "" if _IS_BLANK.fullmatch(code) else _LAST_MARK.sub("", code, count=1)

    def whole(self) -> str:
        everything = Span(0, len(self.texts))
        if not self._row_ends(everything):
            return _LAST_MARK.sub("", self.code(everything), count=1)
        return rf"\begin{{aligned}}{self.code(everything, gap=None)}\end{{aligned}}"

    def code(self, span: Span, gap: str | None = " ") -> str:
        """Without its labels. `gap` stands for the ends of its rows and columns, which None keeps."""
        end = min(span.end, span.start + LONGEST_QUOTE, len(self.texts))
        outermost, texts, index, unclosed = set(self._outermost(Span(span.start, end))), list[str](), span.start, 0
        while index < end:
            text, is_outermost, index = self.texts[index], index in outermost, index + 1
            if text in (r"\label", r"\tag"):
                index = self._past(index + (self.at(index) == "*"))
            elif text in (r"\eqno", r"\leqno"):
                break
            elif is_outermost and text.startswith((r"\begin{", r"\end{")):
                index = self._past(index) if _WITH_COLUMNS.fullmatch(text) else index
            elif is_outermost and gap is not None and text in ("&", *_ROW_END):
                space = _ROW_SPACE.match("".join(self.texts[index : index + 20])) if text != "&" else None
                index = self.texts.index("]", index) + 1 if space else index
                texts += [gap] * (texts[-1:] != [gap])
                while gap == " " and index < end and self.texts[index].strip() in _INDENTS:
                    index += 1
            elif not (text in NOTHING or (is_outermost and text == "}")) or text in (r"\Box", r"\square", r"\it"):
                unclosed += is_outermost and text == "{"
                texts.append(" " if text.isspace() else text)
        code = " ".join(as_code(texts).split())
        return code + " " * code.endswith("\\") + "}" * unclosed + r"\;\cdots" * (end < min(span.end, len(self.texts)))
