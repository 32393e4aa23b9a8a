"""New samples from a fit, and the bootstrap on them."""
