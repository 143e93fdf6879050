"""The temporal network's training. Only ``optimiser`` imports JAX, and only when a fit starts."""
