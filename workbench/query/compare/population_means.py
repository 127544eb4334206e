"""Which matrices a population counts through, where it counts through their mean."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Any

from workbench.model import digest
from workbench.query.catalogue import Catalogue
from workbench.store.inputs.revisions import identities, load_labels
from workbench.transform.combine import stage_key

# With its species, the metadata that tells one population from another.
POPULATION = ("SpeciesAuthor", "MatrixPopulation")
_PUBLISHED = ("Mean", "Pooled")
_ALIKE = (
    "collection",
    *POPULATION,
    "MatrixTreatment",
    "MatrixCaptivity",
    "StudiedSex",
    "time_step",
)
_SEASON = ("MatrixStartSeason", "MatrixStartMonth")
_UNUSABLE = ("missing_values", "negative_values", "stale")


def member_sets(
    catalogue: Catalogue, rows: list[int], fields: Sequence[str]
) -> dict[str, list[int]]:
    """The sets of two or more comparable individual matrices, each by a digest of its members.

    No mean is taken across values of `fields`, unless they are results.
    """
    composite, kind, status, flags = (
        catalogue.optional(name) for name in ("MatrixComposite", "kind", "status", "flags")
    )
    rows = [
        row
        for row in rows
        if composite[row] not in _PUBLISHED
        and kind[row] == "constant"
        and status[row] not in _UNUSABLE
    ]
    given = [name for name in fields if catalogue.origin[name] != "computed"]
    columns = [
        catalogue.species,
        *(catalogue.optional(n) for n in (*_ALIKE, *given) if n != "species"),
    ]
    seasons = list(map(catalogue.optional, _SEASON))
    stored = identities(catalogue.db, [catalogue.revisions[row] for row in rows])
    examples = {each.names_key: key for key, each in stored.items()}
    labels = load_labels(catalogue.db, list(examples.values()))
    names = {
        key: tuple(stage_key(name) for name, _ in labels[own].stages)
        for key, own in examples.items()
    }

    sets = defaultdict(list)
    for row in rows:
        own = stored[catalogue.revisions[row]]
        season = [column[row] for column in seasons] if "seasonal" in flags[row] else []
        stages = names[own.names_key], own.kinds_key, "unsplit" in flags[row]
        sets[(*stages, *(column[row] for column in columns), *season)].append(row)
    return {
        digest(
            *sorted(
                f"{catalogue.model_ids[row]} {stored[catalogue.revisions[row]].digest}"
                for row in members
            )
        ): members
        for members in sets.values()
        if len(members) > 1 and catalogue.species[members[0]]
    }


def beside_their_members(catalogue: Catalogue, rows: list[int]) -> set[int]:
    """The published means among these models that cover any other of them.

    The databases give a mean over several populations or treatments all their names, parted by
    semicolons.
    """
    composite, author, site, treatment, sex, step = map(
        catalogue.optional,
        ("MatrixComposite", *POPULATION, "MatrixTreatment", "StudiedSex", "time_step"),
    )

    def study(row: int) -> tuple[Any, ...]:
        return catalogue.species[row], author[row], sex[row], step[row]

    labels = {row: (_tidy(site[row]), _tidy(treatment[row])) for row in rows}
    present, individual = defaultdict(set), defaultdict(set)
    for row, own in labels.items():
        present[study(row)].add(own)
        if composite[row] not in _PUBLISHED:
            individual[study(row)].add(own)

    def covers_another(row: int) -> bool:
        own = labels[row]
        covered = set(product(*([label, *map(str.strip, label.split(";"))] for label in own)))
        return own in individual[study(row)] or bool((covered - {own}) & present[study(row)])

    return {row for row in rows if composite[row] in _PUBLISHED and covers_another(row)}


def _tidy(value: Any) -> str:
    return str(value).strip().casefold()
