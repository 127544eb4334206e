"""Writing tables, models and graphs to files."""
