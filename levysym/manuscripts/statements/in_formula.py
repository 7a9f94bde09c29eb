"""The statements of one formula, with the ranges, cases and reasons that stand beside them in it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from levysym.manuscripts.printed.text import Formula
from levysym.manuscripts.statements import cues
from levysym.manuscripts.statements.chains import FOR_ALL, IFF, IMPLIES, NEAR
from levysym.manuscripts.statements.formulas import ReadChain, Setting, read_chains
from levysym.manuscripts.statements.statement import STATEMENT_ONLY, Range, Role, Side, Sign, Statement
from levysym.tex.reading.spelling import ASKED, DEFINES

_CASE_WORD = re.compile(rf"\(?(?:{cues.IF}|{cues.FOR}|at\b)")
_CASE_IN_WORDS = re.compile(rf"{cues.IF} \w|{cues.RANGE_IN_WORDS.pattern}")


class _Part(NamedTuple):
    statement: Statement
    read: ReadChain


def statements_of(formula: Formula, blank: Statement, setting: Setting) -> Iterator[Statement]:
    """`blank` has what they all take from their sentence."""
    chains = read_chains(formula, setting)
    if isinstance(chains, str):
        signs = tuple(
            Sign("=", piece.place, "formula", i) for i, piece in enumerate(formula.pieces) if piece.text == "="
        )
        yield replace(blank, sides=(Side(()),) * (len(signs) + 1), signs=signs, reason=f"not read: {chains}")
        return
    blank = replace(
        blank,
        is_whole_formula=len(chains) == 1,
        is_standing=not any(map(_is_an_equation, chains)),
        modulus=sp.Integer(modulus[:9]) if (modulus := setting.conventions.modulus) else None,
    )
    if not chains:
        yield replace(blank, is_whole_formula=False)
    parts = [_Part(_statement(read, blank, formula), read) for read in chains]
    for i, part in enumerate(parts):
        yield _with_its_neighbours(part, parts[max(0, i - NEAR) : i], parts[i + 1 : i + 1 + NEAR], is_first=i == 0)


def _is_an_equation(read: ReadChain) -> bool:
    return bool(read.signs) and read.restriction is None


def _statement(read: ReadChain, blank: Statement, formula: Formula) -> Statement:
    role, is_conditional = blank.role, _is_a_case(read) or IFF in (read.chain.lead, read.chain.trail)
    if any(sign.text == ASKED for sign in read.signs):
        role = Role.ASKED
    elif role is Role.CLAIMED and read.signs and (read.signs[0].text == ":=" or read.signs[-1].text in DEFINES):
        role = Role.DEFINED
    elif role is Role.CLAIMED and is_conditional:
        role = Role.ASSUMED
    return replace(
        blank,
        sides=read.sides,
        signs=read.signs,
        place=formula.place_of(read.chain.items[0].position),
        label=read.label,
        keys=read.chain.keys,
        law=read.law,
        subject=read.subject,
        follows_an_arrow=read.chain.lead in (IMPLIES, IFF),
        role=role,
        restriction=read.restriction,
        modulus=blank.modulus if read.modulus is None else read.modulus,
        holds_until=STATEMENT_ONLY if (is_conditional or read.is_note) and role is not Role.DEFINED else None,
    )


def _is_a_case(read: ReadChain) -> bool:
    """Whether it stands after "if" or "for", or sets a letter to a number before an arrow."""
    if _CASE_WORD.match(read.chain.lead):
        return True
    if read.chain.trail != IMPLIES or read.chain.lead == IMPLIES or [sign.text for sign in read.signs] != ["="]:
        return False
    name, value = (side.value for side in read.sides)
    return isinstance(name, sp.Symbol) and value is not None and bool(value.is_number)


def _share_a_row(first: _Part, second: _Part) -> bool:
    a, b = first.read.chain, second.read.chain
    return a.rows[0] <= b.last_row and b.rows[0] <= a.last_row and not (first.read.is_note or second.read.is_note)


def _with_its_neighbours(part: _Part, earlier: Sequence[_Part], later: Sequence[_Part], is_first: bool) -> Statement:
    """A later row with no equation speaks of all rows. In "a = b, where b = c" the second holds for the first."""
    statement, chain = part.statement, part.read.chain
    equations = [other for other in (*earlier, part, *later) if _is_an_equation(other.read)]
    beside = [
        other for other in earlier if _share_a_row(part, other) or chain.lead == IMPLIES == other.read.chain.trail
    ]
    after = [o for o in later if _share_a_row(part, o) or not any(_share_a_row(o, equation) for equation in equations)]
    cases = [o.statement for o in (*beside, *after) if _is_an_equation(o.read) and _is_a_case(o.read)]
    explanations = [
        other.statement
        for other in after
        if _is_an_equation(other.read) and (is_first or cues.EXPLAINS.match(other.read.chain.lead))
    ]
    is_conditional = cases or _CASE_IN_WORDS.search(chain.trail)
    signs = (_with_reasons(sign, row, after) for sign, row in zip(statement.signs, chain.rows, strict=False))
    return replace(
        statement,
        signs=tuple(signs),
        range=_range([*beside, *after]),
        clauses=(*explanations, *cases),
        holds_until=STATEMENT_ONLY if is_conditional else statement.holds_until,
    )


def _range(others: Sequence[_Part]) -> Range:
    found = Range()
    for statement, read in others:
        found |= statement.restriction or Range()
        if read.chain.lead == FOR_ALL or cues.UNIVERSAL.search(read.chain.lead + " "):
            found |= Range(quantified=statement.first_letters)
    return found


def _with_reasons(sign: Sign, row: int, after: Sequence[_Part]) -> Sign:
    reasons = (o.statement for o in after if o.read.chain.rows[0] == row and cues.REASON.match(o.read.chain.lead))
    return replace(sign, reasons=tuple(equation for reason in reasons for equation in reason.equations))
