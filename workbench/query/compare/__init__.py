"""Comparing groups of species."""
