"""A share or a trait against traits, across species."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from workbench.errors import WorkbenchError
from workbench.language.formula import ModelFormula
from workbench.language.schemes import Scheme
from workbench.query.catalogue import Catalogue
from workbench.query.compare import confounders, exclusions, phylogeny
from workbench.query.compare.comparison import PLURALS, Comparison, on_stages
from workbench.query.compare.exclusions import NothingToCompare
from workbench.query.compare.grouping import grouped_fields, groupings
from workbench.query.compare.phylogeny import Ancestry
from workbench.query.compare.pool import ModelValues, Pool
from workbench.query.compare.provenance import provenance
from workbench.query.compare.question import Question
from workbench.query.compare.sample import group_members
from workbench.query.phylogenies import SpeciesTree
from workbench.query.regression import notes as fit_notes
from workbench.query.regression import tables
from workbench.query.regression.group_fit import GroupFit, fit_group
from workbench.query.regression.model_columns import (
    ModelColumn,
    drop_divided,
    drop_incomplete,
    formula_fields,
    model_column,
)
from workbench.query.regression.model_frame import model_frame
from workbench.query.regression.printed_fit import fit_heading, printed_fit
from workbench.query.remark_topics import Topic, all_marked, prefixed
from workbench.results.plain_text import wrapped
from workbench.results.tables import Table
from workbench.wording import one_of

_PARTS = ("species", "units", "fits", "models", "left_out", "excluded", "studies")


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Comparison):
    """A row for each response and coefficient, with the other tables of a `Comparison`.

    Attributes:
        fits: A row for each response: the rest of R's summary, and Pagel's λ with its interval.
        species: The model frame, with fitted values and residuals.
        groups: The fits themselves, which figures are drawn from.
    """

    fits: Table = field(kw_only=True)
    groups: tuple[GroupFit, ...] = field(kw_only=True)

    def part(self, name: str | None, wide: bool = False) -> Table:
        """As a comparison's, and "fits". The frame has one row a species, `wide` or not."""
        if name is None and not wide:
            return self
        name = one_of("part", name or "species", _PARTS)
        if name in ("species", "units"):
            rows = "each group's rows" if "group" in self.species.columns else "its rows"
            repeat = (
                f"To repeat the fit in R, read this table with read.csv, and fit to {rows}: "
                f"{self.provenance['r_formula']}"
            )
            return replace(self.species, notes=(*self.findings, repeat))
        if name == "fits" and not wide:
            return replace(self.fits, notes=self.notes)
        return super().part(name, wide)

    def sheets(self) -> dict[str, Table]:
        others = {name: each for name, each in super().sheets().items() if each is not self}
        return {"regression": self, "fits": self.fits} | others

    def text(self, width: int = 80, limit: int | None = None) -> str:
        lines, rows = wrapped(self.title, width), list(self)[:limit]
        units, several = PLURALS[self.provenance["unit"]], len(self.fits) > 1
        fitted = [each for group in self.groups for each in group.responses]
        for about, each in zip(self.fits, fitted, strict=True):
            key = about["group"], about["response"]
            if own := [row for row in rows if (row["group"], row["response"]) == key]:
                lines += ["", *wrapped(fit_heading(about, each.is_share, units), width)]
                lines += printed_fit(own, about, each.is_share, several, width)
        if len(rows) < len(self):
            lines.append(f"... and {len(self) - len(rows):,} more rows.")
        return "\n".join(lines)


def told_apart_by(catalogue: Catalogue, question: Question, formula: ModelFormula) -> list[str]:
    """The fields across whose values no population's mean may be taken."""
    return [*grouped_fields(catalogue, question.by), *formula_fields(catalogue, formula)]


def regress(
    catalogue: Catalogue,
    question: Question,
    scheme: Scheme,
    formula: ModelFormula,
    tree: Ancestry | None,
) -> Regression:
    if question.paired:
        raise WorkbenchError("--paired is for `contrast`, which has two groups to pair.")
    pool = Pool(catalogue, question, scheme, told_apart_by(catalogue, question, formula))
    by, members = _groups(pool)
    values, on_selection = pool.values(), list(pool.notes)
    columns = [model_column(pool, values, each, response=True) for each in formula.responses]
    columns += [model_column(pool, values, each, response=False) for each in formula.variables]
    _drop_unusable(pool, columns, list(members.values()))
    tips = phylogeny.keep_those_with_tips(pool, tree) if tree and pool.screening.rows else None
    if not pool.screening.rows:
        raise NothingToCompare(pool.screening, pool.notes)
    fits, failures = _fits(pool, formula, columns, members, values, tips, bool(tree and tree.reml))
    if not fits:
        account = pool.screening.account() if pool.screening.reasons else []
        raise WorkbenchError(" ".join([*failures[:3], *on_selection, *account]))
    fitted = {row for each in fits for row in each.frame.rows}
    pool.screening.drop(lambda row: row not in fitted and exclusions.UNFITTED_GROUP)
    pool.notes += failures

    findings = _findings(pool, values, formula, columns, fits, tree)
    bounded = not any(each.reads_shares for each in columns[len(formula.responses) :])
    table = tables.coefficient_table(fits, bounded)
    method: dict[str, Any] = {"formula": formula.text, "r_formula": tables.r_formula(formula)}
    method |= phylogeny.NO_DRAWS | (phylogeny.facts(pool, tree) if tree else {"tree": None})
    all_shares = all(each.is_share for group in fits for each in group.responses)
    how = f"on the tree {tree.name}" if tree else "by ordinary least squares"
    of_r0 = ", in shares of R0" if question.measure == "r0" else ""
    return Regression(
        table.columns,
        table.rows,
        f"{formula.text}{of_r0}{on_stages(question)}, {how}",
        (*findings, _legend(table, question, tree)),
        percent=tables.IN_RESPONSE_UNITS if all_shares else frozenset(),
        findings=tuple(findings),
        fits=tables.fit_table(fits, tree.method if tree else "OLS"),
        groups=tuple(fits),
        species=tables.frame_table(pool, fits, tips),
        models=tables.weight_table(pool, fits),
        left_out=pool.screening.left_out(),
        excluded=pool.screening.excluded(),
        provenance=provenance(
            pool.screening, question, scheme, by, pool.screening.rows, findings, method
        ),
    )


def _groups(pool: Pool) -> tuple[tuple[str, ...], dict[str | None, list[int]]]:
    """What they are by, and each one's models. By species, as by default, there is one of all."""
    by = groupings(pool.catalogue, pool.question.by)
    names = tuple(each.name for each in by)
    if names == ("species",):
        if pool.question.bins is not None:
            raise WorkbenchError("--bins cuts the last --by into groups, so it needs a --by.")
        return (), {None: pool.screening.rows}
    named = [name for each in by for name in each.fields]
    pool.notes += pool.catalogue.unseen(pool.screening.rows, named, "--by can't see their results")
    members = group_members(pool, by) if pool.screening.rows else {}
    return names, {" / ".join(labels): rows for labels, rows in members.items()}


def _drop_unusable(pool: Pool, columns: Sequence[ModelColumn], groups: list[list[int]]) -> None:
    question = pool.question
    of_shares = {
        "--stages common": question.stages == "common",
        "--measure r0": question.measure == "r0",
        "--scheme": pool.scheme.name != "process",
    }
    given = [option for option, used in of_shares.items() if used]
    if given and not any(each.categories for each in columns):
        raise WorkbenchError(
            f"{given[0]} changes only the categories, and the formula names none of "
            f"{', '.join(pool.categories)}. Name one, or leave out the option."
        )
    fields = [name for each in columns for name in each.fields]
    pool.notes += pool.catalogue.unseen(pool.screening.rows, fields, "the formula can't see them")
    for column in columns:
        drop_incomplete(pool, column)
    for column in columns:
        if column.has_levels:
            drop_divided(pool, column, groups)


def _fits(
    pool: Pool,
    formula: ModelFormula,
    columns: list[ModelColumn],
    members: dict[str | None, list[int]],
    values: ModelValues,
    tips: SpeciesTree | None,
    reml: bool,
) -> tuple[list[GroupFit], list[str]]:
    """A group that can't be fitted gets a sentence instead, and stops no other."""
    fits, left, failures = [], set(pool.screening.rows), []
    responses = columns[: len(formula.responses)]
    for name, selected in members.items():
        if rows := [row for row in selected if row in left]:
            try:
                frame = model_frame(pool, formula, columns, rows)
                fits.append(fit_group(pool, name, frame, responses, values, tips, reml))
            except WorkbenchError as error:
                failures.append(str(error) if name is None else f"{name} has no fit. {error}")
    return fits, failures


def _findings(
    pool: Pool,
    values: ModelValues,
    formula: ModelFormula,
    columns: list[ModelColumn],
    fits: list[GroupFit],
    tree: Ancestry | None,
) -> list[str]:
    several = any(len(set(each.frame.species)) > 1 for each in fits)
    notes = [*pool.notes, *pool.screening.account(), *confounders.pool_notes(pool, values)]
    notes += fit_notes.formula_notes(pool, formula, columns)
    notes += all_marked(confounders.unit_notes(pool.question, several), Topic.DEPENDENT_UNITS)
    for group in fits:
        own = fit_notes.group_fit_notes(pool, group)
        if any(each.reads_shares for each in columns):
            own += fit_notes.drawing_notes(pool, group.frame)
        notes += [prefixed(f"{group.name}: ", each) if group.name else each for each in own]
    notes += fit_notes.many_tests_notes(fits) + phylogeny.no_draws_notes(pool.question)
    if tree:
        fewest = min(len(each.frame.units) for each in fits)
        notes += all_marked(phylogeny.few_species_notes(fewest, tree), Topic.FEW_TIPS)
    elif several:
        notes.append(
            "Related species are not independent, so intervals and p-values overstate the "
            "evidence, often by far. --tree allows for that."
        )
    return list(dict.fromkeys(notes))


def _legend(table: Table, question: Question, tree: Ancestry | None) -> str:
    legend = f"ci is the 95% interval over {PLURALS[question.unit]}."
    if any(each is not None for each in table["lower"]):
        legend += (
            f" lower and upper span every decomposition{', at the fitted λ' if tree else ''}, and "
            "sign_holds says whether the coefficient keeps its sign in all; it is no test."
        )
    if tree and tree.reml:
        legend += " By REML, AIC and BIC can't compare formulas."
    return legend
