"""Statistics across species, on arrays."""
