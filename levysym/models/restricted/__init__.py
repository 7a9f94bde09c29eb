"""`RestrictedQueue`: M/G/1 with restrictions that depend on the workload, by level crossing. Read `model.py` first."""
