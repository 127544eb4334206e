"""The traits the slow way: a cohort followed one age at a time, and a general eigensolver."""

import numpy as np


def life_table(model, start, ages):
    """lx, lxmx, and the share that is first in a stage that reproduces, by age."""
    offspring = (model.F + model.C).sum(axis=0)
    cohort, young, rows = np.array(start, float), np.array(start, float), []
    for _ in range(ages):
        rows.append((cohort.sum(), offspring @ cohort, young[offspring > 0].sum()))
        cohort, young = model.U @ cohort, model.U @ (young * (offspring == 0))
    return np.array(rows).T


def cohort_traits(model, start, ages=900):
    lx, lxmx, maturing = life_table(model, start, ages)
    assert lx[-1] < 1e-13, "the table is too short"
    dx, steps = -np.diff(lx, append=0), np.arange(1, ages + 1)
    mean, alive = dx @ steps, lx > 0
    ex = lx[::-1].cumsum()[::-1][alive] / lx[alive]
    shares = lxmx[lxmx > 1e-300] / (lxmx.sum() or 1)
    return {
        "life_expectancy": mean,
        "life_expectancy_variance": dx @ (steps - mean) ** 2,
        "longevity": np.flatnonzero(lx <= 0.01)[0],
        "maturity_probability": maturing.sum(),
        "maturity_age": maturing @ steps / maturing.sum() if maturing.any() else None,
        "survival_entropy": dx[alive] @ ex / mean,
        "reproduction_entropy": -shares @ np.log(shares) if lxmx.any() else None,
    }


def population_traits(model):
    """Of an irreducible, primitive model whose stages are all active."""
    size = len(model.A)
    roots, vectors = np.linalg.eig(model.A)
    rate, stable = roots.real.max(), np.abs(vectors[:, roots.real.argmax()])
    stable /= stable.sum()
    r0 = np.abs(np.linalg.eigvals((model.F + model.C) @ np.linalg.inv(np.eye(size) - model.U)))
    first_step = (model.A / rate).sum(axis=0)
    long_run = np.linalg.matrix_power(model.A / rate, 2**20).sum(axis=0)
    return {
        "generation_time_r0": np.log(r0.max()) / np.log(rate),
        "reactivity": first_step.max(),
        "attenuation": first_step.min(),
        "inertia_upper": long_run.max(),
        "inertia_lower": long_run.min(),
        "mean_survival": (model.U @ stable).sum(),
        "mean_growth": (np.tril(model.U, -1) @ stable).sum(),
        "mean_shrinkage": (np.triu(model.U, 1) @ stable).sum(),
        "mean_fecundity": (model.F @ stable).sum(),
        "mean_clonality": (model.C @ stable).sum(),
    }
