"""The comments that add meaning. Their expressions go through the parser of `levysym derive`, and are never run."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from levysym.algebra.inputs import conditions_from, exact, noting
from levysym.calculus.node import Input, unguarded
from levysym.checking.timing import within
from levysym.errors import LimitError, ParameterError
from levysym.expressions.parser import evaluate
from levysym.manuscripts.context import Context, Definition
from levysym.manuscripts.statements.formulas import symbol
from levysym.manuscripts.statements.statement import Instruction
from levysym.processes.base import LevyProcess
from levysym.processes.forms import conditions_noted, consistent

Premises = list[sp.Basic]
SECONDS = 60
KINDS = (
    "notation NAME, functions LETTERS, X_1 = PROCESS, given CONDITION, let $LATEX$ = EXPRESSION, skip, expect refuted"
)


def _value(text: str, context: Context) -> tuple[Any, Premises]:
    """The value of an expression, and the models and conditions that it rests on."""
    generic = {name: LevyProcess(name[1:].lstrip("_")) for name in re.findall(r"\bX(?:_\w+|\d+)?\b", text)}
    bound = {
        name: context.definitions[process].value for name, process in generic.items() if process in context.definitions
    }

    def work() -> tuple[Any, Premises]:
        with noting() as premises:
            value = evaluate(text, generic | bound | context.processes, symbol)
        return value, premises

    if (result := within(SECONDS, work, None)) is None:
        raise LimitError(f"The annotation took more than {SECONDS} seconds.")
    return result


def annotate(instruction: Instruction, context: Context) -> None:
    """Apply an annotation that holds from here on."""
    text = instruction.text
    word, _, rest = " ".join(text.split()).partition(" ")
    if instruction.error is not None:
        raise instruction.error
    if word == "given":
        _give(conditions_from(_value(f"[{rest}]", context)[0]), context)
    elif found := re.fullmatch(r"let\s*\$(.+?)\$\s*=(.+)", text, re.DOTALL):
        context.define(_let(instruction.name, *_value(found[2], context), instruction))
    elif found := re.fullmatch(r"(?:let\s+)?([^\W\d]\w*)\s*=(?!=)(.+)", text, re.DOTALL):
        name, (value, premises) = found[1], _value(found[2], context)
        if re.fullmatch(r"X(?:_\w+|\d+)?", name):
            if not isinstance(value, LevyProcess):
                raise ParameterError(f"{name} must be a process, not {value!s:.60}.")
            context.define(_definition(LevyProcess(name[1:].lstrip("_")), value, instruction))
        elif isinstance(value, Input):
            context.processes[name] = value
        else:
            context.define(_let(symbol(name), value, premises, instruction))
    else:
        raise ParameterError(f"The annotation {text!r:.60} is none of: {KINDS}.")


def _give(new: tuple[Any, ...], context: Context) -> None:
    """Older conditions that contradict the new ones end here."""
    facts = consistent(*new)
    kept: list[Any] = []
    for old in reversed(context.given):
        if not facts.plus(*kept, old).contradictory:
            kept.append(old)
    context.given = [*reversed(kept), *new]


def _definition(name: object, value: sp.Basic, instruction: Instruction, given: Sequence[sp.Basic] = ()) -> Definition:
    file, line, cell = instruction.place
    return Definition(name, value, line, True, True, cell=cell, given=tuple(given), file=file)


def _let(name: Any, value: Any, premises: Premises, instruction: Instruction) -> Definition:
    formula = unguarded(exact(value, "The right side of let", infinite=True))
    if isinstance(name, AppliedUndef) and all(arg.is_Symbol for arg in name.args):
        # What a method asks of its argument, such as α ≥ 0, is left to the text.
        on_model = conditions_noted(p for p in premises if isinstance(p, Input) or p.free_symbols.isdisjoint(name.args))
        return _definition(name.func, sp.Lambda(name.args, formula), instruction, on_model)
    if isinstance(name, sp.Symbol):
        return _definition(name, formula, instruction, conditions_noted(premises))
    raise ParameterError(
        "The left side of let must be one symbol, expectation or probability, or a function of symbols."
    )
