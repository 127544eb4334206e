import math

import numpy as np
import pytest
from scipy.stats import binom

import workbench as wb
from tests.analysis.sampling.one_by_one import assert_same_intervals, draw_parts, textbook_draw
from tests.analysis.sampling.test_draws import RECORDS, counted
from tests.examples import by_code, by_path, random_model, seed
from workbench.analysis.sampling.field_sample import field_sample

TEASEL = seed("teasel")


def rows(table):
    return {row["quantity"]: row for row in table}


def told(table):
    return by_code(table.notes)


@pytest.mark.parametrize(
    ("model", "individuals"), [(TEASEL, 150), (seed("killer_whale"), 20), (counted(*RECORDS), None)]
)
def test_intervals_and_ranks_are_a_textbook_scripts(model, individuals):
    table = wb.uncertainty(model, individuals, resamples=120, seed=5)
    found = list(map(textbook_draw, draw_parts(field_sample(model, individuals), 120, 5)))
    assert_same_intervals(table, found)
    leaders = [
        [path for (path, _), value in loops.items() if value > max(loops.values()) - 1e-9]
        for loops in filter(None, (each.loops for each in found))
    ]
    for row in table:
        if row["kind"] == "loop":
            expected = np.mean([own.count(row["quantity"]) / len(own) for own in leaders])
            assert row["ranks_first"] == pytest.approx(expected)


def test_one_stage_has_the_binomial_interval():
    row = rows(wb.uncertainty(wb.Model(U=[[0.3]]), 200, resamples=20_000))["growth_rate"]
    expected = binom.ppf([0.025, 0.975], 200, 0.3) / 200
    assert [row["ci_low"], row["ci_high"]] == pytest.approx(expected, abs=0.0051)


@pytest.mark.parametrize("scheme", ["process", "dormancy", "length", "groenendael", "silvertown"])
def test_a_vast_sample_leaves_the_estimates_and_their_bounds(scheme):
    table = wb.uncertainty(TEASEL, 10**9, resamples=40, scheme=scheme)
    assert table.columns[:4] == ("quantity", "estimate", "ci_low", "ci_high")
    for end in ("ci_low", "ci_high"):
        assert table[end] == pytest.approx(table["estimate"], rel=1e-3, abs=1e-3)
    found = rows(table)
    for row in wb.categories(TEASEL, scheme):
        own = found[row["category"]]
        assert (own["estimate"], own["lower"]) == (row["elasticity"], row["lower"])
    assert found["4-5-6"]["upper"] == by_path(wb.loops(TEASEL), "upper")["4-5-6"]
    assert found["4-5-6"]["ranks_first"] == 1 and set(table["doubt"]) == {None}


def test_loops_can_be_chosen_and_parallel_ones_are_told_apart():
    assert wb.uncertainty(TEASEL, 99, resamples=20)["kind"].count("loop") >= 10
    table = wb.uncertainty(TEASEL, 99, resamples=20, loops="1-4-6,5-6")
    assert table["quantity"][-2:] == ["5-6", "1-4-6"] and "unlisted_loop_first" in told(table)
    herb = wb.Model(U="[0.2 0; 0.3 0.6]", F="[0 2; 0 0]", C="[0 0; 0 0.25]")
    assert set(wb.uncertainty(herb, 99)["quantity"][-4:]) == {"1", "1-2", "2/U", "2/C"}


def test_a_loop_of_another_class_is_listed_where_it_may_lead():
    table = wb.uncertainty(wb.Model(U="[0.3 0; 0.3 0.79]", F="[0.5 0; 0 0]"), 500)
    row = rows(table)["2"]
    assert (row["estimate"], row["ci_low"], row["ci_high"]) == (0, 0, pytest.approx(1))
    assert 0.3 < row["ranks_first"] < 0.5 and row["doubt"] == "dominance"
    assert "draws_changing_class" in told(table)


def test_draws_with_no_loop_are_counted_and_keep_their_growth_rate_of_0():
    model = wb.Model(U="[0 0; 0.05 0]", F="[0 30; 0 0]")
    table = wb.uncertainty(model, 40)
    dead = int((draw_parts(field_sample(model, 40))[:, 0, 1, 0] == 0).sum())
    found = rows(table)
    assert (found["growth_rate"]["ci_low"], found["growth_rate"]["draws"]) == (0, 1000)
    assert (found["1-2"]["draws"], found["1-2"]["doubt"]) == (1000 - dead, "unanswered_draws")
    assert told(table)["draws_without_loops"] == {"count": dead, "draws": 1000}


def test_draws_with_no_known_fate_are_counted():
    lost = wb.CensusRecord(1, None, (wb.Offspring(1, "F", 1.5),), count=2, lost=True)
    table = wb.uncertainty(counted(wb.CensusRecord(1, 1), lost, size=1))
    assert told(table)["draws_without_fates"] == {"count": 1000 - table["draws"][0], "draws": 1000}
    assert told(table)["fractional_offspring"] == {"stages": "stage 1"}


def test_survival_of_0_or_1_is_told_and_doubted_where_it_matters():
    table = wb.uncertainty(wb.Model(U="[0 0; 0.5 1]", F="[0 0.05; 0 0]"), [9000, 120])
    assert told(table)["nobody_died"] == told(table)["rare_deaths"] == {"stages": "stage 2"}
    assert table["doubt"][:2] == ["few_events", "no_spread"] and table["ci_low"][1] == math.inf
    assert told(wb.uncertainty(TEASEL, 500))["nobody_survived"] == {"stages": "stage 6"}


def test_a_few_young_that_all_died_cast_doubt_on_everything():
    table = wb.uncertainty(wb.Model(U="[0 0; 0 0.8]", F="[0 2; 0 0]"), [5, 500])
    assert rows(table)["growth_rate"]["doubt"] == rows(table)["sexual"]["doubt"] == "small_sample"


def test_many_seeds_of_which_none_was_seen_to_grow_cast_doubt():
    model = wb.Model(U="[0 0; 0 0.5]", F="[0 300; 0 0.6]")
    table = wb.uncertainty(model, 200)
    assert table["doubt"][0] == "few_events" and told(table)["unseen_fates"] == {
        "stages": "stage 1"
    }
    assert wb.uncertainty(model, [10**6, 200])["doubt"][0] is None


def test_tied_classes_have_rates_alone_and_no_loops_is_refused():
    assert wb.uncertainty(wb.Model(U=np.eye(2) / 2), 50)["quantity"] == ["growth_rate", "r0"]
    with pytest.raises(wb.WorkbenchError, match="no loop"):
        wb.uncertainty(wb.Model(U="[0 0; 0.5 0]"), 50)


def test_what_qualifies_an_answer_is_told():
    assert "census_unused" in told(wb.uncertainty(counted(*RECORDS), 99))
    assert "model_unclassified" in told(wb.uncertainty(counted(*RECORDS), scheme="dormancy"))
    impossible = told(wb.uncertainty(TEASEL, 20))["rates_below_one_individual"]
    assert impossible["transitions"][:3] == ["1>3", "1>4", "1>5"]
    fish = wb.Model(U="[0 0; 1e-6 0.5]", F="[0 1e6; 0 0]")
    assert "estimate_outside_interval" in told(wb.uncertainty(fish, 100))
    assert "estimate_outside_interval" not in told(wb.uncertainty(TEASEL, 200))
    dense = wb.uncertainty(random_model(3, 8, 0.9), 500, resamples=10)
    assert {"dense_ranking", "draw_categories_sampled"} <= told(dense).keys()


def test_every_doubt_and_the_poisson_assumption_are_warnings():
    table = wb.uncertainty(TEASEL, 20, resamples=50)
    warnings = {note.code for note in table.notes if note.severity == "warning"}
    assert {"small_sample", "poisson_offspring", *filter(None, table["doubt"])} <= warnings


def test_a_first_place_that_rests_on_the_decomposition_is_told():
    U = 0.45 * np.roll(np.eye(3), 1, axis=0) + 0.25 * np.roll(np.eye(3), -1, axis=0)
    table = wb.uncertainty(wb.Model(U=U), 10**6)
    assert max(filter(None, table["ranks_first"])) == 1 and "first_rank_unsettled" in told(table)


@pytest.mark.parametrize("options", [{"resamples": 1}, {"resamples": 99.5}, {"seed": -1}])
def test_bad_settings_are_refused(options):
    with pytest.raises(wb.WorkbenchError, match="whole number"):
        wb.uncertainty(TEASEL, 50, **options)
