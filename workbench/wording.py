"""Phrases that messages share: counts, short lists, and the nearest right name."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence

from workbench.errors import WorkbenchError

QUOTING = (
    "Double quotes outside and single quotes inside work in every shell: "
    "--where \"kind == 'constant'\"."
)


def suggestion(wrong: str, choices: Iterable[str], likeness: float = 0.6) -> str:
    """A question that offers the nearest right name, if one is near; it starts with a space."""
    by_case = {choice.casefold(): choice for choice in reversed(list(choices))}
    near = difflib.get_close_matches(wrong.casefold()[:100], by_case, 1, likeness)
    near = near or [choice for choice in by_case if len(wrong) > 2 and wrong.casefold() in choice]
    return f" Did you mean {by_case[near[0]]!r}?" if near else ""


def offer(wrong: str, choices: Sequence[str]) -> str:
    """The nearest right name or, where none is near, the choices; it starts with a space."""
    listed = f" The choices are {listing(choices, 25)}." if choices else ""
    return suggestion(wrong, choices) or listed


def one_of(label: str, given: str, choices: Iterable[str]) -> str:
    """The choice that was given, in any letter case."""
    choices = list(choices)
    for choice in choices:
        if choice.casefold() == given.casefold():
            return choice
    listed = f" The choices are {', '.join(choices)}." if 0 < len(choices) <= 14 else ""
    raise WorkbenchError(f"There is no {label} {given!r}.{suggestion(given, choices)}{listed}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 or noun.endswith('s') else 's'}"


def listing(items: Sequence[object], shown: int = 4) -> str:
    """The first few items and a count of the rest, so that a message stays one sentence."""
    rest = f" and {len(items) - shown:,} more" if len(items) > shown else ""
    return ", ".join(map(str, items[:shown])) + rest


def in_prose(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def quoted(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 50 else f"{text[:45]}…{text[-1]}"


def unquoted(text: str) -> str:
    """An option's value without the quotes around it, which cmd passes on when they are single."""
    text = text.strip()
    if len(text) > 1 and text[0] in "'\"‘“" and text[-1] in "'\"’”":
        return text[1:-1].strip()
    return text
