"""Telling which of the models that an update added are retired ones under new names."""
