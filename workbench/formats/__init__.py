"""A file in, models out; and models, tables and graphs back into files."""
