"""The SQLite store: its schema, and every SQL statement."""
