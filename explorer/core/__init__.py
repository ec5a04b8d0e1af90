"""The problem, its feasible region, exact geometry, the archive and the step record."""
