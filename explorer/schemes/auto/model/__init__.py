"""The Gaussian processes of "auto": of the objective, of each limit, and of failure."""
