"""`CorrectedQueue`: a workload that is corrected at Poisson epochs, as a fixed point. Read `model.py` first."""
