"""The workbench: a store, and everything that can be done with one. It only delegates."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from workbench import computing
from workbench.curation import (
    deleting,
    environments,
    importing,
    population_years,
    restoring,
    saved_queries,
)
from workbench.curation.saved_queries import SavedQuery
from workbench.formats.input_file import sparing_inputs
from workbench.formats.source import ReadOptions
from workbench.language.schemes import Scheme, scheme_named
from workbench.model import Model, plain, several
from workbench.query import exports, field_values, history, phylogenies, search
from workbench.query.catalogue import Catalogue
from workbench.query.changes import changed_model
from workbench.query.compare.comparison import Comparison, compare
from workbench.query.compare.question import AS_ASKED, Question, question_from
from workbench.query.compare.tree_profiles import TreeProfiles
from workbench.query.locating import locate, stored_model
from workbench.query.model_lists import ModelList, listed_models
from workbench.query.regression.regress import Regression
from workbench.query.selection import select
from workbench.query.status import status
from workbench.store.database import Database
from workbench.store.inputs.revisions import load_models
from workbench.tables.values import Summary, Table

if TYPE_CHECKING:
    from workbench.one_model.ltre_tables import Ltre
    from workbench.transform.what_if import RateChanges

FilePath = str | os.PathLike[str]
SchemeLike = Scheme | str | Path


class Workbench:
    """A store of models and results. Only an import creates it. Bad input raises `WorkbenchError`.

    Wherever a method takes them, `where` is an expression that selects models, `preset` and
    `scheme` are as in `Question`, and `reference` is a model's `name` or `collection/name`.

    Args:
        path: The store's file; by default `WORKBENCH_DB`, or else ./workbench.sqlite.
        progress: Called with the work done and the work in all, as results are computed.
    """

    def __init__(
        self, path: FilePath | None = None, progress: Callable[[int, int], None] | None = None
    ) -> None:
        self.path = Path(path or os.environ.get("WORKBENCH_DB") or "workbench.sqlite").expanduser()
        self.progress = progress
        self._database = Database(self.path.absolute())

    def __repr__(self) -> str:
        return f"Workbench({str(self.path)!r})"

    @contextmanager
    def _catalogue(self) -> Iterator[Catalogue]:
        with self._database.reading() as db:
            yield Catalogue(db)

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

        Args:
            collection: Where the models go; by default, one named after each path.
            add: Keep the models that the files lack, which are otherwise retired.
            replace: Allow over half of a collection to be retired.
            dry_run: Only say what would change.
            options: What the files do not say about themselves.

        Returns:
            For each collection, the models added, changed, unchanged and retired.
        """
        self._database.exists()
        found = importing.read_deliveries([*map(Path, paths)], collection, options or ReadOptions())
        return importing.deliver(self._database, found, add, replace, dry_run)

    def import_models(
        self,
        models: Model | Iterable[Model],
        collection: str,
        *,
        add: bool = False,
        replace: bool = False,
        dry_run: bool = False,
    ) -> Table:
        """As `import_files`, for models that were built in Python."""
        found = importing.delivery_of(
            [models] if isinstance(models, Model) else [*models], collection
        )
        return importing.deliver(self._database, [found], add, replace, dry_run)

    def demo(self) -> Summary:
        """Import and analyse the published examples. Returns teasel's loops and a comparison."""
        from workbench.demonstration import demo

        return demo(self)

    def fetch(
        self,
        database: str,
        version: str | None = None,
        *,
        refresh: bool = False,
        progress: Callable[[int, int | None], None] | None = None,
        collection: str | None = None,
        add: bool = False,
        replace: bool = False,
        dry_run: bool = False,
        options: ReadOptions | None = None,
    ) -> Table:
        """Download a release and import it. The other arguments and the result are `import_files`'.

        Args:
            database: "compadre" or "comadre".
            version: Such as "6.23.5.0"; by default, the latest.
            refresh: Download it again, though it is cached.
            progress: Called with the bytes so far and, where it is known, the total.
        """
        from workbench.curation.fetching import fetch

        self._database.exists()
        found = fetch(database, version, refresh, progress, collection, options or ReadOptions())
        return importing.deliver(self._database, found, add, replace, dry_run)

    def import_traits(
        self, path: FilePath, options: ReadOptions | None = None, *, replace: bool = False
    ) -> Summary:
        """Join a table of species traits by name, for use in `where` and `by`.

        Its values are added to the stored ones; with `replace`, its columns take their place.
        Returns the counts of names that matched, and a table of those that did not.
        """
        from workbench.curation.trait_join import join_traits
        from workbench.formats.sheets.trait_table import read_traits

        table = read_traits(Path(path), options or ReadOptions())
        with self._database.writing() as db:
            return join_traits(Catalogue(db), table, replace)

    def import_tree(
        self,
        path: FilePath,
        name: str | None = None,
        *,
        pick: str | int | None = None,
        subspecies: bool = False,
        encoding: str | None = None,
    ) -> Summary:
        """Store a phylogeny from Newick, NEXUS or an R file, in place of any of the same name.

        Args:
            name: By default the file's, in lower case.
            pick: One of a file's several trees, by its name or its number from 1.
            subspecies: Match a subspecies or variety that has no tip to its species' tip.
            encoding: The file's, if it is not UTF-8.

        Returns:
            What `tree` does.
        """
        from workbench.curation.tree_keeping import import_tree

        return import_tree(self._database, Path(path), name, pick, bool(subspecies), encoding)

    def trees(self) -> Table:
        """The stored phylogenies: their tips, the species that they match, and their sources."""
        with self._catalogue() as models:
            return phylogenies.tree_table(models)

    def tree(self, name: str, *, subspecies: bool | None = None) -> Summary:
        """How a stored phylogeny matches the species that are stored now.

        Args:
            subspecies: As in `import_tree`; by default, as the tree was stored.

        Returns:
            The count `matched`, and the tables `unmatched_species`, `unmatched_tips` and, for the
            species on a tip of another name, `stand_ins`.
        """
        with self._catalogue() as models:
            return phylogenies.tree_summary(models, name, subspecies)

    def remove_tree(self, name: str) -> Summary:
        """Delete a stored phylogeny. Returns its name, its count of tips, and its file's path."""
        from workbench.curation.tree_keeping import remove_tree

        return remove_tree(self._database, name)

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
        """Build the model `name` from stored ones, and keep it in step with them.

        Args:
            members: Taken in order if `periodic`, else drawn at random, with these
                `probabilities` or equal ones.
            steps, seed: Of the simulation.

        Returns:
            What it did to the collection `environments`.
        """
        with self._database.writing() as db:
            return environments.build_named(
                db, name, several(members), periodic, probabilities, steps, seed
            )

    def environments(
        self, where: str | None = None, *, steps: int | None = None, seed: int | None = None
    ) -> Summary:
        """Build a stochastic model for every population with three or more comparable years.

        Returns how many were built, and the populations passed over, each with its reason.
        """
        with self._database.writing() as db:
            models = Catalogue(db)
            return population_years.build_all(models, select(models, where), steps, seed)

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
        """Compute what is stale.

        Args:
            only: Pipelines, which bring along those that they need.
            schemes: Category schemes besides the built-in ones.
            force: Compute current results again too.
            jobs, executor, scheduler: Where the work goes: to so many processes (by default one
                a core), to this executor, or to the Dask cluster at this address.

        Returns:
            The counts of models `computed`, `reused` and `failed`, and the table `failures`.
        """
        found = [scheme_named(each) for each in schemes]
        return computing.run(
            self._database,
            self.progress,
            where,
            only,
            found,
            plain(jobs),
            force,
            executor,
            scheduler,
        )

    def uncertainty(
        self,
        models: ModelList = (),
        individuals: int | Sequence[int] | None = None,
        *,
        where: str | None = None,
        preset: str | None = None,
        resamples: int = 1000,
        seed: int = 1,
        scheme: SchemeLike = "process",
        loops: str | Sequence[str] | None = None,
        jobs: int | None = None,
        executor: Executor | None = None,
        scheduler: str | None = None,
    ) -> Table:
        """The function `uncertainty` for several models, shared among workers as in `run`.

        Args:
            models: References, or `Model`s that need not be stored; or else give `where`.

        Returns:
            Each model's rows, as it would have them alone, after its `collection` and `model`. Its
            first row has its `remarks`. One with no intervals has one row, with the `error`.
        """
        from workbench.pipeline.resampling import Resampling, resample_models

        asked = Resampling(individuals, resamples, seed, scheme_named(scheme), loops)
        found = listed_models(self._database, models, where, preset)
        return resample_models(
            found.named, asked, found.notes, plain(jobs), executor, scheduler, self.progress
        )

    # Looking things up.

    def status(self) -> Summary:
        """The collections, what is stale and why, and the counts of statuses and flags."""
        with self._catalogue() as models:
            return status(models)

    def model(self, reference: str) -> Model:
        """The stored model `name`, or `collection/name`."""
        with self._database.reading() as db:
            return stored_model(db, reference)

    def models(self, where: str | None = None, *, preset: str | None = None) -> list[Model]:
        """The selected models themselves."""
        with self._catalogue() as models:
            rows = select(models, where, preset).rows
            return load_models(models.db, [models.revisions[row] for row in rows])

    def list_models(
        self, where: str | None = None, *, preset: str | None = None, fields: Sequence[str] = ()
    ) -> Table:
        """A row for each selected model, with its main results and any other `fields`."""
        with self._catalogue() as models:
            return exports.listing(models, select(models, where, preset), several(fields))

    def fields(self, name: str | None = None, where: str | None = None) -> Table:
        """All the fields that expressions can use; or one field's values, with their counts."""
        with self._catalogue() as models:
            return field_values.fields(models, name, select(models, where))

    def export(
        self,
        table: str,
        where: str | None = None,
        *,
        scheme: SchemeLike = "process",
        preset: str | None = None,
        stages: str = "published",
    ) -> Table:
        """All of `models`, `stages`, `transitions`, `loops`, `fertility_loops` or `categories`.

        `categories` says of each model whether a comparison would count it, and can be on the
        "common" `stages`.
        """
        question = Question(where=where, scheme=scheme, preset=preset, stages=stages)
        return computing.export(self._database, self.progress, table, question)

    def sql(self, query: str, *, limit: int | None = None) -> Table:
        """The rows of one SELECT statement. With a `limit`, no more than so many are read."""
        with self._database.reading() as db:
            return exports.user_table(db, query, plain(limit))

    def find(self, loops: str, where: str | None = None, *, preset: str | None = None) -> Table:
        """The loops of all models that fit the expression `loops`, heaviest first."""
        with self._catalogue() as models:
            return search.find_loops(models, loops, select(models, where, preset))

    def same_graph(
        self, reference: str, where: str | None = None, *, preset: str | None = None
    ) -> Table:
        """The other models with this one's life cycle graph."""
        with self._catalogue() as models:
            own = locate(models.db, reference)
            return search.same_graph(models, own.id, select(models, where, preset))

    # Comparing.

    def compare(
        self,
        by: str | Sequence[str] | Question = "species",
        *,
        where: str | None = AS_ASKED,
        scheme: SchemeLike = AS_ASKED,
        bins: int | Sequence[float] | None = AS_ASKED,
        species: Sequence[str] = AS_ASKED,
        preset: str | None = AS_ASKED,
        include: Sequence[str] = AS_ASKED,
        kind: str | None = AS_ASKED,
        measure: str = AS_ASKED,
        seed: int = AS_ASKED,
        resamples: int = AS_ASKED,
        encoding: str | None = AS_ASKED,
        stages: str = AS_ASKED,
        means: bool = AS_ASKED,
        unit: str = AS_ASKED,
        fields: Sequence[str] = AS_ASKED,
    ) -> Comparison:
        """Loop categories across groups of species.

        Matrices are averaged within a population, populations within a species, and species within
        a group. The shares are canonical, and their bounds Adams's (2008).

        Args:
            by: A field or expression to group by, two of them, or a whole `Question`. The keywords
                are its fields, and default to its values.

        Returns:
            A row for each group and category: the mean share, its interval, and its bounds.
        """
        question = question_from(by, locals())
        with computing.ready_for(self._database, self.progress, question) as asked:
            return compare(*asked)

    def contrast(
        self,
        first: str,
        second: str,
        by: str | Sequence[str] | Question,
        *,
        paired: bool | str = AS_ASKED,
        where: str | None = AS_ASKED,
        scheme: SchemeLike = AS_ASKED,
        bins: int | Sequence[float] | None = AS_ASKED,
        species: Sequence[str] = AS_ASKED,
        preset: str | None = AS_ASKED,
        include: Sequence[str] = AS_ASKED,
        kind: str | None = AS_ASKED,
        measure: str = AS_ASKED,
        seed: int = AS_ASKED,
        resamples: int = AS_ASKED,
        encoding: str | None = AS_ASKED,
        stages: str = AS_ASKED,
        means: bool = AS_ASKED,
        unit: str = AS_ASKED,
        fields: Sequence[str] = AS_ASKED,
        tree: str | None = None,
        reml: bool = False,
    ) -> Comparison:
        """The group `first` less the group `second`. The other arguments are `compare`'s.

        Args:
            tree, reml: As in `regress`. The difference is then the phylogenetic one.

        Returns:
            A row for each category: the difference, its interval, its test and its bounds, and
            the same difference on the common stages.
        """
        question = question_from(by, locals())
        groups = first, second
        return computing.contrasted(self._database, self.progress, question, groups, tree, reml)

    def regress(
        self,
        formula: str,
        *,
        tree: str | None = None,
        reml: bool = False,
        by: str | Sequence[str] | Question = (),
        where: str | None = AS_ASKED,
        scheme: SchemeLike = AS_ASKED,
        bins: int | Sequence[float] | None = AS_ASKED,
        species: Sequence[str] = AS_ASKED,
        preset: str | None = AS_ASKED,
        include: Sequence[str] = AS_ASKED,
        kind: str | None = AS_ASKED,
        measure: str = AS_ASKED,
        seed: int = AS_ASKED,
        resamples: int = AS_ASKED,
        encoding: str | None = AS_ASKED,
        stages: str = AS_ASKED,
        means: bool = AS_ASKED,
        unit: str = AS_ASKED,
        fields: Sequence[str] = AS_ASKED,
    ) -> Regression:
        """Shares or traits against traits, with one row a species. Other keywords are `compare`'s.

        Least squares are ordinary, or on a tree generalised with Pagel's (1999) λ.

        Args:
            formula: As in R, such as "sexual ~ OrganismType + log(stages)".
            tree: The name of a stored phylogeny.
            reml: Estimate λ by restricted maximum likelihood, which is better for few species.
            by: Fit each of these groups apart; or a whole `Question`.

        Returns:
            A row for each response and coefficient: its estimate, interval and test, and its range
            over every decomposition. `fits` has the rest of R's summary, and `species` the frame.
        """
        question = question_from(by, locals())
        return computing.regression(self._database, self.progress, question, formula, tree, reml)

    def tree_profiles(
        self,
        tree: str,
        *,
        by: str | Sequence[str] | Question = (),
        where: str | None = AS_ASKED,
        scheme: SchemeLike = AS_ASKED,
        bins: int | Sequence[float] | None = AS_ASKED,
        species: Sequence[str] = AS_ASKED,
        preset: str | None = AS_ASKED,
        include: Sequence[str] = AS_ASKED,
        kind: str | None = AS_ASKED,
        measure: str = AS_ASKED,
        encoding: str | None = AS_ASKED,
        stages: str = AS_ASKED,
        means: bool = AS_ASKED,
    ) -> TreeProfiles:
        """The species' shares in the order of a stored tree's tips. Keywords are `compare`'s.

        Returns:
            A row for each species and category, with the species' groups of `by`, for `plot_tree`.
        """
        question = question_from(by, locals())
        return computing.profiles(self._database, self.progress, question, tree)

    def nearest(
        self,
        species: str,
        *,
        where: str | None = AS_ASKED,
        scheme: SchemeLike = AS_ASKED,
        bins: int | Sequence[float] | None = AS_ASKED,
        preset: str | None = AS_ASKED,
        include: Sequence[str] = AS_ASKED,
        kind: str | None = AS_ASKED,
        measure: str = AS_ASKED,
        seed: int = AS_ASKED,
        resamples: int = AS_ASKED,
        encoding: str | None = AS_ASKED,
        stages: str = AS_ASKED,
        means: bool = AS_ASKED,
        unit: str = AS_ASKED,
        fields: Sequence[str] = AS_ASKED,
    ) -> Table:
        """All species, by how near their loop profile is to this one's. Keywords are `compare`'s.

        Returns:
            Each one's shares, and its `distance`: the elasticity that would have to change
            category to make the two profiles equal.
        """
        question = question_from("species", locals() | {"species": ()})
        with computing.ready_for(self._database, self.progress, question) as asked:
            return search.nearest_species(*asked, species)

    def report(
        self,
        path: FilePath,
        by: str | Sequence[str] | Question | None = None,
        *,
        where: str | None = AS_ASKED,
        scheme: SchemeLike = AS_ASKED,
        bins: int | Sequence[float] | None = AS_ASKED,
        species: Sequence[str] = AS_ASKED,
        preset: str | None = AS_ASKED,
        include: Sequence[str] = AS_ASKED,
        kind: str | None = AS_ASKED,
        measure: str = AS_ASKED,
        seed: int = AS_ASKED,
        resamples: int = AS_ASKED,
        encoding: str | None = AS_ASKED,
        stages: str = AS_ASKED,
        means: bool = AS_ASKED,
        unit: str = AS_ASKED,
        fields: Sequence[str] = AS_ASKED,
    ) -> Summary:
        """Write a comparison, with its species and models, as one HTML page that works offline.

        The arguments are `compare`'s. By default it is by OrganismType where most models have
        that, and otherwise by species. Returns the counts of species and models on the page.
        """
        from workbench.report.page import with_default_groups, write_report

        question = question_from("species" if by is None else by, locals())
        if by is None:
            with self._database.reading() as db:
                question = with_default_groups(Catalogue(db), question)
        with (
            sparing_inputs(Path(path)),
            computing.ready_for(self._database, self.progress, question) as asked,
        ):
            return write_report(*asked, Path(path))

    def ltre(
        self,
        reference: Model | str | None = None,
        treatment: Model | str | None = None,
        scheme: SchemeLike = "process",
        *,
        reference_where: str | None = None,
        treatment_where: str | None = None,
        where: str | None = None,
        scale: RateChanges = (),
        set_rates: RateChanges = (),
        by_position: bool = False,
        intervals: bool = False,
        individuals: int | Sequence[int] | None = None,
        treatment_individuals: int | Sequence[int] | None = None,
        resamples: int = 1000,
        seed: int = 1,
    ) -> Ltre:
        """As the function `ltre`, with either side a stored model or the mean of a selection.

        Args:
            reference_where, treatment_where: That side is the mean of the models that fit this,
                and `where` too. A published mean is left out beside its own members.

        Returns:
            What `ltre` does and, for a selection, the table `members`.
        """
        from workbench.one_model.ltre_tables import ltre
        from workbench.query.ltre_sides import chosen_sides, refuse_intervals, with_members

        first, second, means = chosen_sides(
            self._database, (reference, treatment), (reference_where, treatment_where), where
        )
        if intervals or individuals is not None or treatment_individuals is not None:
            refuse_intervals(means)
        found = ltre(
            first,
            second,
            scheme,
            scale=scale,
            set_rates=set_rates,
            by_position=by_position,
            intervals=intervals,
            individuals=individuals,
            treatment_individuals=treatment_individuals,
            resamples=resamples,
            seed=seed,
        )
        return with_members(found, means)

    def answer(self, query: SavedQuery, save_as: str | None = None) -> Comparison:
        """Write and return a query's answer; `save_as` keeps the query for `regenerate`."""
        return saved_queries.answer(self._database, self.progress, query, save_as)

    def queries(self, forget: str | None = None) -> Table:
        """The saved queries, after forgetting one if it is named."""
        return saved_queries.listing(self._database, forget)

    def regenerate(self, *names: str) -> Table:
        """Compute what is stale, then write the files of these saved queries, or of all, again.

        Returns a row for each. One that fails has its `error`, keeps its file, and stops no other.
        """
        return saved_queries.regenerate(self._database, self.progress, names)

    # Looking back.

    def history(self, reference: str | None = None) -> Table:
        """A model's revisions, or else the store's imports."""
        with self._database.reading() as db:
            if reference is None:
                return history.import_table(db)
            return history.revision_table(db, reference)

    def diff(
        self, before: int | None = None, after: int | None = None, *, scheme: SchemeLike = "process"
    ) -> Table:
        """What changed between the states after two imports; by default, in the last import.

        It computes the results that it needs and the store lacks. Returns a row for each model
        that differs, the largest changes first. Renamed models are paired, as `paired_by` says.
        """
        found = scheme_named(scheme)
        return computing.diff(self._database, self.progress, plain(before), plain(after), found)

    def explain_change(
        self,
        reference: str,
        before: int | None = None,
        after: int | None = None,
        *,
        scheme: SchemeLike = "process",
        by_position: bool = False,
    ) -> Ltre:
        """The `ltre` from a model's old rates to its new ones, as `diff` pairs them.

        A renamed model is known by either name.
        """
        from workbench.one_model.ltre_tables import ltre

        with self._database.reading() as db:
            old, new = changed_model(
                db, str(reference), *history.span(db, plain(before), plain(after))
            )
        return ltre(old, new, scheme, by_position=by_position)

    def restore(self, reference: str, revision: int | None = None) -> Table:
        """Make an earlier revision current: by default the last one that is not."""
        with self._database.writing() as db:
            return restoring.restore_model(db, reference, revision)

    def restore_import(self, number: int) -> Table:
        """Put a collection back as the import of this number in `history` left it."""
        with self._database.writing() as db:
            return restoring.restore_import(db, plain(number))

    def remove(self, collection: str, confirm: Callable[[str], bool] | None = None) -> Summary:
        """Delete a collection and its history for good, if `confirm` agrees to what it is told."""
        return deleting.remove(self._database, collection, confirm)

    def prune(self, confirm: Callable[[str], bool] | None = None) -> Summary:
        """Delete earlier revisions and retired models for good, if `confirm` agrees."""
        return deleting.prune(self._database, confirm)
