"""COMPADRE 5 against 6, checked by what the pairing of each kind did not rest on."""

from collections import Counter

import numpy as np
import pytest

from workbench import read_models
from workbench.query.history import identity, matching
from workbench.query.history.matching import pair_models


@pytest.fixture(scope="module")
def releases(reference):
    paths = (reference / "data" / f"COMPADRE_v.{each}.RData" for each in ("5.0.1", "6.23.5.0"))
    return [read_models(path, remark=lambda _: None) for path in paths]


@pytest.fixture(scope="module")
def pairing(releases):
    return pair_models(*releases)


def test_most_records_pair_and_none_twice(pairing):
    assert Counter(each.evidence for each in pairing.pairs) == {
        "numbers and description": 8175,
        "numbers": 310,
        "description": 155,
    }
    names = {model.name for each in pairing.pairs for model in (each.old, each.new)}
    assert len(names) == 2 * len(pairing.pairs) and len(pairing.ambiguous - names) == 90


def test_pairs_by_numbers_have_the_same_matrix(pairing):
    for each in pairing.pairs:
        if each.evidence != "description":
            assert np.allclose(each.old.A, each.new.A, rtol=1e-5, atol=2e-6, equal_nan=True)


def test_a_corrected_record_and_a_renamed_species(pairing):
    pairs = {each.old.name: each for each in pairing.pairs}
    elder = pairs["Sambucus_racemosa_subsp_sieboldiana_2-1987-575691"]
    assert (elder.evidence, elder.old.A.max()) == ("description", 368_554)
    assert 368.554 in elder.new.A
    gaura = [
        each for each in pairs.values() if each.old.species == "Gaura neomexicana coloradensis"
    ]
    assert {each.new.species for each in gaura} == {"Oenothera coloradensis subsp. coloradensis"}


def test_descriptions_alone_find_the_partners_that_the_numbers_do(releases, pairing, monkeypatch):
    monkeypatch.setattr(identity, "rate_classes", lambda models: range(len(models)))
    monkeypatch.setattr(matching, "shares_in_common", lambda a, b: np.zeros((len(a), len(b))))
    known = {p.old.name: p.new.name for p in pairing.pairs if p.evidence != "description"}
    taken = set(known.values())
    blind = [(each.old.name, each.new.name) for each in pair_models(*releases).pairs]
    right = [known.get(old) == new for old, new in blind if old in known or new in taken]
    assert (len(right), right.count(False)) == (7627, 9)
