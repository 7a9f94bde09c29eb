"""Short forms: a formula goes in, and an equal one in named constants comes out.

Read `abbreviation.py` first. `search.py` does the algebra, `repeats.py` names what is left, and `letters.py` spells
the names.
"""
