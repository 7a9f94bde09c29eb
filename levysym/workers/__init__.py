"""Work in other processes, which can be killed: the only way to end a long call into C.

A `Job` goes in and its `Outcome` comes out. Read `crew.py` first, which is the parent's side, and then `serving.py`,
which is the worker's. `forked.py` and `fresh.py` are the two ways to start a worker.
"""
