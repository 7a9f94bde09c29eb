"""From LaTeX as it is typed to the pieces that TeX would print: macros expanded, and false branches gone.

A `Source` comes in and `Piece`s go out, each with its place. Nothing of TeX is run but substitution and the choice of
a branch. Read `expander.py` first. `packages.tex` defines the commands of common packages.
"""
