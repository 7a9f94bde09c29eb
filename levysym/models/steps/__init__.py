"""From the record of a computation to a derivation that a referee can follow. Read `assembly.py` first."""
