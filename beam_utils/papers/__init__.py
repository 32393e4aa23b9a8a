"""Each paper's sample and specification, and what only that paper needs."""
