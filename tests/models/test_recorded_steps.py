"""The derivations of restricted and corrected queues are the record of their computations."""

import pytest
import sympy as sp
from helpers import FAMILIES, article, needs_tex, typeset, x

import levysym as ls
from levysym.models.identities import COMPENSATION, CROSSING, KENDALL, MARKOV, SUPREMUM

JOBS, BROWNIAN = ls.Exponential(2), FAMILIES["Brownian"]
CASES = {
    "vacations": (ls.RestrictedQueue(1, JOBS, capacity=2, vacations=1), (), CROSSING),
    "joining": (ls.RestrictedQueue(1, JOBS, balk_above=1, vacations=2), ("join_probability",), COMPENSATION),
    "memoryless": (ls.RestrictedQueue(1, JOBS, speed=sp.Lambda(x, x)), (), CROSSING),
    "numerical": (ls.RestrictedQueue(1, ls.Erlang(2, 3), sp.Lambda(x, 1 + x), vacations=1), (), CROSSING),
    "reset": (ls.CorrectedQueue(ls.LevyProcess(), 1, ls.ResetTo(ls.Distribution("B"))), (), SUPREMUM),
    "complement": (ls.CorrectedQueue(BROWNIAN, 2, ls.Complement(ls.Exponential(1))), (), MARKOV),
    "fixed time": (ls.Queue(FAMILIES["fixed size"]), ("transient", 2, 1), KENDALL),
}


@pytest.mark.parametrize(("model", "quantity", "identity"), CASES.values(), ids=CASES)
def test_the_steps_are_few_and_the_same_each_time(model, quantity, identity):
    steps = model.derivation(*quantity)
    assert list(steps) == list(model.derivation(*quantity))
    assert identity.name in {step.note for step in steps}
    assert len({step.label for step in steps}) == len(steps) <= 5
    assert not any(symbol.is_Dummy for step in steps for side in step.sides for symbol in side.free_symbols)


@pytest.mark.parametrize("name", ["vacations", "joining", "reset", "complement"])
def test_the_steps_hold(name):
    model, quantity, _ = CASES[name]
    assert {result.status for result in model.derivation(*quantity).check()} <= {"proved", "supported"}


@needs_tex
def test_the_steps_can_be_typeset(tmp_path):
    blocks = [model.derivation(*quantity).latex(width=70) for model, quantity, _ in CASES.values()]
    assert "Output written" in typeset(article("\n".join(blocks), "amsmath,amssymb"), tmp_path)
