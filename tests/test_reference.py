"""True values that were computed without levysym. In each file, `method` names the routes that agreed."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import levysym as ls

CASES = {
    f"{path.stem}-{i}": case
    for path in sorted(Path(__file__).with_name("reference").glob("*.json"))
    for i, case in enumerate(json.loads(path.read_text()))
}
NAMES = {
    **vars(sp),
    **{name: getattr(ls, name) for name in ls.__all__},
    **{symbol.name: symbol for symbol in sp.symbols("x y p q alpha lam mu r s rho K m1 m2", positive=True)},
    "verify": partial(ls.verify, repairs=False, seconds=600),
    **{"R": sp.Rational, "np": np, "G": ls.LevyProcess(), "d": sp.Symbol("d", real=True)},
    **{"k": sp.Symbol("k", integer=True), "n": sp.Symbol("n", integer=True, positive=True)},
}


@pytest.mark.parametrize("name", CASES)
def test_reference(name):
    case = CASES[name]
    if "raises" in case:
        with pytest.raises(getattr(ls, case["raises"], RuntimeWarning)):
            eval(case["expr"], dict(NAMES))
        return
    result = eval(case["expr"], dict(NAMES))
    if "is" in case:
        assert result in case["is"]
        return
    true = sp.Float(case["value"], 30)
    has_25_digits = (
        name.startswith(("processes", "awkward")) and len(case["value"].partition("e")[0].lstrip("-0.")) >= 25
    )
    digits, tolerance = (25, 1e-22) if has_25_digits and "tolerance" not in case else (15, case.get("tolerance", 1e-13))
    assert abs(sp.N(result, digits) - true) <= tolerance * abs(true)
