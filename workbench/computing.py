"""Computing for the models that a user selects: on request, or because an answer needs it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager

from workbench.errors import WorkbenchError
from workbench.language.schemes import BUILT_IN, Scheme, scheme_named
from workbench.pipeline import runner
from workbench.pipeline.registry import pipelines_named, with_needs
from workbench.pipeline.runner import Progress, Request
from workbench.query import exports, history
from workbench.query.catalogue import Catalogue
from workbench.query.compare.question import Question
from workbench.query.compare.sample import candidates
from workbench.store.database import Database
from workbench.store.inputs import collections
from workbench.tables.values import Summary, Table
from workbench.wording import counted, one_of


def run(
    database: Database,
    progress: Progress | None,
    where: str | None = None,
    only: str | Iterable[str] | None = None,
    schemes: Sequence[Scheme] = (),
    jobs: int | None = None,
    force: bool = False,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Summary:
    if jobs is not None and jobs < 1:
        raise WorkbenchError("--jobs must be 1 or more.")
    if scheduler is not None:
        from workbench.pipeline.workers import dask_executor

        with dask_executor(scheduler) as (cluster, threads):
            return run(database, progress, where, only, schemes, threads, force, cluster)
    named, notes = pipelines_named(only), tuple[str, ...]()
    with database.reading() as db:
        models = {each.revision or 0: each for each in collections.current(db)}
        revisions = list(models)
        if where is not None:
            catalogue = Catalogue(db)
            selection = catalogue.select(where)
            revisions, notes = [catalogue.revisions[row] for row in selection.rows], selection.notes
    needed = {each.name for each in with_needs(named)}
    request = Request(
        revisions, lambda task: task.pipeline in needed, schemes, named if force else ()
    )
    done = runner.run(database, request, jobs=jobs, executor=executor, progress=progress)
    failures = [(models[k].collection, models[k].name, error) for k, error in done.errors.items()]
    facts = {
        "computed": len(done.stale) - len(failures),
        "reused": len(revisions) - len(done.stale),
        "failed": len(failures),
    }
    table = Table(("collection", "model", "error"), failures, "Failures")
    return Summary(
        facts, {"failures": table}, notes=(*(r for each in schemes for r in each.remarks), *notes)
    )


def _compute(database: Database, progress: Progress | None, request: Request) -> None:
    if errors := runner.run(database, request, progress=progress, for_answer=True).errors:
        first = next(iter(errors.values()))
        raise WorkbenchError(f"{counted(len(errors), 'model')} failed, the first with: {first}.")


@contextmanager
def _with_categories(
    database: Database,
    progress: Progress | None,
    scheme: Scheme,
    pipelines: Sequence[str],
    rows: Callable[[Catalogue], list[int]],
) -> Iterator[Catalogue]:
    """A user's scheme is worked out when it is first asked for, on the models that were run."""
    if pipelines and scheme.name not in BUILT_IN:
        with database.reading() as db:
            models = Catalogue(db)
            ran = [
                models.revisions[row] for row in rows(models) if models["status"][row] != "stale"
            ]
        request = Request(
            ran, lambda task: task.scheme == scheme and task.pipeline in pipelines, [scheme]
        )
        _compute(database, progress, request)
    with database.reading() as db:
        yield Catalogue(db, [scheme])


@contextmanager
def ready_for(
    database: Database, progress: Progress | None, question: Question
) -> Iterator[tuple[Catalogue, Question, Scheme]]:
    """What any answer to a question is made from."""
    scheme = scheme_named(question.scheme, encoding=question.encoding)
    pipelines = ("r0",) if question.measure == "r0" else ("loops", "bounds")
    with _with_categories(
        database, progress, scheme, pipelines, lambda models: candidates(models, question).rows
    ) as catalogue:
        yield catalogue, question, scheme


def export(
    database: Database,
    progress: Progress | None,
    table: str,
    where: str | None,
    preset: str | None,
    scheme: Scheme,
) -> Table:
    table = one_of("table", table, exports.TABLES)
    pipelines = ("loops", "bounds", "r0") if table == "categories" else ()
    with _with_categories(
        database, progress, scheme, pipelines, lambda models: models.select(where, preset).rows
    ) as catalogue:
        return exports.export(catalogue, table, catalogue.select(where, preset), scheme)


def diff(
    database: Database,
    progress: Progress | None,
    before: int | None,
    after: int | None,
    scheme: Scheme,
) -> Table:
    with database.reading() as db:
        before, after = history.span(db, before, after)
        changes = history.changes(db, before, after)
    both = [
        key for each in changes if each.before and each.after for key in (each.before, each.after)
    ]
    wanted = {("elasticity", None), ("r0", None), ("loops", scheme)}
    request = Request(both, lambda task: (task.pipeline, task.scheme) in wanted, [scheme])
    if both:
        _compute(database, progress, request)
    with database.reading() as db:
        start = f"import {before}" if before else "the empty store"
        return history.difference(db, changes, scheme, f"From {start} to import {after}")
