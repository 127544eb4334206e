"""A comparative question, as a value that can be saved and asked again."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.model import KINDS
from workbench.wording import one_of

INCLUDES = ("no_reproduction", "unclassified")
MAX_RESAMPLES = 100_000


@dataclass(frozen=True)
class Question:
    """What `compare` and `contrast` take.

    `by` is one or two fields or expressions. `bins` cuts the last of them: at these edges, or into
    this many equally filled bins. `species` names the only species to take. `include` lets in what
    is left out by default. `kind` is a kind of model, or `all`. `measure` is `elasticity` or `r0`.
    """

    by: str | Sequence[str] = "species"
    where: str | None = None
    scheme: Scheme | str | Path = "process"
    bins: int | Sequence[float] | None = None
    species: Sequence[str] = ()
    preset: str | None = None
    include: Sequence[str] = ()
    kind: str | None = None
    measure: str = "elasticity"
    seed: int = 1
    resamples: int = 2000

    def __post_init__(self) -> None:
        def several(given: str | Sequence[str]) -> tuple[str, ...]:
            return (given,) if isinstance(given, str) else tuple(given)

        included = {one_of("--include", each, (*INCLUDES, "all")) for each in several(self.include)}
        tidied = {
            "by": several(self.by) or ("species",),
            "bins": self.bins if isinstance(self.bins, int | None) else tuple(self.bins),
            "species": several(self.species),
            "include": tuple(each for each in INCLUDES if included & {each, "all"}),
            "kind": self.kind and one_of("kind", self.kind, (*KINDS, "all")),
            "measure": one_of("measure", self.measure, ("elasticity", "r0")),
        }
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        if not 100 <= self.resamples <= MAX_RESAMPLES:
            raise WorkbenchError(f"--resamples must be from 100 to {MAX_RESAMPLES:,}.")
        if self.seed < 0:
            raise WorkbenchError("--seed must be 0 or more.")
