"""The report: one HTML page that holds all its data, style and script, and so works offline."""

import base64
import hashlib
from collections import defaultdict
from dataclasses import asdict, replace
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import Any

from workbench.drawing import palette
from workbench.drawing.graph_layout import THINNEST
from workbench.drawing.groups import grouped, measure_of, scatter
from workbench.drawing.labels import percent, share_text
from workbench.errors import WorkbenchError
from workbench.formats.export.output_file import write_text
from workbench.language.schemes import UNCLASSIFIED, Scheme
from workbench.query.catalogue import Catalogue
from workbench.query.compare.comparison import PLURALS, Comparison, comparison_of
from workbench.query.compare.grouping import groupings
from workbench.query.compare.pool import Candidates
from workbench.query.compare.provenance import provenance
from workbench.query.compare.question import Question
from workbench.query.compare.sample import sample
from workbench.query.compare.sieve import NothingToCompare
from workbench.report.details import Details
from workbench.tables.values import Summary
from workbench.wording import counted

NO_SPECIES = "(no species name)"
_SEARCHED = ("model", "CommonName", "Family", "SpeciesAuthor")


def with_default_groups(catalogue: Catalogue, question: Question) -> Question:
    """By OrganismType where most of the models have that, and otherwise as it is."""
    rows, types = Candidates(catalogue, question).after_preset, catalogue.optional("OrganismType")
    if 2 * sum(types[row] is not None for row in rows) > len(rows):
        return replace(question, by="OrganismType")
    return question


def write_report(catalogue: Catalogue, question: Question, scheme: Scheme, path: Path) -> Summary:
    """Write the page for the models that the question selects, whether or not they compare."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise WorkbenchError(f"{path}: a report is a web page. End its name with .html.")
    rows, found = Candidates(catalogue, question).after_preset, None
    by = tuple(each.name for each in groupings(catalogue, question.by))
    try:
        taken = sample(catalogue, question, scheme)
        found = comparison_of(taken)
        notes, sieve = list(found.findings), taken.pool.sieve
    except NothingToCompare as error:
        notes, sieve = [f"The report has no comparison. {error}"], error.sieve
    notes += catalogue.stale_note(rows, "they are absent from the report")

    species, reasons = catalogue.species, {row: why.clause for row, why in sieve.reasons.items()}
    by_species = defaultdict(list)
    for row in sorted(rows, key=lambda row: ((species[row] or "").casefold(), row in reasons)):
        by_species[species[row] or NO_SPECIES].append(row)

    details = Details(catalogue, scheme, question.stages, rows, reasons)
    packed = [details.packed(own) for own in by_species.values()]
    # Every model on the page is credited, not only those that count in the comparison.
    sources = provenance(sieve, question, scheme, by, rows, notes)
    colours = palette.category_colours((*scheme.categories, UNCLASSIFIED))
    categories = list(dict.fromkeys(found["category"])) if found else []
    totals = sieve.totals()
    facts = {
        "species": totals["species_selected"],
        "models": totals["models_selected"],
        "counted": totals["models_counted"],
        "left_out": totals["models_left_out"],
        "species_counted": totals["species_counted"],
        "species_left_out": totals["species_left_out"],
        "models_shown": len(rows),
    }
    page = _render(
        facts=facts,
        by=" and ".join(by),
        scheme=scheme,
        question=question,
        sources=sources,
        comparison=found,
        measure=measure_of(found) if found else None,
        groups=grouped(found) if found else [],
        categories=categories,
        colours=colours,
        notes=notes,
        left_out=sieve.left_out(in_words=True),
        units=PLURALS[question.unit],
        cut=_cut_note(details),
        data={
            "scheme": scheme.name,
            "categories": categories,
            "grouped": found is not None and by != ("species",),
            "colours": list(colours.items()),
            "loopColours": palette.PROCESS_COLOURS,
            "strokes": {name: asdict(each) for name, each in palette.PROCESS_STROKES.items()},
            "thinnest": THINNEST,
            "rows": _species_rows(catalogue, by_species, found),
            "packed": packed,
        },
    )
    write_text(path, page)
    return Summary({"report": str(path), **facts}, notes=tuple(notes))


def _species_rows(
    catalogue: Catalogue, by_species: dict[str, list[int]], found: Comparison | None
) -> list[dict[str, Any]]:
    """One for each group that a species counts in, since its mean differs between them."""
    shares: dict[str, dict[str, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for each in found.species if found else ():
        shares[each["species"]][each["group"]].append(each)
    searched = [catalogue.optional(name) for name in _SEARCHED]
    measure, table = measure_of(found) if found else "", []
    for number, (name, rows) in enumerate(by_species.items()):
        words = dict.fromkeys(str(column[r]) for column in searched for r in rows if column[r])
        for group, own in (shares.get(name) or {"": []}).items():
            table.append(
                {
                    "species": name,
                    "number": number,
                    "group": group,
                    "models": len(rows),
                    "counted": own[0]["models"] if own else 0,
                    "shares": [percent(each[measure]) for each in own],
                    "words": " ".join(words),
                }
            )
    return table


def _cut_note(details: Details) -> str | None:
    if not (covered := sorted(details.covered)):
        return None
    return (
        f"The page lists at most {details.limit} loops a model, so for "
        f"{counted(len(covered), 'model')} it has only the heaviest. They cover "
        f"{share_text(covered[len(covered) // 2])} of the elasticity in the median such model and "
        f"{share_text(covered[0])} in the worst; each model gives its own figure. Categories "
        "always cover every loop."
    )


def _render(**context: Any) -> str:
    from jinja2 import Environment, StrictUndefined

    def shipped(name: str) -> str:
        return files("workbench.report").joinpath("assets", name).read_text(encoding="utf-8")

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(percent=percent, counted=counted, scatter=scatter)
    script = "\n".join(map(shipped, ("elements.js", "diagram.js", "models.js", "species.js")))
    # The page's policy lets this one script run, and lets nothing be fetched.
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return environment.from_string(shipped("page.html")).render(
        style=shipped("page.css"),
        script=script,
        script_hash=script_hash,
        today=date.today().isoformat(),
        **context,
    )
