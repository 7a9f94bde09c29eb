"""What a statement defines: a lone name on its left, or one after =: on its right."""

import re

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.manuscripts.context import Context, Definition, names_in
from levysym.manuscripts.links import Link
from levysym.manuscripts.stated import fixed_letters
from levysym.manuscripts.statements.statement import ARGUMENT, Side, Statement
from levysym.tex.notation import Notation
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.spelling import EQUALS, EXPECTATIONS

DEFINING_WORDS = re.compile(r"\b(?:let|put|set|define|write|now|where|with) $")
UNITS = re.compile(
    r"\W*(?:per|h|min|s|ms|percent|(?:hour|minute|second|day|week|month|year|job|customer|euro|dollar)s?)\b"
)
RUNNING_LETTERS = frozenset("i j k l m n s t u v w x y z alpha theta".split())


def defined_name(statement: Statement, context: Context) -> Expr | None:
    """The lone symbol or call on the left, unless an annotation has said what it is."""
    first, second = statement.sides[:2]
    if (
        not _is_a_name(first)
        or statement.signs[0].text not in (*EQUALS, ":=")
        or statement.modulus is not None
        and statement.signs[0].text != "="
    ):
        return None
    known = context.definitions.get(key_of(first.value))
    if known is None:
        return first.value
    # A decimal for a quantity whose formula and parameters are all given is a claim.
    is_computed = not known.is_special and all(other in context.definitions for other in names_in(known.value))
    has_decimal = len(second.items) == 1 and "." in second.items[0].text
    return None if known.is_annotation or (is_computed and has_decimal) else first.value


def squared_name(side: Side, context: Context) -> sp.Symbol | None:
    """The σ of σ², if it has no formula yet."""
    base, exponent = (None, None) if side.value is None else side.value.as_base_exp()
    is_a_letter = isinstance(base, sp.Symbol) and not set("[(") & set(base.name)
    return base if exponent == 2 and is_a_letter and base not in context.definitions else None


def _is_a_name(side: Side) -> bool:
    name = side.value
    is_worked_out = any(item.text in (r"\frac", r"\cdot", "/", "+", "-") for item in side.items)  # as a + b − b is
    if isinstance(name, AppliedUndef):
        return all(arg.is_Symbol for arg in name.args) and len(set(name.args)) == len(name.args) and not is_worked_out
    if not isinstance(name, sp.Symbol):
        return False
    return not is_worked_out and ("\\" in name.name or "(" in name.name or all(item.text != "(" for item in side.items))


def key_of(name: Expr) -> sp.Symbol | sp.FunctionClass:
    return name if isinstance(name, sp.Symbol) else name.func


def status_of_definition(name: Expr, value: Expr, is_defined: bool, notation: Notation) -> tuple[str, str]:
    """The status and the evidence of a link that may define, if nothing else comes of it. `is_defined` says it does."""
    if not isinstance(name, (sp.Symbol, AppliedUndef)):
        return "unchecked", "a definition"
    if key_of(name) in names_in(value) and not is_defined:
        return "undecided", "a recursion, or an equation to be solved; `levysym: let ...` would supply its solution"
    if is_defined or not key_of(name).name.startswith(EXPECTATIONS):
        return "unchecked", "a definition"
    shown = Link(name, name, notation).show(name)
    return "undecided", f"it gives a formula for {shown}; `levysym: let {shown} = ...` would tie that to a model"


def record(name: Expr | None, statement: Statement, context: Context) -> None:
    sides, signs, until = statement.sides, statement.signs, statement.holds_until
    if signs[-1].text == "=:" and isinstance(sides[-1].value, sp.Symbol) and sides[-2].value is not None:
        _define(sides[-1].value, sides[-2], statement, context)
    if name is None:
        # As in "let λ/(cμ) = ρ".
        if DEFINING_WORDS.search(statement.words_before) and len(sides) == 2 and _is_a_name(sides[1]):
            context.weaken(key_of(sides[1].value))
        return
    equations = next((i for i, sign in enumerate(signs) if sign.text not in (*EQUALS, ":=")), len(signs))
    usable = [
        side for side in sides[1 : 1 + equations] if side.value is not None and key_of(name) not in names_in(side.value)
    ]
    # Among equals the first is taken, since a later one may hold a slip or be rounded.
    side = min(usable, key=_unknown_quantities, default=None)
    lower_name = sides[0].under(Choice.LOWER_SIGN).value
    has_two_values = side is not None and Choice.LOWER_SIGN in side.others and lower_name == name
    if side is None or has_two_values or statement.modulus is not None:
        (context.forget if until is None else context.weaken)(key_of(name))
        return
    _define(name, side, statement, context)
    if lower_name != name and lower_name is not None:  # as x± = a ± b does
        _define(lower_name, side.under(Choice.LOWER_SIGN), statement, context)


def reintroduced(side: Side) -> tuple[sp.Symbol | sp.FunctionClass, ...]:
    """The names to which words give a new meaning: as a number, and as a function."""
    return (sp.Symbol(name := key_of(side.value).name), sp.Function(name)) if _is_a_name(side) else ()


def _define(name: Expr, side: Side, statement: Statement, context: Context) -> None:
    is_function, place = isinstance(name, AppliedUndef), statement.signs[0].place
    readings = {choice: other.value for choice, other in side.others.items() if choice is not Choice.LOWER_SIGN}
    has_doubts = side.doubts or side.measures or any(sign.doubt for sign in statement.signs)
    letters = sp.Tuple(name, side.value).free_symbols
    conditions = [
        c.xreplace({ARGUMENT: name.args[0]}) if len(name.args) == 1 else c for c in statement.range.conditions
    ]
    definition = Definition(
        key_of(name),
        sp.Lambda(name.args, side.value) if is_function else side.value,
        place.line,
        is_firm=not (has_doubts or UNITS.match(statement.words_after)),
        range=tuple(c for c in conditions if c.free_symbols & letters and not c.has(name, ARGUMENT)),
        only_as_given=is_function and not all(_runs(letter, side.value, statement, context) for letter in name.args),
        others={c: sp.Lambda(name.args, v) if is_function else v for c, v in readings.items() if v is not None},
        cell=place.cell,
        file=place.file,
    )
    context.define(definition, statement.holds_until)
    if statement.is_displayed:
        for letter in (own for own in name.args if own.name in RUNNING_LETTERS):
            context.weaken(letter)  # it is a variable again
        context.display(definition.name)


def _runs(letter: sp.Symbol, value: Expr, statement: Statement, context: Context) -> bool:
    """Whether an argument is a variable, and no particular thing as the Ω of p(Ω) = 1 is."""
    if letter in statement.range.unclear | fixed_letters(statement, letter):
        return False
    names = (own for own in context.relevant(value).values() if isinstance(own.name, sp.Symbol) and own.name != letter)
    if any(own.value.has(letter) for own in names):  # it would not move in those
        return False
    is_usual = letter.name in RUNNING_LETTERS and not value.is_number
    is_on_an_interval = any(condition.has(ARGUMENT) for condition in statement.range.conditions)
    return letter in value.free_symbols or letter in statement.range.quantified or is_usual or is_on_an_interval


def _unknown_quantities(side: Side) -> tuple[int, int]:
    """The numbers of its unknown functions and of its expectations."""
    value = sp.Tuple(side.value)
    return len(value.atoms(AppliedUndef)), sum("[" in symbol.name for symbol in value.free_symbols)
