"""Exact proofs. A difference and its facts come in; the steps of a proof, or nothing, go out.

Read `prover.py` first. `rewriting.py` applies the rules for limits, sums and integrals from the leaves up, and the
prover tries the tactics that need the whole claim. `algebra/divisors.py` says what a rule may divide by.
"""
