"""Verdicts: the prover, the refuter, repairs, and the running of derivation files."""
