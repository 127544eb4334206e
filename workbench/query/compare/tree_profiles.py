"""Each species' loop profile, in the order of a tree's tips."""

from collections import defaultdict
from dataclasses import dataclass, field

from workbench.diagnostics import message
from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.model.phylogeny import Phylogeny
from workbench.query.catalogue import Catalogue
from workbench.query.compare import confounders, phylogeny
from workbench.query.compare.comparison import on_stages, shares_title
from workbench.query.compare.exclusions import NothingToCompare
from workbench.query.compare.phylogeny import Ancestry
from workbench.query.compare.provenance import provenance
from workbench.query.compare.question import Question
from workbench.query.compare.sample import sample
from workbench.query.compare.species_tables import measure_name
from workbench.results.tables import Summary, Table


@dataclass(frozen=True, eq=False, repr=False)
class TreeProfiles(Table):
    """A row for each species and category. `phylogeny` has those species at its tips, in order."""

    phylogeny: Phylogeny = field(kw_only=True)
    provenance: Summary = field(kw_only=True)


def tree_profiles(
    catalogue: Catalogue, question: Question, scheme: Scheme, tree: Ancestry
) -> TreeProfiles:
    if question.fields:
        raise WorkbenchError("A tree's figure has no room for --field. Mark its tips with --by.")
    found = sample(catalogue, question, scheme)
    pool, groups = found.pool, defaultdict(list)
    tips = phylogeny.keep_those_with_tips(pool, tree)
    if tips.phylogeny is None:
        raise NothingToCompare(pool.screening, pool.notes)
    for group in found.groups if found.by != ("species",) else ():
        for unit in group.units:
            groups[unit[0]].append(group.name)
    units, means = pool.averaged(pool.rows, found.values.shares[pool.rows])
    shares = {unit[0]: own for unit, own in zip(units, means.tolist(), strict=True)}
    rows = [
        (name, category, share, "; ".join(groups[name]) or None, len(groups[name]))
        for name in tips.species
        for category, share in zip(pool.categories, shares[name], strict=True)
    ]
    notes = confounders.pool_notes(pool, found.values)
    flags = pool.catalogue["flags"]
    aged = {pool.catalogue.species[row] for row in pool.rows if "age_classified" in flags[row]}
    if aged and question.stages == "published" and confounders.depends_on_design(pool):
        notes.append(message("age_classified_tips", count=len(aged)))
    notes += phylogeny.no_draws_notes(question)
    method = phylogeny.facts(pool, tree) | dict.fromkeys(phylogeny.NO_DRAWS)
    return TreeProfiles(
        ("species", "category", measure_name(pool), "group", "groups"),
        rows,
        f"{shares_title(pool)}{on_stages(question)}, on the tree {tree.name}",
        tuple(notes),
        percent=frozenset({measure_name(pool)}),
        phylogeny=tips.phylogeny,
        provenance=provenance(pool.screening, question, scheme, found.by, pool.rows, notes, method),
    )
