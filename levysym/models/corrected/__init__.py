"""`CorrectedQueue`: a workload that is corrected at Poisson epochs.

Read `fixed_point.py` first. It gives the transforms, from which `laws.py` and `tails.py` get the rest.
"""
