"""The geometry sandbox: place the sampled points by hand, and see C_k, P_k and P'_k follow."""
