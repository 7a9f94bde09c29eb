"""Make single edits of the audits' true claims, and count what the checker says of them.

Usage: python benchmarks/mutation.py [EDITS] [SEED]
"""

import itertools
import multiprocessing
import random
import runpy
import sys
from collections import Counter
from pathlib import Path

import sympy as sp

from levysym.calculus.node import generics
from levysym.checking.claims import links
from levysym.checking.edits import single_edits
from levysym.checking.refuter import Refuter
from levysym.checking.statement import Statement
from levysym.checking.verify import Effort, judged
from levysym.errors import LevySymError

FOLDER = Path(__file__).parent.parent / "derivations"
PAPERS = ("bekker2009", "starreveld2016", "pistorius2003", "hu_zazanis1993", "palmowski_vlasiou2011")
SECONDS = 30


def true_claims(papers=PAPERS):
    """Of each claim and each corrected erratum, the last link of its second case, if it has a symbol."""
    sys.path.insert(0, str(FOLDER))
    for paper in papers:
        for claim in runpy.run_path(str(FOLDER / f"{paper}.py"))["paper"]:
            sides = (claim.sides[0], claim.corrected) if claim.is_erratum else claim.sides[-2:]
            if sides and sides[-1] is not None:
                pairs = [(lhs, rhs) for _, (_, lhs, rhs) in zip(range(2), links(claim, sides), strict=False)]
                if not isinstance(pairs[-1][1], str) and sp.S(pairs[-1][1]).free_symbols:
                    yield f"{paper} {claim.label}", Statement.of(*pairs[-1], claim.given)


def mutants(count, seed, papers=PAPERS):
    rng, claims, chosen = random.Random(seed), list(true_claims(papers)), []
    rng.shuffle(claims)
    for name, statement in claims[:count]:
        inputs = sorted(generics(statement.whole), key=sp.srepr)
        edits = {}
        for edit in single_edits(statement.rhs, statement.symbols, inputs):
            edits.setdefault(edit.text, []).append(edit)
        drawn = (rng.choice(edits[rng.choice(sorted(edits))]) for _ in range(1000))
        usable = (edit for edit in drawn if edit.result not in (None, statement.rhs))
        chosen += [(name, statement, edit) for edit in itertools.islice(usable, -(-count // len(claims)))]
    return chosen


def outcome(mutant):
    """An edit is equivalent if the prover shows it equal to the original, and a further search finds no difference."""
    name, statement, edit = mutant
    try:
        verdict = judged(Statement(statement.lhs, edit.result, statement.facts), Effort(seconds=SECONDS))
    except LevySymError:
        return "refused", False, name, edit.described()
    if verdict:
        same = Statement(statement.rhs, edit.result, statement.facts)
        if judged(same, Effort(seconds=SECONDS), repairs=False).status == "proved" and Refuter(same).thorough() is None:
            return "equivalent", False, name, edit.described()
    return verdict.status, verdict.repair is not None, name, edit.described()


def _outcome_at(index):
    return outcome(MUTANTS[index])


if __name__ == "__main__":
    MUTANTS = mutants(int(sys.argv[1]) if len(sys.argv) > 1 else 1100, int(sys.argv[2]) if len(sys.argv) > 2 else 0)
    tally, repaired = Counter(), 0
    with multiprocessing.get_context("fork").Pool() as pool:
        for status, has_repair, name, edit in pool.imap_unordered(_outcome_at, range(len(MUTANTS))):
            tally[status] += 1
            repaired += has_repair
            if sum(tally.values()) % 100 == 0:
                print(dict(tally), file=sys.stderr)
            if status not in ("refuted", "equivalent"):
                print(f"{status}: {name}: {edit:.200}", flush=True)
    real = len(MUTANTS) - tally["equivalent"]
    print(f"{len(MUTANTS)} edits: {dict(tally)}")
    print(
        f"of the {real} that are not equivalent, "
        f"{tally['refuted'] / real:.1%} are refuted and {repaired / real:.1%} repaired"
    )
