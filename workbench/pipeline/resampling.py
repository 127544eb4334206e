"""Sampling intervals of many models, shared among workers. Nothing is stored."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import dataclass
from typing import Any

from workbench.analysis.sampling.draws import checked_draws
from workbench.analysis.sampling.field_sample import Individuals, checked_individuals
from workbench.api.loop_selection import Choice
from workbench.api.uncertainty import uncertainty
from workbench.api.uncertainty_notes import COVERS_LESS, DOUBTS, method_notes
from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.model import Model
from workbench.pipeline import workers
from workbench.results.interval_table import INTERVAL_COLUMNS, IntervalTable
from workbench.results.tables import Table
from workbench.wording import counted

# Models with fewer entries than this in all are done before a process could start.
WORTH_PROCESSES = 600
CHUNK_ENTRIES = 100
# Of more models than this, each one's own remarks are not repeated.
MAX_NOTED = 10


@dataclass(frozen=True)
class Resampling:
    """The arguments of `uncertainty`. Each model has the draws that it would have alone."""

    individuals: Individuals | None
    resamples: int
    seed: int
    scheme: Scheme
    loops: Choice | None

    def __post_init__(self) -> None:
        checked_draws(self.resamples, self.seed)
        if self.individuals is not None:
            checked_individuals(self.individuals)

    def __call__(self, models: Sequence[Model]) -> list[Table | str]:
        """Each model's table, or why it has none."""
        answers: list[Table | str] = []
        for model in models:
            try:
                answers.append(uncertainty(model, **vars(self)))
            except WorkbenchError as error:
                answers.append(str(error))
            except ArithmeticError as error:
                answers.append(f"Model {model.name!r} has no answer, since {error}.")
        return answers


def resample_models(
    named: Sequence[tuple[str | None, Model]],
    resampling: Resampling,
    notes: Sequence[str] = (),
    jobs: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Table:
    """One table for models, each given with its collection. One that fails stops no other."""
    if jobs is not None and jobs < 1:
        raise WorkbenchError("--jobs must be 1 or more.")
    if not named:
        raise WorkbenchError(" ".join(["No model is selected.", *notes]))
    if scheduler is not None:
        with workers.dask_executor(scheduler) as (cluster, threads):
            return resample_models(named, resampling, notes, threads, cluster, None, progress)
    answers: dict[int, Table | str] = {}
    for chunk, found in _answers([model for _, model in named], resampling, jobs, executor):
        died = ["Its worker process died, perhaps for lack of memory."]
        answers.update(zip(chunk, found or died, strict=True))
        if progress:
            progress(len(answers), len(named))
    return _stacked(named, [answers[k] for k in range(len(named))], resampling, notes)


def _answers(
    models: Sequence[Model], resampling: Resampling, jobs: int | None, executor: Executor | None
) -> Iterator[tuple[Sequence[int], list[Table | str] | None]]:
    def submit(pool: Executor, chunk: Sequence[int]) -> Future[Any]:
        return pool.submit(resampling, [models[k] for k in chunk])

    entries = [int((model.A > 0).sum()) for model in models]
    chunks: list[list[int]] = []
    for k in sorted(range(len(models)), key=lambda k: -entries[k]):  # so no core waits at the end
        if not chunks or sum(entries[each] for each in chunks[-1]) + entries[k] > CHUNK_ENTRIES:
            chunks.append([])
        chunks[-1].append(k)
    waiting, count = deque[Sequence[int]](chunks), jobs or workers.core_count()
    if executor is not None:
        try:
            yield from workers.on_executor(executor, submit, waiting, 2 * count)
        except BrokenExecutor as error:
            raise WorkbenchError(f"The executor broke: {error}. Try again.") from error
    elif min(count, len(chunks)) == 1 or sum(entries) < WORTH_PROCESSES:
        yield from ((chunk, resampling([models[k] for k in chunk])) for chunk in chunks)
    else:
        yield from workers.on_processes(min(count, len(chunks)), submit, waiting)


def _stacked(
    named: Sequence[tuple[str | None, Model]],
    answers: Sequence[Table | str],
    resampling: Resampling,
    notes: Sequence[str],
) -> Table:
    errors = [each for each in answers if isinstance(each, str)]
    if len(errors) == len(answers):
        others = f"None of the {len(errors):,} models has intervals. " if errors[1:] else ""
        raise WorkbenchError(others + errors[0])
    census = resampling.individuals is None
    shared = [
        *method_notes(census, resampling.resamples, resampling.seed),
        *resampling.scheme.remarks,
    ]
    rows: list[tuple[Any, ...]] = []
    own, doubts = list[str](), Counter[str]()
    for (collection, model), answer in zip(named, answers, strict=True):
        if isinstance(answer, str):
            rows.append((collection, model.name, *[None] * len(INTERVAL_COLUMNS), answer, None))
            continue
        remarks = [note for note in answer.notes if note not in (*shared, COVERS_LESS)]
        for k, row in enumerate(answer.rows):
            rows.append((collection, model.name, *row, None, None if k else " ".join(remarks)))
        own += [f"{model.name}: {note}" for note in remarks]
        doubts.update(set(answer["doubt"]))
    if len(named) > MAX_NOTED:
        own = [
            f"Doubt {name}, in {counted(doubts[name], 'model')}: {why}."
            for name, why in DOUBTS.items()
            if doubts[name]
        ]
        own.append(
            "Each model's own remarks are in the column `remarks` of a CSV file or workbook."
        )
    if doubts.keys() - {None}:
        own.append(COVERS_LESS)
    if errors:
        own.append(
            f"No intervals for {counted(len(errors), 'model')}; the column `error` says why."
        )
    return IntervalTable(
        ("collection", "model", *INTERVAL_COLUMNS, "error", "remarks"),
        rows,
        f"Sampling intervals of {counted(len(named), 'model')}",
        (*notes, *shared, *own),
    )
