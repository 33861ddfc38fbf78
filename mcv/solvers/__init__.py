"""solve() and its options, the solvers behind it, and why a request is left out."""
