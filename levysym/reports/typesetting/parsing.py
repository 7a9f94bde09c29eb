"""Any text as a tree. What is left open is closed, and what is not known is kept as source, to be shown as such."""

import re
import unicodedata
from dataclasses import replace

from levysym.reports.typesetting import vocabulary as known
from levysym.reports.typesetting.tree import (
    EMPTY,
    Call,
    Fenced,
    Node,
    Nodes,
    Scripted,
    Sized,
    Symbol,
    Table,
    Words,
    source,
)
from levysym.tex.expanding.pieces import CODE
from levysym.tex.printed_words import printed_words
from levysym.tex.reading.spelling import SPELLING

DEEPEST = 40
DEEPEST_MARK = 4  # TeX sets what stands in an accent or the like up to four times, so its work is exponential in this
_TOKEN = re.compile(r"\\(?:begin|end) ?\{[A-Za-z]+\*?\}|\\[A-Za-z]+|\\.|\s+|.", re.DOTALL)
_LENGTH = r" ?=? ?[-+]?[\d.]+ ?(?:pt|em|ex|mu|mm|cm|in|bp|\\[a-z]+) ?"
_SCRIPTS = re.compile("([⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱ]+)|[₀₁₂₃₄₅₆₇₈₉₊₋ₙᵢⱼₖ]+")
_ESCAPES = (r"\%", r"\$", r"\&", r"\#", r"\_")
_PRIME = Symbol(r"\prime")
_CHEAP = frozenset((r"\frac", r"\tfrac", r"\dfrac", r"\binom", r"\sqrt", *known.FONTS - {r"\boldsymbol"}))
_LETTERS = {"𝔼": "E", "ℙ": "P", "ℝ": "R", "ℕ": "N", "ℤ": "Z", "ℚ": "Q", "ℂ": "C", "𝟙": "1", "𝟏": "1"}


class _TooDeepError(Exception):
    pass


def parsed(code: str) -> Nodes:
    plain = _SCRIPTS.sub(lambda run: f"{'^' if run[1] else '_'}{{{unicodedata.normalize('NFKC', run[0])}}}", code)
    try:
        return _Parser(_TOKEN.findall(plain)).run()
    except _TooDeepError:
        return (source(code),)


def _one_spelling(token: str) -> str:
    if token[0] == "\\" and token[1:].isspace():
        return r"\;"
    if token.isascii() or token in _LETTERS or token in known.RUNS:
        return known.SAME.get(token, token)
    spelled = {"×": r"\times", "÷": r"\div"}.get(token) or SPELLING.get(token, token)
    return known.SAME.get(spelled, spelled)


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self.tokens, self.index = tokens, 0
        self.depth, self.marks = 0, 0
        self.ends: tuple[str, ...] = ()  # of all that is open

    def peek(self) -> str:
        while self.index < len(self.tokens) and self.tokens[self.index].isspace():
            self.index += 1
        token = _one_spelling(self.tokens[self.index]) if self.index < len(self.tokens) else ""
        return r"\end" if re.match(r"\\end ?\{", token) else token

    def take(self, token: str) -> bool:
        found = self.peek() == token
        self.index += found
        return found

    def skip(self, pattern: str) -> None:
        found = re.match(pattern, "".join(self.tokens[self.index : self.index + 30]))
        self.index += len(_TOKEN.findall(found[0])) if found else 0

    def run(self, *ends: str) -> Nodes:
        """Up to one of the ends, which is left."""
        outer, self.ends, nodes = self.ends, ends, list[Node]()
        while (token := self.peek()) and token not in ends:
            self.step(nodes)
        self.ends = outer
        return tuple(nodes)

    def step(self, nodes: list[Node]) -> None:
        token = self.peek()
        self.index, self.depth = self.index + 1, self.depth + 1
        if self.depth > DEEPEST:
            raise _TooDeepError
        if token in ("^", "_", "'"):
            nodes.append(self.scripted(nodes.pop() if nodes else EMPTY, token))
        elif token in known.INFIXES:
            nodes[:] = [Call(known.INFIXES[token], (tuple(nodes), self.run(*self.ends)))]
        else:
            nodes += self.printed(token)
        self.depth -= 1

    def scripted(self, base: Node, mark: str) -> Scripted:
        script = (_PRIME,) if mark == "'" else self.argument()
        if not isinstance(base, Scripted):
            base = Scripted(base)
        if base.below if mark == "_" else set(base.above) - {_PRIME}:
            base = Scripted(Call("", ((base,),)))
        return replace(base, below=script) if mark == "_" else replace(base, above=(*base.above, *script))

    def argument(self) -> Nodes:
        if self.take("{"):
            return self.group()
        nodes: list[Node] = []
        if self.peek() not in ("", *self.ends):
            self.step(nodes)
        return tuple(nodes)

    def group(self, closer: str = "}") -> Nodes:
        content = self.run(closer, "}")
        self.take(closer)
        return content

    def raw_argument(self) -> list[str]:
        is_braced, start, depth = self.peek() == "{", self.index, 0
        while self.index < len(self.tokens) and (depth > 0 or self.index == start):
            depth += (self.tokens[self.index] == "{") - (self.tokens[self.index] == "}")
            self.index += 1
        return self.tokens[start + is_braced : self.index - (is_braced and not depth)]

    def printed(self, token: str) -> Nodes:
        if token == r"\not" and (sign := self.peek()) in known.RELATIONS:
            self.index += 1
            return (Symbol({"=": r"\ne", r"\in": r"\notin"}.get(sign, token + sign)),)
        if token == r"\dots":
            return (Symbol(r"\cdots" if self.peek() in ("+", "-", r"\times", *known.RELATIONS) else r"\ldots"),)
        if token in known.SYMBOLS or (token.isascii() and token.isalnum()):
            return (Symbol(token),)
        if token == "{":
            return (Call("", (self.group(),)),)
        if token in known.ARGUMENTS or token in known.UNDER_A_MARK:
            return (self.call(token),)
        if token in known.SWITCHES:
            return (Call(known.SWITCHES[token], (self.run(*self.ends),)),)
        if token in (r"\left", r"\right", r"\middle", *known.SIZES):
            return self.bracket(token)
        if token == r"\substack":
            return (self.table("", "}"),) if self.take("{") else ()
        if name := re.fullmatch(r"\\begin ?\{([A-Za-z]+)\*?\}", token):
            return (self.environment(name[1]),)
        return self.textual(token)

    def textual(self, token: str) -> Nodes:
        if token in known.TEXTS:
            return self.words(self.raw_argument())
        if token == "$":  # the formula was cut out of words, which go on here
            rest, self.index = self.tokens[self.index :], len(self.tokens)
            return self.words(rest)
        if token == r"\operatorname":
            self.take("*")
            name = printed_words("".join(typed := self.raw_argument()), keeps_unknown=True)
            is_a_word = re.fullmatch(r"[A-Za-z][A-Za-z0-9 -]*", name)
            return (Words(name, token) if is_a_word else Call(r"\mathrm", (self.inner(typed),)),)
        if token in known.REFERENCES:
            return (Words(f"({''.join(self.raw_argument())})"),)
        if token in known.RUNS:
            return tuple(map(Symbol, known.RUNS[token]))
        if token in _LETTERS:
            return self.inner([r"\mathbb", _LETTERS[token]])
        return self.layout(token)

    def layout(self, token: str) -> Nodes:
        if token in known.UNPRINTED_ARGUMENT:
            self.take("*")
            self.raw_argument()
        elif token in known.KERNS:
            self.skip(_LENGTH)
        elif token not in (*known.UNPRINTED, "&", "\\\\", "}", r"\end", r"\(", r"\)"):
            return self.unknown(token)
        return ()

    def unknown(self, token: str) -> Nodes:
        """The braces after a command are shown too, since they may be its arguments."""
        if token == CODE:
            return (source("code"),)
        if token[0] != "\\" or token in _ESCAPES:
            return (Words(token[-1]),)
        nodes: list[Node] = [source(token)]
        while self.take("{"):
            nodes += [source("{"), *self.group(), source("}")]
        return tuple(nodes)

    def inner(self, tokens: list[str]) -> Nodes:
        parser = _Parser(tokens)
        parser.depth, parser.marks = self.depth, self.marks
        return parser.run()

    def words(self, tokens: list[str]) -> Nodes:
        """With the formulas that stand among them."""
        parts: list[list[str]] = [[]]
        depth = 0
        for token in tokens:
            depth += (token == "{") - (token == "}") if len(parts) % 2 == 0 else 0
            if token in ("$", r"\(", r"\)") and depth <= 0:
                parts.append([])
            else:
                parts[-1].append(token)
        nodes: list[Node] = []
        for number, part in enumerate(parts):
            nodes += (
                self.inner(part)
                if number % 2
                else [Words(printed_words("".join(part), keeps_unknown=True))] * bool(part)
            )
        return tuple(nodes)

    def call(self, command: str) -> Call:
        option = self.group("]") if command in known.WITH_AN_OPTION and self.take("[") else ()
        is_costly = bool(option) or command not in _CHEAP
        self.marks += is_costly
        if self.marks > DEEPEST_MARK:
            raise _TooDeepError
        arguments = tuple(self.argument() for _ in range(known.ARGUMENTS.get(command, 1)))
        self.marks -= is_costly
        if command in known.UNDER_A_MARK:
            return Call(r"\overset", (*arguments, (Symbol(known.UNDER_A_MARK[command]),)))
        return Call(command, arguments, option)

    def delimiter(self) -> str:
        """A point stands for none."""
        token = {"<": r"\langle", ">": r"\rangle", r"\mid": "|"}.get(self.peek(), self.peek())
        self.index += token in known.DELIMITERS
        return token if token in known.DELIMITERS else "."

    def bracket(self, size: str) -> Nodes:
        delimiter = self.delimiter()
        if size == r"\left":
            content = self.run(r"\right", *self.ends)
            return (Fenced(delimiter, content, self.delimiter() if self.take(r"\right") else "."),)
        if size == r"\middle" and delimiter == "|":
            return (Symbol(r"\mid"),)
        size = {r"\right": r"\Bigr", r"\middle": r"\big"}.get(size, size)
        return () if delimiter == "." else (Sized(size, delimiter),)

    def environment(self, name: str) -> Node:
        columns, opener, closer = known.TABLES.get(name, known.TABLES["matrix"])
        self.skip(r"\[[tbclr]\]")
        if name in known.WITH_COLUMNS:
            letters = "".join(token for token in self.raw_argument() if token in ("l", "c", "r"))
            columns = columns and (letters or columns)
        table = self.table(columns, r"\end")
        return table if opener == closer == "." else Fenced(opener, (table,), closer)

    def table(self, columns: str, end: str) -> Table:
        rows: list[list[Nodes]] = [[]]
        while True:
            rows[-1].append(self.run("&", "\\\\", end, *{"}"} & {*self.ends}))
            if self.take("\\\\"):
                self.skip(rf"\*?(?: ?\[{_LENGTH}\])?")
                rows.append([])
            elif not self.take("&"):
                self.take(end)
                return Table(columns, tuple(tuple(row) for row in rows if any(row)))
