"""Exact limits. A formula and values for its symbols come in; its value there, by continuity, goes out.

Read `values.py` first. It puts the values in (`substitution.py`), and where that divides by 0 it expands the formula
along paths to the point (`expansion.py`, with rules in `functions.py` and `nodes.py`) in the series of `series.py`.
"""
