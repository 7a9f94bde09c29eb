"""From the pieces of one formula to SymPy.

`mathematics.py` gives the items that are printed, by way of tokens, groups and numbers. `grammar.py` lists the rules
that read them, and is the file to start with. Each rule is a function of a `Reader` and a `Cursor`.
"""
