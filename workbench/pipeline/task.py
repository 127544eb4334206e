"""A pipeline alone, or its categories under one scheme."""

from dataclasses import dataclass

from workbench.language.schemes import Scheme


@dataclass(frozen=True)
class Task:
    """`recipe` and the labels that it `reads` are parts of its results' keys.

    Where it is `ahead`, the store's results are those of a newer program. They count as current,
    and this one must leave them alone. It is `routine` unless its scheme must be asked for.
    """

    id: int
    pipeline: str
    scheme: Scheme | None
    recipe: str
    reads: frozenset[str]
    ahead: bool
    routine: bool
