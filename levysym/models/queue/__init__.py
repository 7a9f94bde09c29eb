"""`Queue`: a process reflected at 0 and at a capacity, in steady state and in time. Read `model.py` first."""
