"""The chains of one formula, with their sides read in each way that the print allows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sympy import Expr, Symbol

from levysym.algebra.names import plain_name
from levysym.errors import LevySymError, LimitError
from levysym.manuscripts.printed.text import Formula
from levysym.manuscripts.statements.chains import Chain, chains
from levysym.manuscripts.statements.named_laws import named_law, subject_of
from levysym.manuscripts.statements.ranges import restriction_of
from levysym.manuscripts.statements.statement import NamedLaw, Range, Side, Sign
from levysym.tex.notation import Notation
from levysym.tex.reading.choices import Choice, Choices, Conventions
from levysym.tex.reading.grammar import reader_for
from levysym.tex.reading.groups import Item, split
from levysym.tex.reading.mathematics import Mathematics, mathematics
from levysym.tex.reading.parse import LONGEST_FORMULA
from levysym.tex.reading.reader import Glossary, Meanings, Reader, scalar
from levysym.tex.reading.uses import Uses

LONGEST_LABEL = 70
LONGEST_LONE_FORMULA = 16  # in items; a longer one in running text is read only if it has a sign


def symbol(name: str) -> Symbol:
    return Symbol(name if "\\" in name or "{" in name else plain_name(name))


@dataclass(frozen=True)
class Setting:
    """All that the reading of a formula depends on, apart from the formula."""

    notation: Notation
    uses: Uses
    conventions: Conventions
    meanings: Meanings = field(default_factory=dict)  # which the readers fill
    glossary: Glossary | None = None

    def reader(self, items: Sequence[Item], choices: Choices) -> Reader:
        reader = reader_for(items, self.notation, self.uses, symbol, choices)
        return replace(reader, meanings=self.meanings, glossary=self.glossary)


@dataclass(frozen=True)
class ReadChain:
    """`is_note` says that it stands in a label, such as one under a brace."""

    chain: Chain
    sides: tuple[Side, ...]
    signs: tuple[Sign, ...]
    label: str
    restriction: Range | None
    modulus: Expr | None
    is_note: bool
    law: NamedLaw | None
    subject: Expr | None


def items_of(formula: Formula, choices: Choices) -> Mathematics | str:
    """Or the reason why the formula is not read."""
    if (reading := (replace(choices.conventions, letters=frozenset()), choices.flipped)) not in formula.tokenized:
        own = Choices(*reading)
        formula.tokenized[reading] = _items_of(formula, own), own.met
    items, met = formula.tokenized[reading]
    choices.met |= {choice: position for choice, position in met.items() if choice not in choices.met}
    return items


def _items_of(formula: Formula, choices: Choices) -> Mathematics | str:
    if formula.problem:
        return formula.problem
    if len(formula.pieces) > LONGEST_FORMULA:
        return f"The formula has more than {LONGEST_FORMULA} characters."
    try:
        return mathematics(formula.pieces, choices)
    except LimitError as error:
        return str(error)


def read_chains(formula: Formula, setting: Setting) -> list[ReadChain] | str:
    """In the order in which they start, or the reason why the formula is not read."""
    choices = Choices(setting.conventions)
    if isinstance(found := _read(formula, setting, choices), str):
        return found
    for choice in list(choices.met):
        others = _read(formula, setting, Choices(setting.conventions, choice))
        sides = {key: side for other in others for key, side in _by_sign(other)} if isinstance(others, list) else {}
        found = [
            replace(read, sides=tuple(_with_other(s, choice, sides.get(k)) for k, s in _by_sign(read)))
            for read in found
        ]
    return found


def _by_sign(read: ReadChain) -> list[tuple[int, Side]]:
    """A side is known by the position of the sign before it, since that is the same in all readings."""
    positions = [sign.position for sign in read.chain.signs] or [0]
    return list(zip([-1 - positions[0], *positions], read.sides, strict=False))


def _with_other(side: Side, choice: Choice, other: Side | None) -> Side:
    differs = other is not None and (other.value != side.value or other.decimal != side.decimal)
    return replace(side, others={**side.others, choice: other}) if other is not None and differs else side


def _read(formula: Formula, setting: Setting, choices: Choices) -> list[ReadChain] | str:
    if isinstance(printed := items_of(formula, choices), str):
        return printed
    reader, found = setting.reader(printed.items, choices), []
    for items in (printed.items, *printed.notes):
        for chain in sorted(chains(items), key=lambda chain: chain.items[0].position):
            ends = [*(sign.position for sign in chain.signs), len(formula.pieces)]
            is_needed = chain.signs or formula.is_displayed or len(items) <= LONGEST_LONE_FORMULA
            sides = tuple(
                _side(reader, s, end) if is_needed else Side(s) for s, end in zip(chain.sides, ends, strict=True)
            )
            signs = tuple(_sign(chain, formula, i) for i in range(len(chain.signs)))
            modulus = _side(reader, chain.modulus, ends[-1]).value if chain.modulus else None
            label, restriction = _label(chain, formula, 0), restriction_of(chain, reader)
            law, is_note = named_law(chain, reader), items is not printed.items
            first = split(chain.sides[0], "|", r"\mid")[0] if law else chain.sides[0]
            subject = subject_of(first, reader) if law or not formula.is_displayed else None
            found.append(ReadChain(chain, sides, signs, label, restriction, modulus, is_note, law, subject))
    return found


def _sign(chain: Chain, formula: Formula, link: int) -> Sign:
    text, position = chain.signs[link].text, chain.signs[link].position
    place, label = formula.place_of(position), _label(chain, formula, link)
    tag = f"near {chain.tags[link]}" if chain.tags[link] and not chain.has_own_tag else chain.tags[link]
    return Sign(text, place, label, position, chain.doubts.get(link, ""), tag)


def _side(shared: Reader, items: tuple[Item, ...], end: int) -> Side:
    reader, texts = shared.on_trial(), [item.text for item in items]
    bars = [i for i, text in enumerate(texts) if text in ("|", r"\mid")]
    try:
        if (
            len(bars) == 1
            and 0 < bars[0] < len(texts) - 1
            and texts[bars[0] + 1] not in ("_", "^")
            and r"\frac" not in texts
        ):
            return Side(items, reader.opaque(items), ("a bar is read as conditioning",))
        value = scalar(reader.safely(items, end), end)
    except LevySymError as error:
        return Side(items, problem=str(getattr(error, "reason", error)))
    return Side(items, value, tuple(map(_as_clause, reader.doubts)), measures=tuple(reader.measures))


def _as_clause(sentence: str) -> str:
    return (sentence[0].lower() + sentence[1:] if sentence[1].islower() else sentence).rstrip(".")


def _label(chain: Chain, formula: Formula, link: int) -> str:
    """The paper's own number, if the row or another one has one, and the start of the link."""
    items = [
        *(chain.sides[0] if link == 0 else ()),
        *chain.signs[link : link + 1],
        *(chain.sides[link + 1 :] or [()])[0],
    ]
    text = formula.quoted(items[0].position, items[-1].end)
    return " ".join(
        filter(None, [chain.tags[link], text if len(text) <= LONGEST_LABEL else text[:LONGEST_LABEL] + "..."])
    )
