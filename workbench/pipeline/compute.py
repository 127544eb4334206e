"""A worker's job: stored matrices in, a batch of rows out. It never touches the store."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from workbench.analysis.model_analysis import Analysis
from workbench.one_model.categorised import Categorised
from workbench.pipeline.batch_builder import BatchBuilder
from workbench.pipeline.definition import Rows
from workbench.pipeline.registry import PIPELINES
from workbench.pipeline.task import Task
from workbench.store.inputs.stored_matrix import Labels, StoredMatrix
from workbench.store.results.batch import Batch, ResultRow


@dataclass(frozen=True)
class Job:
    """One revision's missing results, each as a task and the labels in its key."""

    matrix_id: int
    matrix: StoredMatrix
    labels: Labels
    time_step: float | None
    tasks: Sequence[tuple[Task, str]]


def compute(jobs: Sequence[Job]) -> Batch:
    """A task that fails is recorded with its error, and stops no other."""
    builder = BatchBuilder()
    # One thread keeps workers from crowding each other, and results the same on every machine size.
    with _blas().limit(limits=1, user_api="blas"), np.errstate(all="raise", under="ignore"):
        for job in jobs:
            _compute_job(job, builder)
    return builder.batch()


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _compute_job(job: Job, builder: BatchBuilder) -> None:
    analysis: Analysis | None = None
    categorised: dict[str, Categorised] = {}
    for task, labels in job.tasks:
        pipeline, scheme = PIPELINES[task.pipeline], task.scheme
        rows: Rows = {}
        try:
            analysis = analysis or Analysis(job.matrix.model(job.labels, time_step=job.time_step))
            if scheme is None and pipeline.rows:
                rows = pipeline.rows(analysis)
            elif scheme and pipeline.category_rows and analysis.growth.status == "ok":
                if scheme.digest not in categorised:
                    categorised[scheme.digest] = Categorised(analysis, scheme)
                rows = pipeline.category_rows(categorised[scheme.digest])
        except Exception as problem:
            rows = {"result": {"error": f"{type(problem).__name__}: {problem}"}}
        builder.add(
            ResultRow(job.matrix_id, task.id, labels, task.recipe, **rows.get("result", {})), rows
        )
