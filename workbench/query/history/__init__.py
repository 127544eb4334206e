"""The history of a store: its imports, what they changed, and which models they renamed."""
