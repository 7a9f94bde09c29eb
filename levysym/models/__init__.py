"""The models: from a process and the rules that control it to formulas in φ, ψ, W and Z.

Each model has a folder, whose `model.py` is the file to read first. They share `model.py` here (what a model is),
`identities.py` (what is trusted), `engine/` (paths between levels) and `times/` (from an exponential time to any).
"""
