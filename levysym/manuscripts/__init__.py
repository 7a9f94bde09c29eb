"""Read a LaTeX or Markdown manuscript, and find the claims in it."""
