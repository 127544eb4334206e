"""Changing what a store holds: models, environments, traits and saved queries."""
