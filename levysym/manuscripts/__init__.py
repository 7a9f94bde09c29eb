"""From a manuscript to its verdicts, in a line of stages. Each gives an immutable value, and can be run alone.

| `sources/`    | a `Project`: the files, whatever they came in                                  |
| `printed/`    | a `PrintedText`: the words and formulas that TeX would print                   |
| `statements/` | a `Document`: each chain of relations with its role, range, label and citations |
| `premises.py` | a `Link` for each claim, with the premises and conditions in force there        |
| `judging.py`  | the verdict on a link, with no look back at the text                           |

`claims.py` runs them in turn, and is the file to read first.
"""
