"""What each reader of trees gives."""

from collections.abc import Callable
from dataclasses import dataclass

from workbench.model.phylogeny import Phylogeny


@dataclass(frozen=True)
class BuiltTree:
    """`rooted` is what the file says of that, if anything. `absent` are names with no tip."""

    phylogeny: Phylogeny
    rooted: bool | None = None
    absent: tuple[str, ...] = ()


@dataclass(frozen=True)
class FoundTree:
    """One of a file's trees. Only the chosen one is built, so another's faults spoil nothing."""

    name: str
    build: Callable[[], BuiltTree]
