"""Many runs: comparisons, studies of the theorems, and tests of the paper's conditions."""
