"""From files to a `Graph`, on the host. Nothing here imports JAX."""
