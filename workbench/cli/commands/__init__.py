"""The commands. Every module in this package is loaded, so a new one needs no registration."""
