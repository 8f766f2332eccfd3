"""The losses again, in float64 and without JAX, to check the solvers and to leave saddles."""
