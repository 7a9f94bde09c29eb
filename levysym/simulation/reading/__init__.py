"""Laws, processes, models and functions come in; their parameters go out as floats. Read `models.py` first.

`sizes_of`, `noise_of` and `dynamics_of` dispatch on type. Register a class with one of them to simulate it.
"""
