"""The "Many runs" tab: comparisons and the paper's limit theorems, as experiments."""
