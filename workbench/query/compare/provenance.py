"""What a comparison rests on, ready for a methods section and a reference list."""

from collections.abc import Mapping, Sequence
from typing import Any

from workbench.language.schemes import Scheme
from workbench.query.compare.exclusions import Screening
from workbench.query.compare.question import Question
from workbench.query.presets import PRESETS
from workbench.results.tables import Summary, Table
from workbench.store.inputs import imports
from workbench.version import VERSION


def provenance(
    screening: Screening,
    question: Question,
    scheme: Scheme,
    by: tuple[str, ...],
    credited: Sequence[int],
    remarks: Sequence[str],
    method: Mapping[str, Any] | None = None,
) -> Summary:
    """The releases and studies are those of the `credited` models.

    `method` has further facts, such as a formula and a tree, or other values for the usual ones.
    """
    db, revisions = screening.catalogue.db, [screening.catalogue.revisions[row] for row in credited]
    preset = PRESETS[question.preset.casefold()] if question.preset else ()
    conditions = [
        f"({each.expression})" if " or " in each.expression else each.expression for each in preset
    ]
    origins = imports.origins(db, revisions)
    columns, studies = imports.studies(db, revisions)
    facts = {
        "version": f"demography-workbench {VERSION}",
        "releases": tuple(dict.fromkeys(each.release for each in origins if each.release)),
        "licence": " ".join(dict.fromkeys(each.licence for each in origins if each.licence)),
        "by": by,
        "bins": question.bins,
        "where": question.where,
        "preset": " and ".join(conditions) or None,
        "species": question.species,
        "include": question.include,
        "kind": question.kind,
        "scheme": scheme.name,
        "measure": question.measure,
        "seed": question.seed,
        "resamples": question.resamples,
        "models": len(revisions),
        "stages": question.stages,
        "means": question.means,
        "unit": question.unit,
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
        "remarks": Table(("remark",), [(each,) for each in remarks], "Remarks"),
        "studies": Table(
            ("citation", *columns),
            [(_citation(*row[:4]), *row) for row in studies],
            "Source studies",
            brief=("citation", "models"),
        ),
    }
    return Summary(facts, tables, "Provenance", main="studies")


def _citation(authors: str | None, year: str | None, journal: str | None, doi: str | None) -> str:
    link = f"https://doi.org/{doi}" if doi and doi.startswith("10.") else doi
    parts = (authors, year and f"({year})", journal and f"{journal.rstrip('.')}.", link)
    return " ".join(filter(None, parts))
