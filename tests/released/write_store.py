"""Write a release's sample store, its answers and its interface. Run it with that release:

    RELEASE/bin/python -m tests.released.write_store

RELEASE is a virtual environment in which the release is installed. Run it from a folder that holds
a copy of `tests/` alone, so that the checkout's own package is not the one imported. The files
appear beside this one, named for the store's format. No model here is from a real database.
"""

import json
import lzma
import sqlite3
import tempfile
from contextlib import chdir, closing
from pathlib import Path
from unittest import mock

import workbench as wb
from tests.released.answers import FORMULA, answers
from tests.released.interface import CENSUS, interface

HERE = Path(__file__).resolve().parent
SCHEME = """name = "timing"
[[category]]
name = "early"
when = "sexual_steps > 0 and years <= 3"
[[category]]
name = "bank"
when = 'visits("prop") or visits("rosette")'
"""
TREE = """(((Herba_prima:1,Herba_secunda:1):1,(Herba_numerata:1.5,Herba_absens:1.5):0.5):1,
(Bestia_prima:2,Bestia_secunda:2):1);
"""


def plant(name, species, seeds, growth=0.3, **metadata):
    return wb.Model(
        U=[[0.2, 0, 0], [0.1, 0.4, 0.1], [0.02, growth, 0.7]],
        F=[[0, 1, seeds], [0, 0, 0.5], [0, 0, 0]],
        C=[[0, 0, 0], [0, 0.05, 0.2], [0, 0, 0]],
        name=name,
        species=species,
        stages=["seed", "rosette", "flowering"],
        stage_kinds=["prop", "active", "active"],
        time_step=1,
        metadata={
            "Kingdom": "Plantae",
            "MatrixCaptivity": "W",
            "MatrixTreatment": "Unmanipulated",
            "MatrixComposite": "Individual",
            "MatrixPopulation": "north",
            "Authors": "Example",
            "YearPublication": 2020,
            "DOI_ISBN": "10.0000/example",
        }
        | metadata,
    )


def animal(name, species, young):
    return wb.Model(
        U=[[0, 0], [0.5, 0.8]],
        F=[[0, young], [0, 0]],
        name=name,
        species=species,
        time_step=1,
        metadata={"Kingdom": "Animalia", "Lat": 12.5},
    )


def oddities():
    seasons = [
        wb.Projection(U=[[0.5, 0], [0.2, 0.6]], F=[[0, 2], [0, 0]], name="summer"),
        wb.Projection(U=[[0.4, 0], [0.1, 0.7]], name="winter"),
    ]
    hidden = wb.HiddenStage("seed", "F", (1, 2), (1, 2))
    return [
        wb.Model("[0 NA; 1 2]", name="missing"),
        wb.Model("[0 2; 0.5 0.1]", name="unsplit", species="Herba indivisa"),
        wb.Model(U="[1]", F="[1]", name="immortal"),
        wb.Model(U="[0 0; .5 0]", F="[1 2; 2 4]", hidden=[hidden], name="hidden"),
        wb.Model(phases=seasons, name="seasons", species="Herba annua"),
        wb.Model(states=["[1]", "[2]"], environment="[.9 .3; .1 .7]", steps=200, name="markov"),
        wb.Model(elasticities="[0 .3; .3 .4]", name="published"),
    ]


def import_census_and_tree(bench):
    Path("counted.csv").write_text(CENSUS)
    Path("sample.tre").write_text(TREE)
    options = wb.ReadOptions(species="Herba numerata", time_step=1, set=("Kingdom=Plantae",))
    # The store records each file's full path, which must not be one of this machine.
    resolve = Path.resolve

    def disguised(path, strict=False):
        is_input = path.suffix in (".csv", ".tre")
        return Path("/example", path.name) if is_input else resolve(path, strict)

    with mock.patch.object(Path, "resolve", disguised):
        bench.import_files("counted.csv", options=options)
        bench.import_tree("sample.tre")


def fill(bench):
    years = [plant(f"y{k}", "Herba prima", 4 + k, MatrixStartYear=2000 + k) for k in range(3)]
    others = [
        plant("second", "Herba secunda", 9, 0.1),
        animal("beast", "Bestia prima", 0.6),
        animal("fowl", "Bestia secunda", 1.5),
    ]
    bench.import_models([*years, *others, plant("retired", "Herba abiecta", 2)], "field")
    bench.import_models(oddities(), "odd")
    bench.run()
    others[0] = plant("second", "Herba secunda", 12, 0.1)
    bench.import_models([*years, *others], "field")
    Path("traits.csv").write_text("species,mass,habit\nHerba_prima,0.5,erect\nHerba nova,2,prone\n")
    bench.import_traits("traits.csv")
    import_census_and_tree(bench)
    bench.environment("cycle", ["y0", "y1"], periodic=True)
    bench.environment("chance", ["y0", "y2"], probabilities=[0.25, 0.75], steps=500, seed=3)
    bench.environments(steps=500)
    Path("timing.toml").write_text(SCHEME)
    bench.run(schemes=["timing.toml"])
    pace = wb.Scheme("pace", (("fast", "length <= 2"),))
    bench.answer(wb.SavedQuery(wb.Question("Kingdom", scheme=pace), Path("pace.csv")), "pace")
    groups = ("Plantae", "Animalia")
    bench.answer(wb.SavedQuery(wb.Question("Kingdom"), Path("less.csv"), groups=groups), "less")
    means = wb.Question("Kingdom", means=True)
    bench.answer(wb.SavedQuery(means, Path("means.csv")), "means")
    fit = wb.SavedQuery(wb.Question(), Path("fit.csv"), formula=FORMULA, tree="sample")
    bench.answer(fit, "fit")
    bench.import_models([animal("late", "Bestia sera", 2)], "later")  # left stale


def main():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        bench = wb.Workbench("workbench.sqlite")
        fill(bench)
        with closing(sqlite3.connect(bench.path)) as db:
            (version,) = db.execute("SELECT version_num FROM alembic_version").fetchone()
        assert Path(folder).name.encode() not in bench.path.read_bytes()
        (HERE / f"store_{version}.sqlite3.xz").write_bytes(lzma.compress(bench.path.read_bytes()))
        found = json.dumps(answers(bench)).encode()
        (HERE / f"answers_{version}.json.xz").write_bytes(lzma.compress(found))
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        wb.Workbench().demo()
        lines = [f"{json.dumps(key)}: {json.dumps(own)}" for key, own in interface().items()]
        (HERE / f"interface_{version}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
