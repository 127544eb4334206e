"""Computing what is stale: find it, cut it into chunks, and write results as they come."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.pipeline.definition import Task
from workbench.pipeline.keys import current_tasks
from workbench.store.connection import is_protected
from workbench.store.database import Database
from workbench.store.inputs.entries import Size, load_matrices, matrix_sizes
from workbench.store.inputs.revisions import load_labels, time_steps
from workbench.store.results.batch import Batch, ResultRow
from workbench.store.results.batch_writer import write_batch
from workbench.store.results.tasks import active_schemes, missing
from workbench.store.sql import Connection

Progress = Callable[[int, int], None]

# In rough milliseconds: the most work in one chunk, that of a heavy model, and the least that
# repays starting processes.
CHUNK = 1000
HEAVY = 25
WORTH_PROCESSES = 2500


class Item(NamedTuple):
    revision: int
    matrix: int
    tasks: tuple[tuple[Task, str], ...]


@dataclass(frozen=True)
class Request:
    """The results to compute: the `wanted` tasks for these revisions, under these `schemes`.

    The pipelines that are `forced` are computed again even where they are current.
    """

    revisions: Sequence[int]
    wanted: Callable[[Task], bool]
    schemes: Sequence[Scheme] = ()
    forced: Sequence[str] = ()


@dataclass(frozen=True)
class Outcome:
    """The revisions that lacked a result, and the first error of each one that failed."""

    stale: frozenset[int]
    errors: dict[int, str]


@dataclass
class _Plan:
    """The work to do, each result once however many revisions share it.

    `matrices` has the matrix of each revision that lacks a result, and `errors` is by matrix.
    """

    items: list[Item] = field(default_factory=list)
    matrices: dict[int, int] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)


def run(
    database: Database,
    request: Request,
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    for_answer: bool = False,
) -> Outcome:
    """Compute missing results. Each chunk is one transaction, so it survives an interruption."""
    with database.reading() as db:
        new_scheme = not {each.digest for each in request.schemes} <= active_schemes(db)
        tasks = current_tasks(db, request.schemes)
        plan = _plan(db, request, tasks)
    if plan.items or (new_scheme and not is_protected(database.path)):
        with (database.for_answers() if for_answer else database).kept_open() as database:
            with database.writing() as db:
                if (declared := current_tasks(db, request.schemes, keep=True)) != tasks:
                    plan = _plan(db, request, declared)  # another command came between
                if len(time_steps(db, list(plan.matrices))) < len(plan.matrices):
                    raise WorkbenchError("Another command removed some of these models. Try again.")
            done = 0
            with closing(_results(database, plan.items, jobs, executor)) as results:
                for chunk, batch in results:
                    batch = batch or _dead_worker(chunk[0])
                    with database.writing(bulk=True) as db:
                        write_batch(db, batch)
                    for result in batch.results:
                        if result.error:
                            plan.errors.setdefault(result.matrix_id, result.error)
                    done += len(chunk)
                    if progress:
                        progress(done, len(plan.items))
    failed = {key: plan.errors[own] for key, own in plan.matrices.items() if own in plan.errors}
    return Outcome(frozenset(plan.matrices), failed)


def lacks_results(db: Connection, request: Request, tasks: Sequence[Task]) -> bool:
    return bool(request.revisions and _plan(db, request, tasks).matrices)


def _plan(db: Connection, request: Request, tasks: Sequence[Task]) -> _Plan:
    by_id = {task.id: task for task in tasks if request.wanted(task)}
    forced = [key for key, task in by_id.items() if task.pipeline in request.forced]
    ahead = {key for key, task in by_id.items() if task.ahead}
    plan, claimed = _Plan(), dict[int, frozenset[tuple[int, str]]]()

    @cache
    def in_order(keys: frozenset[tuple[int, str]]) -> tuple[tuple[Task, str], ...]:
        return tuple((by_id[key], labels) for key, labels in sorted(keys) if key not in ahead)

    for revision, matrix, keys in missing(db, request.revisions, list(by_id), forced):
        plan.matrices[revision] = matrix
        if ahead and (barred := ahead.intersection(key for key, _ in keys)):
            plan.errors[matrix] = (
                f"this store's {by_id[min(barred)].pipeline} results come from a newer version of "
                "workbench. Upgrade workbench to add to them"
            )
        earlier = claimed.get(matrix)
        if in_order(own := keys - earlier if earlier else keys):
            claimed[matrix] = earlier | own if earlier else own
            plan.items.append(Item(revision, matrix, in_order(own)))
    return plan


def _cost(size: Size, item: Item) -> float:
    # A stochastic model counts the entries of all its states, but its graph is one matrix's.
    entries = min(size.entries, size.stages**2) if size.steps else size.entries
    cost = 0.5 + entries / 100 + (size.steps or 0) * entries / 100_000
    if any(task.pipeline != "elasticity" for task, _ in item.tasks):
        spare = max(0, entries - 2 * size.stages * size.period)
        cost += len(item.tasks) / 13 * (1 + spare**2 / 50)
    return cost


def _results(
    database: Database,
    items: list[Item],
    jobs: int | None,
    executor: Executor | None,
) -> Generator[tuple[Sequence[Item], Batch | None], None, None]:
    from workbench.pipeline import workers
    from workbench.pipeline.compute import Job, compute

    def loaded(chunk: Sequence[Item]) -> list[Job]:
        ids = [item.revision for item in chunk]
        with database.reading() as db:
            matrices = load_matrices(db, [item.matrix for item in chunk])
            labels, steps = load_labels(db, ids), time_steps(db, ids)
        return [Job(m, matrices[m], labels[r], steps[r], tasks) for r, m, tasks in chunk]

    with database.reading() as db:
        sizes = matrix_sizes(db, [item.matrix for item in items])
    costs = {item.revision: _cost(sizes[item.matrix], item) for item in items}

    def order(item: Item) -> tuple[float, int, str]:
        """Put heavy models first, so no core waits at the end, and then similar ones together."""
        cost, size = costs[item.revision], sizes[item.matrix]
        return -cost if cost > HEAVY else 0, -size.stages, size.pattern

    work = sum(costs.values())
    room = min(CHUNK, max(CHUNK / 4, work / 25))
    chunks = workers.chunked(sorted(items, key=order), lambda item: costs[item.revision], room)
    yield from workers.map_chunks(compute, loaded, chunks, jobs, executor, work < WORTH_PROCESSES)


def _dead_worker(item: Item) -> Batch:
    error = "its worker process died, perhaps for lack of memory"
    return Batch(
        [
            ResultRow(item.matrix, task.id, labels, task.recipe, error=error)
            for task, labels in item.tasks
        ]
    )
