"""The parts of "auto": sampling guided by a regression model, and what goes with it."""
