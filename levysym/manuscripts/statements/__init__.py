"""From the printed text to statements: chains of relations, each with its role, its range and its label.

`statement.py` has the result, and `document.py` makes it. `cues.py` is the table of what words say about a formula.
"""
