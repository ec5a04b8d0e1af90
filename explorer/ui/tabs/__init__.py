"""The tabs. Each is a `View`: HTML from the state, and a method for each of its controls."""
