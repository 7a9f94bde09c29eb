"""One loop of vector instructions for a value and its error, compiled by LLVM. It needs the extra `fast`.

A program of `codegen.program` is run once on `lanes`, which record its arithmetic, and `loop` turns the record into
machine code. Read `lanes.py` first. No point depends on this folder: what a loop leaves open goes on to NumPy.
"""
