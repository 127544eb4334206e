"""The methods that answer questions across species, and keep them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.bench.base import FilePath, SchemeLike, WorkbenchBase
from workbench.formats.input_file import sparing_inputs
from workbench.manage import on_demand
from workbench.query.catalogue import Catalogue
from workbench.query.compare.question import AS_ASKED, Question, question_from
from workbench.results.tables import Summary, Table

if TYPE_CHECKING:
    from workbench.manage.saved_queries import SavedQuery
    from workbench.query.compare.comparison import Comparison
    from workbench.query.compare.tree_profiles import TreeProfiles
    from workbench.query.regression.regress import Regression


class ComparisonMethods(WorkbenchBase):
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
        from workbench.query.compare.comparison import compare

        question = question_from(by, locals())
        with on_demand.ready_for(self._database, self.progress, question) as asked:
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
        return on_demand.contrasted(self._database, self.progress, question, groups, tree, reml)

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
        return on_demand.regression(self._database, self.progress, question, formula, tree, reml)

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
        return on_demand.profiles(self._database, self.progress, question, tree)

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
        from workbench.query import search

        question = question_from("species", locals() | {"species": ()})
        with on_demand.ready_for(self._database, self.progress, question) as asked:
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

        The page leads with the answer, and its reader can switch between the published and the
        common stages.

        Args:
            path: The page, ending in .html.
            by: As for `compare`, like the other arguments. By default it is OrganismType where
                most models have that, and otherwise species.
            stages: Which of "published" and "common" the page shows first.

        Returns:
            The counts of species and models on the page, for the stages that it shows first.
        """
        from workbench.manage.source_files import backing_up_imports
        from workbench.viz.report.page import with_default_groups, write_report

        question = question_from("species" if by is None else by, locals())
        if by is None:
            with self._database.reading() as db:
                question = with_default_groups(Catalogue(db), question)
        with sparing_inputs(Path(path)), backing_up_imports(self._database):
            return write_report(self._database, self.progress, question, Path(path))

    def answer(self, query: SavedQuery, save_as: str | None = None) -> Comparison:
        """Write and return a query's answer; `save_as` keeps the query for `regenerate`."""
        from workbench.manage import saved_queries

        return saved_queries.answer(self._database, self.progress, query, save_as)

    def queries(self, forget: str | None = None) -> Table:
        """The saved queries, after forgetting one if it is named."""
        from workbench.manage import saved_queries

        return saved_queries.listing(self._database, forget)

    def regenerate(self, *names: str) -> Table:
        """Compute what is stale, then write the files of these saved queries, or of all, again.

        Returns a row for each. One that fails has its `error`, keeps its file, and stops no other.
        """
        from workbench.manage import saved_queries

        return saved_queries.regenerate(self._database, self.progress, names)
