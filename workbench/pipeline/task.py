"""A task is one pipeline, or that pipeline's categories under one scheme."""

from dataclasses import dataclass

from workbench.language.schemes import Scheme


@dataclass(frozen=True)
class Task:
    """`recipe` and the labels that it `reads` are parts of its results' keys.

    If `ahead` is true, a newer version wrote the store's results, so they count as current and are
    never changed. `routine` is false if the scheme is computed only on request.
    """

    id: int
    pipeline: str
    scheme: Scheme | None
    recipe: str
    reads: frozenset[str]
    ahead: bool
    routine: bool
