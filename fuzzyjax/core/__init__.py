"""Pure JAX: the sparse product, the two objectives and the simplex projection."""
