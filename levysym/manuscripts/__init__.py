"""From a manuscript to its verdicts, in a line of stages. Each gives an immutable value, and can be run alone.

| `sources/`    | a `Project`: the files, whatever they came in                                  |
| `printed/`    | a `PrintedText`: the words and formulas that TeX would print                   |
| `statements/` | a `Document`: each chain of relations with its role, range, label and citations |
| `scenes/`     | a `Stage` for each formula: the process and the quantities that the text defines |
| `premises.py` | a `Link` for each claim, with the premises and conditions in force there        |
| `judging.py`  | the verdict on a link, with no look back at the text                           |
| `theorems/`   | the verdict of the models on a link, which `modelled.py` has put in their terms |
| `locating.py` | the source of each link, and a repair as a change to it                        |

`claims.py` runs them in turn, and is the file to read first.
"""
