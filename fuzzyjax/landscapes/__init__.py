"""The losses in float64 and without JAX: their common form, its geometry, and ways off saddles."""
