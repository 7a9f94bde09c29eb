"""Estimates from sample paths alone. This package reads a model's parameters and none of its formulas."""
