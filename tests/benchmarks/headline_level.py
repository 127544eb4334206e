"""How often the report calls its clearest difference significant, where groups do not differ.

    python -m tests.benchmarks.headline_level STORE

Groups are drawn from the species of the store, or from a normal distribution. It is seeded.
"""

import argparse

import numpy as np

import workbench as wb
from workbench.query.compare.difference import Side
from workbench.statistics.bootstrap import mean_interval
from workbench.viz.report.headline import clearest_gap

SIZES = ((5, 5), (40, 40), (5,) * 12, (20,) * 12, (5, 10, 30, 40, 60, 120, 300))


def claims(groups, resamples=400):
    sides = [Side([(k, n) for n in range(len(each))], each) for k, each in enumerate(groups)]
    means = [mean_interval(each, resamples, 1) for each in groups]
    intervals = [list(zip(each.ci_low, each.ci_high, strict=True)) for each in means]
    gap = clearest_gap(sides, intervals, wb.Question(resamples=resamples))
    return bool(gap and gap.beyond_chance)


def level(population, sizes, samples, random):
    drawn = ([random.choice(population, size) for size in sizes] for _ in range(samples))
    return np.mean([claims(groups) for groups in drawn])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("store")
    found = wb.Workbench(parser.parse_args().store).compare("collection").species
    random = np.random.default_rng(1)
    populations = {
        "real": np.reshape(found["elasticity"], (-1, len(set(found["category"])))),
        "normal": random.normal(0.5, 0.15, (10_000, 5)).clip(0, 1),
    }
    for name, population in populations.items():
        for sizes in SIZES:
            print(f"{name:8}{level(population, sizes, 400, random):6.1%}  groups of {sizes}")


if __name__ == "__main__":
    main()
