import numpy as np
import pytest

import workbench as wb
from tests.benchmarks.headline_level import claims, level
from tests.viz.report.examples import full
from workbench.viz.report.headline import whole_percent


def adults(survival, count=1):
    """With λ = 1 and one class of adults, stasis is survival / (2 − survival)."""
    U, F = np.eye(count + 1, k=-1) * survival, np.zeros((count + 1, count + 1))
    U[1, 0], U[-1, -1], F[0, 1:] = 0.5, survival, 2 * (1 - survival)
    return {"U": U, "F": F}


def group(name, survivals, count=1):
    return [
        wb.Model(
            **adults(each, count), name=f"{name}{k}", species=f"{name} {k}", metadata={"g": name}
        )
        for k, each in enumerate(survivals)
    ]


def test_a_clear_difference_leads_with_its_numbers(stored, written):
    store = stored(group("Slow", [0.9] * 12) + group("Fast", [0.2] * 12) + group("Rare", [0.99]))
    page = written(store, "g")
    assert page.said("lead") in (
        "Stasis loops carry on average 82% of the elasticity in Slow, against 11% in Fast.",
        "Sexual loops carry on average 89% of the elasticity in Fast, against 18% in Slow.",
    )
    support = page.said("support")
    assert "clearest of 2 comparisons" in support and "it is significant" in support
    assert "among the 2 groups of 5 or more species" in support
    assert page.part("answer").count("cell cited") == 2

    by_model = written(store, "g", unit="model")
    assert by_model.said("lead").endswith("but these models are not independent.")
    assert "significant" not in by_model.said("support")


def test_a_difference_that_comes_from_the_stages_is_not_claimed(stored, written):
    survivals = np.linspace(0.78, 0.82, 12)
    page = written(stored(group("Staged", survivals) + group("Aged", survivals, 15)), "g")
    assert page.said("lead").endswith("but that may come from how the stages were drawn.")
    assert page.said("lead", "common").startswith("No group stands clearly apart")


def test_a_difference_within_the_bounds_is_not_claimed(stored, written):
    def copies(name, model):
        return [
            model.replace(name=f"{name}{k}", species=f"{name} {k}", metadata={"g": name})
            for k in range(60)
        ]

    store = stored(copies("Three", full(3)) + copies("Five", full(5)))
    scheme = wb.Scheme("size", (("pairs", "length == 2"), ("self", "length == 1")))
    (row,) = (
        r for r in store.contrast("Three", "Five", "g", scheme=scheme) if r["category"] == "other"
    )
    assert row["p_value"] < 0.001 and not row["sign_holds"]
    page = written(store, "g", scheme=scheme)
    assert page.said("lead").endswith("may depend on how elasticity is divided among loops.")


def test_single_species_are_described_and_not_tested(stored, written):
    store = stored(group("Planta", [0.2, 0.5, 0.9]))
    page = written(store)
    lead = page.said("lead")
    assert "from 11% in Planta 0 to 82% in Planta 2" in lead or "18% in Planta 2 to 89%" in lead
    assert "in <i>Planta</i> 0" in page.part("answer")
    assert "tests no difference" in page.said("support")

    one = written(store, "g", where="model == 'Planta2'")
    assert one.said("lead") == (
        "Stasis loops carry 82% of the elasticity in Planta 2, and sexual loops 18%."
    )
    assert "no interval" in one.said("support")
    pooled = written(store, "g")
    assert "58% of the elasticity in these 3 species" in pooled.said("lead")
    assert "order is uncertain" in pooled.said("support")


def test_a_bin_is_named_with_its_field(stored, written):
    store = stored(group("Slow", [0.9] * 8) + group("Fast", [0.2] * 8))
    assert "where generation_time is [0, 5)" in written(
        store, "generation_time", bins=(0, 5, 50)
    ).said("lead")


def test_groups_that_cannot_be_permuted_are_described_without_a_test(stored, written):
    slow, fast = group("Slow", np.linspace(0.8, 0.9, 8)), group("Fast", np.linspace(0.1, 0.2, 8))
    fast[0] = fast[0].replace(species=slow[0].species)
    page = written(stored(slow + fast), "g", method="permutation")
    assert page.said("lead").endswith("but that difference was not tested.")
    assert "cannot be permuted" in page.said("support")
    assert "significant" not in page.said("support")


def test_the_clearest_of_many_gaps_holds_its_level_and_has_power():
    random = np.random.default_rng(1)
    population = random.dirichlet([0.5, 0.5, 0.1], 2000)
    assert level(population, (20,) * 12, 100, random) <= 0.05
    assert claims([population[:40], population[40:80, ::-1]])


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0, "0%"),
        (-1e-17, "0%"),
        (0.004, "under 1%"),
        (0.506, "51%"),
        (0.996, "over 99%"),
        (1, "100%"),
    ],
)
def test_a_share_never_rounds_to_all_or_nothing(share, text):
    assert whole_percent(share) == text
