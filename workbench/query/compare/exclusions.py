"""Excluding models from a comparison, and recording the reason for each."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.errors import WorkbenchError
from workbench.query.catalogue import STALE, Catalogue
from workbench.query.remark_topics import Topic, marked
from workbench.query.selection import own_models_notes
from workbench.results.tables import Table
from workbench.wording import counted

# For the labels that are codes, or that can't follow a count of models.
_PHRASES = {
    "missing_values": "with missing values",
    "negative_values": "with negative values",
    "no_loops": "with no loop",
    "tied_classes": "in which two separate parts share the growth rate",
    "extinct": "that die out in their simulation",
    "stale": "with stale results",
    "no_reproduction": "in which the stages that set the growth rate don't reproduce",
    "R0 is absent, zero or infinite": "whose R0 is absent, zero or infinite",
    "a published mean of matrices that count": "averaging other matrices that count",
    "its tip is another name's": "whose tip is another name's",
    "flagged survival_over_one (preset)": "with survival over 1 (preset)",
    "flagged seasonal (preset)": "of a single season (preset)",
    "flagged doubtful_clonal (preset)": "of animals with doubtful clonal growth (preset)",
    "flagged reducible (preset)": "with stages that can't be reached from others (preset)",
    "without MatrixCaptivity (preset)": "not known to be wild (preset)",
    "without MatrixTreatment (preset)": "not known to be unmanipulated (preset)",
    "without time_step (preset)": "not known to be yearly (preset)",
}


class Reason(NamedTuple):
    """`label` is short, for a table; `clause` follows "it is left out because".

    The model `lacks` what a user could supply. The `remedy` is for when no model is left.
    """

    label: str
    clause: str
    lacks: tuple[str, ...] = ()
    remedy: str = ""


STALE_RESULTS = Reason(
    "stale", "its results are stale: they have not been computed from its current data"
)
NO_REPRODUCTION = Reason(
    "no_reproduction", "its dominant class does not reproduce, so it would read as pure survival"
)
NO_R0 = Reason("R0 is absent, zero or infinite", "its R0 is absent, zero or infinite")
BESIDE_MEMBERS = Reason(
    "a published mean of matrices that count",
    "it is a published mean of matrices that count themselves",
)
NO_TIP = Reason("no tip in the tree", "its species has no tip in the tree")
TIP_TAKEN = Reason("its tip is another name's", "its species shares a tip with another name")
UNFITTED_GROUP = Reason("in a group with no fit", "no regression can be fitted in its group")


def phrase(label: str) -> str:
    """A reason in the plain words that follow a count of models."""
    if label.startswith(("no ", "an infinite ")):
        return f"with {label}"
    return _PHRASES.get(label, label)


def by_preset(failing: str) -> Reason:
    return Reason(f"{failing} (preset)", f"it is {failing}, which the preset leaves out")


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
    clause = f"its kind is {kind}, and the comparison is of another kind of model"
    return Reason(f"of another kind ({kind})", clause, remedy="Choose a kind with --kind.")


def unclassified(needs: str, lacks: tuple[str, ...]) -> Reason:
    clause = f"the scheme can't classify its loops without {needs}"
    return Reason(f"unclassified (the scheme needs {needs})", clause, lacks)


def not_ok(status: str) -> Reason:
    return STALE_RESULTS if status == "stale" else Reason(status, WHY_NO_ELASTICITIES[status])


class Screening:
    """Each selected model is among `rows`, or has in `reasons` the first that it was dropped for.

    The reasons are in the order that they were tried.
    """

    def __init__(self, catalogue: Catalogue, rows: list[int]) -> None:
        self.catalogue, self.rows = catalogue, rows
        self.reasons: dict[int, Reason] = {}

    def drop(self, reason: Callable[[int], Reason | Literal[False] | None]) -> None:
        if dropped := {row: found for row in self.rows if (found := reason(row))}:
            self.reasons |= dropped
            self.rows = [row for row in self.rows if row not in dropped]

    def confine(self, rows: Collection[int]) -> None:
        """As if no others had been selected."""
        self.rows = [row for row in self.rows if row in rows]
        self.reasons = {row: reason for row, reason in self.reasons.items() if row in rows}

    def species(self) -> set[str]:
        return {self.catalogue.species[row] for row in self.rows} - {None}

    def left_out(self, in_words: bool = False) -> Table:
        """`species` counts those that a reason took the last model of, so both columns add up."""
        species_of = defaultdict(list)
        for row, reason in self.reasons.items():
            species_of[reason.clause if in_words else reason.label].append(
                self.catalogue.species[row]
            )
        last = {name: reason for reason, names in species_of.items() for name in names if name}
        kept = self.species()
        lost = Counter(reason for name, reason in last.items() if name not in kept)
        rows = [
            (reason, len(names), lost[reason], len({*names} - {None}))
            for reason, names in species_of.items()
        ]
        return Table(("reason", "models", "species", "species_affected"), rows, "Models left out")

    def excluded(self) -> Table:
        homes, names = self.catalogue["collection"], self.catalogue["model"]
        rows = [
            (homes[row], names[row], reason.label, self.catalogue.species[row])
            for row, reason in sorted(self.reasons.items())
        ]
        return Table(("collection", "model", "reason", "species"), rows, "Models left out")

    def totals(self) -> dict[str, int]:
        left_out, kept = self.left_out(), len(self.species())
        lost = sum(left_out["species"])
        return {
            "models_selected": len(self.rows) + len(self.reasons),
            "models_counted": len(self.rows),
            "models_left_out": len(self.reasons),
            "species_selected": kept + lost,
            "species_counted": kept,
            "species_left_out": lost,
        }

    def account(self, selected: str = "selected") -> list[str]:
        totals, reasons = self.totals(), set(self.reasons.values())
        text = (
            f"{counted(len(self.rows), 'model')} counted, {len(self.reasons):,} left out, of "
            f"{totals['models_selected']:,} {selected}; {totals['species_counted']:,} species "
            f"counted, {totals['species_left_out']:,} left out, of {totals['species_selected']:,}."
        )
        if reasons:
            each = [
                f"{count:,} {phrase(label)}" + (f" [{lost:,} species]" if lost else "")
                for label, count, lost, _ in self.left_out().rows
            ]
            text += f" Left out in turn: {'; '.join(each)}."
        notes = [text]
        if not self.rows:
            notes += dict.fromkeys(
                reason.remedy for reason in self.reasons.values() if reason.remedy
            )
        if STALE_RESULTS in reasons:
            text = f"This answer is incomplete, since some results are stale. {STALE}"
            notes.append(marked(text, Topic.STALE_RESULTS))
        lacking = {row: list(reason.lacks) for row, reason in self.reasons.items()}
        return notes + own_models_notes(self.catalogue, lacking)


class NothingToCompare(WorkbenchError):
    """Every model was left out, as `screening` tells."""

    def __init__(self, screening: Screening, notes: list[str]) -> None:
        super().__init__(" ".join(["There is no model to compare.", *notes, *screening.account()]))
        self.screening, self.notes = screening, notes
