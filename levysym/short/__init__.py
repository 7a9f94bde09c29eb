"""Short forms: a formula goes in, and an equal one in named constants comes out.

Read `abbreviation.py` first. `search.py` does the algebra: it puts roots in (`roots.py`, `charts.py`), finds short
shapes (`shapes.py`), keeps the cheapest (`price.py`) and checks it (`soundness.py`). `repeats.py` names what is
left, and `letters.py` spells the names.
"""
