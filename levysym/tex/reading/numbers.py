"""Digits joined into numbers, as they are printed: with a point or a comma, in groups, recurring, or with an exponent.

The text of a number is a decimal such as "1200.5" or "6.67e-4", or a fraction such as "4/3" if its digits recur.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from levysym.algebra.bounded import MOST_DIGITS
from levysym.tex.notation import ELEMENTARY
from levysym.tex.reading.choices import Choice, Choices
from levysym.tex.reading.groups import BRACKETS, Group, Item, inside, spelled
from levysym.tex.reading.spelling import (
    DIGIT_COMMA,
    DOTS,
    EXPECTATIONS,
    INDICATOR,
    ORDERS,
    RELATION_SIGNS,
    THIN,
    WORD,
    Token,
)
from levysym.tex.reading.uses import is_letter

_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?")
_TWO_MEANINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"\d*[.,]\d+|\d+")
_NO_NUMBER = re.compile(r",\d{1,2},\d")  # but a list
_BREAKS = (",", ";", "&", "\\\\", r"\quad", r"\implies", r"\iff")
_ARITHMETIC = ("", "+", "-", r"\cdot", "/", *_BREAKS, *RELATION_SIGNS)
_INDICES = tuple("ijklmn")


@dataclass(frozen=True)
class _Setting:
    """Where the items stand. In a list, a comma between digits is a break."""

    choices: Choices
    is_list: bool = False
    is_enclosed: bool = False  # in brackets or a superscript, where two numbers may be a pair
    is_index: bool = False


def with_numbers(items: Sequence[Item], choices: Choices) -> list[Item]:
    return _joined(items, _Setting(choices))


def _joined(items: Sequence[Item], setting: _Setting) -> list[Item]:
    items = [_bold_one(items, i) if item.text == INDICATOR else item for i, item in enumerate(items)]
    result: list[Item] = []
    index = 0
    while index < len(items):
        item, end = items[index], index + 1
        if isinstance(item, Group):
            item = replace(item, items=tuple(_joined(item.items, _setting_in(item, result, setting))))
        elif _is_digit(item) or (item.text == "." and _is_digit(_at(items, end)) and _starts_a_number(item, result)):
            item, end = _number(items, index, result, setting)
        elif item.text == DIGIT_COMMA:
            item = replace(item, text=",")
        result.append(item)
        index = end
    return result


def _at(items: Sequence[Item], index: int) -> Item:
    return items[index] if 0 <= index < len(items) else Token("", 0)


def _is_digit(item: Item) -> bool:
    return len(item.text) == 1 and item.is_number and not item.word


def _starts_a_number(point: Item, before: Sequence[Item]) -> bool:
    return not point.space and not _at(before, len(before) - 1).is_number


def _bold_one(items: Sequence[Item], index: int) -> Item:
    """Among digits, or as a whole side with no other bold letter near, it is the number and no indicator."""
    before, after = _at(items, index - 1), _at(items, index + 1)
    has_event = after.text in ("_", "{", *BRACKETS)
    among_digits = _is_digit(after) or (before.text == "." and _is_digit(_at(items, index - 2))) or _is_digit(before)
    among_digits |= after.text == "." and not after.space and _is_digit(_at(items, index + 2))
    stands_alone = index > 0 and before.text in _ARITHMETIC and after.text in (*_ARITHMETIC, ".")
    near = [item.text for item in items[max(0, index - 20) : index + 20]]
    stands_alone &= sum(text.startswith((r"\mathbf", r"\boldsymbol")) for text in near) == 1
    return Token("1", items[index].position) if not has_event and (among_digits or stands_alone) else items[index]


def _setting_in(group: Group, before: Sequence[Item], outer: _Setting) -> _Setting:
    last = _at(before, len(before) - 1)
    is_index = outer.is_index or (group.text == "{" and last.text == "_")
    if group.text in ("{", r"\begin", r"\(") or last.text[1:] in ELEMENTARY:
        return _Setting(outer.choices, is_index, last.text == "^", is_index)
    has_a_head = is_letter(last) or last.text in ("{", "'", r"\!", r"\in", WORD, r"\min", r"\max", *EXPECTATIONS)
    is_list = has_a_head or group.text + group.closer not in ("()", "[]", r"\lvert\rvert", r"\lfloor\rfloor")
    return _Setting(outer.choices, is_index or is_list, group.text in BRACKETS, is_index)


def _digits(items: Sequence[Item], start: int, with_commas: bool) -> tuple[str, int]:
    """The digits from the start on, with the marks between them, and where they end."""
    text, index = items[start].text, start + 1
    while index < len(items) and len(text) <= MOST_DIGITS and not _NO_NUMBER.search(text[-8:]):
        last, item = items[index - 1], items[index]
        is_mark = item.text in (".", DIGIT_COMMA) or (with_commas and item.text == ",")
        if _is_digit(item) and (not last.space or last.text == DIGIT_COMMA or _is_next_group(text, items, index)):
            text += item.text
        elif is_mark and _is_digit(last) and _is_digit(_at(items, index + 1)) and _is_tight(last, item):
            text += "." if item.text == "." else ","
        else:
            break
        index += 1
    return text, index


def _is_tight(digit: Item, mark: Item) -> bool:
    return mark.text == DIGIT_COMMA or not (digit.space or mark.space)


def _is_next_group(text: str, items: Sequence[Item], index: int) -> bool:
    """Whether the digits after a space go on with the number, as in 12 500 and 0.123 45."""
    count = 1
    while count < 4 and _is_digit(_at(items, index + count)) and not items[index + count - 1].space:
        count += 1
    decimals = len(re.split("[.,]", text)[-1]) if re.search("[.,]", text) else None
    if decimals is None:
        return count == 3 and not text.startswith("0")
    return items[index - 1].space == THIN and decimals > 0 and (decimals % 3 == 0 or decimals % 5 == 0)


def _number(items: Sequence[Item], start: int, before: Sequence[Item], setting: _Setting) -> tuple[Token, int]:
    typed, end = _digits(items, start, with_commas=True)
    if any(item.text == "," for item in items[start:end]) and not _is_one_number(typed, items, before, end, setting):
        typed, end = _digits(items, start, with_commas=False)
    position, text = items[start].position, _plain(typed, items[start].position, setting.choices)
    if text is None:  # as in 1.2.3
        text, end = re.split("[.,]", typed)[0] or ".", start + max(1, len(re.split("[.,]", typed)[0]))
    elif recurring := _recurring(text, items, end, setting.choices):
        text, end = recurring
    elif _at(items, end).text == DOTS and "." in text and _at(items, end + 1).text in (*_ARITHMETIC, "."):
        end += 1  # the digits are cut off
    elif not setting.is_index and (exponent := _exponent(text, items, end, setting.choices)):
        text, end = text + exponent[0], exponent[1]
    return Token(text, position, space=items[end - 1].space, last=items[end - 1].end), end


def _plain(typed: str, position: int, choices: Choices) -> str | None:
    """With a point for its decimal mark, and no other marks."""
    mark = choices.conventions.decimal_mark
    if _TWO_MEANINGS.fullmatch(typed):
        is_decimal, is_settled = ("." in typed, mark != ",") if "." in typed else (mark == ",", bool(mark))
        is_decimal ^= not is_settled and choices.flips(Choice.THOUSANDS, position)
        is_decimal ^= "." in typed and is_settled and choices.flips(Choice.POINT, position)
        return re.sub("[.,]", "." * is_decimal, typed)
    if _GROUPED.fullmatch(typed):
        return typed.replace(re.findall("[.,]", typed)[0], "").replace(",", ".")
    return typed.replace(",", ".") if _DECIMAL.fullmatch(typed) else None


def _is_one_number(typed: str, items: Sequence[Item], before: Sequence[Item], end: int, setting: _Setting) -> bool:
    """Whether digits with a bare comma are one number, and not a list or the end of one equation and the next."""
    mark, is_grouped = setting.choices.conventions.decimal_mark, bool(_GROUPED.fullmatch(typed))
    earlier, later = [item.text for item in before[-12:]], [item.text for item in items[end : end + 12]]
    whole, _, decimals = typed.partition(",")
    in_a_list = earlier[-1:] == [","] and not before[-1].space
    in_a_list |= later[:2] == [",", DOTS] or (later[:1] == [DOTS] and len(decimals) < 2)
    in_a_list |= len(later) > 1 and later[0] == "," and not items[end].space and later[1] not in _BREAKS
    if in_a_list or setting.is_index or not (is_grouped or _DECIMAL.fullmatch(typed)):
        return False
    if setting.is_list and mark != ",":
        return False
    is_likely = mark == "," or is_grouped or whole == "0"
    next_sign = next((text for text in later if text in RELATION_SIGNS or text in _BREAKS), "")
    last_sign = next((text for text in reversed(earlier) if text in RELATION_SIGNS), "")
    if setting.is_list:
        usual = False
    elif setting.is_enclosed:
        usual = mark == "," or (is_likely and bool(earlier))
    elif _follows_a_name(before) and (later or [""])[0] in ("", ".", *_BREAKS):
        name = earlier[-2]
        counts_on = decimals == str(int(whole[-9:]) + 1) if whole.isdigit() else False
        usual = (is_grouped and not counts_on) or (name not in _INDICES and (mark == "," or not (mark or counts_on)))
        usual |= name not in _INDICES and whole == "0" and len(decimals) > 1
    elif last_sign and next_sign in RELATION_SIGNS:
        is_a_side = earlier[-1] == last_sign and later[0] == next_sign
        usual = mark == "," or ((is_likely or is_a_side) and last_sign not in ORDERS and next_sign not in ORDERS)
    else:
        return True
    return usual != setting.choices.flips(Choice.COMMA, items[end - 1].position)


def _follows_a_name(before: Sequence[Item]) -> bool:
    texts = ["", "", "", "", *(item.text for item in before[-5:])]
    start = -4 if texts[-3] == "_" else -2
    is_alone = texts[start - 1] in ("", r"\text", *_BREAKS)
    return texts[-1] == "=" and len(before) >= -start and is_letter(before[start]) and is_alone


def _recurring(text: str, items: Sequence[Item], end: int, choices: Choices) -> tuple[str, int] | None:
    r"""As in 1.\overline{3}, 0.\dot{1}4285\dot{7} and 0.1(6)."""
    if "." not in text and _at(items, end).text in (".", ",", DIGIT_COMMA) and not items[end].space:
        text, end = text + ".", end + 1

    def marked(index: int, *marks: str) -> str:
        digits = spelled(inside(_at(items, index + 1))) if _at(items, index).text in marks else ""
        return digits if digits.isdigit() and digits.isascii() else ""

    period, following = marked(end, r"\bar", r"\dot"), _at(items, end)
    in_brackets = spelled([following])[1:-1] if following.text == "(" and not items[end - 1].space else ""
    if "." not in text or len(text + period + in_brackets) > 200:
        return None
    if re.fullmatch("[0-9]+", in_brackets) and (text[-1] == "." or choices.flips(Choice.RECURRING, following.position)):
        return _as_fraction(text, in_brackets), end + 1
    if not period:
        return None
    end = last = end + 2
    while _is_digit(_at(items, last)) and last < end + 200:
        last += 1
    if items[end - 2].text == r"\dot" and (closing := marked(last, r"\dot")):
        period, end = period + spelled(items[end:last]) + closing, last + 2
    return _as_fraction(text, period), end


def _as_fraction(start: str, period: str) -> str:
    places = len(start.partition(".")[2])
    value = Fraction(start + "0") + Fraction(int(period), (10 ** len(period) - 1) * 10**places)
    return f"{value.numerator}/{value.denominator}"


def _exponent(text: str, items: Sequence[Item], end: int, choices: Choices) -> tuple[str, int] | None:
    """As in 6.67e-4. With a small whole number, 2e-1 is more often twice e, less one."""
    letter, has_sign = _at(items, end), _at(items, end + 1).text in ("+", "-")
    first = end + 1 + has_sign
    if letter.text not in ("e", "E", r"\mathrm{E}") or not _is_digit(_at(items, first)):
        return None
    digits, last = _digits(items, first, with_commas=False)
    ends_there = _at(items, last).text not in ("^", "_", "!") and ("." in text or not is_letter(_at(items, last)))
    if any(item.space for item in items[end - 1 : first]) or not digits.isdigit() or len(digits) > 3 or not ends_there:
        return None
    is_sure = not has_sign or text == "1" or digits.startswith("0")
    if is_sure or ("." in text) != choices.flips(Choice.E_NOTATION, letter.position):
        return f"e{spelled(items[end + 1 : first])}{digits}", last
    return None
