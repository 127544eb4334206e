"""The two sides of an LTRE from a store: a model, or the mean of a selection."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from workbench.analysis.graph.life_cycle import fault
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.api.ltre.tables import Ltre
from workbench.errors import WorkbenchError
from workbench.model import Model, Value
from workbench.model.metadata_flags import metadata_flags
from workbench.query.catalogue import Catalogue
from workbench.query.compare.published_means import coverage
from workbench.query.locating import stored_model
from workbench.query.remark_topics import Topic, all_marked
from workbench.query.selection import select
from workbench.results.tables import Table
from workbench.store.database import Database
from workbench.store.inputs.revisions import load_models
from workbench.transform.mean import mean
from workbench.wording import listing

_COVERED = "it is a published mean of others that were selected"
_CIRCUMSTANCES = {"MatrixPopulation": "populations", "MatrixStartYear": "years"}


@dataclass(frozen=True)
class SelectedMatrix:
    """A selected model. `left_out` says why it is not in the mean, if it is not."""

    collection: str
    model: Model
    left_out: str | None


@dataclass(frozen=True)
class MeanSide:
    """`side` is "reference" or "treatment"."""

    side: str
    model: Model
    candidates: list[SelectedMatrix]
    notes: list[str]

    @property
    def members(self) -> list[Model]:
        return [each.model for each in self.candidates if not each.left_out]


def chosen_sides(
    database: Database,
    given: Sequence[Model | str | None],
    selections: Sequence[str | None],
    where: str | None,
) -> tuple[Model, Model | None, list[MeanSide]]:
    """The reference, any treatment, and those of them that are means. Models need no store."""
    if where is not None and all(each is None for each in selections):
        raise WorkbenchError(
            "--where narrows --reference-where and --treatment-where. Give one of those too."
        )
    models, means = list[Model | None](), []
    for side, model, own in zip(("reference", "treatment"), given, selections, strict=True):
        if own is not None and model is not None:
            raise WorkbenchError(f"The {side} is both named and selected. Leave one of them out.")
        if own is not None:
            with database.reading() as db:
                means.append(_mean_side(Catalogue(db), side, own, where))
            model = means[-1].model
        elif isinstance(model, str | int):
            with database.reading() as db:
                model = stored_model(db, model)
        models.append(model)
    if models[0] is None:
        raise WorkbenchError(
            "There is no reference. Name a model or a file, or select some with --reference-where."
        )
    return models[0], models[1], means


def _mean_side(catalogue: Catalogue, side: str, own: str, shared: str | None) -> MeanSide:
    """The mean of the models that fit both expressions."""
    if not own.strip():
        raise WorkbenchError(f"--{side}-where is empty. Give an expression that selects models.")
    selections = [select(catalogue, where) for where in (own, shared)]
    rows = sorted(set(selections[0].rows) & set(selections[1].rows))
    notes = [note for each in selections for note in each.notes]
    models = load_models(catalogue.db, [catalogue.revisions[row] for row in rows])
    reasons = {row: _why_unusable(model) for row, model in zip(rows, models, strict=True)}
    usable = [row for row in rows if not reasons[row]]
    reasons |= dict.fromkeys(coverage(catalogue, usable).beside_members, _COVERED)
    candidates = [
        SelectedMatrix(catalogue["collection"][row], model, reasons[row])
        for row, model in zip(rows, models, strict=True)
    ]
    members = [each.model for each in candidates if not each.left_out]
    for reason in dict.fromkeys(filter(None, reasons.values())):
        names = [each.model.name for each in candidates if each.left_out == reason]
        notes.append(f"Left out of the {side}, as {reason}: {listing(names)}.")
    if not members:
        raise WorkbenchError(
            " ".join([f"--{side}-where selects no model that can be averaged.", *notes])
            + " `workbench list --where` shows what an expression selects."
        )
    if len(members) == 1:
        return MeanSide(side, members[0], candidates, notes)
    try:
        model = mean(members, name=f"mean of {len(members)} ({side})", remark=notes.append)
    except WorkbenchError as error:
        causes = " ".join([str(error), *_mixtures(side, members)])
        raise WorkbenchError(
            f"--{side}-where: {causes} Narrow it with --where, as by species and SpeciesAuthor."
        ) from None
    notes.append(
        f"The {side} is the mean of {len(members):,} matrices"
        f", weighted alike: {listing([each.name for each in members], 8)}. Its growth rate is not "
        "the mean of theirs, nor their stochastic growth rate."
    )
    return MeanSide(side, model, candidates, [*notes, *_mixtures(side, members)])


def refuse_intervals(sides: Sequence[MeanSide]) -> None:
    for each in sides:
        if len(each.members) > 1:
            raise WorkbenchError(
                f"The {each.side} is a mean of {len(each.members):,} matrices, and intervals from "
                "individuals would miss how its plots and years differ. Name two single models, or "
                "test the treatment with `workbench contrast --unit population`."
            )


def with_members(result: Ltre, sides: Sequence[MeanSide]) -> Ltre:
    """With the table `members`, and the remarks on what went into the means."""
    if not sides:
        return result
    rows = [
        (each.side, own.collection, own.model.name, not own.left_out, own.left_out)
        for each in sides
        for own in each.candidates
    ]
    members = Table(("side", "collection", "model", "used", "reason"), rows, "Members")
    notes = [note for each in sides for note in each.notes]
    if len(sides) == 2:
        confounding = _confounding(sides[0].members, sides[1].members)
        notes += all_marked(confounding, Topic.CONFOUNDED_SIDES)
    return replace(
        result,
        tables={**result.tables, "members": members},
        notes=tuple(dict.fromkeys([*notes, *result.notes])),
        unprinted=result.unprinted | {"members"},
    )


def _why_unusable(model: Model) -> str | None:
    if model.kind != "constant":
        return f"its kind is {model.kind}"
    status = fault(model)
    return WHY_NO_ELASTICITIES[status] if status else None


def _values(models: Sequence[Model], field: str) -> set[Value | None]:
    return {each.metadata.get(field) for each in models} - {None}


def _mixtures(side: str, members: Sequence[Model]) -> Iterator[str]:
    for field, what in (("SpeciesAuthor", "studies"), ("MatrixTreatment", "treatments")):
        if len(values := _values(members, field)) > 1:
            yield f"The {side} mixes {len(values)} {what}: {listing(sorted(map(str, values)))}."
    if any("seasonal" in metadata_flags(each) for each in members):
        yield (
            f"The {side} averages seasonal matrices. Seasons follow one another, so join them "
            "with `workbench environment --periodic` instead, unless all are of one season."
        )


def _confounding(first: Sequence[Model], second: Sequence[Model]) -> Iterator[str]:
    if shared := [each.name for each in first if each in second]:
        yield f"Both sides include {listing(shared)}, which draws them together."
    differing = [
        what
        for field, what in _CIRCUMSTANCES.items()
        if (own := _values(first, field)) and (other := _values(second, field)) and own != other
    ]
    if differing:
        yield (
            f"The two sides come from different {' and '.join(differing)}, so the contributions "
            "include whatever else differs between those."
        )
