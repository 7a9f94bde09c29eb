"""Put a formula's chains and its sentence's frame together, in the order of the text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Expr

from levysym.errors import LevySymError, ParseError
from levysym.manuscripts.printed.text import Annotation, Boundary, Formula, Omission, PrintedText
from levysym.manuscripts.statements import cues
from levysym.manuscripts.statements.chains import FOR_ALL, IFF, IMPLIES
from levysym.manuscripts.statements.conventions import conventions_by_sentence
from levysym.manuscripts.statements.cues import Reach
from levysym.manuscripts.statements.formulas import ReadChain, Setting, items_of, read_chains
from levysym.manuscripts.statements.framing import Frame, frames, last_sentence
from levysym.manuscripts.statements.sentences import Sentence, sentences
from levysym.manuscripts.statements.statement import (
    FORMULA_ONLY,
    Document,
    Entry,
    Instruction,
    Range,
    Role,
    Side,
    Sign,
    Statement,
)
from levysym.tex.notation import NO_NOTATION, Notation, notation_from
from levysym.tex.reading.choices import Choices, Conventions
from levysym.tex.reading.spelling import ASKED, DEFINES, EQUALS
from levysym.tex.reading.uses import Uses, constants_set

FOR_THE_NEXT_FORMULA = ("skip", "expect refuted")
_THEOREMS = re.compile("theorem|thm|lem|prop|cor")
_CASE_WORD = re.compile(rf"\(?(?:{cues.IF}|{cues.FOR}|at\b)")
_MODULUS = re.compile(r"[ ,(]*mod(?:ulo)? (\d{1,9})\b")


def document(text: PrintedText) -> Document:
    found = sentences(text.blocks)
    framed = frames(found, text.blocks)
    conventions, uses = _survey(text, found, framed)
    entries: dict[int, list[Entry]] = {}
    notation, instruction = NO_NOTATION, ""
    for number, block in enumerate(text.blocks):
        if isinstance(block, Formula):
            frame = framed[number]
            setting = Setting(notation, uses, conventions[frame.sentence])
            made = list(_statements(block, number, setting, frame, found))
            if block.is_displayed or any(sign.text in EQUALS for statement in made for sign in statement.signs[1:]):
                made, instruction = [_instructed(statement, instruction) for statement in made], ""
            entries[number] = [*made]
        elif isinstance(block, Annotation) and " ".join(block.text.split()) in FOR_THE_NEXT_FORMULA:
            instruction = block.text.split()[0]
        elif isinstance(block, Annotation):
            notation, entries[number] = _annotated(block, Setting(notation, uses, Conventions()))
        elif isinstance(block, Omission) or (isinstance(block, Boundary) and block.kind in ("begin", "end", "section")):
            entries[number] = [block]
    return Document(tuple(_in_its_sentence(entry, entries, framed, found) for own in entries.values() for entry in own))


def _survey(text: PrintedText, found: Sequence[Sentence], framed: dict[int, Frame]) -> tuple[list[Conventions], Uses]:
    """How the whole text uses its letters. An e or a π that gets a value is a parameter from that section on."""
    conventions, uses = list(conventions_by_sentence(found, text.blocks)), Uses()
    first_set: dict[str, int] = {}
    for number, frame in framed.items():
        formula = text.blocks[number]
        printed = items_of(formula, Choices(conventions[frame.sentence])) if isinstance(formula, Formula) else ""
        if not isinstance(printed, str) and len(printed.items) > 1:
            uses.count(printed.items)
            first_set = dict.fromkeys(constants_set(printed.items), found[frame.sentence].section) | first_set
    letters = (frozenset(name for name, section in first_set.items() if section <= s.section) for s in found)
    return [replace(own, letters=names) for own, names in zip(conventions, letters, strict=True)], uses


def _annotated(annotation: Annotation, setting: Setting) -> tuple[Notation, list[Entry]]:
    """The notation from here on. Other annotations are passed on."""
    notation, (word, _, rest) = setting.notation, " ".join(annotation.text.split()).partition(" ")
    try:
        if word == "notation":
            return replace(notation_from(rest.strip("\"'")), functions=notation.functions), []
        if word == "functions":
            return replace(notation, functions=(*notation.functions, *re.findall(r"[^,$\s]+", rest))), []
        name = None if annotation.name is None else _name(annotation.name, setting)
    except LevySymError as error:
        return notation, [Instruction(annotation.text, annotation.place, error=error)]
    return notation, [Instruction(annotation.text, annotation.place, name)]


def _name(formula: Formula, setting: Setting) -> sp.Basic:
    choices = Choices(replace(setting.conventions, letters=frozenset()))
    if isinstance(printed := items_of(formula, choices), str):
        raise ParseError(printed)
    setting.uses.count(printed.items)
    return setting.reader(printed.items, choices).safely(printed.items, len(formula.pieces))


def _instructed(statement: Statement, instruction: str) -> Statement:
    if instruction == "skip":
        return replace(statement, reason="skipped by an annotation")
    return replace(statement, is_known_erratum=True) if instruction == "expect" else statement


def _statements(
    formula: Formula, number: int, setting: Setting, frame: Frame, found: Sequence[Sentence]
) -> Iterator[Statement]:
    blank = Statement(
        (Side(()),),
        (),
        formula.place,
        "formula",
        number,
        frame.sentence,
        formula.is_displayed,
        setting.notation,
        frame.role,
        cites=(*found[frame.sentence].cites, *formula.cites),
        words_before=frame.before,
        words_after=frame.after,
    )
    chains = read_chains(formula, setting)
    if isinstance(chains, str):
        signs = tuple(Sign("=", piece.place, "formula") for piece in formula.pieces if piece.text == "=")
        yield replace(blank, sides=(Side(()),) * (len(signs) + 1), signs=signs, reason=f"not read: {chains}")
        return
    has_equation = any(read.signs and read.restriction is None for read in chains)
    blank = replace(blank, is_whole_formula=len(chains) == 1, is_standing=not has_equation)
    made = [_statement(read, blank, formula, setting.conventions) for read in chains]
    for i, statement in enumerate(made):
        beside = [
            j for j in range(max(0, i - 12), min(len(made), i + 13)) if j != i and _share_a_row(chains[i], chains[j])
        ]
        beside += [j for j in range(i + 1, min(len(made), i + 13)) if j not in beside and _is_for_all_rows(chains, j)]
        yield _in_its_row(statement, chains[i], [(made[j], chains[j]) for j in beside], i == 0)


def _statement(read: ReadChain, blank: Statement, formula: Formula, conventions: Conventions) -> Statement:
    chain, role = read.chain, blank.role
    if any(sign.text == ASKED for sign in read.signs):
        role = Role.ASKED
    elif role is Role.CLAIMED and read.signs and read.signs[0].text in DEFINES:
        role = Role.DEFINED
    elif role is Role.CLAIMED and (_is_a_case(read) or IFF in (chain.lead, chain.trail)):
        role = Role.ASSUMED
    stated = _MODULUS.match(blank.words_after) or re.search(r"\bmod(?:ulo)? (\d{1,9})\b", blank.words_before)
    modulus: Expr | None = read.modulus
    if modulus is None and (digits := stated[1] if stated else conventions.modulus[:9]):
        modulus = sp.Integer(digits)
    is_passing = _is_a_case(read) or (read.is_note and role is not Role.DEFINED) or IFF in (chain.lead, chain.trail)
    return replace(
        blank,
        sides=read.sides,
        signs=read.signs,
        place=formula.place_of(chain.items[0].position),
        label=read.label,
        role=role,
        restriction=read.restriction,
        modulus=modulus,
        holds_until=FORMULA_ONLY if is_passing else None,
    )


def _is_a_case(read: ReadChain) -> bool:
    """Whether it stands after "if" or "for", or sets a letter to a number before an arrow."""
    is_a_setting = (
        len(read.sides) == 2 and all(side.value is not None for side in read.sides) and read.signs[0].text == "="
    )
    is_a_setting = is_a_setting and read.sides[0].value.is_Symbol and read.sides[1].value.is_number
    opens = read.chain.trail == IMPLIES and read.chain.lead != IMPLIES and is_a_setting
    return bool(_CASE_WORD.match(read.chain.lead)) or opens


def _is_for_all_rows(chains: Sequence[ReadChain], index: int) -> bool:
    """Whether it is a condition in a row with no equation."""
    near = chains[max(0, index - 12) : index + 12]
    beside = (other for other in near if other is chains[index] or _share_a_row(chains[index], other))
    return all(other.restriction is not None or not other.signs for other in beside)


def _share_a_row(first: ReadChain, second: ReadChain) -> bool:
    a, b = first.chain, second.chain
    return a.rows[0] <= b.last_row and b.rows[0] <= a.last_row and not (first.is_note or second.is_note)


def _in_its_row(
    statement: Statement, read: ReadChain, beside: Sequence[tuple[Statement, ReadChain]], is_first: bool
) -> Statement:
    """With the range and the hypotheses that stand beside it. In "a = b, where b = c" the later ones hold already."""
    own = Range()
    for other, other_read in beside:
        own |= other.restriction or Range()
        if other_read.chain.lead == FOR_ALL or cues.UNIVERSAL.search(other_read.chain.lead + " "):
            own |= Range(quantified=frozenset(other.sides[0].value.free_symbols if other.sides[0].value else ()))
    cases = [
        other for other, other_read in beside if other.signs and other.restriction is None and _is_a_case(other_read)
    ]
    is_worded = bool(cues.RANGE_IN_WORDS.search(read.chain.trail)) or bool(re.match(rf"{cues.IF} \w", read.chain.trail))
    later = [
        other for other, _ in beside if other.place >= statement.place and other.signs and other.restriction is None
    ]
    reasons = [
        (other_read.chain.rows[0], other.equations)
        for other, other_read in beside
        if cues.REASON.match(other_read.chain.lead)
    ]
    signs = (
        replace(sign, reasons=tuple(e for row, equations in reasons for e in equations if row == own_row))
        for sign, own_row in zip(statement.signs, read.chain.rows, strict=False)
    )
    return replace(
        statement,
        signs=tuple(signs),
        range=own,
        clauses=tuple(later if is_first else cases),
        holds_until=FORMULA_ONLY if cases or is_worded else statement.holds_until,
    )


def _in_its_sentence(
    entry: Entry, entries: dict[int, list[Entry]], framed: dict[int, Frame], found: Sequence[Sentence]
) -> Entry:
    """With the range, the hypotheses and the clauses that the other formulas of its sentence give."""
    if not isinstance(entry, Statement):
        return entry
    frame = framed[entry.formula]

    def limited(statement: Statement) -> Statement:
        reach = _reach(statement, framed[statement.formula], found)
        return (
            statement
            if reach is Reach.LASTING
            else replace(statement, holds_until=last_sentence(found, frame.sentence, reach))
        )

    def of(numbers: Sequence[int]) -> list[Statement]:
        return [limited(other) for number in numbers for other in entries[number] if isinstance(other, Statement)]

    clauses, own = of(frame.clauses), entry.range
    for other in (*clauses, *of(frame.hypotheses)):
        own |= other.restriction or Range()
        letters = frozenset(other.sides[0].value.free_symbols if other.sides[0].value is not None else ())
        if cues.UNIVERSAL.search(other.words_before):
            own |= Range(quantified=letters)
    if cues.RANGE_IN_WORDS.match(frame.after.lstrip(" ,(")) or cues.RANGE_IN_WORDS.match(frame.before.lstrip()):
        own |= Range(unclear=frozenset(entry.sides[0].value.free_symbols if entry.sides[0].value is not None else ()))
    cases = [
        s for s in (*clauses, *of(frame.hypotheses)) if s.signs and s.restriction is None and s.role is Role.ASSUMED
    ]
    ends = [
        s.holds_until
        for s in (limited(entry), *(cases if entry.restriction is None else ()))
        if s.holds_until is not None
    ]
    if frame.has_worded_hypothesis and entry.role is not Role.DEFINED:
        ends.append(last_sentence(found, frame.sentence, Reach.PASSAGE) or frame.sentence)
    reasons = tuple(e for other in of(frame.reasons) for e in other.equations)
    signs = tuple(replace(sign, reasons=(*sign.reasons, *reasons)) for sign in entry.signs)
    return replace(
        entry, signs=signs, range=own, clauses=(*clauses, *entry.clauses), holds_until=min(ends, default=None)
    )


def _reach(statement: Statement, frame: Frame, found: Sequence[Sentence]) -> Reach:
    """An inequality after "for", or in a theorem, lasts. One after "if" holds for its paragraph."""
    if statement.restriction is None or frame.reach is Reach.LASTING:
        return frame.reach
    in_a_theorem = any(map(_THEOREMS.match, found[frame.sentence].environments))
    return Reach.LASTING if in_a_theorem or frame.reach is Reach.PARAGRAPH else Reach.PARAGRAPH
