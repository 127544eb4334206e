"""Finding the study whose exclusion changes a difference the most."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from workbench.errors import WorkbenchError
from workbench.model import Floats
from workbench.query.compare.adjusted_difference import group_design
from workbench.query.compare.contrast import sides_of
from workbench.query.compare.difference import Difference, Side, shared_lengths
from workbench.query.compare.phylogeny import Ancestry
from workbench.query.compare.sample import Sample, paired_rows
from workbench.store.inputs.imports import Study, study_of


def models_by_study(found: Sample) -> dict[Study, set[int]]:
    """Map each study to its models. A population mean belongs to all its members' studies."""
    pool = found.pool
    cited = study_of(pool.catalogue.db, [pool.catalogue.revisions[row] for row in pool.rows])
    studies: dict[Study, set[int]] = defaultdict(set)
    for row in pool.rows:
        if study := cited.get(pool.catalogue.revisions[row]):
            studies[study].update(pool.sets[pool.mean_of[row]] if row in pool.mean_of else [row])
    if not studies:
        raise WorkbenchError("No model names its study in the metadata Authors or Citation.")
    return studies


def sides_without(found: Sample, groups: Sequence[Sequence[int]], excluded: set[int]) -> list[Side]:
    """Average the groups' models again, without the excluded ones."""
    pool, shares = found.pool, found.values.shares
    kept = paired_rows(pool, [[row for row in rows if row not in excluded] for rows in groups])
    return [
        Side(*pool.averaged(rows, shares[rows], pool.question.unit))
        if rows
        else Side([], shares[:0])
        for rows in kept
    ]


def shifts(
    found: Sample, result: Difference, studies: dict[Study, set[int]], tree: Ancestry | None
) -> Floats:
    """Return how excluding each study changes the difference, as `[study, category]`.

    A study changes the means of some units and removes others. Removing units from a regression is
    the same as giving each its own coefficient, so no study needs a new fit. On a tree, Pagel's λ
    keeps its estimate from the whole sample.
    """
    paired, groups = bool(found.pool.question.paired), found.groups
    one, other = sides_of(found)
    design, responses = group_design(one, other, paired)
    keys = [(k, unit) for k, group in enumerate(groups) for unit in group.units][: len(design)]
    place = {key: k for k, key in enumerate(keys)}
    species = found.pool.catalogue.species
    rows_of: list[dict[str, list[int]]] = [defaultdict(list), defaultdict(list)]
    for k, group in enumerate(groups):
        for row in group.rows:
            rows_of[k][species[row]].append(row)

    changes = []
    for study, excluded in studies.items():
        names = {species[row] for row in excluded}
        touched = [[row for name in sorted(names) for row in own[name]] for own in rows_of]
        one, other = sides_without(found, touched, excluded)
        left = [(k, unit) for k, side in enumerate((one, other)) for unit in side.units]
        kept = [place[key] for key in left if key in place]
        removed = sorted({k for k, (_, unit) in enumerate(keys) if unit[0] in names} - {*kept})
        for k, group in enumerate(groups):
            if sum(keys[j][0] == k for j in removed) == len(group.units):
                raise WorkbenchError(f"Without {study.label}, nothing is left of {group.name}.")
        changes.append((kept, group_design(one, other, paired)[1] - responses[kept], removed))

    shared = shared_lengths(found.pool, [unit[0] for _, unit in keys], tree) if tree else None
    moved = np.zeros((len(studies), responses.shape[1]))
    for c, response in enumerate(responses.T):
        # Whitening is needed only on a tree. Without one, there can be thousands of units.
        precision = None
        if shared is not None and (pagel := result.lambdas[c]):
            own = np.diag(np.diag(shared))
            precision = np.linalg.inv(own + pagel.estimate * (shared - own))
        weighted = design if precision is None else precision @ design
        weights = np.linalg.solve(design.T @ weighted, weighted.T)
        for s, (kept, change, removed) in enumerate(changes):
            changed = response.copy()
            changed[kept] += change[:, c]
            rows = (
                np.equal.outer(removed, range(len(keys)))
                if precision is None
                else precision[removed]
            )
            residual_rows = rows - weighted[removed] @ weights
            own_terms = np.linalg.solve(residual_rows[:, removed], residual_rows @ changed)
            moved[s, c] = weights[0] @ (changed - response) - weights[0, removed] @ own_terms
    return moved
