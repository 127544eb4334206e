"""Life-history traits and life tables, worked out for a stack of equally large models at once."""
