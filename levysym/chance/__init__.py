"""The calculus of probability: a normal form for expectations, and what laws and independence make of it.

Formulas here have unknown functions as `Unknown` nodes, so that any argument can be replaced.
"""
