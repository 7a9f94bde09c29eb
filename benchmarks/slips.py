"""Find the links in the source text of a manuscript, and the slips that an author could make in each.

Nothing here comes from levysym, so the slips do not depend on what it can read or repair.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

KINDS = ("sign", "index", "factor", "exponent", "limit", "lost term")
FEWEST_TOKENS = 5


def commands(names: str) -> set[str]:
    return {"\\" + name for name in names.split()}


RELATIONS = {"=", "<", ">", ":=", "=:", ":"} | commands(
    "le leq leqslant ge geq geqslant lt gt ne neq not approx sim simeq cong equiv propto in notin subset subseteq ll "
    "gg to mapsto rightarrow Rightarrow Leftarrow Leftrightarrow Longrightarrow Longleftrightarrow implies iff coloneqq"
)
BREAKS = {",", ";", "&", "\\\\"} | commands("quad qquad forall intertext")
BARS = {"|", "\\|"} | commands("mid vert Vert lvert rvert lVert rVert given middle")
SIGNS, TIMES = {"+", "-"} | commands("pm mp"), commands("cdot times")
OPERATORS = commands("sum prod int")
STACKS, FRACTIONS, BINOMIALS = commands("overset stackrel"), commands("frac dfrac tfrac"), commands("binom dbinom")
WORDS = commands("text textrm textit mbox")
NAMES = WORDS | commands("mathrm mathsf mathbb mathcal mathbf operatorname hat bar tilde vec phantom hphantom color")
ARITY = dict.fromkeys(NAMES | commands("sqrt"), 1) | dict.fromkeys(STACKS | FRACTIONS | BINOMIALS, 2)
GREEK = commands("alpha beta gamma delta epsilon theta kappa lambda mu nu xi pi rho sigma tau phi psi omega")
LETTERS = GREEK | set("abcfghijklmnpqrstuvwxyz")  # d, e and o are seldom variables
INDICES = set("ijklmnt")
KNOWN = {*RELATIONS, *BREAKS, *BARS, *SIGNS, *TIMES, *OPERATORS, *GREEK, *ARITY}

UNPRINTED = r"\\begin\{(verbatim|minted|lstlisting|python|comment|tikzpicture)\}.*?\\end\{\1\}|\\verb(.).*?\2|%[^\n]*"
UNPRINTED_IN_MARKDOWN = r"\A---\r?\n.*?\n---|<!--.*?-->|```.*?```|`[^`\n]*`"
FORMULA = re.compile(
    r"\\begin\{(?P<name>(?:equation|align|alignat|flalign|gather|multline|eqnarray)\*?)\}(.*?)\\end\{(?P=name)\}"
    r"|\$\$(.*?)\$\$|\\\[(.*?)\\\]|\\\((.*?)\\\)|\$((?:\\.|(?!\n\s*\n)[^$\\])+)\$|\\.",
    re.S,
)
TOKEN = re.compile(
    r"(?P<space>\s|~|\{\}|\\[,;:! ]|\\(?:label|tag|hspace)\*?\{[^}]*\}"
    r"|\\(?:begin|end)\{(?:split|aligned|gathered|align\*?|equation\*?)\}"
    r"|\\(?:limits|nolimits|displaystyle|nonumber|notag|qedhere)(?![a-zA-Z]))"
    r"|(?P<open>\\left(?![a-zA-Z])\s*(?:\\[a-zA-Z]+|\\?.)|\\begin\{[^}]*\}|(?:\\[bB]igg?l?\s*)?(?:[(\[]|\\\{)|\{)"
    r"|(?P<close>\\right(?![a-zA-Z])\s*(?:\\[a-zA-Z]+|\\?.)|\\end\{[^}]*\}|(?:\\[bB]igg?r?\s*)?(?:[)\]]|\\\})|\})"
    r"|:=|=:|\\[a-zA-Z]+|\\\\(?:\[[^\]]*\])?|\\?.",
    re.S,
)


@dataclass
class Atom:
    """A token or a bracket, with its arguments and scripts. `head` is the token, or the opening of the bracket."""

    head: str
    start: int
    end: int
    inside: list["Atom"] | None = None
    arguments: list["Atom"] = field(default_factory=list)
    scripts: dict[str, "Atom"] = field(default_factory=dict)

    @property
    def content(self) -> list["Atom"]:
        """Of an argument or a script, with or without braces."""
        return self.inside or [] if self.head == "{" else [self]

    @property
    def is_bracket(self) -> bool:
        return self.inside is not None and self.head != "{"


Row = Sequence[Atom]


@dataclass(frozen=True)
class Edit:
    kind: str
    start: int
    end: int
    new: str

    def applied(self, text: str) -> str:
        before, after = text[: self.start], self.new + text[self.end :]
        joins_a_command = after[:1].isalpha() and re.search(r"\\[a-zA-Z]+\Z", before[-40:])
        return before + " " * bool(joins_a_command) + after


@dataclass(frozen=True)
class Link:
    """The right side is text[start:end]. `lines` run from its equals sign to its end."""

    start: int
    end: int
    lines: range
    following: range  # the lines of the next link of the formula
    last_line: int  # of the formula
    edits: tuple[Edit, ...]


def family(bracket: str) -> str:
    """Plain brackets close each other, as in [0, 1)."""
    if bracket in ("{", "}"):
        return "brace"
    return "pair" if bracket.startswith(("\\left", "\\right", "\\begin", "\\end")) else "plain"


def parsed(text: str, start: int, end: int) -> list[Atom]:
    """A plain bracket that is left open ends with its row or with the group around it."""
    stack = [Atom("{", start, end, [])]

    def close(at: int | None = None) -> None:
        group = stack.pop()
        group.inside = attached(group.inside or [])
        group.end = at or max([group.end, *(atom.end for atom in group.inside)])

    for match in TOKEN.finditer(text, start, end):
        token, role = "\\\\" if match[0].startswith("\\\\") else match[0], match.lastgroup
        if token == "\\\\" or (role == "close" and family(token) != "plain"):
            while family(stack[-1].head) == "plain":
                close()
        if role == "close" and len(stack) > 1 and family(stack[-1].head) == family(token):
            close(match.end())
        elif role != "space":
            atom, row = Atom(token, *match.span(), [] if role == "open" else None), stack[-1].inside
            assert row is not None
            row.append(atom)
            stack += [atom] * (role == "open")
    while len(stack) > 1:
        close()
    return attached(stack[0].inside or [])


def attached(tokens: list[Atom]) -> list[Atom]:
    """Give each token its digits, arguments and scripts. An unknown command takes the braces that follow it."""
    row, rest = [], tokens[::-1]
    while rest:
        atom = rest.pop()
        while atom.head[0].isdigit() and rest and rest[-1].start == atom.end and continues_a_number(rest):
            atom.head, atom.end = atom.head + rest[-1].head, rest.pop().end
        is_unknown = atom.head[0] == "\\" and atom.inside is None and atom.head not in KNOWN
        while rest and (len(atom.arguments) < ARITY.get(atom.head, 0) or (is_unknown and rest[-1].head == "{")):
            atom.arguments.append(rest.pop())
            atom.end = atom.arguments[-1].end
        while len(rest) > 1 and rest[-1].head in ("^", "_"):
            mark, script = rest.pop().head, rest.pop()
            while rest and len(script.arguments) < ARITY.get(script.head, 0):
                script.arguments.append(rest.pop())
                script.end = script.arguments[-1].end
            atom.scripts[mark], atom.end = script, script.end
        row.append(atom)
    return row


def continues_a_number(rest: Row) -> bool:
    return rest[-1].head.isdigit() or (rest[-1].head == "." and len(rest) > 1 and rest[-2].head.isdigit())


def relation(atom: Atom) -> str:
    r"""Its sign, if it is a relation. That of \overset{1}{=} is the one below."""
    if atom.head in STACKS and len(atom.arguments) == 2 and len(below := atom.arguments[1].content) == 1:
        return relation(below[0])
    return atom.head if atom.head in RELATIONS else ""


def split(row: Row, is_cut: Callable[[Atom], bool]) -> list[Row]:
    cuts = [-1, *(i for i, atom in enumerate(row) if is_cut(atom)), len(row)]
    return [row[a + 1 : b] for a, b in zip(cuts, cuts[1:], strict=False) if b > a + 1]


def printed(text: str, is_markdown: bool) -> str:
    """The text with spaces for its comments and code, so that each position stays."""
    pattern = (UNPRINTED_IN_MARKDOWN if is_markdown else UNPRINTED) + r"|(?P<escape>\\.)"
    return re.sub(pattern, lambda m: m["escape"] or re.sub(r"[^\n]", " ", m[0]), text, flags=re.S)


def right_sides(text: str, row: Row) -> Iterator[tuple[Atom, Row]]:
    """Each equals sign, and what follows it up to a relation, the end of the row, or a remark such as ", n > 0"."""

    def ends(atom: Atom) -> bool:
        is_prose = atom.head in WORDS and re.search(r"\{(.*\s|(for|if|and|with|where)\})", source(text, [atom]))
        return bool(relation(atom) or atom.head in BREAKS or is_prose)

    for i, sign in enumerate(row):
        if relation(sign) == "=" and not (i and row[i - 1].head == "\\not"):
            rest = list(row[i + 1 :])
            while rest and rest[0].head in ("&", "\\quad"):
                rest.pop(0)
            side = rest[: next((j for j, atom in enumerate(rest) if ends(atom)), None)]
            while side and side[-1].head in {".", *SIGNS, *TIMES}:
                side.pop()
            if side:
                yield sign, side


def links(text: str, is_markdown: bool = False) -> Iterator[Link]:
    """Those with a right side of at least FEWEST_TOKENS tokens, not counting braces, in which a slip can be made."""
    shown = printed(text, is_markdown)

    def line(position: int) -> int:
        return shown.count("\n", 0, position) + 1

    for formula in FORMULA.finditer(shown):
        if formula.lastindex is None:
            continue
        sides = list(right_sides(shown, parsed(shown, *formula.span(formula.lastindex))))
        lines = [range(line(sign.start), line(side[-1].end) + 1) for sign, side in sides] + [range(0)]
        for i, (_, side) in enumerate(sides):
            tokens = [m for m in TOKEN.finditer(source(shown, side)) if not m["space"] and m[0] not in "{}"]
            edits = tuple(dict.fromkeys(edit for edit in slips(shown, side) if is_tidy(shown, edit)))
            if len(tokens) >= FEWEST_TOKENS and edits:
                yield Link(side[0].start, side[-1].end, lines[i], lines[i + 1], line(formula.end()), edits)


def source(text: str, row: Row) -> str:
    return text[row[0].start : row[-1].end] if row else ""


def is_tidy(text: str, edit: Edit) -> bool:
    """Whether it keeps the lines, leaves none empty, and takes no half of a pair of brackets."""
    old = text[edit.start : edit.end]
    roles = [match.lastgroup for match in TOKEN.finditer(old)]
    rest = text[: edit.start].rpartition("\n")[2] + edit.new + text[edit.end :].partition("\n")[0]
    return "\n" not in old and roles.count("open") == roles.count("close") and bool(rest.strip())


def slips(text: str, row: Row, is_argument: bool = False) -> Iterator[Edit]:
    """Those of the row and of all that is nested in it. Arguments and exponents get no extra factor."""
    has_bars = any(atom.head in BARS for atom in row)
    for part in split(row, lambda atom: bool(relation(atom)) or atom.head in BREAKS | BARS):
        terms = split(part, lambda atom: atom.head in SIGNS)
        yield from wrong_signs(part)
        yield from lost_terms(text, part, terms) if not has_bars else ()
        for term in terms:
            yield from lost_factors(text, term)
            yield from extra_factors(text, term, terms) if not (is_argument or has_bars) else ()
    for before, atom in zip([None, *row], row, strict=False):
        yield from wrong_scripts(text, atom)
        if atom.head in NAMES or atom.head in STACKS or is_differential(text, atom):
            continue
        is_call = atom.is_bracket and before is not None and is_name(before) and before.end == atom.start
        is_call = is_call or (atom.is_bracket and any(part.head == "," for part in atom.inside or ()))
        nested = [argument.inside for argument in atom.arguments if argument.inside]
        if atom.inside:
            # The first group of an array is the format of its columns.
            nested.append(atom.inside[atom.head == "\\begin{array}" :])
        for inner in nested:
            yield from wrong_indices(inner, LETTERS) if is_call or atom.head in BINOMIALS else ()
            yield from slips(text, inner, is_argument or is_call or bool(atom.arguments and atom.head not in FRACTIONS))


def is_name(atom: Atom) -> bool:
    """Whether a bracket after it may hold its arguments."""
    is_word = atom.inside is None and atom.head.lstrip("\\").isalpha() and "^" not in atom.scripts
    return is_word and (atom.head not in KNOWN or atom.head in NAMES | GREEK)


def is_differential(text: str, atom: Atom) -> bool:
    """The d of dx, or a fraction such as d/dx."""
    return bool(re.match(r"(\\[dt]?frac\s*\{\s*)?(d|\\d(?![a-z])|\\partial|\\\w+\{d\})", source(text, [atom])))


def has_dots(text: str, row: Row) -> bool:
    return bool(re.match(r"\\[lcvd]?dots|\.\.\.", source(text, row)))


def wrong_signs(part: Row) -> Iterator[Edit]:
    """A leading minus is lost, and any other sign is turned."""
    for i, (sign, following) in enumerate(zip(part, part[1:], strict=False)):
        if sign.head == "-" and i == 0:
            yield Edit("sign", sign.start, following.start, "")
        elif sign.head in ("+", "-"):
            yield Edit("sign", sign.start, sign.start + 1, "-" if sign.head == "+" else "+")


def lost_terms(text: str, part: Row, terms: Sequence[Row]) -> Iterator[Edit]:
    if len(terms) < 2 or any(has_dots(text, term) for term in terms):
        return
    sign = part[part.index(terms[0][-1]) + 1]
    if source(text, terms[0]) != "0":
        yield Edit("lost term", part[0].start, terms[1][0].start if sign.head == "+" else sign.start, "")
    for before, term in zip(terms, terms[1:], strict=False):
        if source(text, term) != "0":
            yield Edit("lost term", before[-1].end, term[-1].end, "")


def lost_factors(text: str, term: Row) -> Iterator[Edit]:
    """One that a multiplication sign sets off, or a leading number or letter."""
    factors = split(term, lambda atom: atom.head in TIMES)
    for i, factor in enumerate(factors):
        is_needed = any(atom.head in OPERATORS or is_differential(text, atom) for atom in factor)
        if is_needed or has_dots(text, factor) or source(text, factor) == "1":
            continue
        if i:
            yield Edit("factor", factors[i - 1][-1].end, factor[-1].end, "")
        elif len(factors) > 1:
            yield Edit("factor", factor[0].start, factors[1][0].start, "")
        if len(factor) > 1 and (factor[1].head[0] == "\\" or factor[1].head.isalpha() or factor[1].is_bracket):
            first, second = factor[:2]
            is_letter = first.head in LETTERS and not (second.is_bracket and second.start == first.end)
            if (is_letter or (first.head.isdigit() and first.head != "1")) and second.head != "\\choose":
                yield Edit("factor", first.start, second.start, "")


def letters_of(term: Row) -> list[str]:
    """Those that are factors of it, and no function or index of a sum."""
    if any(atom.head in OPERATORS for atom in term):
        return []
    return [
        atom.head
        for atom, after in zip(term, [*term[1:], None], strict=True)
        if atom.head in LETTERS and "_" not in atom.scripts and not (after and after.is_bracket)
    ]


def extra_factors(text: str, term: Row, terms: Sequence[Row]) -> Iterator[Edit]:
    """A 2, or a letter from another term."""
    if source(text, term) in ("0", "1") or has_dots(text, term):
        return
    own = {atom.head for atom in term}
    letters = [letter for other in terms for letter in letters_of(other) if letter not in own]
    needs_a_dot = term[0].head[0].isdigit() or term[0].head in FRACTIONS or term[0].is_bracket
    for factor in ["2", *letters[:1]]:
        yield Edit("factor", term[0].start, term[0].start, factor + (" \\cdot " if needs_a_dot else " "))


def ends_in_one(row: Row) -> bool:
    return len(row) > 2 and row[-2].head in ("+", "-") and row[-1].head == "1" and not row[-1].scripts


def shifted(kind: str, row: Row, has_braces: bool = True, step: str = "+1") -> Edit:
    """Off by one: k-1 becomes k, 2 becomes 3, and n becomes n+1."""
    if ends_in_one(row):
        return Edit(kind, row[-3].end, row[-1].end, "")
    last = row[-1]
    if last.head.isdigit() and not last.scripts and [atom.head for atom in row[:-1]] in ([], ["-"]):
        new = "0" if (kind, last.head) == ("limit", "1") else str(int(last.head) + 1)
        return Edit(kind, last.start, last.end, new if has_braces or len(new) == 1 else f"{{{new}}}")
    if has_braces:
        return Edit(kind, last.end, last.end, step)
    return Edit(kind, last.start, last.end, f"{{{last.head}{step}}}")


def wrong_indices(row: Row, letters: set[str], has_braces: bool = True) -> Iterator[Edit]:
    for item in split(row, lambda atom: atom.head in BREAKS | BARS):
        if ends_in_one(item) or (len(item) == 1 and item[0].head in letters and "^" not in item[0].scripts):
            yield shifted("index", item, has_braces)


def wrong_scripts(text: str, atom: Atom) -> Iterator[Edit]:
    """Of limits, subscripts and exponents."""
    for mark, script in atom.scripts.items():
        row, has_braces = script.content, script.head == "{"
        if not row or script.arguments or atom.head in commands("lim max min sup inf underbrace overbrace"):
            continue
        if atom.head in OPERATORS or (len(atom.scripts) == 2 and (atom.is_bracket or atom.head in BARS)):
            yield from wrong_limits(text, atom, mark)
        elif mark == "_":
            yield from wrong_indices(row, INDICES, has_braces)
        elif not re.fullmatch(r"[-+*T']|\\(top|prime|ast|star|circ|math\w+\{T\})|\(\w\)", source(text, row)):
            if is_differential(text, atom):
                continue
            yield shifted("exponent", row, has_braces)
            if atom.head != "e" and source(text, row) != "1":
                yield Edit("exponent", text.rindex("^", 0, script.start), script.end, "")
            yield from slips(text, row, is_argument=True)


def wrong_limits(text: str, atom: Atom, mark: str) -> Iterator[Edit]:
    """An end moves by one, or from minus infinity to 0. A range that is a set stays."""
    script = atom.scripts[mark]
    row = split(script.content, lambda part: part.head == "=")[-1]
    if "^" not in atom.scripts or any(relation(part) or part.head in BREAKS for part in row):
        return
    if re.fullmatch(r"-\s*\\infty", source(text, row)):
        yield Edit("limit", row[0].start, row[-1].end, "0")
    elif row[-1].head != "\\infty" and (mark == "^" or atom.head == "\\int" or len(row) < len(script.content)):
        yield shifted("limit", row, script.head == "{", "-1" if mark == "^" else "+1")
