"""Estimates from sample paths alone. A model comes in, and a sample goes out. Read `run.py` first.

Only `reading/` knows the types of laws, processes and models. It turns their parameters into floats, and all the
rest moves paths by those, with none of the models' formulas.
"""
