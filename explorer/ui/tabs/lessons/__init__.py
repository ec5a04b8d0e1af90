"""Guided lessons: predict what the algorithm will do, watch it, and explain it."""
