"""Excluding models from a comparison, and recording the reason for each."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.query.catalogue import Catalogue
from workbench.query.presets import Criterion
from workbench.query.selection import own_models_notes
from workbench.results.tables import Table

SPLIT = "a split into U, F and C"
_KINDS = {"constant": "a constant matrix", "elasticity": "a published matrix of elasticities"}


class Reason(NamedTuple):
    """Why a model is excluded.

    `label` is the value of the column `reason`, and `clause` says the same after "because".
    `lacks` lists what the user could supply. The `remedy` is shown if no model is left.
    """

    label: str
    clause: str
    lacks: tuple[str, ...] = ()
    remedy: Message | None = None


STALE_RESULTS = Reason("stale", "its results have not been computed from its current data")
NO_REPRODUCTION = Reason("no_reproduction", "the stages that set its growth rate do not reproduce")
NO_R0 = Reason("R0 is absent, zero or infinite", "its R0 is absent, zero or infinite")
TIED_R0 = Reason("classes tie for R0", "separate parts of its life cycle have the same R0")
BESIDE_MEMBERS = Reason(
    "a published mean of matrices that count", "it is a published mean of included matrices"
)
NO_TIP = Reason("no tip in the tree", "its species has no tip in the tree")
TIP_TAKEN = Reason("its tip is another name's", "its species shares a tip with another name")
UNFITTED_GROUP = Reason("in a group with no fit", "no regression can be fitted in its group")


def by_preset(criterion: Criterion) -> Reason:
    return Reason(f"{criterion.failing} (preset)", f"{criterion.clause}, which the preset excludes")


def unknown_to_preset(criterion: Criterion, field: str) -> Reason:
    clause = f"it does not say that it is {criterion.quality}, as the preset requires"
    return Reason(f"without {field} (preset)", clause, (field,))


def unpaired(level: str) -> Reason:
    return Reason(
        f"of a {level} in one group only", f"its {level} is in only one of the two groups"
    )


def lacking(what: str, *fields: str) -> Reason:
    return Reason(f"no {what}", f"it has no {what}", fields)


def infinite(name: str) -> Reason:
    return Reason(f"an infinite {name}", f"its {name} is infinite")


def several_values(name: str, level: str) -> Reason:
    return Reason(
        f"of a {level} with several values of {name}", f"its {level} has several values of {name}"
    )


def other_kind(kind: str) -> Reason:
    clause = f"it is {_KINDS.get(kind, f'a {kind} model')}, and one kind is compared at a time"
    return Reason(f"of another kind ({kind})", clause, remedy=message("choose_a_kind"))


def unclassified(needs: str, lacks: tuple[str, ...]) -> Reason:
    clause = f"the scheme cannot classify it without {needs}"
    if needs == SPLIT:
        clause = "its matrix is not split into survival and reproduction"
    return Reason(f"unclassified (the scheme needs {needs})", clause, lacks)


def not_ok(status: str) -> Reason:
    return STALE_RESULTS if status == "stale" else Reason(status, WHY_NO_ELASTICITIES[status])


class Screening:
    """The selected models: `rows` are included, and `reasons` says why each other one is not.

    A model keeps the first reason that applied. The reasons are in the order that they were tested.
    """

    def __init__(self, catalogue: Catalogue, rows: list[int]) -> None:
        self.catalogue, self.rows = catalogue, rows
        self.reasons: dict[int, Reason] = {}
        # Everything that the question needs and a user's model lacks, to be named in one message.
        self.missing: dict[int, list[str]] = {}

    def drop(self, reason: Callable[[int], Reason | Literal[False] | None]) -> None:
        if dropped := {row: found for row in self.rows if (found := reason(row))}:
            self.reasons |= dropped
            self.rows = [row for row in self.rows if row not in dropped]

    def confine(self, rows: Collection[int]) -> None:
        """Forget all other models, as if they had not been selected."""
        self.rows = [row for row in self.rows if row in rows]
        self.reasons = {row: reason for row, reason in self.reasons.items() if row in rows}

    def species(self) -> set[str]:
        return {self.catalogue.species[row] for row in self.rows} - {None}

    def by_reason(self) -> list[tuple[Reason, int, int, int]]:
        """Return each reason with its numbers of models, species lost and species affected.

        A species is lost to the reason that took its last model, so the first two add up.
        """
        species_of = defaultdict(list)
        for row, reason in self.reasons.items():
            species_of[reason.label, reason.clause].append(self.catalogue.species[row])
        last = {name: key for key, names in species_of.items() for name in names if name}
        kept = self.species()
        lost = Counter(key for name, key in last.items() if name not in kept)
        return [
            (Reason(*key), len(names), lost[key], len({*names} - {None}))
            for key, names in species_of.items()
        ]

    def left_out(self) -> Table:
        rows = [(reason.label, *counts) for reason, *counts in self.by_reason()]
        table = Table(("reason", "models", "species", "species_affected"), rows, "Excluded models")
        return table.identified_by("reason models species_affected")

    def excluded(self) -> Table:
        homes, names = self.catalogue["collection"], self.catalogue["model"]
        rows = [
            (homes[row], names[row], reason.label, self.catalogue.species[row])
            for row, reason in sorted(self.reasons.items())
        ]
        table = Table(("collection", "model", "reason", "species"), rows, "Excluded models")
        return table.identified_by("collection model reason species")

    def totals(self) -> dict[str, int]:
        kept, lost = len(self.species()), sum(self.left_out()["species"])
        return {
            "models_selected": len(self.rows) + len(self.reasons),
            "models_counted": len(self.rows),
            "models_left_out": len(self.reasons),
            "species_selected": kept + lost,
            "species_counted": kept,
            "species_left_out": lost,
        }

    def account(self) -> list[Message]:
        """Return the size of the sample, followed by the reasons for excluding models."""
        notes = [message("sample_size", **self.totals())]
        for reason, models, species, _ in self.by_reason():
            notes.append(
                message("exclusion_reason", clause=reason.clause, models=models, species=species)
            )
        if not self.rows:
            notes += dict.fromkeys(each.remedy for each in self.reasons.values() if each.remedy)
        if STALE_RESULTS in self.reasons.values():
            notes.append(message("sample_incomplete"))
        lacking = {
            row: [*reason.lacks, *self.missing.get(row, ())]
            for row, reason in self.reasons.items()
            if reason.lacks
        }
        return notes + own_models_notes(self.catalogue, lacking)


class NothingToCompare(WorkbenchError):
    """Every selected model was excluded. `screening` has the reasons."""

    def __init__(self, screening: Screening, notes: list[Message]) -> None:
        super().__init__(" ".join(["There is no model to compare.", *notes, *screening.account()]))
        self.screening, self.notes = screening, notes
