"""Censuses: records of individuals, from which a model's rates are counted."""
