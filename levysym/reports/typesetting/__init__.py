"""From a user's LaTeX, which may hold anything, to MathML and to LaTeX that is safe to compile.

`parsing.py` makes a tree of the commands in `vocabulary.py`, and of nothing else. `writing.py` writes a tree out again,
so its groups are balanced and its words are escaped. `paper.py` and `screen.py` add what pdflatex and a browser need.
"""
