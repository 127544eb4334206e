"""A batch of results on its way from a worker, which is spared loading SQLAlchemy."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

# A table's name, and the columns that some of its rows have values for.
Heading = tuple[str, tuple[str, ...]]


class ResultRow(NamedTuple):
    matrix_id: int
    task_id: int
    labels: str
    recipe: str
    method: str | None = None
    error: str | None = None


@dataclass
class GraphRows:
    """A graph and those of its loops that a batch mentions.

    `numbers` are the loops' numbers in the batch. `steps` holds their edges one loop after another,
    each by its place in `edges`.
    """

    digest: str
    nodes: int
    period: int
    edges: list[tuple[int, int, int, str]]
    loops: list[tuple[str, str, int, int, int]] = field(default_factory=list)
    numbers: Any = None
    steps: Any = None


@dataclass
class Batch:
    """The results' own rows are `records` or, where all is numbers, `arrays`.

    Their `result_id`, `graph_id`, `edge_id` and `loop_id` count from 0 within the batch. The one
    writer gives the real ids.
    """

    results: list[ResultRow] = field(default_factory=list)
    graphs: list[GraphRows] = field(default_factory=list)
    records: dict[Heading, list[Any]] = field(default_factory=dict)
    arrays: dict[Heading, Any] = field(default_factory=dict)
