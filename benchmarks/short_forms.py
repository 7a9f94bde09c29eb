"""Short forms against classical ones, and the time of `abbreviate` on the catalogue and on huge formulas."""

import json
import runpy
import sys
from pathlib import Path

import sympy as sp
from sympy.core.cache import clear_cache
from timing import table, timed

import levysym as ls
from levysym.short.trees import operations

HERE = Path(__file__).parent
CASES = json.loads((HERE / "short_forms.json").read_text(encoding="utf-8"))
SYMBOLS = sp.symbols("x y p q alpha lam mu r s K m1 m2", positive=True)
SCOPE = {"exp": sp.exp, "sqrt": sp.sqrt} | {name: getattr(ls, name) for name in ls.__all__}
SCOPE |= {symbol.name: symbol for symbol in SYMBOLS}
MOST_SECONDS = 2


def loaded(case):
    """The model's formula, its conditions, and the classical form with its names."""
    scope = SCOPE | {name: sp.Symbol(name) for name in case["where"]}
    names = {scope[name]: eval(text, scope) for name, text in case["where"].items()}
    return (
        eval(case["expr"], scope),
        [eval(text, scope) for text in case["given"]],
        (eval(case["printed"], scope), names),
    )


def size(form, names):
    return int(sum(map(sp.count_ops, (form, *names.values()))))


def is_short(ours, classical):
    return ours <= 1.25 * classical + 1


def sizes(held_back):
    cases = (loaded(case) for case in CASES if case["held_back"] == held_back)
    pairs = [(size(*ls.abbreviate(formula, given)), size(*classical)) for formula, given, classical in cases]
    ours, classical = map(sum, zip(*pairs, strict=True))
    short, no_longer = sum(is_short(*pair) for pair in pairs), sum(a <= b for a, b in pairs)
    return "held back" if held_back else "used for tuning", len(pairs), short, no_longer, ours, classical


def seconds(formula, given=()):
    clear_cache()
    return timed(lambda: ls.abbreviate(formula, given))


def catalogue():
    sys.path.insert(0, str(HERE.parent / "docs"))
    for name, (process, entries) in runpy.run_path(str(HERE.parent / "docs/make_catalogue.py"))["SECTIONS"].items():
        for entry in entries:
            try:
                if entry.applies(process):
                    yield seconds(entry.formula(process), entry.conditions(process))[0], f"{name}; {entry.title}"
            except ls.UnstableError:
                continue


def huge():
    x, lam, mu, alpha = (SCOPE[name] for name in ("x", "lam", "mu", "alpha"))
    rates = sp.symbols("q1:7", positive=True)
    queue = ls.Queue(ls.MG1(lam, ls.Exponential(mu)))
    yield "M/M/1 at 6 epochs, as a tree", queue.tree(rates, x, alphas=[alpha] * 6).sum()
    yield "2,000 terms with roots", sp.Add(*(sp.exp(-k * x) / (k + sp.sqrt(lam + k * mu)) for k in range(1, 2001)))


if __name__ == "__main__":
    table(
        ["Forms", "Count", "At most a quarter longer", "No longer", "Our size", "Classical size"],
        map(sizes, (False, True)),
    )
    times = sorted(catalogue(), reverse=True)
    rows = [*((name, time) for time, name in times[:3]), (f"the median of {len(times)}", times[len(times) // 2][0])]
    table(["Entry of the catalogue", "Time"], ((name, f"{time:.2f} s") for name, time in rows))
    results = ((name, operations(formula), *seconds(formula)) for name, formula in huge())
    table(
        ["Formula", "Operations", "After", "Time"],
        (
            (name, n, sum(map(operations, (form, *names.values()))), f"{t:.1f} s")
            for name, n, t, (form, names) in results
        ),
    )
    sys.exit(times[0][0] > MOST_SECONDS)
