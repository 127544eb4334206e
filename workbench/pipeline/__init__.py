"""Computing what is stale, and only that."""
