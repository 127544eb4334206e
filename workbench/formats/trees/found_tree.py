"""The types that the readers of trees return."""

from collections.abc import Callable
from dataclasses import dataclass

from workbench.model.phylogeny import Phylogeny


@dataclass(frozen=True)
class BuiltTree:
    """A parsed tree. `rooted` is None if the file does not say. `absent` names have no tip."""

    phylogeny: Phylogeny
    rooted: bool | None = None
    absent: tuple[str, ...] = ()


@dataclass(frozen=True)
class FoundTree:
    """A tree in a file. Only the chosen tree is built, so errors in the others do not matter."""

    name: str
    build: Callable[[], BuiltTree]
