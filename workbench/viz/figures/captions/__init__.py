"""The titles and captions of figures."""
