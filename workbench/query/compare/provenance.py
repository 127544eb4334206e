"""What a comparison rests on, ready for a methods section and a reference list."""

from workbench.language.schemes import Scheme
from workbench.query.catalogue import PRESETS
from workbench.query.compare.question import Question
from workbench.store.inputs import imports
from workbench.store.sql import Connection
from workbench.tables.values import Summary, Table
from workbench.version import VERSION


def provenance(
    db: Connection,
    question: Question,
    scheme: Scheme,
    by: tuple[str, ...],
    left_out: Table,
    revisions: list[int],
) -> Summary:
    origins = imports.origins(db, revisions)
    columns, studies = imports.studies(db, revisions)
    facts = {
        "version": f"demography-workbench {VERSION}",
        "releases": tuple(dict.fromkeys(each.release for each in origins if each.release)),
        "licence": " ".join(dict.fromkeys(each.licence for each in origins if each.licence)),
        "by": by,
        "bins": question.bins,
        "where": question.where,
        "preset": question.preset and PRESETS[question.preset.casefold()],
        "species": question.species,
        "include": question.include,
        "kind": question.kind,
        "scheme": scheme.name,
        "measure": question.measure,
        "seed": question.seed,
        "resamples": question.resamples,
        "models": len(revisions),
    }
    tables = {
        "imports": Table(
            ("collection", "source", "release", "time"),
            [(each.collection, each.source, each.release, each.time) for each in origins],
            "Imports",
        ),
        "rules": Table(("category", "when"), scheme.rules, f"Rules of the scheme {scheme.name}"),
        "left_out": left_out,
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
