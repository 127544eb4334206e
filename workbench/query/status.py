"""What a store holds, what is stale, and why."""

from collections import Counter
from collections.abc import Sequence

from workbench.pipeline.recipes import PIPELINES, Task
from workbench.query.catalogue import STALE, Catalogue
from workbench.store.inputs import collections
from workbench.store.results import tasks as stored_tasks
from workbench.tables.values import Summary, Table


def status(catalogue: Catalogue, tasks: Sequence[Task]) -> Summary:
    # One reason for each model and pipeline, though a pipeline has a task for each scheme.
    stale: dict[tuple[str, str, str], tuple[str, str | None]] = {}
    for collection, model, pipeline, reason, error in stored_tasks.why_stale(
        catalogue.db, [t.id for t in tasks]
    ):
        stale.setdefault((collection, model, pipeline), (reason, error))
    by_model: dict[tuple[str, str, str, str | None], list[str]] = {}
    for (collection, model, pipeline), why in stale.items():
        by_model.setdefault((collection, model, *why), []).append(pipeline)
    stale_models = len({key[:2] for key in stale})
    failed = len({key[:2] for key in by_model if key[2] == "failed"})

    pipelines = []
    for name in PIPELINES:
        reasons = Counter(reason for key, (reason, _) in stale.items() if key[2] == name)
        causes = "; ".join(f"{count:,} {reason}" for reason, count in reasons.most_common())
        pipelines.append((name, catalogue.size - reasons.total(), reasons.total(), causes))
    flags = Counter(flag for each in catalogue["flags"] for flag in (each or "").split())
    models = [(*key[:2], " ".join(names), *key[2:]) for key, names in by_model.items()]
    tables = {
        "collections": Table(*collections.overview(catalogue.db)),
        "pipelines": Table(("pipeline", "current", "stale", "why"), pipelines),
        "statuses": Table(("status", "models"), Counter(catalogue["status"]).most_common()),
        "flags": Table(("flag", "models"), flags.most_common()),
        "stale_models": Table(
            ("collection", "model", "pipelines", "reason", "error"),
            sorted(models, key=lambda row: row[4] is None),
            "Stale models",
            brief=("collection", "model", "pipelines", "reason", *["error"] * bool(failed)),
        ),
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
    return Summary(
        facts, tables, notes=(STALE,) * bool(stale), main="pipelines", unprinted=unprinted
    )
