"""Nodes for integrals, sums and inverse transforms, and the passes that put them in closed form."""
