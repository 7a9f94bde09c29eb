"""Exact mathematics with no queue in it."""
