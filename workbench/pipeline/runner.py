"""Computing what is stale: find it, cut it into chunks, and write results as they come."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from workbench.errors import WorkbenchError
from workbench.pipeline.recipes import Task
from workbench.store.database import Database
from workbench.store.inputs import revisions as stored_revisions
from workbench.store.inputs.entries import load_matrices
from workbench.store.results import tasks as stored_tasks
from workbench.store.results.batch_writer import Batch, write_batch

Progress = Callable[[int, int], None]

# In rough milliseconds: the work in one chunk, and the least that repays starting processes.
CHUNK = 500
WORTH_PROCESSES = 2500


class Item(NamedTuple):
    revision: int
    matrix: int
    tasks: tuple[tuple[Task, str], ...]


@dataclass(frozen=True)
class Outcome:
    """The revisions that lacked a result, and the first error of those that still do."""

    stale: frozenset[int]
    errors: dict[int, str]


def run(
    database: Database,
    revisions: Sequence[int],
    tasks: Sequence[Task],
    *,
    forced: Sequence[Task] = (),
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Each chunk is one transaction, so a run that is cut short keeps what it had finished."""
    items, sharing = _stale(database, revisions, tasks, forced)
    errors: dict[int, str] = {}
    if items:
        with database.kept_open() as database:
            with database.reading() as db:
                if not stored_revisions.all_exist(db, [item.revision for item in items]):
                    raise WorkbenchError("Another command removed some of these models. Try again.")
            chunks, work = _chunks(database, items)
            done = 0
            with closing(_results(database, chunks, work, jobs, executor)) as results:
                for chunk, batch in results:
                    batch = batch or _dead_worker(chunk[0])
                    with database.writing(bulk=True) as db:
                        write_batch(db, batch)
                    for matrix, _, _, _, _, error in batch.results:
                        if error:
                            errors.setdefault(matrix, error)
                    done += len(chunk)
                    if progress:
                        progress(done, len(items))
    failed = {revision: errors[matrix] for revision, matrix in sharing.items() if matrix in errors}
    return Outcome(frozenset(sharing), failed)


def _stale(
    database: Database, revisions: Sequence[int], tasks: Sequence[Task], forced: Sequence[Task]
) -> tuple[list[Item], dict[int, int]]:
    """The work to do, each result once however many revisions share it; and their matrices."""
    by_id = {task.id: task for task in tasks}
    items, sharing = [], {}
    claimed: dict[int, frozenset[tuple[int, str]]] = {}

    @cache
    def in_order(keys: frozenset[tuple[int, str]]) -> tuple[tuple[Task, str], ...]:
        return tuple((by_id[task], labels) for task, labels in sorted(keys))

    with database.reading() as db:
        lacking = stored_tasks.missing(db, revisions, list(by_id), [task.id for task in forced])
    for revision, matrix, keys in lacking:
        sharing[revision] = matrix
        earlier = claimed.get(matrix)
        if own := keys - earlier if earlier else keys:
            claimed[matrix] = earlier | own if earlier else own
            items.append(Item(revision, matrix, in_order(own)))
    return items, sharing


def _chunks(database: Database, items: list[Item]) -> tuple[deque[Sequence[Item]], float]:
    """The largest first, so no core waits at the end; equal graphs together, to share loops."""
    with database.reading() as db:
        sizes = {
            row[0]: row[1:]
            for row in stored_tasks.matrix_sizes(db, [item.matrix for item in items])
        }
    items.sort(key=lambda item: (-sizes[item.matrix][3], sizes[item.matrix][0]))
    chunks: list[list[Item]] = []
    total, filled = 0.0, CHUNK * 1.0
    for item in items:
        _, stages, period, entries, steps = sizes[item.matrix]
        if steps:  # the entries of all its states; the graph has no more than a full matrix
            entries = min(entries, stages**2)
        cost = 0.5 + entries / 100 + (steps or 0) * entries / 100_000
        if any(task.pipeline != "elasticity" for task, _ in item.tasks):
            cost += len(item.tasks) / 13 * (1 + max(0, entries - 2 * stages * period) ** 2 / 50)
        if filled + cost > CHUNK:
            chunks.append([])
            filled = 0
        chunks[-1].append(item)
        filled, total = filled + cost, total + cost
    return deque(chunks), total


def _results(
    database: Database,
    chunks: deque[Sequence[Item]],
    work: float,
    jobs: int | None,
    executor: Executor | None,
) -> Generator[tuple[Sequence[Item], Batch | None], None, None]:
    from workbench.pipeline import workers
    from workbench.pipeline.compute import Job, compute

    def loaded(chunk: Sequence[Item]) -> list[Job]:
        ids = [item.revision for item in chunk]
        with database.reading() as db:
            matrices = load_matrices(db, [item.matrix for item in chunk])
            labels, steps = (
                stored_revisions.load_labels(db, ids),
                stored_revisions.time_steps(db, ids),
            )
        return [Job(m, matrices[m], labels[r], steps[r], tasks) for r, m, tasks in chunk]

    def submit(pool: Executor, chunk: Sequence[Item]) -> Future[Batch]:
        return pool.submit(compute, loaded(chunk))

    if executor is not None:
        try:
            yield from workers.on_executor(
                executor, submit, chunks, 2 * (jobs or workers.core_count())
            )
        except BrokenExecutor as error:
            raise WorkbenchError(
                f"The executor broke: {error}. Finished results are kept; run again."
            ) from error
    elif work < WORTH_PROCESSES or (count := min(len(chunks), jobs or workers.core_count())) == 1:
        yield from ((chunk, compute(loaded(chunk))) for chunk in chunks)
    else:
        yield from workers.on_processes(count, submit, chunks)


def _dead_worker(item: Item) -> Batch:
    error = "its worker process died, perhaps for lack of memory"
    return Batch(
        [(item.matrix, task.id, labels, task.recipe, None, error) for task, labels in item.tasks]
    )
