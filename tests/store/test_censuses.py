import json

import pytest

import workbench
from tests.manual import ROOT


@pytest.fixture
def counted():
    return workbench.read_model(ROOT / "tests/cases/census.csv", remark=lambda _: None)


def test_the_store_keeps_a_models_census(bench, counted):
    bench.import_models(counted, "mine")
    assert counted.census and bench.model(counted.name).census == counted.census
    assert bench.import_models(bench.models(), "mine")["unchanged"] == [1]
    (total,) = bench.sql("SELECT sum(individuals) FROM censuses").rows[0]
    assert total == sum(each.count for each in counted.census)
    bench.remove("mine")
    assert not bench.sql("SELECT * FROM census_offspring")


@pytest.mark.parametrize("name", ["out.csv", "out.json", "out.toml"])
def test_an_export_keeps_it_too(counted, tmp_path, name):
    workbench.write_models(counted, tmp_path / name)
    assert workbench.read_model(tmp_path / name, remark=lambda _: None) == counted


def test_it_lapses_where_an_exported_rate_is_edited(counted, tmp_path):
    workbench.write_models(counted, path := tmp_path / "out.json")
    document = json.loads(path.read_text())
    document["mat"][0]["matF"][0][2] = 99
    path.write_text(json.dumps(document))
    edited = workbench.read_model(path, remark=lambda _: None)
    assert edited.F.max() == 99 and not edited.census
