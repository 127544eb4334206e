"""A worker's job: stored matrices in, a batch of rows out. It never touches the store."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from workbench.analysis.model_analysis import Analysis
from workbench.one_model.categorised import ByCategory, Categorised
from workbench.pipeline.batch import BatchBuilder, Rows
from workbench.pipeline.recipes import Task
from workbench.store.inputs.entries import Labels, StoredMatrix
from workbench.store.results.batch_writer import Batch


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
        rows, error = Rows(), None
        try:
            analysis = analysis or Analysis(job.matrix.model(job.labels, time_step=job.time_step))
            if task.scheme is None:
                _PIPELINES[task.pipeline](analysis, rows)
            elif analysis.growth.status == "ok":
                if task.scheme.digest not in categorised:
                    categorised[task.scheme.digest] = Categorised(analysis, task.scheme)
                _categories(categorised[task.scheme.digest], task.pipeline, rows)
        except Exception as problem:
            rows, error = Rows(), f"{type(problem).__name__}: {problem}"
        builder.add((job.matrix_id, task.id, labels, task.recipe, rows.method, error), rows)


def _elasticity(analysis: Analysis, rows: Rows) -> None:
    growth = analysis.growth
    rows.graph, variation = growth.graph, growth.variation
    stochastic = analysis.model.kind == "stochastic" and growth.graph is not None
    rows.single["growth"] = (
        growth.status,
        " ".join(sorted(growth.flags)),
        growth.growth_rate,
        growth.log_growth_rate,
        variation and variation.log_growth_rate_error,
        analysis.mean_growth.growth_rate if stochastic else None,
        growth.damping_ratio,
        growth.generation_time,
        growth.note,
    )
    if growth.graph is None:
        return
    rows.of_edges["transition"] = growth.rates, growth.sensitivities, growth.elasticities
    if variation:
        rows.of_edges["transition_variation"] = (
            *(variation.elasticity_error, variation.to_mean, variation.to_mean_error),
            *(variation.to_deviation, variation.to_deviation_error),
        )
    if growth.stable_stages is not None:
        places = growth.graph.phase + 1, growth.graph.stage + 1
        rows.plain["stage_vector"] = (*places, growth.stable_stages, growth.reproductive_values)


def _loops(analysis: Analysis, rows: Rows) -> None:
    if analysis.growth.status != "ok":
        return
    decomposition, loops, versus = analysis.decomposition, analysis.loops, analysis.mean_comparison
    values = decomposition.values
    names = (loops if versus is None else versus.loops).names
    change: tuple[Any, ...] = (None, None, None)
    if versus is not None:
        change = names[versus.mean.argmax()], versus.verdict, versus.top and versus.top.overlap
    coverage = min(1.0, float(values.sum())) if decomposition.dense else 1.0
    counts = decomposition.count, decomposition.freedom, decomposition.dense
    rows.single["loop_summary"] = (*counts, coverage, names[values.argmax()], *change)
    rows.loops = loops
    rows.of_loops["loop_elasticity"] = (values,)
    if analysis.loop_errors is not None:
        rows.of_loops["loop_variation"] = analysis.loop_errors, versus and versus.mean[: len(loops)]


def _bounds(analysis: Analysis, rows: Rows) -> None:
    if analysis.growth.status == "ok":
        rows.loops = analysis.loops
        rows.of_loops["loop_bound"] = analysis.loop_bounds


def _r0(analysis: Analysis, rows: Rows) -> None:
    if found := analysis.reproduction:
        rows.single["reproduction"] = found.r0, found.case, found.meaning
    if analysis.fertility_loops is not None:
        rows.loops, contributions = analysis.fertility_loops
        rows.of_loops["loop_r0"] = (contributions,)


_PIPELINES: dict[str, Callable[[Analysis, Rows], None]] = {
    "elasticity": _elasticity,
    "loops": _loops,
    "bounds": _bounds,
    "r0": _r0,
}


def _categories(categorised: Categorised, pipeline: str, rows: Rows) -> None:
    attribute = {"loops": "shares", "bounds": "bounds", "r0": "r0_shares"}[pipeline]
    found: ByCategory | None = getattr(categorised, attribute)
    if found is not None:
        rows.method = found.method
        pairs = enumerate(zip(found.first, found.second, strict=True), 1)
        table = "category_bound" if pipeline == "bounds" else "share"
        rows.several[table] = [
            (k, first, second) for k, (first, second) in pairs if first or second
        ]
