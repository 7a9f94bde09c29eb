"""From a project to the text that TeX would print of it.

`inclusion.py` follows the files, and `scanner.py` finds the formulas among the words. `text.py` has the result.
"""
