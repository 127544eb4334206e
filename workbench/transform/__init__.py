"""From models to models."""
