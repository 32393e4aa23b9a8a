"""The steps of `beam-book fetch`, the only part of the package that uses the network."""
