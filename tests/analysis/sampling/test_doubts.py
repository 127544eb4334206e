"""Coverage in simulated studies; `tests.benchmarks.sampling_error` has the full figures."""

import pytest

import workbench as wb
from tests.analysis.sampling.field_studies import coverage, share
from tests.examples import seed

HERB = wb.Model(U="[0.2 0.1; 0.3 0.6]", F="[0 1.5; 0 0]")


@pytest.mark.parametrize("census", [True, False])
def test_intervals_cover_as_often_as_they_claim(census):
    held = coverage(HERB, 200, census, studies=200, resamples=400)
    for kind in ("growth_rate", "r0", "category", "loop"):
        assert 0.91 <= share(held, kind)[0] <= 0.985
    assert share(held, doubted=True)[1] == 0


@pytest.mark.parametrize("census", [True, False])
def test_a_sample_that_misses_rare_transitions_is_always_doubted(census):
    held = coverage(seed("teasel"), 40, census, studies=30, resamples=200)
    assert share(held, doubted=False)[1] == 0 < share(held)[1]


def test_only_a_census_sees_that_offspring_are_clumped():
    truth = wb.Model(U="[0 0; 0.2 0.5]", F="[0 5; 0 0]")
    census, numbers = (
        share(coverage(truth, [2000, 150], own, 60, 200, clumping=0.5), "growth_rate")[0]
        for own in (True, False)
    )
    assert census > 0.87 > numbers
