"""The models. Each reads like its derivation, from the identities in `identities.py`."""
