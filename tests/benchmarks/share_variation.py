"""Measure how generation time, growth rate, study and matrix construction move the shares.

    python -m tests.benchmarks.share_variation STORE

The store must hold COMPADRE and COMADRE, with their results computed.
"""

import argparse

import numpy as np
from scipy.stats import spearmanr

import workbench as wb

STRICT = {"preset": "strict", "means": True, "stages": "common"}
CATEGORIES = ["stasis", "retrogression", "sexual", "clonal", "mixed"]


def shares(bench, unit="species", by="collection", **options):
    """Return a data frame with a row for each unit and a column for each category."""
    found = bench.compare(by, unit=unit, method="t", **options)
    return found.part("units", wide=True).to_pandas()


def generation_time(bench):
    means = shares(bench, "model", fields=["generation_time"], **STRICT)
    means = means.dropna(subset="generation_time")
    correlation = spearmanr(means.sexual + means.clonal, 1 / means.generation_time).statistic
    print(
        f"Sexual plus clonal share against 1/T: rank correlation {correlation:.2f} "
        f"({len(means)} population means, {means.species.nunique()} species)"
    )


def growth_rate(bench):
    for stationary in (False, True):
        options = STRICT | {"means": False, "stationary": stationary}
        fields = ["growth_rate", "MatrixComposite"]
        models = shares(bench, "model", fields=fields, **options)
        years = models[models.MatrixComposite == "Individual"]
        correlations = [
            np.corrcoef(each.sexual, np.log(each.growth_rate))[0, 1]
            for _, each in years.groupby(["species", "SpeciesAuthor", "MatrixPopulation"])
            if len(each) >= 5 and min(each.sexual.std(), each.growth_rate.std()) > 1e-9
        ]
        print(
            f"Sexual share against log growth rate, {stationary=}: median correlation "
            f"{np.median(correlations):.2f} ({len(correlations)} populations with 5 or more years)"
        )


def independent_studies(means):
    """Return the mean sexual share of each study that shares no author with one already taken."""
    taken, values = set(), []
    for authors, study in means.groupby("Authors"):
        names = {name.strip().casefold() for name in authors.split(";")}
        if not names & taken:
            taken |= names
            values.append(study.sexual.mean())
    return values


def intraclass_correlation(groups):
    """Return the estimate from a one-way analysis of variance with unequal group sizes."""
    sizes, means = np.array([(len(each), np.mean(each)) for each in groups]).T
    total, count = sizes.sum(), len(groups)
    between = sizes @ (means - np.average(means, weights=sizes)) ** 2 / (count - 1)
    within = sum(len(each) * np.var(each) for each in groups) / (total - count)
    size = (total - sizes @ sizes / total) / (count - 1)
    return (between - within) / (between + (size - 1) * within)


def study(bench):
    variants = {
        "published": {"stages": "published"},
        "common": {},
        "stationary": {"stationary": True},
    }
    for name, options in variants.items():
        means = shares(bench, "model", fields=["Authors"], **STRICT | options)
        studies = [independent_studies(each) for _, each in means.groupby("species")]
        repeated = [each for each in studies if len(each) > 1]
        print(
            f"Studies of one species, {name}: intraclass correlation "
            f"{intraclass_correlation(repeated):.2f} ({len(repeated)} species)"
        )


def longer_step(model, years):
    """Return the model with a census every few years. All new individuals count as births."""
    survival = np.linalg.matrix_power(model.U, years)
    births = np.linalg.matrix_power(model.U + model.F, years) - survival
    return wb.Model(U=survival, F=births.clip(0), stage_kinds=model.stage_kinds)


def extra_seed_year(model):
    """Return the model with a year's delay, without deaths, before each offspring arrives."""
    targets = np.flatnonzero(model.F.any(axis=1))
    size = len(model.U)
    survival, births = np.pad(model.U, (0, len(targets))), np.zeros((size + len(targets),) * 2)
    survival[targets, size + np.arange(len(targets))] = 1
    births[size:, :size] = model.F[targets]
    return wb.Model(
        U=survival, F=births, stage_kinds=[*model.stage_kinds, *["prop"] * len(targets)]
    )


def census_after_breeding(model):
    """Treat the model as pre-breeding, and add newborns, half of which reach its first stage."""
    survival = np.pad(model.U, (1, 0))
    survival[1, 0] = 0.5
    births = np.zeros_like(survival)
    births[0] = 2 * model.F[0] @ survival[1:]
    return wb.Model(U=survival, F=births, stage_kinds=["active", *model.stage_kinds])


def mean_share(models, category="sexual", stages="common"):
    tables = [wb.categories(model, stages=stages) for model in models]
    return np.mean(
        [row["elasticity"] for each in tables for row in each if row["category"] == category]
    )


def first_matrices(bench, where):
    """Return one small, primitive matrix without clonal reproduction for each species."""
    where += " and clonal_share + mixed_share == 0 and 'imprimitive' not in flags and stages <= 20"
    found = bench.compare("collection", where=where, preset="strict", stages="common", method="t")
    first = found.models.to_pandas().sort_values("model").drop_duplicates("species")
    return [bench.model(f"{row.collection}/{row.model}") for row in first.itertuples()]


def time_step_and_seed_year(bench):
    for form in ("Herbaceous perennial", "Tree"):
        models = first_matrices(bench, f"OrganismType == '{form}'")
        two, five = (mean_share(longer_step(each, years) for each in models) for years in (2, 5))
        print(
            f"{form}: mean sexual share {mean_share(models):.1%}, {two:.1%} and {five:.1%} at "
            f"steps of 1, 2 and 5 years, and {mean_share(map(extra_seed_year, models)):.1%} with "
            f"an extra seed year ({len(models)} species)"
        )


def census_time(bench):
    animals = first_matrices(bench, "Kingdom == 'Animalia'")
    before = [model for model in animals if not model.F[1:].any()]
    after = [census_after_breeding(model) for model in before]
    for stages in ("published", "common"):
        change = mean_share(after, "stasis", stages) - mean_share(before, "stasis", stages)
        print(
            f"A post-breeding census changes stasis by {100 * change:+.1f} points on {stages} "
            f"stages ({len(before)} animal species)"
        )


def trimmed_births(bench):
    given, trimmed = (
        shares(bench, trim_births=trim, **STRICT).set_index("species")[CATEGORIES]
        for trim in (False, True)
    )
    moved = (given - trimmed).abs() > 0.05
    print(
        f"Trimming births moves the sexual share by over 5 points in {moved.sexual.sum()} of "
        f"{len(moved)} species, and some category in {moved.any(axis=1).sum()}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("store")
    bench = wb.Workbench(parser.parse_args().store)
    for measure in (
        generation_time,
        growth_rate,
        study,
        time_step_and_seed_year,
        census_time,
        trimmed_births,
    ):
        measure(bench)


if __name__ == "__main__":
    main()
