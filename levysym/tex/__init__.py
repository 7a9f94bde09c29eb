"""LaTeX, out and in."""
