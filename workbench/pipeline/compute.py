"""A worker's job: stored matrices in, a batch of rows out. It never touches the store."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from workbench.analysis.model_analysis import Analysis, find_growth, find_reproduction
from workbench.api.category_shares import Categorised
from workbench.language.schemes import Scheme
from workbench.pipeline.batch_builder import build_batch
from workbench.pipeline.built_in import R0
from workbench.pipeline.definition import Pipeline, Rows, Task
from workbench.pipeline.registry import PIPELINES, with_needs
from workbench.store.inputs.stored_matrix import Labels, StoredMatrix
from workbench.store.results.batch import Batch, ResultRow

_NEED_R0 = {name for name in PIPELINES if R0 in with_needs([name])}


@dataclass(frozen=True)
class Job:
    """One revision's missing results, each as a task and the labels in its key."""

    matrix_id: int
    matrix: StoredMatrix
    labels: Labels
    time_step: float | None
    tasks: Sequence[tuple[Task, str]]


class _Subject:
    """A job's model, with what has been worked out about it so far."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._categorised: dict[str, Categorised] = {}
        self.needs_r0 = any(task.pipeline in _NEED_R0 for task, _ in job.tasks)

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.job.matrix.model(self.job.labels, time_step=self.job.time_step))

    def rows(self, pipeline: Pipeline, scheme: Scheme | None) -> Rows:
        try:
            if scheme is None:
                return pipeline.rows(self.analysis) if pipeline.rows else {}
            if not pipeline.category_rows or self.analysis.growth.status != "ok":
                return {}
            if scheme.digest not in self._categorised:
                self._categorised[scheme.digest] = Categorised(self.analysis, scheme)
            return pipeline.category_rows(self._categorised[scheme.digest])
        except Exception as problem:
            return {"result": {"error": f"{type(problem).__name__}: {problem}"}}


def compute(jobs: Sequence[Job]) -> Batch:
    """Compute the jobs' results. A task that fails is recorded with its error, and others go on.

    One task is done for all the models before the next, which keeps its code in the processor's
    cache, and lets a pipeline stack them.
    """
    tasks: dict[int, Task] = {}
    waiting: dict[int, list[_Subject]] = defaultdict(list)
    subjects = list(map(_Subject, jobs))
    for subject in subjects:
        for task, _ in subject.job.tasks:
            tasks[task.id] = task
            waiting[task.id].append(subject)
    # One thread keeps workers from crowding each other, and results the same on every machine size.
    with _blas().limit(limits=1, user_api="blas"), np.errstate(all="raise", under="ignore"):
        with suppress(Exception):  # a faulty model fails again in its task, which records why
            find_growth([each.analysis for each in subjects])
            find_reproduction([each.analysis for each in subjects if each.needs_r0])
        found = {key: iter(_rows_of_all(tasks[key], waiting[key])) for key in sorted(tasks)}
    results = []
    for job in jobs:  # a model's results are stored together, which is how they are read
        for task, labels in job.tasks:
            rows = next(found[task.id])
            own = rows.get("result", {})
            results.append((ResultRow(job.matrix_id, task.id, labels, task.recipe, **own), rows))
    return build_batch(results)


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _rows_of_all(task: Task, subjects: Sequence[_Subject]) -> Sequence[Rows]:
    pipeline = PIPELINES[task.pipeline]
    if task.scheme is None and pipeline.rows_of_many:
        with suppress(Exception):  # a faulty model fails again below, which records why
            return pipeline.rows_of_many([each.analysis for each in subjects])
    return [each.rows(pipeline, task.scheme) for each in subjects]
