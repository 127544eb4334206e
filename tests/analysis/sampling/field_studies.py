"""Simulated field studies of a known model, which share no code with the product's draws."""

from collections import Counter, defaultdict

import numpy as np

import workbench as wb
from workbench.model.census import census_parts


def studied(truth, individuals, random, census, clumping=None):
    """The model that one study finds, individual by individual.

    Offspring are Poisson. With `clumping`, parents differ in fecundity as a gamma of that shape.
    """
    size, records = len(truth.stages), []
    found = np.zeros((3, size, size))
    for stage, count in enumerate(np.resize(individuals, size).tolist()):
        fates = np.cumsum(truth.U[:, stage]).searchsorted(random.random(count), side="right")
        rates = np.concatenate([truth.F[:, stage], truth.C[:, stage]])
        kinds = np.flatnonzero(rates)
        vigour = random.gamma(clumping, 1 / clumping, count) if clumping else np.ones(count)
        young = random.poisson(np.outer(vigour, rates[kinds]))
        found[0, :, stage] = np.bincount(fates, minlength=size + 1)[:size] / count
        found[1 + kinds // size, kinds % size, stage] = young.mean(axis=0)
        rows = Counter(map(tuple, np.column_stack([fates, young]).tolist())) if census else {}
        for (fate, *numbers), alike in rows.items():
            offspring = [
                wb.Offspring(kind % size + 1, "FC"[kind // size], number)
                for kind, number in zip(kinds.tolist(), numbers, strict=True)
            ]
            fate = fate + 1 if fate < size else None
            records.append(wb.CensusRecord(stage + 1, fate, tuple(offspring), alike))
    if census:
        return wb.Model(**census_parts(records, size), census=records)
    return wb.Model(U=found[0], F=found[1], C=found[2])


def true_values(truth):
    values = {"growth_rate": wb.describe(truth)["growth_rate"], "r0": wb.r0(truth)["r0"]}
    values |= {row["category"]: row["elasticity"] for row in wb.categories(truth)}
    return values | {(row["path"], row["processes"]): row["elasticity"] for row in wb.loops(truth)}


def coverage(truth, individuals, census, studies, resamples=1000, clumping=None, seed=1):
    """Whether each interval held the truth, by its kind of quantity and its doubt.

    Categories that the true model lacks are left out, since they are covered without fail.
    """
    random, expected, held = np.random.default_rng(seed), true_values(truth), defaultdict(list)
    for study in range(studies):
        model = studied(truth, individuals, random, census, clumping)
        if not np.linalg.matrix_power(model.A, len(model.A)).any():  # no loops: it is refused
            continue
        given = None if census else individuals
        for row in wb.uncertainty(model, given, resamples=resamples, seed=study):
            name, kind = row["quantity"], row["kind"]
            key = (name.partition("/")[0], row["processes"]) if kind == "loop" else name
            true = expected.get(key, 0)
            if row["draws"] and (true or kind == "loop"):
                covered = row["ci_low"] - 1e-12 <= true <= row["ci_high"] + 1e-12
                held[name if kind == "rate" else kind, row["doubt"]].append(covered)
    return held


def ltre_coverage(truths, individuals, census, studies, resamples=1000, seed=1):
    """Likewise for the contributions to the difference between two studies, each of a true model.

    Where both are of one model, every contribution is truly 0, and a miss is a false finding.
    """
    random, expected, held = np.random.default_rng(seed), wb.ltre(*truths), defaultdict(list)
    keys = {
        "categories": ("category",),
        "loops": ("path", "processes"),
        "transitions": ("from_stage", "to_stage", "process"),
    }
    true = {
        (kind, *map(row.get, key)): row["contribution"]
        for kind, key in keys.items()
        for row in expected[kind]
    }
    for study in range(studies):
        models = [studied(truth, individuals, random, census) for truth in truths]
        given = None if census else individuals
        found = wb.ltre(*models, intervals=True, individuals=given, resamples=resamples, seed=study)
        doubt = found["doubt"] and "some"
        ends = found["difference_ci_low"], found["difference_ci_high"]
        held["difference", doubt].append(ends[0] <= expected["difference"] <= ends[1])
        for kind, key in keys.items():
            for row in found[kind]:
                value = true.get((kind, *map(row.get, key)), 0)
                if value or row["ci_low"] < row["ci_high"]:
                    held[kind, doubt].append(row["ci_low"] <= value <= row["ci_high"])
    return held


def share(held, kind=None, doubted=None):
    """The share that covered, and of how many."""
    found = [
        each
        for (own, doubt), covered in held.items()
        if kind in (None, own) and doubted in (None, doubt is not None)
        for each in covered
    ]
    return (np.mean(found) if found else np.nan), len(found)
