import numpy as np
import pytest

from workbench import Model
from workbench.query.history.equal_rates import only_rounded, rate_classes
from workbench.query.history.matching import pair_models

STUDY = {"SpeciesAuthor": "Poa_annua", "Authors": "Law; Gray", "YearPublication": 1975}
BOTH = "numbers and description"


def rates(seed):
    return np.random.default_rng(seed).uniform(0.1, 0.9, (3, 3))


def record(name, A, species="Poa annua", **metadata):
    return Model(A, name=name, species=species, metadata=STUDY | metadata)


def own(name, A, **metadata):
    return Model(A, name=name, species="Poa annua", metadata=metadata)


def corrected(A):
    return A + np.diag([0.05, 0, 0])


def paired(old, new, kept=()):
    """Which must not depend on the order, nor on which side is the old one."""
    found = pair_models(old, new, kept)
    pairs = {(each.old.name, each.new.name, each.evidence) for each in found.pairs}
    back = pair_models(new[::-1], old[::-1], kept)
    assert {(each.new.name, each.old.name, each.evidence) for each in back.pairs} == pairs
    assert back.ambiguous == found.ambiguous
    return pairs | found.ambiguous


def test_each_kind_of_evidence():
    old = [record(f"o{k}", rates(k), MatrixStartYear=2000 + k) for k in range(4)]
    new = [
        record("n0", rates(0).round(6), "Ochlopoa annua", MatrixStartYear=2000),
        record("n1", rates(1), MatrixStartYear=1991),
        record("n2", rates(9), "Ochlopoa annua", MatrixStartYear=2002, Authors="Law; Grey"),
        record("n3", corrected(rates(3)), MatrixStartYear=2010),
    ]
    assert paired(old, new) == {
        ("o0", "n0", BOTH),
        ("o1", "n1", "numbers"),
        ("o2", "n2", "description"),
    }


def test_numbers_outrank_labels_that_were_swapped():
    old = [record(f"o{k}", rates(k), MatrixPopulation="AB"[k]) for k in (0, 1)]
    new = [record(f"n{k}", rates(k), MatrixPopulation="BA"[k]) for k in (0, 1)]
    assert paired(old, new) == {("o0", "n0", "numbers"), ("o1", "n1", "numbers")}


def test_the_spellings_of_two_releases_are_one_description():
    was = {"MatrixStartSeason": 2, "MatrixStartMonth": "7-8", "MatrixComposite": "Mean; Seasonal"}
    now = {"MatrixStartSeason": "Summer", "MatrixStartMonth": 7, "MatrixComposite": "Mean"}
    old = record("o", rates(0), MatrixPopulation="≥ 40%", **was)
    new = record("n", rates(1), MatrixPopulation="â‰¥ 40% ", **now)
    assert paired([old], [new]) == {("o", "n", "description")}


def test_another_publication_is_another_record():
    old = record("o", rates(0), MatrixStartYear=2000)
    assert not paired([old], [record("n", rates(1), MatrixStartYear=2000, Authors="Harper")])


def test_equal_candidates_stay_unpaired_even_where_a_weaker_rule_would_pair_one():
    old = [record(name, rates(0), MatrixStartYear=2000) for name in ("o1", "o2")]
    new = [record("n", rates(0), MatrixStartYear=2000), record("x", rates(0), MatrixStartYear=1)]
    assert paired(old, new) == {"o1", "o2", "n"}


def test_other_metadata_tell_equal_matrices_apart():
    old, new = ([record(f"{s}{k}", rates(0), Lat=k) for k in (1, 2)] for s in "on")
    assert paired(old, new) == {("o1", "n1", BOTH), ("o2", "n2", BOTH)}


def test_plain_numbers_recur_by_chance_so_their_descriptions_must_not_clash():
    plain = "[0 0; 1 0.5]"
    old = [record("o", plain, MatrixPopulation="A")]
    assert not paired(old, [record("n", plain, MatrixPopulation="B")])
    dated = record("n", plain, MatrixPopulation="A", MatrixStartYear=1986)
    assert paired(old, [dated]) == {("o", "n", "numbers")}


def test_a_description_that_fits_several_needs_most_rates_to_agree():
    old = [record(f"o{k}", rates(k), MatrixStartYear=2000) for k in (0, 1)]
    new = [
        record("n0", corrected(rates(0)), MatrixStartYear=2000),
        old[1].replace(A=rates(7), name="x"),
    ]
    assert paired(old, new) == {("o0", "n0", "description")}
    assert paired(old[1:], new[1:]) == {("o1", "x", "description")}
    assert not paired(old[1:], new[1:], kept=old[:1])


def test_a_users_own_fields_describe_a_model():
    old = [own(f"o{k}", rates(k), plot=f"1.{k}") for k in (0, 1)]
    new = [own("n0", rates(5), plot="1.0"), own("n1", rates(6), plot="11")]
    assert paired(old, new) == {("o0", "n0", "description")}


@pytest.mark.parametrize("metadata", [{}, {"habitat": "meadow"}, {"Citation": "Law 1975"}])
def test_a_species_alone_identifies_nothing(metadata):
    assert not paired([own("o", rates(0), **metadata)], [own("n", rates(1), **metadata)])


def test_models_of_every_kind_pair_by_their_numbers():
    old = [
        Model(phases=[rates(0), rates(1)], name="o phases"),
        Model(states=[rates(0), rates(1)], probabilities=[0.5, 0.5], name="o states"),
    ]
    new = [each.replace(name=f"n{each.name[1:]}", species="Poa nova") for each in old]
    assert paired(old, new) == {(f"o {f}", f"n {f}", "numbers") for f in ("phases", "states")}


@pytest.mark.parametrize(
    ("was", "now", "same", "rounded"),
    [
        (1 / 3, 0.333333, True, True),
        (146.839145625, 146.8391, True, True),
        (2e-7, 0, True, False),
        (2e-7, 8e-7, False, False),
        (1 / 3, 0.333, False, False),
        (np.nan, 0, False, False),
    ],
)
def test_what_counts_as_rounding(was, now, same, rounded):
    models = [Model([[0.5, rate], [0.25, 0]]) for rate in (was, now)]
    assert (len(set(rate_classes(models))) == 1) == same
    assert only_rounded(*models) == rounded


def test_another_split_is_no_rounding_but_another_way_to_write_none_is():
    A = rates(0)
    assert not only_rounded(Model(A, U=A / 2, F=A / 2), Model(A, U=A / 4, F=3 * A / 4))
    assert only_rounded(Model(A, U=A * np.nan), Model(A, U=A * 0))
