"""The sites and years of a user's own tables, in comparisons and environments."""

import pytest

from workbench import ReadOptions, WorkbenchError

SITES = {"A": "open", "B": "open", "C": "shaded", "D": "shaded"}
YEARS = (2001, 2002, 2003)
KNOWN = {"species": "Poa annua", "time_step": 1}


def census(*labels):
    """Return the rows of one model, whose rates depend on its labels."""
    start, size = ",".join(map(str, labels)), 2 + sum(map(ord, str(labels))) % 7
    rows = ("young,adult,0,5", "young,dead,0,5", f"adult,adult,1,{size}", "adult,dead,2,4")
    return [f"{start},{row}" for row in rows]


def load(bench, path, headings="site,habitat,year", labels=None, **options):
    labels = labels or [(site, habitat, year) for site, habitat in SITES.items() for year in YEARS]
    rows = [row for each in labels for row in census(*each)]
    path.write_text("\n".join([f"{headings},stage,fate,young,count", *rows]))
    imported = bench.import_files(path, options=ReadOptions(**{"split_by": headings} | options))
    bench.run()
    return imported


@pytest.fixture
def path(tmp_path):
    return tmp_path / "mine.csv"


def contrast(bench, **options):
    return bench.contrast("open", "shaded", "habitat", unit="population", **options)


def units(found):
    return found["first_units"][0], found["second_units"][0], found["shared_units"][0]


def notes(found, code):
    return [note for note in found.notes if note.code == code]


@pytest.mark.parametrize(
    ("site", "year"), [("site", "year"), ("PLOT", "Yr"), ("Locality", "census")]
)
def test_usual_headings_are_the_site_and_the_year(bench, path, site, year):
    imported = load(bench, path, f"{site},habitat,{year}", **KNOWN)
    taken = notes(imported, "column_taken_as")
    assert f"site is read from {site!r}" in taken[0] and f"year is read from {year!r}" in taken[1]
    found = contrast(bench)
    assert units(found) == (2, 2, 0) and notes(found, "column_taken_as")
    assert "4 population means" in notes(bench.compare(means=True), "population_means_used")[0]
    assert bench.environments()["environments"] == 4


def test_life_tables_and_stacked_matrices_have_sites(bench, tmp_path):
    tables = {
        "ages": ("age,lx,mx", ("0,1,0", "1,0.5,{}", "2,0.2,2"), {"life_table": "pre"}),
        "stack": ("stage,young,adult", ("young,0,{}", "adult,0.5,0.4"), {"sexual": "[1,2]"}),
    }
    for name, (headings, rows, options) in tables.items():
        lines = [
            f"{site},{habitat},{row.format(number)}"
            for number, (site, habitat) in enumerate(SITES.items(), 1)
            for row in rows
        ]
        path = tmp_path / f"{name}.csv"
        path.write_text("\n".join([f"population,habitat,{headings}", *lines]))
        bench.import_files(path, options=ReadOptions(**KNOWN, **options))
        bench.run()
        assert units(contrast(bench, where=f"collection == '{name}'")) == (2, 2, 0)


def test_other_headings_are_named_with_set(bench, path):
    imported = load(bench, path, "meadow,habitat,summer", **KNOWN)
    assert "'meadow', 'summer'" in notes(imported, "split_columns_unrecognised")[0]
    assert "MatrixPopulation={SITE}" in notes(contrast(bench), "sites_unknown")[0]
    named = {"MatrixPopulation": "{Meadow}", "MatrixStartYear": "{summer}"}
    imported = load(bench, path, "meadow,habitat,summer", set=named, **KNOWN)
    assert not notes(imported, "split_columns_unrecognised")
    assert units(contrast(bench)) == (2, 2, 0)
    assert len(bench.list_models("MatrixStartYear > 2002")) == 4
    assert bench.environments()["environments"] == 4


def test_braces_that_name_no_column_are_plain_text(bench, path):
    imported = load(bench, path, "meadow,habitat,summer", set="MatrixPopulation=Alp {medow}")
    assert "Did you mean 'meadow'" in notes(imported, "set_column_unknown")[0]
    assert len(bench.list_models("MatrixPopulation == 'Alp {medow}'")) == 12


@pytest.mark.parametrize("column", ["treatment", "Sex"])
def test_a_mean_never_mixes_treatments_or_sexes(bench, path, column):
    labels = [("A", value, year) for value in ("x", "y") for year in YEARS]
    load(bench, path, f"site,{column},year", labels, **KNOWN)
    assert "2 population means" in notes(bench.compare(means=True), "population_means_used")[0]


def test_an_explicit_population_wins(bench, path):
    load(bench, path, set="MatrixPopulation=reserve", **KNOWN)
    found = contrast(bench)
    assert units(found) == (1, 1, 1) and not notes(found, "column_taken_as")


def test_collections_keep_their_sites_apart_unless_they_are_one_study(bench, tmp_path):
    paths = tmp_path / "one.csv", tmp_path / "two.csv"
    for path in paths:
        load(bench, path, **KNOWN)
    found = contrast(bench)
    assert units(found) == (4, 4, 0) and notes(found, "namesakes_separate")
    with pytest.raises(WorkbenchError, match="SpeciesAuthor=STUDY"):
        bench.contrast("one", "two", "collection", unit="population", paired=True)
    assert bench.environments()["environments"] == 8
    assert bench.environments("collection == 'two'")["changed"] == 0
    bench.run()
    assert units(contrast(bench, kind="stochastic")) == (4, 4, 0)
    for path in paths:
        load(bench, path, set="SpeciesAuthor=ours", **KNOWN)
    assert units(contrast(bench)) == (2, 2, 0)


def test_an_explicit_population_spans_collections_with_a_warning(bench, tmp_path):
    for name in ("one.csv", "two.csv"):
        load(bench, tmp_path / name, "MatrixPopulation,habitat,year", **KNOWN)
    found = contrast(bench)
    assert units(found) == (2, 2, 0) and notes(found, "namesakes_joined")


def test_studies_in_one_table_keep_their_sites_apart(bench, path):
    labels = [(study, *site) for study in ("x", "y") for site in SITES.items()]
    load(bench, path, "study,site,habitat", labels, **KNOWN)
    assert units(contrast(bench)) == (4, 4, 0)


def test_plots_are_one_population_until_they_are_named(bench, path):
    labels = [(*site, plot) for site in SITES.items() for plot in (1, 2)]
    load(bench, path, "site,habitat,plot", labels, **KNOWN)
    found = contrast(bench)
    assert units(found) == (2, 2, 0)
    assert '"MatrixPopulation={site} {plot}"' in notes(found, "site_has_parts")[0]
    load(bench, path, "site,habitat,plot", labels, set="MatrixPopulation={site} {plot}", **KNOWN)
    assert units(contrast(bench)) == (4, 4, 0)


def test_sites_numbered_within_habitats_are_not_paired_silently(bench, path):
    labels = [(site, habitat) for site in (1, 2) for habitat in ("open", "shaded")]
    load(bench, path, "site,habitat", labels, **KNOWN)
    assert "{site} {habitat}" in notes(contrast(bench), "site_has_parts")[0]
    assert not notes(contrast(bench, paired=True), "site_has_parts")


def test_an_environment_never_mixes_treatments(bench, path):
    labels = [("A", "burned" if year > 2003 else "control", year) for year in range(2001, 2006)]
    load(bench, path, "site,treatment,year", labels, **KNOWN)
    assert bench.environments()["passed_over"]["matrices"] == [2]
    assert bench.list_models("kind == 'stochastic'")["model"] == ["Poa annua@mine A control"]
    load(bench, path, "site,treatment,year", labels, set="MatrixTreatment=Unmanipulated", **KNOWN)
    assert bench.environments()["passed_over"]["matrices"] == [2]
    load(bench, path, "site,treatment,year", labels, set="MatrixTreatment=Fenced", **KNOWN)
    assert bench.environments()["environments"] == 0


def test_one_warning_names_all_that_environments_need(bench, path):
    load(bench, path, "meadow,habitat,summer")
    (note,) = notes(bench.environments(), "environments_lack_fields")
    for option in ("--species", "--time-step", "MatrixPopulation={", "MatrixStartYear={"):
        assert option in note
    assert "MatrixTreatment" not in note and "MatrixComposite" not in note


@pytest.mark.parametrize("others_have_the_fields", [False, True])
def test_one_error_names_all_that_a_preset_needs(bench, path, others_have_the_fields):
    wild = ["MatrixCaptivity=W", "MatrixTreatment=Unmanipulated"]
    if others_have_the_fields:
        load(bench, path.with_stem("other"), set=wild, **KNOWN)
    load(bench, path, "meadow,habitat,summer")
    with pytest.raises(WorkbenchError) as error:
        contrast(bench, preset="usual", where="collection == 'mine'")
    for option in (*wild, "--species", "--time-step", "MatrixPopulation={"):
        assert option in str(error.value)


def test_pooled_localities_are_reported(bench, path):
    imported = load(bench, path, "locality,habitat,year", split_by="habitat,year")
    assert "locality" in notes(imported, "census_pooled")[0]
