"""Expectations along a path between two levels, from its generator 𝓐 and the conditions at its ends.

In come a `Track` (how the path moves, with its jumps pointing down) and a `Pay` (what it earns). Out comes the V with
(𝓐 − k)V + f = 0, in W and Z. Read `track.py`, then `problem.py`, `march.py` and `solution.py`.
"""
