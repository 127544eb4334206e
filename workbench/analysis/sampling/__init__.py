"""Sampling error: drawing the matrices that a field study might have found, and analysing them."""
