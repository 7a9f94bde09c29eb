"""What a chain defines: a lone name on its left, or one after =: on its right."""

import re
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from levysym.manuscripts.chains import EQUALS, Chain
from levysym.manuscripts.context import Context, names_in
from levysym.manuscripts.links import Link
from levysym.manuscripts.scanner import Formula
from levysym.manuscripts.sides import Side

DEFINING_WORDS = ("let", "put", "set", "define", "write", "now", "where", "with")
UNITS = re.compile("per|h|min|s|ms|percent|(hour|minute|second|day|week|month|year|job|customer|euro|dollar)s?")


def defined_name(chain: Chain, sides: list[Side], context: Context) -> Any:
    """The lone symbol or call on the left, unless an annotation has said what it is."""
    if not _is_a_name(sides[0]) or chain.signs[0].text not in (*EQUALS, ":="):
        return None
    known = context.definitions.get(_key(sides[0].value))
    if known is None:
        return sides[0].value
    # A decimal for a quantity whose formula and parameters are all given is a claim.
    is_computed = not known.is_special and all(other in context.definitions for other in names_in(known.value))
    has_decimal = len(sides[1].items) == 1 and "." in sides[1].items[0].text
    return None if known.is_annotation or (is_computed and has_decimal) else sides[0].value


def _is_a_name(side: Side) -> bool:
    name = side.value
    if isinstance(name, AppliedUndef):
        return all(arg.is_Symbol for arg in name.args) and len(set(name.args)) == len(name.args)
    if not isinstance(name, sp.Symbol):
        return False
    is_worked_out = any(item.text in ("(", r"\frac", "+", "-") for item in side.items)  # as a + b − b is
    return "\\" in name.name or not is_worked_out


def _key(name: Any) -> Any:
    return name if isinstance(name, sp.Symbol) else name.func


def status_of_definition(name: Any, value: Any, context: Context) -> tuple[str, str]:
    """The status and the evidence of the link that defines."""
    if _key(name) in names_in(value):
        return "undecided", "a recursion, or an equation to be solved; `levysym: let ...` would supply its solution"
    if isinstance(name, sp.Symbol) and not name.name.startswith(r"\mathrm"):
        return "unchecked", "a definition"
    shown = Link(name, name, context.notation).show(name)
    return "undecided", f"it gives a formula for {shown}; `levysym: let {shown} = ...` would tie that to a model"


def record(name: Any, chain: Chain, sides: list[Side], formula: Formula, context: Context) -> None:
    line = formula.piece_at(chain.signs[0].position).line
    if chain.signs[-1].text == "=:" and isinstance(sides[-1].value, sp.Symbol) and sides[-2].value is not None:
        context.define(sides[-1].value, sides[-2].value, line, not sides[-2].doubts)
    if name is None:
        # As in "let λ/(cμ) = ρ".
        if formula.before.endswith(DEFINING_WORDS) and len(sides) == 2 and _is_a_name(sides[1]):
            context.weaken(_key(sides[1].value))
        return
    key = _key(name)
    context.forget(key)
    equations = next((i for i, sign in enumerate(chain.signs) if sign.text not in (*EQUALS, ":=")), len(chain.signs))
    usable = [side for side in sides[1 : 1 + equations] if side.value is not None and key not in names_in(side.value)]
    if not usable:
        return
    # Among equals the first is taken, since a later one may hold a slip or be rounded.
    side = min(usable, key=_unknown_quantities)
    has_unit = bool(formula.after and UNITS.fullmatch(formula.after[0]))
    value = side.value if key is name else sp.Lambda(name.args, side.value)
    context.define(key, value, line, not (side.doubts or chain.doubts or has_unit))
    if formula.is_displayed:
        context.display(key)


def _unknown_quantities(side: Side) -> tuple[int, int]:
    """The numbers of its unknown functions and of its expectations."""
    return len(side.value.atoms(AppliedUndef)), sum("[" in symbol.name for symbol in side.value.free_symbols)
