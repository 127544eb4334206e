"""The settings and sources of a comparison, for a methods section and a reference list."""

from collections.abc import Mapping, Sequence
from typing import Any

from workbench.diagnostics import Message
from workbench.language.schemes import Scheme
from workbench.options import options_of
from workbench.query.compare.exclusions import Screening
from workbench.query.compare.question import Question
from workbench.query.presets import PRESETS
from workbench.results.tables import Summary, Table
from workbench.store.inputs import imports
from workbench.version import VERSION

# The first facts keep the order of earlier releases. The other options follow in their own order.
_FIRST_FACTS = (
    *("version", "releases", "licence", "by", "bins", "where", "preset", "species", "include"),
    *("kind", "scheme", "measure", "seed", "resamples", "models"),
)


def provenance(
    screening: Screening,
    question: Question,
    scheme: Scheme,
    by: tuple[str, ...],
    credited: Sequence[int],
    notes: Sequence[Message],
    method: Mapping[str, Any] | None = None,
) -> Summary:
    """Return the provenance, with the releases and studies of the `credited` models.

    `method` has further facts, such as a formula and a tree, or other values for the usual ones.
    """
    db, revisions = screening.catalogue.db, [screening.catalogue.revisions[row] for row in credited]
    preset = PRESETS[question.preset.casefold()] if question.preset else ()
    conditions = [
        f"({each.expression})" if " or " in each.expression else each.expression for each in preset
    ]
    origins = imports.origins(db, revisions)
    columns, studies = imports.studies(db, revisions)
    recorded = [name for name, option in options_of(Question).items() if option.in_provenance]
    facts = {
        **dict.fromkeys(_FIRST_FACTS),
        **{name: getattr(question, name) for name in recorded},
        "version": f"demography-workbench {VERSION}",
        "releases": tuple(dict.fromkeys(each.release for each in origins if each.release)),
        "licence": " ".join(dict.fromkeys(each.licence for each in origins if each.licence)),
        "by": by,
        "preset": " and ".join(conditions) or None,
        "scheme": scheme.name,
        "models": len(revisions),
        "paired": question.pair_level if question.paired else None,
        **screening.totals(),
        **(method or {}),
    }
    tables = {
        "imports": Table(
            ("collection", "source", "release", "time"),
            [(each.collection, each.source, each.release, each.time) for each in origins],
            "Imports",
        ),
        "rules": Table(("category", "when"), scheme.rules, f"Rules of the scheme {scheme.name}"),
        "left_out": screening.left_out(),
        "remarks": remark_table(notes),
        "studies": Table(
            ("citation", *columns),
            [(citation(*row[:4]), *row) for row in studies],
            "Source studies",
            brief=("citation", "models"),
        ).identified_by("citation doi models | only: citation models"),
    }
    return Summary(facts, tables, "Provenance", main="studies")


def remark_table(notes: Sequence[Message]) -> Table:
    rows = [_note_row(note) for note in notes]
    return Table(("remark", "code", "severity"), rows, "Remarks", brief=("remark",))


def _note_row(note: str) -> tuple[str, str | None, str | None]:
    """A user's own `Scheme` can have plain strings as remarks, and those have no code."""
    return (
        (str(note), note.code, note.severity) if isinstance(note, Message) else (note, None, None)
    )


def citation(authors: str | None, year: str | None, journal: str | None, doi: str | None) -> str:
    link = f"https://doi.org/{doi}" if doi and doi.startswith("10.") else doi
    parts = (authors, year and f"({year})", journal and f"{journal.rstrip('.')}.", link)
    return " ".join(filter(None, parts))
