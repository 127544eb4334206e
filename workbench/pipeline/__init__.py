"""Changing a store: importing, finding what is stale, and computing it."""
