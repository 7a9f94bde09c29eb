"""Lévy processes without negative jumps, and their named functions φ, ψ, W and Z."""
