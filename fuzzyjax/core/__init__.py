"""Pure JAX functions: sparse products, similarities, objectives and the projection."""
