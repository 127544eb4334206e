"""What a store holds, what is stale, and why."""

from collections import Counter
from typing import Any

from workbench.diagnostics import message
from workbench.pipeline.definition import Task
from workbench.pipeline.registry import PIPELINES
from workbench.query.catalogue import Catalogue
from workbench.query.false_environments import false_environment_notes
from workbench.query.phylogenies import tree_table
from workbench.results.tables import Summary, Table
from workbench.store.inputs import collections
from workbench.store.results.tasks import why_stale

_LABELS = {"kinds": "stage kinds", "names": "stage names", "time": "time step"}


def _reason(task: Task, found: Any) -> str:
    if found.outdated:
        return "algorithm changed"
    if found.error:
        return "failed"
    if found.other_labels:
        return " or ".join(word for key, word in _LABELS.items() if key in task.reads) + " changed"
    return "rates changed" if found.other_rates else "never computed"


def status(catalogue: Catalogue) -> Summary:
    """Summarise the store. A pipeline that runs only on request does not make a model stale."""
    # Optional variants of the shares are computed when an answer needs them, so are not listed.
    listed = [name for name, each in PIPELINES.items() if each.default or each.rows]
    tasks = {task.id: task for task in catalogue.tasks if task.routine and task.pipeline in listed}
    # One reason for each model and pipeline, though a pipeline has a task for each scheme.
    lacking: dict[tuple[str, str, str], tuple[str, str | None]] = {}
    for row in why_stale(catalogue.db, list(tasks)):
        task = tasks[row.task_id]
        if (key := (row.collection, row.model, task.pipeline)) not in lacking:
            lacking[key] = _reason(task, row), row.error
    stale = {key: why for key, why in lacking.items() if PIPELINES[key[2]].default}
    by_model: dict[tuple[str, str, str, str | None], list[str]] = {}
    for (collection, model, pipeline), why in stale.items():
        by_model.setdefault((collection, model, *why), []).append(pipeline)
    stale_models = len({key[:2] for key in stale})
    failed = len({key[:2] for key in by_model if key[2] == "failed"})

    pipelines = []
    for name in listed:
        reasons = Counter(reason for key, (reason, _) in lacking.items() if key[2] == name)
        causes = "; ".join(f"{count:,} {reason}" for reason, count in reasons.most_common())
        pipelines.append((name, catalogue.size - reasons.total(), reasons.total(), causes))
    flags = Counter(flag for each in catalogue["flags"] for flag in (each or "").split())
    models = [
        (*key[:2], " ".join(each for each in PIPELINES if each in names), *key[2:])
        for key, names in by_model.items()
    ]
    progress = Table(("pipeline", "current", "stale", "why"), pipelines)
    tables = {
        "collections": Table(*collections.overview(catalogue.db)),
        "pipelines": progress.identified_by("pipeline current stale"),
        "statuses": Table(("status", "models"), Counter(catalogue["status"]).most_common()),
        "flags": Table(("flag", "models"), flags.most_common()),
        "stale_models": Table(
            ("collection", "model", "pipelines", "reason", "error"),
            sorted(models, key=lambda row: row[4] is None),
            "Stale models",
            brief=("collection", "model", "pipelines", "reason", *(["error"] if failed else [])),
        ),
        "trees": tree_table(catalogue),
    }
    facts = {
        "models": catalogue.size,
        "current": catalogue.size - stale_models,
        "stale": stale_models,
        "failed": failed,
    }
    # After a whole database is imported, a list of its models would say nothing.
    routine = len(models) > 20 and all(
        row[3] in ("never computed", "algorithm changed") for row in models
    )
    unprinted = frozenset({"stale_models"} if routine else ())
    notes = [message("run_needed")] if stale else []
    notes += false_environment_notes(catalogue, range(catalogue.size))
    if ahead := dict.fromkeys(task.pipeline for task in catalogue.tasks if task.ahead):
        notes.append(message("results_from_newer_version", pipelines=list(ahead)))
    return Summary(facts, tables, notes=tuple(notes), main="pipelines", unprinted=unprinted)
