"""Probability distributions on [0, ∞): jump sizes, epochs and results."""
