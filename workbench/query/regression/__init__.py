"""Regression across species: from a formula to its frame, its fits and its tables."""
