"""`RestrictedQueue`: M/G/1 with restrictions that depend on the workload, by level crossing.

Read `equation.py` first. `model.py` picks a solution of it: in W (`scale_laws.py`), in integrals or in numbers
(`laws.py`, `crossing.py`). `stability.py` says when its mass and moments are finite.
"""
