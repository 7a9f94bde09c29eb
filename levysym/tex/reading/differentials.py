"""Find the differential that closes an integral: dx, dF(x), F(dx) or a fraction with dx on top."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from levysym.tex.notation import ACCENTS, FONTS
from levysym.tex.reading.groups import BRACKETS, Cursor, Group, Item, inside, leaves, mentions
from levysym.tex.reading.reader import RELATIONS
from levysym.tex.reading.spelling import DIFFERENTIAL, EXPECTATIONS, Token
from levysym.tex.reading.uses import is_letter, name_length

D = ("d", DIFFERENTIAL)


@dataclass(frozen=True)
class Differential:
    """It takes up the items from `start` to `stop`. `measure` is the function or quantity before or after the d."""

    start: int
    stop: int
    variable: Sequence[Item]
    measure: Sequence[Item] = ()
    stand_in: Sequence[Item] = ()  # what is left of a fraction


def _before_its_variable(items: Sequence[Item], i: int) -> Differential | None:
    """dx or dF(x)."""
    if items[i].text not in D or (i > 0 and items[i - 1].text in ("^", "_")) or i + 1 == len(items):
        return None
    after = Cursor(items[i + 1 : i + 12], items[i].position)
    first = after.peek()
    if not (is_letter(first) or first.text in EXPECTATIONS):
        return None
    has_accent = after.advance().text[1:] in ACCENTS | FONTS
    letter = next(leaves([after.advance()]), first).text if has_accent and after.peek().text else first.text
    after.scripts()
    after.take(r"\!")
    group, is_a_law = after.bracket(BRACKETS), first.text in (*EXPECTATIONS, "P")
    if group is not None and (
        is_a_law or letter.strip("}")[-1].isupper() or (letter[0] == "\\" and len(group.items) == 1)
    ):
        variable = [token for token in leaves(group.items) if is_letter(token)][-1:] if is_a_law else group.items
        return Differential(i, i + 1 + after.index, variable, items[i + 1 : i + 1 + after.index])
    length = name_length(items[i + 1 : i + 6])
    return Differential(i, i + 1 + length, items[i + 1 : i + 1 + length]) if length else None


def _inside_a_measure(items: Sequence[Item], i: int) -> Differential | None:
    """F(dx) or P(X ∈ dx)."""
    group = items[i]
    if not isinstance(group, Group) or group.text not in BRACKETS or i == 0 or mentions(group.items, r"\int"):
        return None
    texts = [",", *(item.text for item in group.items)]
    place = next((k for k, text in enumerate(texts[1:-1]) if text in D and texts[k] in (r"\in", ",", "+")), None)
    start = i - 1
    while start >= 2 and items[start - 1].text in ("^", "_"):
        start -= 2
    start -= bool(start and items[start].text == "{")
    length = 0 if place is None else name_length(group.items[place + 1 :])
    if place is None or not length or not (is_letter(items[start]) or items[start].text in EXPECTATIONS):
        return None
    return Differential(start, i + 1, group.items[place + 1 : place + 1 + length], items[start : i + 1])


def _on_top_of_a_fraction(items: Sequence[Item], i: int) -> Differential | None:
    if items[i].text != r"\frac" or i + 2 >= len(items):
        return None
    top, bottom, position = inside(items[i + 1]), inside(items[i + 2]), items[i].position
    if not top or not bottom or bottom[0].text in D:
        return None
    for k in range(len(top)):
        if (found := differential_at(top, k)) and found.stop == len(top) and not found.measure:
            rest = Group("{", position, "", (*top[:k],) or (Token("1", position),), "}", position)
            return Differential(i, i + 3, found.variable, stand_in=[items[i], rest, items[i + 2]])
    return None


def differential_at(items: Sequence[Item], i: int) -> Differential | None:
    return _before_its_variable(items, i) or _inside_a_measure(items, i) or _on_top_of_a_fraction(items, i)


def differentials(items: Sequence[Item]) -> Iterator[Differential]:
    """Those before the next relation that close no integral among the items."""
    depth, i = 0, 0
    while i < len(items) and items[i].text not in RELATIONS:
        depth += items[i].text == r"\int"
        found = differential_at(items, i)
        if found and depth:
            depth -= 1
        elif found:
            yield found
        i = found.stop if found else i + 1


def variables_of_integration(items: Sequence[Item]) -> tuple[str, ...]:
    tokens = list(leaves(items))
    if not any(token.text == r"\int" for token in tokens):
        return ()
    pairs = zip(tokens, tokens[1:], strict=False)
    return tuple(dict.fromkeys(second.text for first, second in pairs if first.text in D and is_letter(second)))
