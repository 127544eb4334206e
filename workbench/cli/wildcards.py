"""Expand file names on Windows, where the shell leaves that to the program."""

import glob
import os
import re
from collections.abc import Sequence
from typing import Any

SHELL_EXPANDS = os.name != "nt"
_NAMES_FILES = re.compile("FILE|PATH|MODEL|REFERENCE")


def expand_arguments(words: list[str], parameters: Sequence[Any]) -> list[str]:
    """Expand `~` in paths, and wildcards in the positional arguments of commands that take files.

    An option's value, such as "[1,]", is never treated as a pattern.
    """
    if SHELL_EXPANDS:
        return words
    options = [each for each in parameters if each.opts[0].startswith("-")]
    with_value = {name for each in options if not each.is_flag for name in each.opts}
    takes_files = any(
        _NAMES_FILES.search(each.metavar or "") for each in parameters if each not in options
    )
    expanded = []
    for previous, word in zip(["", *words], words, strict=False):
        if word == "~" or word.startswith(("~/", "~\\")):
            word = os.path.expanduser(word)
        if takes_files and previous not in with_value and not word.startswith("-"):
            expanded += _matching_files(os.path.expandvars(word))
        else:
            expanded.append(word)
    return expanded


def _matching_files(pattern: str) -> list[str]:
    """As elsewhere on Windows, only `*` and `?` are wildcards. Brackets are part of the name."""
    return sorted(glob.glob(pattern.replace("[", "[[]"), recursive=True)) or [pattern]
