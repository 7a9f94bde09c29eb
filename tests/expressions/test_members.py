"""An expression reaches what the manual documents, and nothing else."""

import inspect
import re

import pytest
import sympy as sp
from helpers import ROOT

import levysym as ls
from levysym.expressions.members import DOCUMENTED, OF_OTHER_RESULTS
from levysym.expressions.parser import evaluate

PAGES = ("processes", "models", "risk", "printing")
MANUAL = "\n".join((ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8") for page in PAGES)
LISTED = {name for names in (*DOCUMENTED.values(), OF_OTHER_RESULTS) for name in names.split()}
INPUTS = [kind for name in ls.__all__ if inspect.isclass(kind := getattr(ls, name)) and issubclass(kind, sp.Basic)]
MEMBERS = {name for kind in INPUTS for name in type.__dir__(kind)} - set(dir(sp.Basic))


def test_each_method_in_a_table_of_the_manual_is_listed():
    rows = "\n".join(line for line in MANUAL.splitlines() if line.startswith("|"))
    documented = set(re.findall(r"`(?:\w+\.)?(\w+)\(", rows)) & MEMBERS
    assert documented - LISTED == {"plot"}


def test_each_listed_member_of_an_input_is_in_the_manual():
    assert {name for name in LISTED & MEMBERS if not re.search(rf"[`.]{name}\b", MANUAL)} == set()


@pytest.mark.parametrize("owner", ["Drift(-1)", "Exponential(1)", "Queue(Drift(-1), 1)", "Stop(0)", "LevyProcess"])
@pytest.mark.parametrize(
    "name", "of rules facts paths rebuilt open_lst open_exponent open_tilted decay stability plot args".split()
)
def test_the_protocol_is_out_of_reach(owner, name):
    with pytest.raises(ls.ParseError, match="has no method"):
        evaluate(f"{owner}.{name}")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("MG1(1, Erlang(2, 3)).service.k", 2),
        ("Drift(2).drift", 2),
        ("Stop(0, checks=3).checks", 3),
        ("ControlledProcess(BrownianMotion(), 1, upper=Reflect(2)).upper.level", 2),
        ("Queue(Drift(-1), 5).capacity", 5),
        ("Queue(BrownianMotion(-1, 2)).tree([2, 6], alphas=[0, 4])[0].label", 1),
        ("Queue(BrownianMotion(-1, 2), 2).resolvent(2).mass()", sp.S.Half),
        ("MG1(1, Uniform(0, 1)).tilted(2).service.tilt", 2),
    ],
)
def test_arguments_and_results_are_within_reach(text, value):
    assert ls.simplify(evaluate(text)) == value
