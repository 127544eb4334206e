"""The workbench: a store, and everything that can be done with one."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.curation import environments, importing, restoring, saved_queries
from workbench.errors import WorkbenchError
from workbench.formats.source import ReadOptions
from workbench.language.schemes import BUILT_IN, Scheme, scheme_named
from workbench.model import Model
from workbench.pipeline import recipes, runner
from workbench.query import catalogue, exports, history, search, status
from workbench.query.catalogue import Catalogue
from workbench.query.compare import comparison, sample
from workbench.query.compare.comparison import Comparison
from workbench.query.compare.question import Question
from workbench.shipped import shipped
from workbench.store import removal
from workbench.store.database import Database
from workbench.store.inputs import collections
from workbench.store.inputs import questions as stored_queries
from workbench.store.inputs.compositions import Composition, dependants
from workbench.store.inputs.revisions import load_models
from workbench.store.results import current
from workbench.tables.values import Summary, Table
from workbench.wording import counted, one_of

FilePath = str | os.PathLike[str]
SchemeLike = Scheme | str | Path


class Workbench:
    """The store at `path`, else at `WORKBENCH_DB`, else at ./workbench.sqlite.

    Only an import creates it. `progress` is called with the work done and the work in all, as
    results are computed. Bad input raises `WorkbenchError`.
    """

    def __init__(
        self, path: FilePath | None = None, progress: Callable[[int, int], None] | None = None
    ) -> None:
        self.path = Path(path or os.environ.get("WORKBENCH_DB") or "workbench.sqlite").expanduser()
        self.progress = progress
        self._database = Database(self.path.absolute())

    def __repr__(self) -> str:
        return f"Workbench({str(self.path)!r})"

    # Putting models in.

    def import_files(
        self,
        *paths: FilePath,
        collection: str | None = None,
        add: bool = False,
        replace: bool = False,
        dry_run: bool = False,
        options: ReadOptions | None = None,
    ) -> Table:
        """Make each collection match its files or folders, all or nothing.

        Models that the files lack are retired, unless `add`; over half of a collection, only with
        `replace`.
        """
        self._database.exists()
        deliveries = importing.read_deliveries(
            [Path(p) for p in paths], collection, options or ReadOptions()
        )
        return self._deliver(deliveries, add, replace, dry_run)

    def import_models(
        self,
        models: Model | Iterable[Model],
        collection: str,
        *,
        add: bool = False,
        replace: bool = False,
        dry_run: bool = False,
    ) -> Table:
        """Likewise, for models that were built in Python."""
        return self._deliver(
            [
                importing.delivery_of(
                    [models] if isinstance(models, Model) else list(models), collection
                )
            ],
            add,
            replace,
            dry_run,
        )

    def _deliver(
        self, deliveries: list[importing.Delivery], add: bool, replace: bool, dry_run: bool
    ) -> Table:
        if add and replace:
            raise WorkbenchError(
                "--add keeps the models that --replace would retire. Pass one of them."
            )
        preview = "This was a dry run: nothing was changed."
        if dry_run and not self._database.exists():
            return importing.report(
                [importing.plan(None, each, add) for each in deliveries], [preview]
            )
        self._database.create()
        self._tasks()
        with self._database.reading() if dry_run else self._database.writing(bulk=True) as db:
            updates = [importing.plan(db, each, add) for each in deliveries]
            refusals = [importing.refusal(each) for each in updates if each.drastic and not replace]
            losses = [note for each in updates for note in importing.losses(db, each)]
            if dry_run:
                return importing.report(updates, [*losses, *refusals, preview])
            if refusals:
                raise WorkbenchError(refusals[0])
            for update in updates:
                importing.apply(db, update)
            return importing.report(updates, [*losses, *environments.refresh(db)])

    def demo(self) -> Summary:
        """Import the published models in the package, analyse them, and write a report."""
        from workbench.one_model.loop_tables import loops

        seeds = 'collection == "seeds"'
        self.import_files(*sorted(shipped("seeds").glob("*.toml")), collection="seeds", add=True)
        self.run(seeds)
        tables = {
            "loops": loops(self.model("seeds/teasel")),
            "comparison": self.compare(where=seeds),
        }
        page = self.path.with_name("workbench-demo.html")
        self.report(page, "species", where=seeds)
        notes = (
            f"The examples are in {self.path}, as the collection `seeds`.",
            f"Their report is {page.absolute()}",
        )
        return Summary(
            {"store": str(self.path), "report": str(page)}, tables, notes=notes, main="comparison"
        )

    def fetch(
        self,
        database: str,
        version: str | None = None,
        *,
        refresh: bool = False,
        progress: Callable[[int, int | None], None] | None = None,
        **importing_options: Any,
    ) -> Table:
        """Download a release of `compadre` or `comadre`, and import it as `import_files` does."""
        from workbench.curation.download import download

        self._database.exists()
        found = download(
            one_of("database", database, ("compadre", "comadre")),
            version,
            refresh=refresh,
            progress=progress,
        )
        table = self.import_files(found.path, **importing_options)
        origin = f"{'Used the copy at' if found.cached else 'Saved as'} {found.path}."
        return replace(table, notes=(origin, *table.notes, found.licence, found.citation))

    def import_traits(
        self, path: FilePath, options: ReadOptions | None = None, *, replace: bool = False
    ) -> Summary:
        """Join a table of species traits by name, for use in `where` and `by`.

        Its values are added to the stored ones; with `replace`, its columns take their place.
        """
        from workbench.curation.trait_join import join_traits
        from workbench.formats.sheets.trait_table import read_traits

        table = read_traits(Path(path), options or ReadOptions())
        self._tasks()
        with self._database.writing() as db:
            return join_traits(Catalogue(db), table, replace)

    def environment(
        self,
        name: str,
        members: Sequence[str],
        *,
        periodic: bool = False,
        probabilities: Sequence[float] | None = None,
        steps: int | None = None,
        seed: int | None = None,
    ) -> Table:
        """Build a model from stored ones: in order if `periodic`, else drawn at random."""
        chances = None if probabilities is None else tuple(probabilities)
        recipe = Composition(
            name, "periodic" if periodic else "stochastic", (), chances, steps, seed, False
        )
        with self._database.writing() as db:
            return environments.build_named(db, recipe, members)

    def environments(
        self, where: str | None = None, *, steps: int | None = None, seed: int | None = None
    ) -> Summary:
        """Build a stochastic model for every population with three or more comparable years."""
        Model(
            states=[[[1]]], probabilities=[1], steps=steps, seed=seed
        )  # refuses a bad length or seed
        self._tasks()
        with self._database.writing() as db:
            models = Catalogue(db)
            template = Composition("", "stochastic", (), None, steps, seed, True)
            return environments.build_all(models, models.select(where), template)

    # Computing.

    def run(
        self,
        where: str | None = None,
        *,
        only: str | Iterable[str] | None = None,
        schemes: Iterable[SchemeLike] = (),
        jobs: int | None = None,
        force: bool = False,
        executor: Executor | None = None,
        scheduler: str | None = None,
    ) -> Summary:
        """Compute what is stale, and count the models `computed`, `reused` and `failed`.

        `only` names pipelines, which bring along those that they need. Work goes to `executor`, or
        to the Dask cluster at `scheduler`, or else to `jobs` processes: by default one a core.
        """
        if jobs is not None and jobs < 1:
            raise WorkbenchError("--jobs must be 1 or more.")
        if scheduler is not None:
            from workbench.pipeline.workers import dask_executor

            with dask_executor(scheduler) as (cluster, threads):
                return self.run(
                    where, only=only, schemes=schemes, jobs=threads, force=force, executor=cluster
                )
        named = recipes.pipelines_named(only)
        tasks = [
            t
            for t in self._tasks(*map(scheme_named, schemes))
            if t.pipeline in recipes.with_needs(named)
        ]
        with self._database.reading() as db:
            names, notes = catalogue.selected_revisions(db, where)
        forced = [task for task in tasks if force and task.pipeline in named]
        done = runner.run(
            self._database,
            list(names),
            tasks,
            forced=forced,
            jobs=jobs,
            executor=executor,
            progress=self.progress,
        )
        failures = Table(
            ("collection", "model", "error"),
            [(*names[r], e) for r, e in done.errors.items()],
            "Failures",
        )
        facts = {
            "computed": len(done.stale) - len(failures),
            "reused": len(names) - len(done.stale),
            "failed": len(failures),
        }
        return Summary(facts, {"failures": failures}, notes=notes)

    def _tasks(self, *schemes: Scheme) -> list[recipes.Task]:
        return recipes.current_tasks(self._database, [*BUILT_IN.values(), *schemes])

    @contextmanager
    def _catalogue(self) -> Iterator[Catalogue]:
        self._tasks()
        with self._database.reading() as db:
            yield Catalogue(db)

    def _scheme(
        self, given: SchemeLike, pipelines: Sequence[str], rows: Callable[[Catalogue], list[int]]
    ) -> Scheme:
        """A user's scheme is worked out when it is first asked for, on the models that were run."""
        scheme = scheme_named(given)
        if scheme.name not in BUILT_IN:
            tasks = [
                t for t in self._tasks(scheme) if t.scheme == scheme and t.pipeline in pipelines
            ]
            with self._catalogue() as models:
                revisions = [
                    models.revisions[row]
                    for row in rows(models)
                    if models["status"][row] != "stale"
                ]
            self._compute(revisions, tasks)
        return scheme

    def _compute(self, revisions: list[int], tasks: list[recipes.Task]) -> None:
        errors = runner.run(self._database, revisions, tasks, progress=self.progress).errors
        if errors:
            first = next(iter(errors.values()))
            raise WorkbenchError(f"{counted(len(errors), 'model')} failed, the first with {first}")

    # Looking things up.

    def status(self) -> Summary:
        """The collections, what is stale and why, and the counts of statuses and flags."""
        tasks = self._tasks()
        with self._catalogue() as models:
            return status.status(models, tasks)

    def model(self, reference: str) -> Model:
        """The stored model `name`, or `collection/name`."""
        with self._database.reading() as db:
            return load_models(db, [catalogue.locate(db, str(reference))[3] or 0])[0]

    def models(self, where: str | None = None, *, preset: str | None = None) -> list[Model]:
        with self._catalogue() as models:
            return load_models(
                models.db, [models.revisions[row] for row in models.select(where, preset).rows]
            )

    def list_models(
        self, where: str | None = None, *, preset: str | None = None, fields: Sequence[str] = ()
    ) -> Table:
        with self._catalogue() as models:
            return exports.listing(models, models.select(where, preset), tuple(fields))

    def fields(self, name: str | None = None, where: str | None = None) -> Table:
        """All the fields that expressions can use; or one field's values, with their counts."""
        with self._catalogue() as models:
            return catalogue.fields(models, name, models.select(where))

    def export(
        self,
        table: str,
        where: str | None = None,
        *,
        scheme: SchemeLike = "process",
        preset: str | None = None,
    ) -> Table:
        """`models`, `stages`, `transitions`, `loops`, `fertility_loops` or `categories`."""
        table = one_of("table", table, exports.TABLES)
        pipelines = recipes.PIPELINES if table == "categories" else ()
        found = self._scheme(scheme, pipelines, lambda models: models.select(where, preset).rows)
        with self._catalogue() as models:
            return exports.export(models, table, models.select(where, preset), found)

    def sql(self, query: str) -> Table:
        """The rows of one SELECT statement."""
        self._tasks()
        with self._database.reading() as db:
            return Table(*current.read_only_query(db, query))

    def find(self, loops: str, where: str | None = None, *, preset: str | None = None) -> Table:
        """The loops of all models that fit an expression, heaviest first."""
        with self._catalogue() as models:
            return search.find_loops(models, loops, models.select(where, preset))

    def same_graph(
        self, reference: str, where: str | None = None, *, preset: str | None = None
    ) -> Table:
        """The other models with this one's life cycle graph."""
        with self._catalogue() as models:
            return search.same_graph(
                models, catalogue.locate(models.db, reference)[0], models.select(where, preset)
            )

    # Comparing.

    def compare(
        self, by: str | Sequence[str] | Question = "species", **question: Any
    ) -> Comparison:
        """Loop categories across groups of species. The arguments are those of `Question`."""
        asked, scheme = self._asked(by, question)
        with self._catalogue() as models:
            return comparison.compare(models, asked, scheme)

    def contrast(
        self, first: str, second: str, by: str | Sequence[str] | Question, **question: Any
    ) -> Comparison:
        """The difference between two of a comparison's groups, and its test."""
        asked, scheme = self._asked(by, question)
        with self._catalogue() as models:
            return comparison.contrast(models, asked, scheme, first, second)

    def nearest(self, species: str, **question: Any) -> Table:
        """All species, by how near their loop profile is to this one's."""
        asked, scheme = self._asked("species", question)
        with self._catalogue() as models:
            return search.nearest_species(models, species, asked, scheme)

    def report(
        self, path: FilePath, by: str | Sequence[str] | Question | None = None, **question: Any
    ) -> Summary:
        """Write a comparison, with its species and models, as one HTML page that works offline.

        By default it is by OrganismType where the models have that, and otherwise by species.
        """
        from workbench.report.page import write_report

        asked, scheme = self._asked(by or "species", question)
        with self._catalogue() as models:
            if by is None:
                rows = sample.candidates(models, asked).rows
                types = models.optional("OrganismType")
                if 2 * sum(types[row] is not None for row in rows) > len(rows):
                    asked = replace(asked, by="OrganismType")
            return write_report(models, asked, scheme, Path(path))

    def _asked(
        self, by: str | Sequence[str] | Question, options: dict[str, Any]
    ) -> tuple[Question, Scheme]:
        asked = replace(by, **options) if isinstance(by, Question) else Question(by, **options)
        pipelines = ("r0",) if asked.measure == "r0" else ("loops", "bounds")
        return asked, self._scheme(
            asked.scheme, pipelines, lambda models: sample.candidates(models, asked).rows
        )

    def answer(self, query: saved_queries.SavedQuery, save_as: str | None = None) -> Comparison:
        """Answer a question into its file; with a name, keep it for `regenerate`."""
        found = (
            self.contrast(*query.groups, query.question)
            if query.groups
            else self.compare(query.question)
        )
        saved_queries.write_answer(found, query)
        if save_as is not None:
            with self._database.writing() as db:
                definition, output = query.stored(self._database.path.parent)
                earlier = {row[0]: row[2] for row in stored_queries.saved_queries(db)}.get(save_as)
                stored_queries.save_query(db, save_as, definition, output)
            if earlier not in (None, output):
                note = (
                    f"This replaces the saved query {save_as!r}, so {earlier} is no longer kept up."
                )
                return replace(found, notes=(*found.notes, note))
        return found

    def queries(self, forget: str | None = None) -> Table:
        """The saved queries, after forgetting one if it is named."""
        if forget is not None:
            with self._database.writing() as db:
                names = [row[0] for row in stored_queries.saved_queries(db)]
                stored_queries.forget_query(db, one_of("saved query", forget, names))
        return saved_queries.listing(self._saved())

    def _saved(self) -> dict[str, saved_queries.SavedQuery]:
        with self._database.reading() as db:
            found = stored_queries.saved_queries(db)
        home = self._database.path.parent
        return {name: saved_queries.recalled(text, output, home) for name, text, output in found}

    def regenerate(self, *names: str) -> Table:
        """Compute what is stale, then write the files of these saved queries, or of all, again.

        A query that fails has its `error`, keeps its old file, and stops no other.
        """
        queries = self._saved()
        wanted = [one_of("saved query", name, queries) for name in names] or list(queries)
        notes = (
            []
            if wanted
            else ["No query is saved. `workbench compare --save NAME -o FILE` saves one."]
        )
        if wanted:
            self.run()
        rows: list[tuple[str, str, str, str | None]] = []
        for name in wanted:
            try:
                found = self.answer(queries[name])
                notes += [f"{name}: {note}" for note in found.notes if note != comparison.CAVEAT]
                rows.append((name, str(queries[name].output), "written", None))
            except WorkbenchError as error:
                rows.append((name, str(queries[name].output), "failed", str(error)))
        return Table(("query", "output", "result", "error"), rows, notes=tuple(notes))

    # Looking back.

    def history(self, reference: str | None = None) -> Table:
        """A model's revisions, or else the store's imports."""
        self._tasks()
        with self._database.reading() as db:
            return history.imports(db) if reference is None else history.history(db, reference)

    def diff(
        self, before: int | None = None, after: int | None = None, *, scheme: SchemeLike = "process"
    ) -> Table:
        """What changed between the states after two imports; by default, in the last import.

        It computes the results that it needs and the store lacks.
        """
        found = scheme_named(scheme)
        wanted = {("elasticity", None), ("r0", None), ("loops", found)}
        tasks = [task for task in self._tasks(found) if (task.pipeline, task.scheme) in wanted]
        with self._database.reading() as db:
            before, after = history.span(db, before, after)
            changed = history.changes(db, before, after)
        self._compute(
            [
                r
                for each in changed
                if each.before and each.after
                for r in (each.before, each.after)
            ],
            tasks,
        )
        with self._database.reading() as db:
            start = f"import {before}" if before else "the empty store"
            return history.difference(db, changed, found, f"From {start} to import {after}")

    def restore(self, reference: str, revision: int | None = None) -> Table:
        """Make an earlier revision current: by default the last one that is not."""
        with self._database.writing() as db:
            return restoring.restore_model(db, reference, revision)

    def restore_import(self, number: int) -> Table:
        """Put a collection back as one of its imports left it."""
        with self._database.writing() as db:
            return restoring.restore_import(db, number)

    def remove(self, collection: str, confirm: Callable[[str], bool] | None = None) -> Summary:
        """Delete a collection and its history for good, if `confirm` agrees to what it is told."""
        with self._database.reading() as db:
            name = one_of("collection", collection, collections.collection_names(db))
            count, built = len(collections.current_digests(db, name)), dependants(db, name)
        what = f"collection {name!r}, its {counted(count, 'model')} and all their revisions"
        what += f", and end the {counted(built, 'environment')} built from them" * bool(built)
        return self._delete(
            what, confirm, lambda db: removal.remove_collection(db, name), {"removed": count}
        )

    def prune(self, confirm: Callable[[str], bool] | None = None) -> Summary:
        """Delete earlier revisions and retired models for good, likewise."""
        with self._database.reading() as db:
            count = removal.old_revisions(db)
        return self._delete(
            counted(count, "old or retired revision"), confirm, removal.prune, {"pruned": count}
        )

    def _delete(
        self,
        what: str,
        confirm: Callable[[str], bool] | None,
        delete: Callable[[Any], None],
        facts: dict[str, int],
    ) -> Summary:
        if confirm is not None and not confirm(f"Delete {what}, for good?"):
            raise WorkbenchError("Nothing was deleted. Answer y, or pass --yes.")
        with self._database.writing(bulk=True) as db:
            delete(db)
            notes = environments.refresh(db)
        self._database.compact()
        return Summary(facts, notes=tuple(notes))
