"""Intervals of a mean, on samples of the real species."""

import numpy as np

from tests.benchmarks.coverage import coverage, ours, percentile, real_populations


def test_twenty_species_cover_every_category_of_every_organism_type(real):
    populations = real_populations(real, schemes=["process"], fields=["OrganismType"])
    assert len(populations) > 80
    random = np.random.default_rng(1)
    for name, shares in populations.items():
        covered, withheld, _ = coverage(ours, shares, 20, 400, random)
        assert covered >= 0.9 and not withheld, name
    # The populations are hard enough to tell a good interval from a bad one.
    covered, *_ = coverage(
        percentile, populations["process", None, "Tree", "clonal"], 20, 400, random
    )
    assert covered < 0.6
