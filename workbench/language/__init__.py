"""The expression language, and the category schemes that are written in it."""
