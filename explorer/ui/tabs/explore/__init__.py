"""The Explore tab: the run, its controls, and the words beside it."""
