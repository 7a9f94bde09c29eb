"""Paths that are stopped or reflected at two levels, and what they earn. Read `sample.py` first.

`control.py` describes them, `flows.py` and `walk.py` move them, `payoffs.py` says what a step pays, `horizon.py`
deals with paths that never stop, and `expectation.py` adds it all up. `paths.py` gives the level at a time.
"""
