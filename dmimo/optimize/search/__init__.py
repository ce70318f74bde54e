"""A local search on the binary problem (15). It is ours, not the paper's. Start at :mod:`.solver`."""
