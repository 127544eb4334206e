"""The table of a contrast's checks, and the sentence that sums up each category."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from workbench.diagnostics import Message, codes_in, message
from workbench.query.compare.comparison import PLURALS, Comparison
from workbench.query.compare.contrast import NOTABLE
from workbench.query.compare.provenance import citation, remark_table
from workbench.results.alignment import aligned
from workbench.results.plain_text import wrapped
from workbench.results.tables import Printed, Table, table_of
from workbench.store.inputs.imports import Study
from workbench.wording import in_prose

AS_ASKED = "as asked"
# Readers are likely to quote an estimate this large, even if its interval includes 0.
_LARGE = 0.05
_NUMBERS = ("difference", "ci_low", "ci_high")
# The values of the column `change`, and how a sentence says each.
_CHANGES = {
    "sign": "changes sign",
    "halved": "loses at least half its size",
    "uncertain": "has an interval that includes 0",
    "appears": "appears",
}


class Estimate(NamedTuple):
    """One category's difference under one check. The ends of a missing interval are NaN."""

    difference: float
    ci_low: float
    ci_high: float
    first_units: int
    second_units: int
    note: str | None = None
    study: Study | None = None

    @property
    def has_interval(self) -> bool:
        return not math.isnan(self.ci_low)

    @property
    def is_clear(self) -> bool:
        return abs(self.difference) >= NOTABLE and not self.ci_low <= 0 <= self.ci_high


class Outcome(NamedTuple):
    """A check's estimate for each category, or the reason that it could not run."""

    name: str
    estimates: list[Estimate] | str
    baseline: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class CheckedContrast(Comparison):
    """A row for each category and check. The other tables are those of the contrast as asked.

    Attributes:
        contrast: The contrast as it was asked, with its tests and bounds.
        conclusions: One sentence for each category, on the checks that change its difference.
    """

    contrast: Comparison = field(kw_only=True)
    conclusions: tuple[Message, ...] = field(kw_only=True)

    def sheets(self) -> dict[str, Table]:
        return {"checks": self} | super().sheets() | {"comparison": self.contrast}

    @property
    def footnotes(self) -> list[Message]:
        """The notes on single checks: why one could not run, or what it excluded."""
        return [note for note in self.notes if codes_in([note]) & {"check_not_run", "check_note"}]

    def text(self, width: int = 80, limit: int | None = None) -> str:
        rows = list(self)[:limit]
        header = ["check", "points", "95% interval", PLURALS[self.provenance["unit"]]]
        cells = [[label(row), *number_texts(row)] for row in rows]
        headings = [row["category"] for row in rows]
        lines = wrapped(self.title, width)
        lines += aligned(header, cells, [True, False, False, False], headings, width)
        if len(rows) < len(self):
            lines.append(f"... and {len(self) - len(rows):,} more rows.")
        for notes in filter(None, (self.footnotes, self.conclusions)):
            lines += ["", *(line for note in notes for line in wrapped(note, width, "  "))]
        return "\n".join(lines)

    def printed(self, width: int = 80, limit: int | None = None) -> list[Printed]:
        in_text = {*self.footnotes, *self.conclusions}
        return [Printed(self.text(width, limit), [n for n in self.notes if n not in in_text])]


def label(row: dict[str, Any]) -> str:
    """Return the name of a row's check, or of the study that it excludes."""
    return f"without {row['study']}" if row["study"] else row["check"]


def _points(share: float) -> str:
    return f"{100 * share:+.1f}" if abs(share) >= 5e-4 else "0.0"


def number_texts(row: dict[str, Any]) -> list[str]:
    """Return a row's difference, its interval and the sizes of its groups, as text."""
    if row["difference"] is None:
        return ["", "not run", ""]
    ends = [] if row["ci_low"] is None else [row["ci_low"], row["ci_high"]]
    interval = " to ".join(f"{100 * end:.1f}" for end in ends)
    return [_points(row["difference"]), interval, f"{row['first_units']}/{row['second_units']}"]


def change_from(before: Estimate, after: Estimate) -> str | None:
    """Return how a check changes a difference. Only a clear difference has a sign to change."""
    if not before.is_clear:
        if before.has_interval and not after.has_interval:
            return None
        # An interval whose end merely moves across 0 is no new finding.
        is_new = after.is_clear and before.difference / after.difference <= 0.5
        return "appears" if is_new else None
    ratio = after.difference / before.difference
    if ratio < 0 and (after.is_clear or ratio < -0.5):
        return "sign"
    if ratio <= 0.5:
        return "halved"
    return "uncertain" if after.ci_low <= 0 <= after.ci_high else None


def table_of_checks(
    contrast: Comparison, outcomes: Sequence[Outcome], answered: set[str]
) -> CheckedContrast:
    """Build the result. The contrast's warnings with the `answered` codes become details."""
    ran = {name: each for name, each, _ in outcomes if not isinstance(each, str)}
    records, conclusions, studies = [], [], {}
    for k, category in enumerate(contrast["category"]):
        own = []
        for name, estimates, baseline in outcomes:
            row: dict[str, Any] = {"check": name, "category": category}
            row |= dict.fromkeys((*Estimate._fields, "change")) | {"compared_with": baseline}
            if isinstance(estimates, str):
                row["note"] = estimates
            else:
                row |= estimates[k]._asdict()
                if baseline in ran:
                    row["change"] = change_from(ran[baseline][k], estimates[k])
                if study := estimates[k].study:
                    row["study"] = studies[study] = study.label
            own.append(row | {group: contrast[group][0] for group in ("first", "second")})
        conclusions.append(_conclusion(own, ran[AS_ASKED][k]))
        records += own
    columns = {name: [row[name] for row in records] for name in records[0]}
    table = table_of(columns).identified_by("check category difference")

    added = [*_footnotes(outcomes), *conclusions]
    added += [message("check_study", label=k.label, citation=citation(*k)) for k in studies]
    findings = [n.as_detail() if codes_in([n]) & answered else n for n in contrast.findings]
    notes = (*findings, *added, message("checks_key"))
    about = contrast.provenance
    parts = {each.name: getattr(contrast, each.name) for each in fields(Comparison)}
    parts |= {
        "columns": table.columns,
        "rows": table.rows,
        "title": f"Checks of {contrast.title}",
        "notes": notes,
        "findings": tuple(findings),
        "percent": frozenset(_NUMBERS),
        "printed_as": None,
        "provenance": replace(
            about,
            facts={**about.facts, "checks": tuple(ran)},
            tables={**about.tables, "remarks": remark_table(notes)},
        ),
    }
    return CheckedContrast(**parts, contrast=contrast, conclusions=tuple(conclusions))


def _footnotes(outcomes: Sequence[Outcome]) -> list[Message]:
    notes = []
    for name, estimates, _ in outcomes:
        if isinstance(estimates, str):
            notes.append(message("check_not_run", check=name, reason=estimates))
        elif estimates[0].note:
            notes.append(
                message("check_note", check=name[0].upper() + name[1:], note=estimates[0].note)
            )
    return notes


def _conclusion(rows: list[dict[str, Any]], asked: Estimate) -> Message:
    """Say which checks change one category's difference from the one as asked."""
    clauses, more = [], ""
    for change, verb in _CHANGES.items():
        changed = [row for row in rows if row["change"] == change]
        if named := [_phrase(row) for row in changed if row["compared_with"] == AS_ASKED]:
            clauses.append(f"{verb} {in_prose(named)}")
        for row in changed:
            if row["compared_with"] != AS_ASKED:
                more += f"; the difference {row['compared_with']} {verb} {_phrase(row)}"
    if asked.is_clear:
        code = "checks_change" if clauses else "checks_hold"
    else:
        code = "checks_reveal" if clauses else "checks_find_nothing"
        more += _unstable_estimate(rows, asked)
    category, points = rows[0]["category"], _points(asked.difference)
    return message(code, category=category, points=points, changes="; it ".join(clauses), more=more)


def _unstable_estimate(rows: list[dict[str, Any]], asked: Estimate) -> str:
    """Name the checks that reverse or halve an estimate that is large but not clear."""
    if abs(asked.difference) < _LARGE:
        return ""
    checks: dict[str, list[str]] = {"sign": [], "halved": []}
    for row in rows:
        if row["compared_with"] == AS_ASKED and row["difference"] is not None:
            ratio = row["difference"] / asked.difference
            if ratio <= 0.5 and not row["change"]:
                checks["sign" if ratio < 0 else "halved"].append(_phrase(row))
    return "".join(
        f"; the estimate {_CHANGES[change]} {in_prose(named)}"
        for change, named in checks.items()
        if named
    )


def _phrase(row: dict[str, Any]) -> str:
    return f"when {row['check']}" if row["check"].startswith("adjusted") else label(row)
