"""From LaTeX to formulas: tokens, groups, then a grammar in three layers."""
