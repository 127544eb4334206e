"""Removing the characters that a terminal would take as commands."""

import re

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable_lines(text: str) -> str:
    """Replace each control character except the line feed with a space."""
    return _CONTROL.sub(" ", text)
