"""The commands, on both releases whole."""

from functools import partial

from tests.benchmarks.measuring import Row, median, relative, within, workbench
from tests.benchmarks.regression_level import BOTH
from workbench import Workbench

QUERIES = (
    ("compare", "--by", "species"),
    ("contrast", "Plantae", "Animalia", "--by", "Kingdom"),
    ("find", "--loops", 'clonal_steps > 0 and visits("dorm") and elasticity > 0.1'),
)


def whole(releases):
    peer, importing = releases.peer, releases.importing
    yield Row("matpopmod: load, elasticities and R0", peer)
    yield within("`import`", importing, 10)
    elasticity = workbench(releases.imported("elasticity"), "run", "--only", "elasticity")
    both = importing + elasticity
    yield relative("`import`, then `run --only elasticity`", both, peer, "matpopmod", 0.5)
    yield relative(
        "`import`, then a full `run`", importing + releases.running, peer, "matpopmod", 2
    )


def everyday(releases):
    store = releases.computed("everyday")
    command, bench = partial(workbench, store), Workbench(store)

    def after_a_change():
        model = bench.model("compadre/" + first)
        bench.import_models([model.replace(F=1.1 * model.F)], "compadre", add=True)
        return command("run")

    first = bench.list_models('collection == "compadre" and r0 > 0 and freedom > 1')["model"][0]
    for work, measure in {
        "`run`, nothing stale": partial(command, "run"),
        "`run`, one model changed": after_a_change,
        "`compare --by OrganismType`": partial(command, "compare", "--by", "OrganismType"),
    }.items():
        yield relative(work, median(measure), releases.peer, "matpopmod", 0.06)
    for query in QUERIES:
        yield within(f"`{' '.join(query)}`", median(partial(command, *query)), 1.5)
    yield within("`--help`", median(partial(command, "--help")), 0.3)


def regression(releases):
    store = releases.computed("regression")
    bench = Workbench(store)
    bench.import_tree(releases.data / "trees" / BOTH, "both")
    for response in ("sexual", "."):
        formula = f"{response} ~ Kingdom + log(stages)"
        species = bench.regress(formula, tree="both", include="all")["species"][0]
        command = partial(
            workbench, store, "regress", formula, "--tree", "both", "--include", "all"
        )
        yield within(f'`regress "{formula}"`, {species:,} species on a tree', median(command), 2)


def environments(releases):
    command = partial(workbench, releases.computed("environments"))
    yield within(
        "`environment --all`, then `run`", command("environment", "--all") + command("run"), 60
    )
