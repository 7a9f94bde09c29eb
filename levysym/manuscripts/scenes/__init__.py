"""What a text sets up: a process, its functions, paths and times, and the models that its expectations belong to.

A `Document` comes in. `survey.py` finds the `facts.py` in it, and the text is read again with a `glossary.py` of those.
Out come that second `Document` and a `Stage` for each formula. `recognition.py` is the file to read first.
"""
