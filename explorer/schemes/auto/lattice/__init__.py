"""The feasible points as arrays, and the trust region from which "auto" draws them."""
