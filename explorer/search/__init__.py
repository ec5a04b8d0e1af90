"""The generic algorithm and what drives it: streams, workers, saved runs and results."""
