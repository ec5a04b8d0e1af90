"""Our presets against other solvers, at equal simulator calls: `python -m benchmarks.solvers`."""
