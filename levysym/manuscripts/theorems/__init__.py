"""A link about a recognised process, held against the models. `terms.py` has what comes in; `verdicts.py` judges."""
