"""Code for any answer on a tree: keeping the species that have tips, and notes on the fit."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.model import Floats
from workbench.query.compare import exclusions
from workbench.query.compare.pool import Pool
from workbench.query.compare.question import Question
from workbench.query.phylogenies import SpeciesTree, tree_named, tree_of_species
from workbench.statistics import regression_faults as faults
from workbench.store.sql import Connection
from workbench.wording import listing

# With about this many species or more, tests on a tree have their nominal error rate.
ENOUGH_SPECIES = 300
# For the provenance of a fit, which draws nothing at random.
NO_DRAWS = {"seed": None, "resamples": None, "method": "least squares"}


class Ancestry(NamedTuple):
    """A stored tree's name, and whether Pagel's λ is by restricted maximum likelihood."""

    name: str
    reml: bool = False

    @property
    def method(self) -> str:
        return "REML" if self.reml else "ML"


def ancestry_of(db: Connection, tree: str | None, reml: bool, unit: str) -> Ancestry | None:
    if tree is None:
        if reml:
            raise WorkbenchError("--reml is a way to estimate Pagel's λ, so it needs --tree.")
        return None
    if unit != "species":
        raise WorkbenchError("A tree has one tip for each species. Leave out --unit or --tree.")
    return Ancestry(tree_named(db, tree).name, bool(reml))


def keep_those_with_tips(pool: Pool, tree: Ancestry) -> SpeciesTree:
    """Exclude the species that have no tip, add notes on them, and return the pruned tree."""
    species = pool.catalogue.species
    found = tree_of_species(pool.catalogue.db, tree.name, sorted(pool.screening.species()))
    lost = dict.fromkeys(found.without_tip, exclusions.NO_TIP)
    lost |= dict.fromkeys(found.displaced, exclusions.TIP_TAKEN)
    pool.screening.drop(lambda row: lost.get(species[row]))
    if lost:
        total = len(found.species) + len(lost)
        pool.notes.append(message("tips_missing", tree=tree.name, missing=len(lost), total=total))
        pool.notes.append(message("species_without_tips", species=sorted(lost)))
    if pairs := [f"{name} on {tip}" for name, tip in found.stand_ins.items()]:
        pool.notes.append(message("tips_of_other_names", pairs=pairs))
    if found.phylogeny and not found.phylogeny.is_ultrametric:
        pool.notes.append(message("uneven_tip_depths"))
    return found


def shared_lengths(tree: SpeciesTree, species: Sequence[str]) -> Floats:
    """Return the branch lengths that these species share below their common ancestor."""
    assert tree.phylogeny
    place = {name: k for k, name in enumerate(tree.species)}
    tips = [place[name] for name in species]
    order = np.argsort(np.argsort(tips))
    return tree.phylogeny.pruned(tips).shared_lengths()[np.ix_(order, order)]


def facts(pool: Pool, tree: Ancestry) -> dict[str, Any]:
    """Return the facts about the tree that go in the provenance."""
    record = tree_named(pool.catalogue.db, tree.name)
    return {
        "tree": record.name,
        "tree_source": record.source,
        "tree_picked": record.picked,
        "tree_digest": record.digest,
        "tree_subspecies": record.subspecies,
        "lambda_method": tree.method,
    }


def fault_sentence(
    fault: faults.RegressionFault, rows: Sequence[str], columns: Sequence[str], units: str
) -> str:
    """Explain why a fit failed. `rows` and `columns` name those of the design matrix."""
    leave_out = "with --where \"species != '{}'\""
    match fault:
        case faults.TooFewSpecies(count, needed):
            return (
                f"There are too few {units}: {count:,}, where at least {needed:,} are needed to "
                f"estimate {listing(columns)}. Select more, or use fewer terms."
            )
        case faults.TooManySpecies(count, limit):
            return f"A fit on a tree takes at most {limit:,} species, not {count:,}. Select fewer."
        case faults.Collinear(made_of):
            each = [
                f"{columns[k]} follows exactly from {listing([columns[j] for j in parts])}"
                if parts
                else f"{columns[k]} is 0 throughout"
                for k, parts in made_of.items()
            ]
            more = f"; and {len(each) - 3:,} more" if each[3:] else ""
            return (
                f"The terms are collinear among these {len(rows):,} {units}, so their effects "
                f"can't be told apart: {'; '.join(each[:3])}{more}. Drop a term, or leave out "
                "rare levels with --where."
            )
        case faults.ZeroDistance(groups):
            each = [" and ".join(rows[k] for k in group) for group in groups]
            return (
                f"Tips are at zero distance, so the tree takes them for one species: "
                f"{listing(each)}. Lengthen their branches, or keep one of each, as "
                f"{leave_out.format(rows[groups[0][-1]])}."
            )
        case faults.ZeroDepth(places):
            return (
                f"The tip of {listing([rows[k] for k in places])} is at the root, which gives it "
                f"no variance. Lengthen its branch, or drop it {leave_out.format(rows[places[0]])}."
            )
        case faults.NotFinite(places, terms):
            return (
                f"{listing([columns[k] for k in terms]) or 'The response'} is too large to compute "
                f"for {listing([rows[k] for k in places])}. Take logarithms."
            )
    raise fault


def few_species_notes(species: int, tree: Ancestry) -> list[Message]:
    if species >= ENOUGH_SPECIES:
        return []
    warning = message("few_tips_reml" if tree.reml else "few_tips", enough=ENOUGH_SPECIES)
    return [warning, message("few_tips_simulations")]


def tied_value_notes(responses: Mapping[str, Floats]) -> list[Message]:
    """Warn if most values of a response are identical, as those of a rare category are."""
    tied = []
    for name, values in responses.items():
        close = np.abs(values - np.median(values)) <= 1e-9 * np.abs(values).max()
        if close.mean() > 0.5:
            tied.append(f"{name} ({close.sum():,} of {len(values):,})")
    return [message("mostly_one_value", responses=tied)] if tied else []


def no_draws_notes(question: Question) -> list[Message]:
    unchanged = (question.seed, question.resamples) == (Question.seed, Question.resamples)
    notes = [] if unchanged else [message("seed_ignored")]
    if question.method:
        notes.append(message("method_ignored", method=question.method))
    return notes
