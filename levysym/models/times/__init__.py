"""From a quantity at an exponential time to the same at a phase-type epoch or a fixed time. Read `epochs.py` first."""
