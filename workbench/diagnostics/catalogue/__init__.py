"""The wording of every message, by its code, in one module for each topic.

Each module has up to three dictionaries:

- `WARNINGS` are specific to one answer and could change the user's conclusion, or mean that an
  input may have been misread. Each is one or two short sentences, and says what to do.
- `STATUS` messages are information that is always printed: the size of a sample, what a command
  did, or why a result is missing.
- `DETAILS` are definitions, counts and general limitations. They are printed with --verbose.

An entry is a text, or a `Wording` if captions or the report word it differently.
"""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import NamedTuple

from workbench.diagnostics.templates import Wording

SECTIONS = ("WARNINGS", "STATUS", "DETAILS")


class Entry(NamedTuple):
    section: str
    wording: Wording


@cache
def entries() -> dict[str, Entry]:
    found = {}
    for topic in iter_modules(__path__):
        module = import_module(f"{__name__}.{topic.name}")
        for section in SECTIONS:
            for code, text in getattr(module, section, {}).items():
                found[code] = Entry(section, Wording(text) if isinstance(text, str) else text)
    return found
