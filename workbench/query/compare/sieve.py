"""Leaving models out, with an account of every one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from typing import Literal

from workbench.errors import WorkbenchError
from workbench.query.catalogue import STALE, Catalogue
from workbench.query.compare.exclusions import STALE_RESULTS, Reason, phrase
from workbench.query.remark_topics import Topic, marked
from workbench.query.selection import own_models_notes
from workbench.results.tables import Table
from workbench.wording import counted


class Sieve:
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
    """Every model was left out, as `sieve` tells."""

    def __init__(self, sieve: Sieve, notes: list[str]) -> None:
        super().__init__(" ".join(["There is no model to compare.", *notes, *sieve.account()]))
        self.sieve, self.notes = sieve, notes
