"""A graph in memory or in a prepared folder, and its product on the host. No JAX."""
