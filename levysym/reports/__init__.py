"""What a run shows: in the terminal, as JSON, as a page, as a note and as SARIF.

`commands.py` goes from the arguments of `levysym check` to all of them, and is the file to read first.
"""
